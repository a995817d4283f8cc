"""Answers a request for a span of history."""

from datetime import datetime
from sqlite3 import Connection, Row

from edge.clock import from_unix
from edge.messages.payloads import Bucket, HistoryResult
from edge.reading import POSTURES
from edge.store.alarms import alarms_between
from edge.store.events import events_between
from edge.store.incidents import incidents_between
from edge.store.minutes import MEDIANS
from edge.store.sittings import sittings_between
from smartseat import SmartseatError

# Together these keep a reply well under the app's limit.
MAX_BUCKETS = 1_500
MAX_EVENTS = 800
MAX_ALARMS = 300
MAX_SITTINGS = 500

_AVERAGED = [field for field in MEDIANS if field in Bucket.__struct_fields__]
_SUMMED = ["seated_s", "af", *(f"{posture}_s" for posture in POSTURES)]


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
    # Time in which the chair was empty, or somebody else's, was still watched: it is no gap.
    theirs = "FILTER (WHERE :person IS NULL OR person_id = :person)"
    columns = [
        "CAST((minutes.start_unix - :start) / :bucket AS INTEGER) AS number",
        "total(monitored_s) AS monitored_s",
        *(f"total(minutes.{field}) {theirs} AS {field}" for field in _SUMMED),
        *(f"round(avg(minutes.{field}) {theirs}, 1) AS {field}" for field in _AVERAGED),
    ]
    rows = connection.execute(
        f"SELECT {', '.join(columns)} FROM minutes LEFT JOIN sittings ON sittings.id = sitting_id"
        " WHERE minutes.start_unix >= :start AND minutes.start_unix < :end"
        " GROUP BY number HAVING total(monitored_s) > 0 ORDER BY number",
        {"start": start_unix, "end": end_unix, "bucket": bucket_s, "person": person_id},
    )
    return [_as_bucket(row, from_unix(start_unix + row["number"] * bucket_s)) for row in rows]


def _as_bucket(row: Row, start: datetime) -> Bucket:
    return Bucket(
        start=start,
        monitored_s=row["monitored_s"],
        seated_s=row["seated_s"],
        posture_s={posture: row[f"{posture}_s"] for posture in POSTURES},
        af_minutes=int(row["af"]),
        **{field: row[field] for field in _AVERAGED},
    )
