"""A background thread that cannot fail unnoticed."""

import logging
import threading
import time
from collections.abc import Callable

from smartseat.causes import plain_cause

log = logging.getLogger(__name__)

AFTER_FAILURE_S = 5.0
STALLED_S = 120.0  # longer than any step's requests can take within their deadlines


class WatchedThread:
    """Calls `step` again and again, waiting between calls for the seconds that it returns.

    It outlives an exception. `fault` tells of that, and of a step that never returns.
    """

    def __init__(self, job: str, step: Callable[[], float]) -> None:
        self._job = job
        self._step = step
        self._thread = threading.Thread(target=self._run, name=job, daemon=True)
        self._wake = threading.Event()
        self._closing = False
        self._step_began_s: float | None = None
        self._failure: str | None = None

    @property
    def fault(self) -> str | None:
        began_s = self._step_began_s
        stalled = began_s is not None and time.monotonic() - began_s > STALLED_S
        dead = began_s is not None and not self._thread.is_alive() and not self._closing
        if stalled or dead:
            return "The part that does this has stopped. Restart smartseat."
        return self._failure

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        """Cuts the present wait short, or the next one if a step is running."""
        self._wake.set()

    def close(self) -> None:
        self._closing = True
        self._wake.set()

    def _run(self) -> None:
        while True:
            self._wake.clear()
            if self._closing:
                return
            self._step_began_s = time.monotonic()
            try:
                wait_s, self._failure = self._step(), None
            except Exception as error:
                if not self._failure:
                    log.exception("Failure in %s", self._job)
                self._failure = f"The part that does this is failing: {plain_cause(error)}."
                wait_s = AFTER_FAILURE_S
            self._step_began_s = None
            self._wake.wait(wait_s)
