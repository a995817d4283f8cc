"""The one writer of a database. It works on its own thread, so no caller waits for the disk."""

import logging
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from enum import IntEnum
from pathlib import Path
from typing import TypeVar

from edge.clock import Clock
from edge.store.schema import check, connect, is_damage, open_database
from edge.threads import WatchedThread
from smartseat import SmartseatError
from smartseat.causes import plain_cause

log = logging.getLogger(__name__)

T = TypeVar("T")
Job = Callable[[sqlite3.Connection], object]

RETRY_S = 10.0
FLUSH_S = 10.0
STALLED_S = 30.0
MAX_BACKLOG = 20_000  # about a week of jobs, held in memory while the disk is failing

_WAS_REPORTED = "SELECT 1 FROM damaged_rows WHERE fingerprint = ?"
_REPORT = "INSERT OR IGNORE INTO damaged_rows VALUES (?)"


class Urgency(IntEnum):
    LATER = 0  # with the next batch, to spare the SD card
    SOON = 1  # at once, so that it survives a crash
    SYNCED = 2  # at once and synced, so that it survives a power cut


class Store:
    """Writing never raises: a failure shows in `fault`, and the jobs are kept and tried again."""

    def __init__(self, path: Path, clock: Clock, batch_s: float = 120.0) -> None:
        self.path = path
        self.damaged_rows: dict[str, str] = {}  # what each newly found one was, by fingerprint
        self.dropped_writes = 0
        self.set_aside: list[Path] = []  # damaged files
        self.fresh_starts = 0  # times that the database was lost, and a new one begun
        self._failure: str | None = None  # of the last commit
        self._clock = clock
        self._batch_s = batch_s
        self._connection: sqlite3.Connection | None = None
        self._jobs: deque[Job] = deque(maxlen=MAX_BACKLOG)
        self._urgency = Urgency.LATER
        self._attempted = threading.Event()
        self._lock = threading.RLock()
        self._due_s = 0.0  # of the next batch
        self._schedule(self._commit([], Urgency.LATER))
        self._thread = WatchedThread("store", self._write_batch, "saves the history", STALLED_S)
        self._thread.start()

    @property
    def fault(self) -> str | None:
        return self._thread.fault or self._failure

    def write(self, job: Job, urgency: Urgency = Urgency.LATER) -> threading.Event:
        """Queues `job`. The event is set once it has been committed, or that has failed."""
        with self._lock:
            self._jobs.append(job)
            return self._hasten(urgency)

    @contextmanager
    def together(self) -> Iterator[None]:
        """What is written inside goes into one transaction."""
        with self._lock:
            yield

    def read(self, query: Callable[[sqlite3.Connection], T]) -> T:
        """Runs `query` on the caller's thread, after all that has been written so far."""
        with self._lock:
            attempted = self._hasten(Urgency.SOON)
        attempted.wait(FLUSH_S)
        try:
            with closing(connect(self.path)) as connection:
                if self._failure and not self._connection:
                    # The log's index then lives in memory, so a full disk can still be read.
                    connection.execute("PRAGMA locking_mode = EXCLUSIVE")
                result = query(connection)
                for fingerprint, what in connection.damaged.items():
                    if not connection.execute(_WAS_REPORTED, (fingerprint,)).fetchone():
                        self.report_damage(fingerprint, what)
                return result
        except (sqlite3.Error, UnicodeDecodeError) as error:
            if is_damage(error):
                self.write(self._confirm_damage, Urgency.SOON)
            raise SmartseatError(self.fault or _describe(self.path, error)) from error

    def report_damage(self, fingerprint: str, what: str) -> None:
        """It is remembered, so that the same row does not raise an alarm at every start."""
        log.error("A stored %s is damaged, and is left out.", what)
        with self._lock:
            self.damaged_rows = self.damaged_rows | {fingerprint: what}
            self.write(lambda connection: connection.execute(_REPORT, (fingerprint,)))

    def close(self) -> None:
        with self._lock:
            attempted = self._hasten(Urgency.SYNCED)
        if self._thread.running:
            attempted.wait(FLUSH_S)
        if self._thread.close(patience_s=1.0):
            self._disconnect()

    def _hasten(self, urgency: Urgency) -> threading.Event:
        if urgency > self._urgency:
            self._urgency = urgency
            self._thread.wake()
        return self._attempted

    def _write_batch(self) -> float:
        with self._lock:
            if self._urgency is Urgency.LATER and (early_s := self._due_s - time.monotonic()) > 0:
                return early_s
            jobs, urgency, attempted = list(self._jobs), self._urgency, self._attempted
            self._jobs.clear()
            self._urgency, self._attempted = Urgency.LATER, threading.Event()
        committed = False
        try:  # jobs held back by a fault may include an alarm, so they are synced
            committed = self._commit(jobs, Urgency.SYNCED if self.fault else urgency)
        finally:
            if not committed:
                with self._lock:
                    self._jobs = deque([*jobs, *self._jobs], maxlen=MAX_BACKLOG)
            attempted.set()
        return self._schedule(committed)

    def _schedule(self, committed: bool) -> float:
        wait_s = self._batch_s if committed else RETRY_S
        self._due_s = time.monotonic() + wait_s
        return wait_s

    def _commit(self, jobs: list[Job], urgency: Urgency) -> bool:
        try:
            try:
                self._transact(jobs, urgency)
            except Exception as error:
                if not is_damage(error):
                    raise
                self._set_aside(error)
                self._transact(jobs, urgency)
        except Exception as error:
            if (fault := _describe(self.path, error)) != self._failure:
                log.error("%s (%r)", fault, error)
            self._failure = fault
            return False
        self._failure = None
        return True

    def _transact(self, jobs: list[Job], urgency: Urgency) -> None:
        if self._connection and not self.path.exists():  # SQLite would go on writing to nowhere
            log.error("%s has been deleted. A new history is begun.", self.path)
            self._start_afresh()
        connection = self._connection = self._connection or open_database(self.path)
        if not jobs:
            return
        level = "FULL" if urgency is Urgency.SYNCED else "NORMAL"
        connection.execute(f"PRAGMA synchronous = {level}")
        with connection:
            connection.execute("BEGIN IMMEDIATE")
            for job in jobs:
                self._run(job, connection)

    def _run(self, job: Job, connection: sqlite3.Connection) -> None:
        try:
            job(connection)
        except BaseException as error:
            if isinstance(error, sqlite3.Error) and (
                is_damage(error) or isinstance(error, sqlite3.OperationalError)
            ):
                raise
            # Trying it again could only block every job behind it.
            log.exception("Dropped a write that the database can never take")
            self.dropped_writes += 1

    def _confirm_damage(self, _: sqlite3.Connection) -> None:
        with closing(connect(self.path)) as fresh:  # the writer's cache could hide damage
            check(fresh)

    def _set_aside(self, error: Exception) -> None:
        stamp = f"{self._clock.now():%Y%m%dT%H%M%S%f}"
        aside = self.path.with_name(f"{self.path.stem}.damaged-{stamp}.db")
        # Before closing, which would fold the log into the damaged file and delete it.
        for suffix in ("-wal", "-shm", ""):
            if (file := Path(f"{self.path}{suffix}")).exists():
                file.rename(f"{aside}{suffix}")
        self._start_afresh()
        log.error("%s is damaged (%s). It is kept as %s.", self.path, error, aside.name)
        self.set_aside.append(aside)

    def _start_afresh(self) -> None:
        self._disconnect()
        self.fresh_starts += 1

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None


def _describe(path: Path, error: Exception) -> str:
    if isinstance(error, SmartseatError):
        return str(error)
    cause = error if isinstance(error, sqlite3.Error) else plain_cause(error)
    return f"Cannot use {path}: {cause}. Check the free space, and the folder's owner."
