"""The one writer of a database. It works on its own thread, so no caller waits for the disk."""

import logging
import sqlite3
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from enum import IntEnum
from pathlib import Path
from typing import TypeVar

from edge.clock import Clock
from edge.store.schema import check, connect, is_damage, open_database
from smartseat import SmartseatError
from smartseat.causes import plain_cause

log = logging.getLogger(__name__)

T = TypeVar("T")
Job = Callable[[sqlite3.Connection], object]

RETRY_S = 10.0
FLUSH_S = 10.0
MAX_BACKLOG = 20_000  # about a week of jobs, held in memory while the disk is failing


class Urgency(IntEnum):
    LATER = 0  # with the next batch, to spare the SD card
    SOON = 1  # at once, so that it survives a crash
    SYNCED = 2  # at once and synced, so that it survives a power cut


class Store:
    """Writing never raises: a failure shows in `fault`, and the jobs are kept and tried again."""

    def __init__(self, path: Path, clock: Clock, batch_s: float = 120.0) -> None:
        self.path = path
        self.fault: str | None = None
        self.set_aside: list[Path] = []  # damaged files
        self.fresh_starts = 0  # times that the database was lost, and a new one begun
        self._clock = clock
        self._batch_s = batch_s
        self._connection: sqlite3.Connection | None = None
        self._jobs: deque[Job] = deque(maxlen=MAX_BACKLOG)
        self._urgency = Urgency.LATER
        self._attempted = threading.Event()
        self._wake = threading.Condition()
        self._closing = False
        self._commit([], Urgency.LATER)
        self._thread = threading.Thread(target=self._work, name="store", daemon=True)
        self._thread.start()

    def write(self, job: Job, urgency: Urgency = Urgency.LATER) -> threading.Event:
        """Queues `job`. The event is set once it has been committed, or that has failed."""
        with self._wake:
            self._jobs.append(job)
            return self._hasten(urgency)

    @contextmanager
    def together(self) -> Iterator[None]:
        """What is written inside goes into one transaction."""
        with self._wake:
            yield

    def read(self, query: Callable[[sqlite3.Connection], T]) -> T:
        """Runs `query` on the caller's thread, after all that has been written so far."""
        with self._wake:
            attempted = self._hasten(Urgency.SOON)
        attempted.wait(FLUSH_S)
        try:
            with closing(connect(self.path)) as connection:
                if self.fault and not self._connection:
                    # The log's index then lives in memory, so a full disk can still be read.
                    connection.execute("PRAGMA locking_mode = EXCLUSIVE")
                return query(connection)
        except sqlite3.Error as error:
            if is_damage(error):
                self.write(self._confirm_damage, Urgency.SOON)
            raise SmartseatError(self.fault or _describe(self.path, error)) from error

    def close(self) -> None:
        with self._wake:
            self._closing = True
            self._hasten(Urgency.SYNCED)
        self._thread.join(FLUSH_S)

    def _hasten(self, urgency: Urgency) -> threading.Event:
        if urgency > self._urgency:
            self._urgency = urgency
            self._wake.notify()
        return self._attempted

    def _work(self) -> None:
        last = False
        while not last:
            with self._wake:
                wait_s = RETRY_S if self.fault else self._batch_s
                self._wake.wait_for(lambda: self._urgency > Urgency.LATER, wait_s)
                jobs, urgency, attempted = list(self._jobs), self._urgency, self._attempted
                self._jobs.clear()
                self._urgency, self._attempted = Urgency.LATER, threading.Event()
                last = self._closing
            # What waited out a fault may hold an alarm, so it is synced.
            if not self._commit(jobs, Urgency.SYNCED if self.fault else urgency):
                with self._wake:
                    self._jobs = deque([*jobs, *self._jobs], maxlen=MAX_BACKLOG)
            attempted.set()
        self._disconnect()

    def _commit(self, jobs: list[Job], urgency: Urgency) -> bool:
        try:
            try:
                self._transact(jobs, urgency)
            except sqlite3.DatabaseError as error:
                if not is_damage(error):
                    raise
                self._set_aside(error)
                self._transact(jobs, urgency)
        except (sqlite3.Error, OSError, SmartseatError) as error:
            if (fault := _describe(self.path, error)) != self.fault:
                log.error("%s", fault)
            self.fault = fault
            return False
        self.fault = None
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
                _run(job, connection)

    def _confirm_damage(self, _: sqlite3.Connection) -> None:
        with closing(connect(self.path)) as fresh:  # the writer's cache could hide it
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


def _run(job: Job, connection: sqlite3.Connection) -> None:
    try:
        job(connection)
    except Exception as error:
        if is_damage(error) or isinstance(error, sqlite3.OperationalError):
            raise
        # Trying it again could only block every job behind it.
        log.exception("Dropped a write that the database can never take")


def _describe(path: Path, error: Exception) -> str:
    if isinstance(error, SmartseatError):
        return str(error)
    cause = plain_cause(error) if isinstance(error, OSError) else error
    return f"Cannot use {path}: {cause}. Check the free space, and the folder's owner."
