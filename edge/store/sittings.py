"""The `sittings` table."""

from sqlite3 import Connection, Row

import msgspec

from edge.clock import from_unix
from edge.messages.payloads import Sitting
from edge.store.rows import readable


def save_sitting(sitting: Sitting, traits: str | None, connection: Connection) -> None:
    """`traits` is what identity measured, kept so that a correction can teach a profile."""
    connection.execute(
        "INSERT OR REPLACE INTO sittings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            sitting.id,
            sitting.start.timestamp(),
            sitting.end.timestamp(),
            sitting.seated_s,
            sitting.person_id,
            sitting.weight_kg,
            sitting.weight_shifts,
            sitting.rise_s,
            traits,
        ),
    )


def sittings_between(
    connection: Connection,
    start_unix: float,
    end_unix: float,
    person_id: str | None = None,
    limit: int = -1,
) -> list[Sitting]:
    """The newest `limit` of those that overlap the span, from old to new."""
    rows = connection.execute(
        "SELECT * FROM sittings WHERE end_unix >= ? AND start_unix < ?"
        " AND (? IS NULL OR person_id = ?) ORDER BY start_unix DESC LIMIT ?",
        (start_unix, end_unix, person_id, person_id, limit),
    ).fetchall()
    return readable(connection, "sitting", reversed(rows), as_sitting)


def as_sitting(row: Row) -> Sitting:
    times = {"start": from_unix(row["start_unix"]), "end": from_unix(row["end_unix"])}
    return msgspec.convert({**dict(row), **times}, Sitting)


def save_rise(sitting_id: str, rise_s: float | None, connection: Connection) -> None:
    """An update of its own, since `stood_up` comes some seconds after the sitting has ended."""
    connection.execute("UPDATE sittings SET rise_s = ? WHERE id = ?", (rise_s, sitting_id))
