"""Deletes history that is older than the settings allow."""

from sqlite3 import Connection

from edge.clock import DAY_S

MINUTES_A_DAY = 1_440

_EXPIRED = (
    "minutes WHERE start_unix < ?",
    "events WHERE time_unix < ?",
    "sittings WHERE end_unix < ?",
    "alarms WHERE raised_unix < ? AND NOT standing",
    "incidents WHERE raised_unix < ? AND NOT open",
    "outbox WHERE posted_unix < ?",
    "receipts WHERE sent_unix < ?",
)


def prune(retention_days: int, now_unix: float, connection: Connection) -> None:
    # The clock is believed only once the chair has run by it for a day. Otherwise one wild jump
    # forward would delete everything.
    day_ago = connection.execute(
        "SELECT start_unix FROM minutes ORDER BY rowid DESC LIMIT 1 OFFSET ?", (MINUTES_A_DAY,)
    ).fetchone()
    trusted_unix = min(now_unix, day_ago[0] + DAY_S) if day_ago else now_unix
    for rows in _EXPIRED:
        connection.execute(f"DELETE FROM {rows}", (trusted_unix - retention_days * DAY_S,))
    known = "SELECT id FROM alarms UNION SELECT id FROM incidents"
    for table in ("answer_codes", "alarm_steps"):
        connection.execute(f"DELETE FROM {table} WHERE alarm_id NOT IN ({known})")
