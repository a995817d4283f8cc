"""Keeps a failure in one part of a program from stopping the rest, or from going unnoticed."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from edge.clock import Clock
from smartseat.causes import plain_cause

log = logging.getLogger(__name__)

T = TypeVar("T")

AFTER_FAILURE_S = 5.0
STALLED_S = 120.0  # longer than any step's requests can take within their deadlines
REMEMBERED_S = 120.0  # so that a part which fails once a minute makes one alarm
WORKER_IDLE_S = 60.0
WORKER_CLOSING_S = 10.0
STOPPED = "has stopped. Restart smartseat."


class Guard:
    """Contains exceptions, and remembers which parts have raised one lately.

    A part is named for a caregiver, in words that follow "The part that": "records the history".
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._failures: dict[str, tuple[float, str]] = {}  # when, and the text for its alarm
        self._dead_threads: dict[str, str] = {}
        self.failing: set[str] = set()  # the parts whose latest run failed

    @property
    def faults(self) -> dict[str, str]:
        since_s = self._clock.monotonic_s() - REMEMBERED_S
        failures = dict(self._failures)  # other threads add to it
        recent = {part: text for part, (at_s, text) in failures.items() if at_s > since_s}
        return recent | self._dead_threads

    @contextmanager
    def around(self, part: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.failing.add(part)
            self.note(part, error)
        else:
            self.failing.discard(part)

    def note(self, part: str, error: BaseException) -> None:
        if part not in self.faults:
            log.error("Failure in the part that %s", part, exc_info=error)
        text = f"The part that {part} {_failing(error)} The rest carries on."
        self._failures[part] = (self._clock.monotonic_s(), text)

    @contextmanager
    def watching_threads(self) -> Iterator[None]:
        """Notices any thread of the process, ours or a library's, that an exception ends."""
        usual_hook = threading.excepthook

        def hook(death: threading.ExceptHookArgs) -> None:
            name = death.thread.name if death.thread else "unnamed"
            self._dead_threads = self._dead_threads | {name: f"The task “{name}” {STOPPED}"}
            usual_hook(death)

        threading.excepthook = hook
        try:
            yield
        finally:
            threading.excepthook = usual_hook


class WatchedThread:
    """Calls `step` again and again, waiting between calls for the seconds that it returns.

    It outlives an exception. `fault` tells of that, and of a step that never returns. `does`
    names its part there, as for a `Guard`.
    """

    def __init__(
        self,
        job: str,
        step: Callable[[], float],
        does: str = "does this",
        stalled_s: float | None = None,
    ) -> None:
        self._job = job
        self._step = step
        self._does = does
        self._stalled_s = stalled_s
        self._thread = threading.Thread(target=self._run, name=job, daemon=True)
        self._wake = threading.Event()
        self._closing = False
        self._step_began_s: float | None = None
        self._failure: str | None = None

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def fault(self) -> str | None:
        began_s, limit_s = self._step_began_s, self._stalled_s or STALLED_S
        stalled = began_s is not None and time.monotonic() - began_s > limit_s
        dead = self._thread.ident is not None and not (self._thread.is_alive() or self._closing)
        trouble = STOPPED if stalled or dead else self._failure
        return trouble and f"The part that {self._does} {trouble}"

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        """Cuts the present wait short, or the next one if a step is running."""
        self._wake.set()

    def close(self, patience_s: float = 0.0) -> bool:
        """Returns whether it ended within `patience_s`."""
        self._closing = True
        self._wake.set()
        if patience_s and self._thread.is_alive():
            self._thread.join(patience_s)
        return not self._thread.is_alive()

    def _run(self) -> None:
        while True:
            self._wake.clear()
            if self._closing:
                return
            self._step_began_s = time.monotonic()
            try:
                wait_s, self._failure = self._step(), None
            except BaseException as error:  # even a library's SystemExit must not end the thread
                if not self._failure:
                    log.exception("Failure in %s", self._job)
                self._failure = _failing(error)
                wait_s = AFTER_FAILURE_S
            self._step_began_s = None
            self._wake.wait(wait_s)


class BackgroundWorker:
    """Does, in order, the work that a main loop hands off because it waits for the disk.

    `does` names it in alarms. A failed task shows in `guard`, and a hung one in `fault`.
    """

    def __init__(self, does: str, guard: Guard) -> None:
        self.does = does
        self._guard = guard
        self._tasks: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._thread = WatchedThread("worker", self._do_next, does)
        self._thread.start()

    @property
    def fault(self) -> str | None:
        return self._thread.fault

    def add(self, task: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        self._tasks.append((task, future))
        self._thread.wake()
        return future

    def close(self) -> None:
        wait([self.add(lambda: None)], WORKER_CLOSING_S)
        self._thread.close()

    def _do_next(self) -> float:
        if not self._tasks:
            return WORKER_IDLE_S
        task, future = self._tasks.popleft()
        try:
            future.set_result(task())
        except BaseException as error:
            self._guard.note(self.does, error)
            future.set_exception(error)
        return 0.0


def _failing(error: BaseException) -> str:
    return f"is failing: {plain_cause(error)}."
