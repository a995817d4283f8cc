"""The test alert: it goes to every contact, and an acknowledgement is made to come back."""

import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from urllib.parse import urlsplit

from msgspec.structs import replace

from edge.alarms.push.channel import Channel, TwoWayChannel
from edge.alarms.push.ntfy import Ntfy
from edge.alarms.push.page import Page, trial_page
from edge.alarms.push.pager import make_channels, prepare
from edge.alarms.push.pushover import Pushover
from edge.clock import Clock
from edge.messages.payloads import ContactResult
from edge.settings import Settings
from edge.settings.notify import by_name
from smartseat import SmartseatError

RING_S = 60.0  # unless a wait is given
POLL_S = 5.0  # for each contact on the server, whose allowance they share
CACHE_S = 1.5  # a busy ntfy stores its messages in batches, a moment after taking them
LOOPBACK = ("localhost", "127.0.0.1", "::1")


def try_contacts(
    settings: Settings, clock: Clock, ring: bool = False, wait_s: float = 0.0
) -> list[ContactResult]:
    """Tries them all at once. `ring` sends Pushover an emergency.

    With `wait_s`, a contact who can acknowledge passes only if somebody does so in that time.
    """
    if not settings.notify:
        raise SmartseatError(
            "There are no contacts, so no alarm would reach a phone. Add a [[notify]] table to the"
            " settings."
        )
    page = replace(trial_page(settings.seat.label, clock.now()), link=settings.app.url)
    channels = make_channels(by_name(settings.notify), clock)
    trial = _Trial(page, list(channels.values()), ring, wait_s)
    with ThreadPoolExecutor(len(channels)) as pool:
        return list(pool.map(trial.run, channels, channels.values()))


@dataclass
class _Trial:
    page: Page
    channels: list[Channel]
    ring: bool
    wait_s: float

    def run(self, name: str, channel: Channel) -> ContactResult:
        # Each has an id of its own, or one answer would stop every phone on a Pushover account.
        code = uuid.uuid4().hex
        asks = isinstance(channel, Ntfy) or (self.ring and isinstance(channel, Pushover))
        page = replace(self.page, id=code, answer_code=code if asks else None)
        done = ""
        try:
            prepare(channel)
            channel.send(page)
            done = "It was sent, but "
            outcome = self._follow(channel, code)
        except SmartseatError as error:
            return ContactResult(name, False, f"{done}{error}")
        return ContactResult(name, True, outcome)

    def _follow(self, channel: Channel, code: str) -> str:
        taken = "The server took it. Check that the phone sounded."
        if isinstance(channel, Ntfy):
            _try_button(channel)
            if self.wait_s:
                return self._await_answer(channel, code, self.wait_s)
            if urlsplit(str(channel.server)).hostname in LOOPBACK:
                return f"{taken} Acknowledge works here, but no phone can reach a loopback `url`."
            return f"{taken} Its Acknowledge button works."
        if not isinstance(channel, Pushover):
            return taken
        if not self.ring:
            return f"{taken} `smartseat alarm test --ring` tries an emergency and its answer."
        try:
            return self._await_answer(channel, code, self.wait_s or RING_S)
        finally:
            channel.stop_ringing(code)

    def _await_answer(self, channel: TwoWayChannel, code: str, wait_s: float) -> str:
        sharing = sum(
            isinstance(other, TwoWayChannel) and other.server == channel.server
            for other in self.channels
        )
        interval_s = wait_s / max(1, wait_s // (POLL_S * sharing))
        deadline_s = time.monotonic() + wait_s
        while time.monotonic() < deadline_s:
            time.sleep(interval_s)
            if _has_come_back(channel, code):
                return "It was acknowledged from the phone."
        raise SmartseatError(
            f"nobody acknowledged it in {wait_s:g} s. Check that the phone got it, and can reach"
            " the server."
        )


def _try_button(channel: Ntfy) -> None:
    code = uuid.uuid4().hex
    try:
        channel.press_button(code)
    except SmartseatError as error:
        raise SmartseatError(
            f"its Acknowledge button is dead. {error} On a private server, `ack_token` must be"
            " allowed to write to `ack_topic`."
        ) from error
    for wait_s in (0.0, CACHE_S, CACHE_S):
        time.sleep(wait_s)
        if _has_come_back(channel, code):
            return
    raise SmartseatError(
        "its Acknowledge button is dead: the server does not keep what it posts. Turn on the"
        " server's message cache."
    )


def _has_come_back(channel: TwoWayChannel, code: str) -> bool:
    try:
        return code in channel.answers({code}, [channel])
    except SmartseatError as error:
        raise SmartseatError(f"acknowledgements cannot be read. {error}") from error
