"""Polls the push services for acknowledgements, with one thread and one budget for each server.

ntfy allows a home's address one request every 5 s, shared by our polls, our pages, other chairs
and the phones' Acknowledge buttons. Polls take at most half of that, however many contacts there
are, and only while an answer is likely: in the minutes after an urgent page.
"""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

from edge.alarms.push.channel import TwoWayChannel
from edge.alarms.push.pager import Pager
from edge.clock import Clock
from edge.store.courier import DeliveryError
from edge.threads import WatchedThread

log = logging.getLogger(__name__)

EAGER_POLL_S = 10.0
EAGER_FOR_S = 120.0  # after an urgent page
URGENT_POLL_S = 30.0  # from then on, and after a failure
CALM_POLL_S = 60.0
LOOK_S = 0.25

Answered = Callable[[str, str], object]  # is given an answer code and the contact's name


class AnswerPoller:
    """Makes one request at a time. Contacts that cannot share a request take turns."""

    def __init__(self, pagers: dict[TwoWayChannel, Pager], clock: Clock, answered: Answered):
        self._pagers = pagers
        self._clock = clock
        self._answered = answered
        self._faults: dict[TwoWayChannel, str] = {}
        self._read_alone: set[TwoWayChannel] = set()
        self._polled_s = dict.fromkeys(pagers, -math.inf)
        self._allowed_s = -math.inf
        self.thread = WatchedThread("reading acknowledgements", self._step)

    @property
    def faults(self) -> dict[str, str]:
        """By the name of the contact."""
        return {
            pager.name: fault
            for channel, pager in self._pagers.items()
            if (fault := self.thread.fault or self._faults.get(channel))
        }

    def poll_if_due(self) -> None:
        now_s = self._clock.monotonic_s()
        # One that has failed is polled with nothing to ask, to learn when it has recovered.
        waiting = [c for c, p in self._pagers.items() if p.ready and (p.asked or c in self._faults)]
        due_s = max(self._polled_s.values()) + self._interval_s(now_s)
        if not waiting or now_s < max(due_s, self._allowed_s):
            return
        first = min(waiting, key=self._polled_s.__getitem__)
        sharing = [c for c in waiting if c.login == first.login and c not in self._read_alone]
        group = sharing if first in sharing else [first]
        self._polled_s.update(dict.fromkeys(group, now_s))
        codes = {code for channel in group for code in self._pagers[channel].asked}
        try:
            answers = first.answers(codes, group)
        except DeliveryError as error:
            self._failed(group, error, now_s)
            return
        for channel in group:
            self._faults.pop(channel, None)
        for code, channel in answers.items():
            self._answered(code, self._pagers[channel].name)

    def _interval_s(self, now_s: float) -> float:
        pagers = self._pagers.values()
        if not any(priority in ("high", "medium") for p in pagers for priority in p.asked.values()):
            return CALM_POLL_S
        eager = any(now_s - pager.urgent_page_s < EAGER_FOR_S for pager in pagers)
        return EAGER_POLL_S if eager else URGENT_POLL_S

    def _failed(self, group: list[TwoWayChannel], error: DeliveryError, now_s: float) -> None:
        if error.refused and len(group) > 1:  # one forbidden topic fails the request for them all
            self._read_alone.update(group)
            return
        for channel in group:
            if self._faults.get(channel) != str(error):
                name = self._pagers[channel].name
                log.warning("Cannot read acknowledgements from %s: %s", name, error)
            self._faults[channel] = str(error)
        if not error.refused:
            self._allowed_s = now_s + max(error.retry_after_s, URGENT_POLL_S)

    def _step(self) -> float:
        self.poll_if_due()
        return LOOK_S


def pollers_for(pagers: Iterable[Pager], clock: Clock, answered: Answered) -> list[AnswerPoller]:
    by_server: dict[Hashable, dict[TwoWayChannel, Pager]] = defaultdict(dict)
    for pager in pagers:
        if isinstance(pager.channel, TwoWayChannel):
            by_server[pager.channel.server][pager.channel] = pager
    return [AnswerPoller(sharing, clock, answered) for sharing in by_server.values()]
