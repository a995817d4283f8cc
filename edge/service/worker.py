"""Work that the main loop hands off because it waits for the disk. It is done in order."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from edge.threads import Guard, WatchedThread

T = TypeVar("T")

IDLE_S = 60.0
CLOSING_S = 10.0


class BackgroundWorker:
    """`does` names it in alarms. A failed task shows in `guard`, and a hung one in `fault`."""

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
        wait([self.add(lambda: None)], CLOSING_S)
        self._thread.close()

    def _do_next(self) -> float:
        if not self._tasks:
            return IDLE_S
        task, future = self._tasks.popleft()
        try:
            future.set_result(task())
        except BaseException as error:
            self._guard.note(self.does, error)
            future.set_exception(error)
        return 0.0
