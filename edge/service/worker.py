"""Work that the main loop hands off because it waits for the disk. It is done in order."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from smartseat import SmartseatError

log = logging.getLogger(__name__)

T = TypeVar("T")


class BackgroundWorker:
    def __init__(self) -> None:
        self._worker = ThreadPoolExecutor(1, "worker")

    def add(self, task: Callable[[], T]) -> Future[T]:
        future = self._worker.submit(task)
        future.add_done_callback(_log_failure)
        return future

    def close(self) -> None:
        self._worker.shutdown()


def _log_failure(future: Future[T]) -> None:
    if error := future.exception():
        log.error("%s", error, exc_info=None if isinstance(error, SmartseatError) else error)
