"""The state folder's documents, as the running daemon uses them."""

import fcntl
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from edge.alarms.limits import AlarmLimits
from edge.documents import Document
from edge.learnt import Learnt
from edge.learnt.cuffs import Cuffs
from edge.learnt.people import People
from edge.learnt.postures import TaughtPostures
from edge.service.pending import PendingTasks
from edge.threads import WatchedThread
from smartseat import SmartseatError

D = TypeVar("D", bound=Document)

WATCH_S = 2.0
WATCHER = "follows changes to people and limits"


class StateFolder:
    """Follows what the command line changes there. A file that cannot be read is left alone and
    shows in `faults`, while the chair carries on without it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.learnt = Learnt()
        self.limits = AlarmLimits()
        self.pending = PendingTasks()
        self.faults: dict[str, str | None] = {}
        self._stamps: dict[str, object] = {}
        self._lock = threading.Lock()
        self.watcher = WatchedThread("state folder", self._watch, WATCHER)
        self.refresh()

    def start(self) -> None:
        self.watcher.start()

    def change(self, kind: type[D], edit: Callable[[D], D]) -> D:
        """Edits and saves a document. It waits for the disk, so keep it off the main thread."""
        with self._lock:
            before = kind.load(self.path)
            if (document := edit(before)) != before:
                document.save(self.path)
            self._adopt(document)
        return document

    def refresh(self) -> None:
        for kind in (TaughtPostures, People, Cuffs, AlarmLimits, PendingTasks):
            with self._lock:
                stamp = _stamp(self.path / kind.FILE_NAME)
                if self._stamps.get(kind.FILE_NAME) != stamp:
                    self._stamps[kind.FILE_NAME] = stamp
                    self._reload(kind)

    def close(self) -> None:
        self.watcher.close()

    def _watch(self) -> float:
        self.refresh()
        return WATCH_S

    def _reload(self, kind: type[Document]) -> None:
        fault = None
        try:
            self._adopt(kind.load(self.path))
        except SmartseatError as error:
            fault = str(error)
        self.faults = {**self.faults, kind.FILE_NAME: fault}

    def _adopt(self, document: Document) -> None:
        match document:
            case TaughtPostures():
                self.learnt.postures = document
            case People():
                self.learnt.people = document
            case Cuffs():
                self.learnt.cuffs = document
            case AlarmLimits():
                self.limits = document
            case PendingTasks():
                self.pending = document


@contextmanager
def claim_state(path: Path) -> Iterator[None]:
    """Two daemons on one folder would mix their histories, and each page for the other's alarms."""
    with ExitStack() as claim:
        with suppress(OSError):  # an unusable folder becomes an alarm, and must not stop the chair
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
            descriptor = os.open(path, os.O_RDONLY)
            claim.callback(os.close, descriptor)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError as error:
                raise SmartseatError(
                    f"Another smartseat is running on {path}. Stop it first, or give this one its"
                    " own `state` and `id` under [seat]."
                ) from error
        yield


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_ctime_ns
