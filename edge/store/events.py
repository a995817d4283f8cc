"""The `events` table. An event is stored as it was published."""

import json
from datetime import datetime
from sqlite3 import Connection, Row
from typing import Any

import msgspec

from edge.store.rows import readable


def add_event(
    message: dict[str, Any], time_unix: float, sitting_id: str | None, connection: Connection
) -> None:
    connection.execute(
        "INSERT INTO events VALUES (?, ?, ?, ?)",
        (time_unix, sitting_id, message["event"], json.dumps(message, ensure_ascii=False)),
    )


def events_between(
    connection: Connection,
    start_unix: float,
    end_unix: float,
    person_id: str | None = None,
    limit: int = -1,
) -> list[dict[str, Any]]:
    """The newest `limit` of those in the span, from old to new."""
    rows = connection.execute(
        "SELECT body FROM events LEFT JOIN sittings ON sittings.id = sitting_id"
        " WHERE time_unix >= ? AND time_unix < ? AND (? IS NULL OR person_id = ?)"
        " ORDER BY time_unix DESC, events.rowid DESC LIMIT ?",
        (start_unix, end_unix, person_id, person_id, limit),
    ).fetchall()
    return readable(connection, "event", reversed(rows), _as_event)


def _as_event(row: Row) -> dict[str, Any]:
    event: dict[str, Any] = json.loads(row["body"])
    msgspec.json.encode(event)  # a broken escape can leave text that cannot be sent
    datetime.fromisoformat(event["time"]).astimezone()
    if not isinstance(event["event"], str):
        raise TypeError("it has no name")
    return event


def breathing_pauses(
    connection: Connection, start_unix: float, end_unix: float
) -> list[tuple[float, str | None]]:
    """When each pause that ended by itself did so, and the id of the sitter."""
    rows = connection.execute(
        "SELECT time_unix, person_id FROM events LEFT JOIN sittings ON sittings.id = sitting_id"
        " WHERE time_unix >= ? AND time_unix < ? AND event = 'breathing_resumed'"
        # A length of 0 is breathing that had only grown faint.
        " AND CASE WHEN json_valid(body) THEN json_extract(body, '$.pause_s') END > 0",
        (start_unix, end_unix),
    )
    return [(row["time_unix"], row["person_id"]) for row in rows]
