"""The `alarms` table."""

from functools import partial
from sqlite3 import Connection, Row
from typing import TypeVar

import msgspec

from edge.messages.alarm import Alarm
from edge.store.rows import readable

A = TypeVar("A", bound=Alarm)


def save_alarm(alarm: Alarm, connection: Connection) -> None:
    connection.execute(
        "INSERT OR REPLACE INTO alarms VALUES (?, ?, ?, ?, ?)",
        (
            alarm.id,
            alarm.raised_at.timestamp(),
            alarm.cleared_at is None,
            alarm.person_id,
            msgspec.json.encode(alarm).decode(),
        ),
    )


def standing_alarms(connection: Connection) -> list[Alarm]:
    rows = connection.execute("SELECT id, body FROM alarms WHERE standing ORDER BY raised_unix")
    alarms = readable(connection, "alarm", rows, partial(decode_alarm, Alarm))
    return [alarm for alarm in alarms if alarm.cleared_at is None]


def alarms_between(
    connection: Connection,
    start_unix: float,
    end_unix: float,
    person_id: str | None = None,
    limit: int = -1,
) -> list[Alarm]:
    """The newest `limit` of those raised in the span, from old to new."""
    rows = connection.execute(
        "SELECT id, body FROM alarms WHERE raised_unix >= ? AND raised_unix < ?"
        " AND (? IS NULL OR person_id = ?) ORDER BY raised_unix DESC LIMIT ?",
        (start_unix, end_unix, person_id, person_id, limit),
    ).fetchall()
    return readable(connection, "alarm", reversed(rows), partial(decode_alarm, Alarm))


def decode_alarm(kind: type[A], row: Row) -> A:
    alarm = msgspec.json.decode(row["body"], type=kind)
    if alarm.id != row["id"]:  # saving it would add a row, and never clear this one
        raise ValueError("the ids differ")
    return alarm
