"""Tells an outside service, such as Healthchecks or Uptime Kuma, that all is working.

A power cut leaves nothing here to raise an alarm, so that service raises it when the requests stop.
"""

import logging
import math
import threading

from edge.alarms.push.web import fetch
from edge.clock import Clock
from edge.settings.notify import check_url
from edge.settings.secret import Secret, reveal
from edge.store.courier import DeliveryError
from edge.threads import WatchedThread
from smartseat import SmartseatError

log = logging.getLogger(__name__)

EVERY_S = 60.0
STEADY_S = 10.0  # so that a program which keeps crashing as it starts sends none
SUBJECT = "heartbeat_url"  # of the alarm about it


class Heartbeat:
    """Its thread has no timer, and sends only when asked: a stalled main loop sends nothing."""

    def __init__(self, url: Secret | None, clock: Clock) -> None:
        self._url = url
        self._clock = clock
        self._due_s = math.inf
        self._sent_s = -math.inf
        self._asked = threading.Event()
        self._mistake: str | None = None
        self._thread = WatchedThread("heartbeat", self.send_if_asked)

    @property
    def fault(self) -> str | None:
        """A wrong setting or a dead thread. An outage is left for the service to report."""
        cause = self._thread.fault or self._mistake
        return cause and f"The heartbeat is not being sent, so a power cut may go unseen. {cause}"

    def start(self) -> None:
        if self._url is not None:
            self._thread.start()

    def tick(self, working: bool) -> None:
        """Call from the main loop. It never waits."""
        now_s = self._clock.monotonic_s()
        if not working:
            self._due_s = math.inf
        elif self._due_s == math.inf:
            self._due_s = max(now_s + STEADY_S, self._sent_s + EVERY_S)
        elif now_s >= self._due_s:
            self._sent_s, self._due_s = now_s, now_s + EVERY_S
            self._asked.set()
            self._thread.wake()

    def close(self) -> None:
        self._thread.close()

    def send_if_asked(self) -> float:
        if self._url is not None and self._asked.is_set():
            self._asked.clear()
            try:
                check_url(url := reveal(self._url), SUBJECT)
                fetch(url)
                self._mistake = None
            except SmartseatError as error:
                log.warning("The heartbeat was not sent. %s", error)
                passing = isinstance(error, DeliveryError) and not error.refused
                self._mistake = None if passing else str(error)
        return EVERY_S
