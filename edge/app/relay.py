"""Carries a browser's commands to a seat, and the seat's replies back."""

import asyncio
import uuid

import msgspec

from edge.app.payloads import MalformedError
from edge.app.seat import Answer, Seat
from edge.clock import Clock
from edge.messages import commands
from edge.mqtt.link import Link
from edge.mqtt.topics import Topic
from smartseat import SmartseatError

ACKNOWLEDGE_WAIT_S = 4.0
USUAL_WAIT_S = 20.0
LONG_WAIT_S = 120.0  # for commands that wait on a person or a push service
RESEND_S = 5.0


class UnreachableError(SmartseatError):
    pass


class RawReply(msgspec.Struct, kw_only=True):
    """A `Reply` whose result, which can be a megabyte of history, is passed on unparsed."""

    id: str | None = None
    ok: bool
    message: str = ""
    result: msgspec.Raw = msgspec.Raw(b"null")


class Relay:
    def __init__(self, link: Link, clock: Clock) -> None:
        self._link = link
        self._clock = clock
        self._waiting: dict[tuple[str, str | None], asyncio.Future[RawReply]] = {}
        self._resent_s = -RESEND_S

    async def ask(self, seat: Seat, command: commands.AnyCommand) -> RawReply:
        if seat.online is False:
            raise UnreachableError(f"{seat.name} is offline. Check its power and its network.")
        command = msgspec.structs.replace(command, id=uuid.uuid4().hex)
        reply = self._waiting[seat.id, command.id] = asyncio.Future[RawReply]()
        try:
            if not self._send(seat, command):
                raise UnreachableError("The app has lost the MQTT broker, so no chair can hear it.")
            return await asyncio.wait_for(reply, _patience_s(command))
        except TimeoutError:
            raise UnreachableError(f"{seat.name} did not answer. Try again.") from None
        finally:
            del self._waiting[seat.id, command.id]

    async def acknowledge(self, seat: Seat, command: commands.Acknowledge) -> RawReply:
        """If the seat is out of reach, the app holds the answer, so that phones stop sounding."""
        if command.alarm in seat.alarms and seat.unheard_s > ACKNOWLEDGE_WAIT_S:
            return self._hold(seat, command)  # or the button would seem dead while we waited
        try:
            reply = await self.ask(seat, command)
            if reply.ok or command.alarm not in seat.alarms:
                return reply
        except UnreachableError:
            if command.alarm not in seat.alarms:
                raise
        return self._hold(seat, command)

    def _hold(self, seat: Seat, command: commands.Acknowledge) -> RawReply:
        answer = Answer(command.by, self._clock.now(), seat.alarms[command.alarm].reminders)
        seat.held_answers.setdefault(command.alarm, answer)
        return RawReply(ok=True, message=f"Noted. {seat.name} has not confirmed it yet.")

    def resend_held_answers(self, seats: list[Seat]) -> None:
        if (now_s := self._clock.monotonic_s()) - self._resent_s < RESEND_S:
            return
        self._resent_s = now_s
        for seat in seats:
            for alarm_id, answer in seat.held_answers.items():
                self._send(seat, commands.Acknowledge(alarm=alarm_id, by=answer.by))

    def take(self, seat_id: str, payload: bytes) -> None:
        try:
            reply = msgspec.json.decode(payload, type=RawReply)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
            raise MalformedError("it is not a reply") from error
        waiting = self._waiting.get((seat_id, reply.id))
        if waiting and not waiting.done():
            waiting.set_result(reply)

    def _send(self, seat: Seat, command: commands.AnyCommand) -> bool:
        return self._link.publish(Topic.COMMAND.of(seat.id), msgspec.json.encode(command), qos=1)


def _patience_s(command: commands.AnyCommand) -> float:
    if isinstance(command, commands.Acknowledge):
        return ACKNOWLEDGE_WAIT_S
    slow = isinstance(command, commands.Calibrate | commands.Enrol | commands.TryAlert)
    return LONG_WAIT_S if slow else USUAL_WAIT_S
