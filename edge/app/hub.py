"""Joins the broker to the seats, the watch and the browsers. It all runs on the event loop."""

import asyncio
import logging
import secrets
from collections import defaultdict
from contextlib import suppress
from functools import partial

import msgspec

from edge import systemd
from edge.app import views
from edge.app.access import Access
from edge.app.password import Password
from edge.app.payloads import MAX_BYTES, MalformedError
from edge.app.relay import Relay
from edge.app.seats import KnownSeats, Seats
from edge.app.stream import Picture
from edge.app.watch import ALARMS, Watch
from edge.clock import Clock
from edge.mqtt.link import Incoming, Link
from edge.mqtt.topics import Topic
from edge.settings import Settings
from edge.settings.mqtt import MqttSettings
from smartseat import SmartseatError

log = logging.getLogger(__name__)

REFRESH_S = 0.5
SHORTEST_REFRESH_S = 0.05  # however fast alarms arrive
PERIODIC_TASKS_S = 1.0


class Hub:
    def __init__(self, settings: Settings, access: Access, clock: Clock) -> None:
        self._settings = settings
        self._access = access
        self._loop = asyncio.get_running_loop()
        self._link = Link(_watchful(settings), f"smartseat-app-{secrets.token_hex(4)}")
        self._seats_fault: str | None = None
        self._saved_known, lost = _load_known(settings)
        self._hurried = asyncio.Event()
        self.seats = Seats(settings.app, clock, self._saved_known)
        self.relay = Relay(self._link, clock)
        self.watch = Watch(settings, self.seats, clock)
        self._guard = self.watch.guard
        if lost:
            self.watch.report_lost_file(KnownSeats.FILE_NAME, lost)
        self.picture = Picture(self.seats)
        for topic in MAX_BYTES:
            self._link.subscribe(topic.of("+"), partial(self._hand_over, topic))

    async def run(self) -> None:
        """Until it is cancelled."""
        self._link.start()
        self.watch.start()
        await asyncio.to_thread(self._link.tried.wait, REFRESH_S)  # no false "lost" at the start
        with self._guard.watching_threads():
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._keep_refreshing())
                tasks.create_task(self._run_periodic_tasks())

    def hurry(self) -> None:
        """Something has changed that should not wait for the next refresh."""
        self._hurried.set()

    def close(self) -> None:
        self._link.close()
        self.watch.close()
        self._save(self.seats.known())

    def _hand_over(self, topic: Topic, message: Incoming) -> None:
        """On the network thread."""
        if len(message.payload) > MAX_BYTES[topic]:
            cause = f"it is over {MAX_BYTES[topic]} bytes"
            self._loop.call_soon_threadsafe(self.seats.drop, "oversized", message.topic, cause)
        else:
            self._loop.call_soon_threadsafe(self._take, topic, message)

    def _take(self, topic: Topic, message: Incoming) -> None:
        seat_id = message.topic.split("/")[1]
        try:
            if topic is Topic.REPLY:
                self.relay.take(seat_id, message.payload)
            else:
                self.seats.take(seat_id, topic, message.payload, message.retained)
        except MalformedError as error:
            self.seats.drop("malformed", message.topic, str(error))
        except Exception as error:
            self._guard.note("reads the chairs' messages", error)
        if topic in (Topic.ALARMS, Topic.EVENT, Topic.STATUS):
            self.hurry()

    async def _keep_refreshing(self) -> None:
        while True:
            self._hurried.clear()
            with self._guard.around("notices silent chairs"):
                self.seats.tick(self._link.fault)
            self.watch.tick(self._file_faults())
            with self._guard.around("updates the pages"):
                self._refresh()
            if ALARMS not in self._guard.failing:  # else let the watchdog restart us
                systemd.notify("WATCHDOG=1")
            await asyncio.sleep(SHORTEST_REFRESH_S)
            with suppress(TimeoutError):
                async with asyncio.timeout(REFRESH_S - SHORTEST_REFRESH_S):
                    await self._hurried.wait()

    def _file_faults(self) -> dict[str, str | None]:
        return {KnownSeats.FILE_NAME: self._seats_fault, Password.FILE_NAME: self._access.fault}

    def _refresh(self) -> None:
        alarms = views.standing_alarms(self.seats, self.watch.standing)
        by_seat = defaultdict(list)
        for alarm in alarms:
            by_seat[alarm.seat].append(alarm)
        app = {
            "broker_fault": self.seats.broker_fault,
            "contacts": len(self._settings.notify),
            "dropped": dict(self.seats.dropped),
            "problems": self.watch.problems,
            "protected": self._access.protected,
        }
        summaries = {
            seat.id: views.encode(views.summary(seat, self.seats.contact(seat), by_seat[seat.id]))
            for seat in self.seats
        }
        shared = {"app": app, "alarms": alarms, "incidents": views.open_incidents(self.seats)}
        self.picture.show({name: views.encode(part) for name, part in shared.items()}, summaries)

    async def _run_periodic_tasks(self) -> None:
        while True:
            await asyncio.sleep(PERIODIC_TASKS_S)
            with self._guard.around("passes on acknowledgements"):
                self.relay.resend_held_answers(list(self.seats))
            with self._guard.around("keeps the password and the list of chairs"):
                await asyncio.to_thread(self._access.reload_password)
                await asyncio.to_thread(self._save, self.seats.known())

    def _save(self, known: KnownSeats) -> None:
        if known != self._saved_known:
            try:
                known.save(self._settings.seat.state_dir)
                self._saved_known, self._seats_fault = known, None
            except SmartseatError as error:
                self._seats_fault = str(error)


def _load_known(settings: Settings) -> tuple[KnownSeats, str | None]:
    """Also gives the error, if the saved list could not be read and an empty one was used."""
    try:
        return KnownSeats.load(settings.seat.state_dir), None
    except SmartseatError as error:
        log.warning("%s Starting with no seats known.", error)
        return KnownSeats(), (
            "The app's list of chairs could not be read, so it will not miss one that is already"
            " off. Check that every chair is shown."
        )


def _watchful(settings: Settings) -> MqttSettings:
    """Short enough that a frozen broker, noticed after two keepalives, is blamed before seats."""
    keepalive_s = min(settings.mqtt.keepalive_s, max(2, int(settings.app.seat_lost_s / 3)))
    return msgspec.structs.replace(settings.mqtt, keepalive_s=keepalive_s)
