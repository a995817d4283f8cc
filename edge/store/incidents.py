"""The `incidents` table, and `alarm_steps`, which holds each alarm's timeline."""

from functools import partial
from sqlite3 import Connection, Row

import msgspec

from edge.messages.incident import Incident, Step
from edge.store.alarms import decode_alarm
from edge.store.rows import readable

MAX_STEPS = 500


def save_incident(incident: Incident, connection: Connection) -> None:
    connection.execute(
        "INSERT OR REPLACE INTO incidents VALUES (?, ?, ?, ?, ?)",
        (
            incident.id,
            incident.raised_at.timestamp(),
            incident.is_open,
            incident.person_id,
            msgspec.json.encode(incident).decode(),
        ),
    )


def find_incident(alarm_id: str, connection: Connection) -> Incident | None:
    return next(iter(_incidents(connection, "id = ?", alarm_id)), None)


def open_incidents(connection: Connection) -> list[Incident]:
    return _incidents(connection, "open")


def unfinished_incidents(connection: Connection) -> list[Incident]:
    """Those that are open, or whose alarm still stands."""
    return _incidents(connection, "open OR id IN (SELECT id FROM alarms WHERE standing)")


def incidents_between(
    connection: Connection,
    start_unix: float,
    end_unix: float,
    person_id: str | None = None,
    limit: int = -1,
) -> list[Incident]:
    """The newest `limit` of those raised in the span, from old to new."""
    within = "raised_unix >= ? AND raised_unix < ? AND (? IS NULL OR person_id = ?)"
    return _incidents(connection, within, start_unix, end_unix, person_id, person_id, limit=limit)


def ids_with_clips(connection: Connection) -> set[str]:
    """A clip is begun with its alarm, which may have yet to become an incident."""
    sql = "SELECT id FROM incidents UNION SELECT id FROM alarms WHERE standing"
    return {row["id"] for row in connection.execute(sql)}


def add_step(alarm_id: str, step: Step, connection: Connection) -> None:
    body = msgspec.json.encode(step).decode()
    connection.execute("INSERT INTO alarm_steps VALUES (?, ?)", (alarm_id, body))


def timeline_of(alarm_id: str, connection: Connection) -> list[Step]:
    """Of a very long one, the beginning and the end."""
    rows = connection.execute(
        "SELECT body FROM alarm_steps WHERE alarm_id = ? ORDER BY rowid", (alarm_id,)
    ).fetchall()
    del rows[MAX_STEPS // 2 : -MAX_STEPS // 2]
    return readable(connection, "step of an alarm", rows, _as_step)


def _incidents(
    connection: Connection, condition: str, *values: object, limit: int = -1
) -> list[Incident]:
    rows = connection.execute(
        f"SELECT id, body FROM incidents WHERE {condition} ORDER BY raised_unix DESC LIMIT ?",
        (*values, limit),
    ).fetchall()
    return readable(connection, "incident", reversed(rows), partial(decode_alarm, Incident))


def _as_step(row: Row) -> Step:
    return msgspec.json.decode(row["body"], type=Step)
