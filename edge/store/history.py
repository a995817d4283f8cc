"""The history as a whole: reading a span of it, and deleting what has grown too old."""

from collections import Counter
from datetime import datetime
from sqlite3 import Connection
from typing import Any

from edge.clock import DAY_S, from_unix
from edge.measurements import IN_HISTORY
from edge.messages.payloads import Bucket, HistoryResult
from edge.reading import POSTURES
from edge.store.alarms import alarms_between
from edge.store.events import breathing_pauses, events_between
from edge.store.incidents import incidents_between
from edge.store.minutes import POSTURE_COLUMNS
from edge.store.sittings import sittings_between
from smartseat import SmartseatError

# Together these keep a reply well under the app's limit.
MAX_BUCKETS = 1_500
MAX_EVENTS = 800
MAX_ALARMS = 300
MAX_SITTINGS = 500

MINUTES_A_DAY = 1_440

_AVERAGED = [m for m in IN_HISTORY if not m.is_flag]
_FLAGS = [m for m in IN_HISTORY if m.is_flag]
_SUMMED = ["seated_s", *POSTURE_COLUMNS]
_EXPIRED = (
    "minutes WHERE start_unix < ?",
    "events WHERE time_unix < ?",
    "sittings WHERE end_unix < ?",
    "alarms WHERE raised_unix < ? AND NOT standing",
    "incidents WHERE raised_unix < ? AND NOT open",
    "outbox WHERE posted_unix < ?",
    "receipts WHERE sent_unix < ?",
)


def read_history(
    start: datetime, end: datetime, bucket_s: int, person_id: str | None, connection: Connection
) -> HistoryResult:
    span = (start.timestamp(), end.timestamp())
    if span[1] <= span[0]:
        raise SmartseatError("The history's `end` must come after its `start`.")
    if (span[1] - span[0]) / bucket_s > MAX_BUCKETS:
        raise SmartseatError(
            f"That is over {MAX_BUCKETS} buckets. Ask for a shorter span or a larger `bucket_s`."
        )
    events = events_between(connection, *span, person_id, MAX_EVENTS + 1)
    alarms = alarms_between(connection, *span, person_id, MAX_ALARMS + 1)
    sittings = sittings_between(connection, *span, person_id, MAX_SITTINGS + 1)
    return HistoryResult(
        bucket_s=bucket_s,
        buckets=_buckets(connection, *span, bucket_s, person_id),
        events=events[-MAX_EVENTS:],
        alarms=alarms[-MAX_ALARMS:],
        incidents=incidents_between(connection, *span, person_id, MAX_ALARMS),
        sittings=sittings[-MAX_SITTINGS:],
        truncated=(
            len(events) > MAX_EVENTS or len(alarms) > MAX_ALARMS or len(sittings) > MAX_SITTINGS
        ),
    )


def _buckets(
    connection: Connection, start_unix: float, end_unix: float, bucket_s: int, person_id: str | None
) -> list[Bucket]:
    # `monitored_s` is not filtered by person: an empty chair, or another sitter, is not a gap.
    theirs = "FILTER (WHERE :person IS NULL OR person_id = :person)"
    columns = [
        "CAST((minutes.start_unix - :start) / :bucket AS INTEGER) AS number",
        "total(monitored_s) AS monitored_s",
        *(f"total(minutes.{field}) {theirs} AS {field}" for field in _SUMMED),
        *(f"count(nullif(minutes.{m.field}, 0)) {theirs} AS {m.field}" for m in _FLAGS),
        *(
            f"round(avg(minutes.{m.field}) {theirs}, {m.aggregate_decimals}) AS {m.field}"
            for m in _AVERAGED
        ),
    ]
    rows = connection.execute(
        f"SELECT {', '.join(columns)} FROM minutes LEFT JOIN sittings ON sittings.id = sitting_id"
        " WHERE minutes.start_unix >= :start AND minutes.start_unix < :end"
        " GROUP BY number HAVING total(monitored_s) > 0 ORDER BY number",
        {"start": start_unix, "end": end_unix, "bucket": bucket_s, "person": person_id},
    )
    totals = {row["number"]: dict(row) for row in rows}
    pauses = Counter(
        int((time_unix - start_unix) // bucket_s)
        for time_unix, sitter_id in breathing_pauses(connection, start_unix, end_unix)
        if person_id in (None, sitter_id)
    )
    # A pause can end in a bucket in which no minute begins.
    return [
        _as_bucket(from_unix(start_unix + n * bucket_s), totals.get(n, {}), pauses[n])
        for n in sorted({*totals, *pauses})
    ]


def _as_bucket(start: datetime, totals: dict[str, Any], pauses: int) -> Bucket:
    return Bucket(
        start=start,
        monitored_s=totals.get("monitored_s", 0.0),
        seated_s=totals.get("seated_s", 0.0),
        posture_s={posture: totals.get(f"{posture}_s", 0.0) for posture in POSTURES},
        breathing_pauses=pauses,
        **{m.aggregate_field: totals.get(m.field, 0 if m.is_flag else None) for m in IN_HISTORY},
    )


def prune(retention_days: int, now_unix: float, connection: Connection) -> None:
    # If the clock jumped far ahead, everything would look old. So "now" is at most a day after
    # the minute that was stored a day's worth of rows ago.
    day_ago = connection.execute(
        "SELECT start_unix FROM minutes ORDER BY rowid DESC LIMIT 1 OFFSET ?", (MINUTES_A_DAY,)
    ).fetchone()
    trusted_unix = min(now_unix, day_ago[0] + DAY_S) if day_ago else now_unix
    for rows in _EXPIRED:
        connection.execute(f"DELETE FROM {rows}", (trusted_unix - retention_days * DAY_S,))
    known = "SELECT id FROM alarms UNION SELECT id FROM incidents"
    for table in ("answer_codes", "alarm_steps"):
        connection.execute(f"DELETE FROM {table} WHERE alarm_id NOT IN ({known})")
