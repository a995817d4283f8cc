"""The `minutes` table: one row sums up a minute of readings."""

from collections.abc import Iterator, Sequence
from sqlite3 import Connection, Row
from statistics import median
from typing import Annotated, Any

import msgspec

from edge.clock import DAY_S, from_unix
from edge.measurements import STORED, Measurement
from edge.reading import POSTURES, Reading
from edge.store.rows import readable

POSTURE_COLUMNS = tuple(f"{posture}_s" for posture in POSTURES)
FEWEST_VALUES = 5

Minute = dict[str, Any]  # by column

_Seconds = Annotated[float, msgspec.Meta(ge=0, le=DAY_S)]
_Number = Annotated[float, msgspec.Meta(ge=-1e9, le=1e9)]
_Flag = Annotated[int, msgspec.Meta(ge=0, le=1)]
# A measurement has a default because `export` may read a database that is not yet migrated.
_COLUMNS: list[Any] = [
    ("start_unix", float),
    ("person_id", str | None),
    *((column, _Seconds) for column in ("monitored_s", "seated_s", "moving_s", *POSTURE_COLUMNS)),
    *((m.field, (_Flag if m.is_flag else _Number) | None, None) for m in STORED),
]
_SoundRow = msgspec.defstruct("_SoundRow", _COLUMNS)


def summarise(readings: Sequence[Reading], start_unix: float, sitting_id: str | None) -> Minute:
    """`readings` are a second apart, and from one sitting or from between two."""
    minute: Minute = {
        "start_unix": start_unix,
        "sitting_id": sitting_id,
        "monitored_s": sum(r.occupied is not None for r in readings),
        "seated_s": sum(r.occupied is True for r in readings),
        "moving_s": sum(r.moving is True for r in readings),
    }
    for posture in POSTURES:
        minute[f"{posture}_s"] = sum(r.posture == posture for r in readings)
    for measurement in STORED:
        minute[measurement.field] = _aggregate(measurement, readings) if sitting_id else None
    return minute


def _aggregate(measurement: Measurement, readings: Sequence[Reading]) -> float | None:
    values: list[float] = [v for r in readings if (v := getattr(r, measurement.field)) is not None]
    if len(values) < FEWEST_VALUES:
        return None
    return 2 * sum(values) > len(values) if measurement.is_flag else median(values)


def add_minute(minute: Minute, connection: Connection) -> None:
    columns, slots = ", ".join(minute), ", ".join(f":{column}" for column in minute)
    connection.execute(f"INSERT INTO minutes ({columns}) VALUES ({slots})", minute)


def seated_minutes(
    connection: Connection, start_unix: float, end_unix: float, person_id: str | None = None
) -> Iterator[Minute]:
    """Those that began in the span, from old to new, each with its `person_id`."""
    rows = connection.execute(
        "SELECT minutes.*, person_id FROM minutes JOIN sittings ON sittings.id = sitting_id"
        " WHERE minutes.start_unix >= ? AND minutes.start_unix < ?"
        " AND (? IS NULL OR person_id = ?) ORDER BY minutes.start_unix",
        (start_unix, end_unix, person_id, person_id),
    )
    while batch := rows.fetchmany(1000):  # a year of them would not fit in a Pi's memory
        yield from readable(connection, "minute", batch, _as_minute)


def _as_minute(row: Row) -> Minute:
    minute = msgspec.structs.asdict(msgspec.convert(dict(row), _SoundRow))
    from_unix(minute["start_unix"] + DAY_S).astimezone()  # raises if the time is impossible
    return minute
