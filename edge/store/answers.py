"""What is needed after a restart to recognise an acknowledgement: answer codes and receipts."""

import uuid
from collections.abc import Callable
from contextlib import suppress
from sqlite3 import Connection
from typing import NamedTuple, TypeVar

import msgspec

from edge.messages.alarm import Alarm
from edge.store.rows import readable
from edge.store.writer import Store, Urgency
from smartseat import SmartseatError

T = TypeVar("T")


class AnswerCodes:
    """A page carries a code, and the phone's acknowledgement brings it back.

    A code lasts from an alarm's first page until it needs no answer. If the same alarm needs one
    again it gets a new code, so an acknowledgement left on a server from before cannot match.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        sql = "SELECT alarm_id, code FROM answer_codes"
        self._codes: dict[str, str] = dict(_rows(store, "answer code", tuple[str, str], sql))

    def of(self, alarm: Alarm) -> str:
        if alarm.id not in self._codes:
            self._codes[alarm.id] = f"{alarm.id}-{uuid.uuid4().hex[:8]}"
            self._save(alarm.id)
        return self._codes[alarm.id]

    def alarm_id(self, code: str) -> str | None:
        return next((key for key, its_code in self._codes.items() if its_code == code), None)

    def retire(self, alarm_id: str) -> None:
        if self._codes.pop(alarm_id, None):
            job = _statement("DELETE FROM answer_codes WHERE alarm_id = ?", alarm_id)
            self._store.write(job, Urgency.SYNCED)

    def save_all(self) -> None:
        for alarm_id in self._codes:
            self._save(alarm_id)

    def _save(self, alarm_id: str) -> None:
        sql = "INSERT OR REPLACE INTO answer_codes VALUES (?, ?)"
        self._store.write(_statement(sql, alarm_id, self._codes[alarm_id]), Urgency.SYNCED)


class Receipt(NamedTuple):
    alarm_id: str
    code: str  # the answer code of the page that it is for
    id: str  # Pushover's
    sent_unix: float


class Receipts:
    """One contact's latest Pushover receipt for each alarm. With no store they are not saved."""

    def __init__(self, contact: str, store: Store | None) -> None:
        self._contact = contact
        self._store = store
        sql = "SELECT alarm_id, code, id, sent_unix FROM receipts WHERE contact = ?"
        receipts = _rows(store, "receipt", Receipt, sql, contact) if store else []
        self._by_alarm = {receipt.alarm_id: receipt for receipt in receipts}

    def all(self) -> list[Receipt]:
        return list(self._by_alarm.values())

    def get(self, alarm_id: str) -> Receipt | None:
        return self._by_alarm.get(alarm_id)

    def keep(self, receipt: Receipt) -> None:
        self._by_alarm[receipt.alarm_id] = receipt
        self._write("INSERT OR REPLACE INTO receipts VALUES (?, ?, ?, ?, ?)", *receipt)

    def drop(self, alarm_id: str) -> None:
        del self._by_alarm[alarm_id]
        self._write("DELETE FROM receipts WHERE contact = ? AND alarm_id = ?", alarm_id)

    def _write(self, sql: str, *values: object) -> None:
        if self._store:
            self._store.write(_statement(sql, self._contact, *values), Urgency.SYNCED)


def _statement(sql: str, *values: object) -> Callable[[Connection], object]:
    return lambda connection: connection.execute(sql, values)


def _rows(store: Store, what: str, kind: type[T], sql: str, *values: object) -> list[T]:
    def query(connection: Connection) -> list[T]:
        rows = connection.execute(sql, values)
        return readable(connection, what, rows, lambda row: msgspec.convert(tuple(row), kind))

    with suppress(SmartseatError):  # the store reports its own fault
        return store.read(query)
    return []
