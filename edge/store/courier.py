"""The `outbox` table, and the couriers that empty it.

A message stays in the table until its destination has taken it, so it is delivered at least once,
even across a restart. Each destination has its own courier thread, so none can delay another.
"""

import logging
import math
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from sqlite3 import Connection
from typing import NamedTuple

import msgspec

from edge.clock import Clock
from edge.store.rows import fingerprint, readable
from edge.store.writer import Store, Urgency
from edge.threads import WatchedThread
from smartseat import SmartseatError
from smartseat.causes import plain_cause

log = logging.getLogger(__name__)

FIRST_RETRY_S = 1.0
LONGEST_RETRY_S = 30.0
SAVE_PATIENCE_S = 2.0  # a hung disk must not hold an alarm back for longer
MAX_WAITING = 5_000


class OutboxMessage(NamedTuple):
    destination: str
    key: str  # a newer message with the same key takes the place of one that is still waiting
    id: str
    posted_unix: float
    rank: int  # the lowest goes first
    person_id: str | None
    body: str


def add_message(message: OutboxMessage, connection: Connection) -> None:
    connection.execute("INSERT OR REPLACE INTO outbox VALUES (?, ?, ?, ?, ?, ?, ?)", message)


def remove_message(message: OutboxMessage, connection: Connection) -> None:
    connection.execute(
        "DELETE FROM outbox WHERE destination = ? AND key = ? AND id = ?",
        (message.destination, message.key, message.id),
    )


def waiting_messages(destination: str, connection: Connection) -> list[OutboxMessage]:
    rows = connection.execute(
        "SELECT * FROM outbox WHERE destination = ? ORDER BY rowid", (destination,)
    )
    return readable(
        connection, "message", rows, lambda row: msgspec.convert(tuple(row), OutboxMessage)
    )


class DeliveryError(SmartseatError):
    """`refused` means that this same message would be refused again."""

    def __init__(self, message: str, retry_after_s: float = 0.0, refused: bool = False) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s
        self.refused = refused


class DamagedMessageError(Exception):
    """What was stored no longer makes sense, so it can never be sent."""


class Courier:
    def __init__(
        self,
        destination: str,
        send: Callable[[str], None],
        store: Store,
        clock: Clock,
        prepare: Callable[[], None] = lambda: None,
    ) -> None:
        """`prepare` runs before each attempt, and every `LONGEST_RETRY_S` with nothing to send."""
        self.destination = destination
        self._failure: str | None = None  # why the last attempt failed
        self._send = send
        self._prepare = prepare
        self._store = store
        self._clock = clock
        self._lock = threading.Lock()
        self._waiting: dict[str, OutboxMessage] = {}
        self._saved = threading.Event()
        self._saved.set()
        self._thread = WatchedThread(destination, lambda: min(self.deliver_next(), LONGEST_RETRY_S))
        self._fresh_starts = store.fresh_starts
        self._retry_s = FIRST_RETRY_S
        self._retry_at_s = self._allowed_at_s = -math.inf
        with suppress(SmartseatError):  # the store reports its own fault
            messages = store.read(partial(waiting_messages, destination))
            self._waiting = {message.key: message for message in messages}

    @property
    def fault(self) -> str | None:
        return self._thread.fault or self._failure

    @property
    def busy(self) -> bool:
        """Has messages, and no reason to think that they cannot be delivered."""
        return bool(self._waiting) and self.fault is None

    @property
    def retrying(self) -> bool:
        return bool(self._waiting) and self.fault is not None

    def start(self) -> None:
        self._thread.start()

    def post(
        self, key: str, body: str, rank: int, urgency: Urgency, person_id: str | None = None
    ) -> None:
        posted_unix = self._clock.now().timestamp()
        message = OutboxMessage(
            self.destination, key, uuid.uuid4().hex, posted_unix, rank, person_id, body
        )
        with self._store.together(), self._lock:
            saved = self._store.write(partial(add_message, message), urgency)
            if urgency is Urgency.SYNCED:
                self._saved = saved
            self._waiting[key] = message
            if len(self._waiting) > MAX_WAITING:  # lose the oldest of the least urgent
                self._drop(max(self._waiting.values(), key=lambda waiting: waiting.rank))
        if urgency is Urgency.SYNCED:
            self.retry_now()
        self._thread.wake()

    def forget(self, person_id: str) -> None:
        with self._store.together(), self._lock:
            for message in [w for w in self._waiting.values() if w.person_id == person_id]:
                self._drop(message)

    def retry_now(self) -> None:
        """Cuts short our own back-off, but never a wait that the server asked for."""
        self._retry_at_s = -math.inf
        self._thread.wake()

    def close(self) -> None:
        self._thread.close()

    def deliver_next(self) -> float:
        """Makes at most one attempt, and returns how long to wait before the next."""
        self._prepare()
        if self._fresh_starts != self._store.fresh_starts:
            self._save_again()
        with self._lock:
            message = min(self._waiting.values(), key=lambda waiting: waiting.rank, default=None)
            saved = self._saved
        if message is None:
            return math.inf
        if (early_s := max(self._retry_at_s, self._allowed_at_s) - self._clock.monotonic_s()) > 0:
            return early_s
        if not saved.wait(SAVE_PATIENCE_S):
            saved.set()
        # Set first, so that a `retry_now` during the attempt still counts.
        self._retry_at_s = self._clock.monotonic_s() + self._retry_s
        try:
            self._send(message.body)
        except DamagedMessageError:
            self._store.report_damage(fingerprint(message), "message")
            self.retry_now()
            with self._store.together(), self._lock:
                self._drop(message)
        except DeliveryError as error:
            self._failed(message, error)
        except Exception as error:
            log.exception("Sending to %s failed", self.destination)
            self._failed(message, DeliveryError(f"Sending failed: {plain_cause(error)}."))
        else:
            self._failure, self._retry_s, self._retry_at_s = None, FIRST_RETRY_S, -math.inf
            with self._store.together(), self._lock:
                self._drop(message)
        return 0.0

    def _save_again(self) -> None:
        self._fresh_starts = self._store.fresh_starts
        with self._store.together(), self._lock:
            for message in self._waiting.values():
                self._store.write(partial(add_message, message), Urgency.SYNCED)

    def _failed(self, message: OutboxMessage, error: DeliveryError) -> None:
        if str(error) != self._failure:
            log.warning("%s: %s", self.destination, error)
        self._failure = str(error)
        if error.refused:
            # It stays on disk: mending the settings takes a restart, which sends it again.
            with self._lock:
                self._release(message)
            self.retry_now()
            return
        self._allowed_at_s = self._clock.monotonic_s() + error.retry_after_s
        self._retry_s = min(2 * self._retry_s, LONGEST_RETRY_S)

    def _drop(self, message: OutboxMessage) -> None:
        self._release(message)
        self._store.write(partial(remove_message, message), Urgency.SOON)

    def _release(self, message: OutboxMessage) -> None:
        if self._waiting.get(message.key) is message:
            del self._waiting[message.key]
