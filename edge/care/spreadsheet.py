"""The history as CSV that opens safely in a spreadsheet."""

import csv
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from sqlite3 import Connection
from typing import TextIO

from edge.care.days import care_day, known_median
from edge.care.selection import HOUR_S, Selection
from edge.clock import from_unix
from edge.measurements import DAILY, STORED
from edge.store.alarms import alarms_between
from edge.store.events import breathing_pauses, events_between
from edge.store.minutes import POSTURE_COLUMNS, seated_minutes
from edge.store.sittings import sittings_between

Rows = Iterator[Sequence[object]]  # the header first

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def _minutes(selection: Selection, connection: Connection) -> Rows:
    columns = ("seated_s", "moving_s", *POSTURE_COLUMNS, *(m.field for m in STORED))
    yield ("time", "person", *columns)
    for row in seated_minutes(connection, *selection.span_unix, selection.person_id):
        person = selection.name_of(row["person_id"])
        yield (from_unix(row["start_unix"]), person, *(row[column] for column in columns))


def _hours(selection: Selection, connection: Connection) -> Rows:
    numbers = [m for m in STORED if not m.is_flag]
    yield ("time", "person", "seated_s", "breathing_pauses", *(m.field for m in numbers))
    pauses = Counter(
        (time_unix // HOUR_S, person_id)
        for time_unix, person_id in breathing_pauses(connection, *selection.whole_hours_unix)
    )
    for hour, person_id, minutes in selection.hours(connection):
        yield (
            from_unix(hour * HOUR_S),
            selection.name_of(person_id),
            sum(minute["seated_s"] for minute in minutes),
            pauses[hour, person_id],
            *(
                known_median((row[m.field] for row in minutes), m.aggregate_decimals)
                for m in numbers
            ),
        )


def _days(selection: Selection, connection: Connection) -> Rows:
    columns = (
        *("seated_s", "longest_sitting_s", "sit_to_stands", "rise_s", "weight_shifts"),
        *(m.aggregate_field for m in DAILY),
    )
    yield ("day", "person", *columns, *POSTURE_COLUMNS, "breathing_pauses")
    dates = selection.days_with_history(connection)
    for person_id in selection.person_ids(connection):
        for date in dates:
            if day := care_day(person_id, date, connection):
                figures = (*_fields(day, columns), *day.posture_s.values(), day.breathing_pauses)
                yield (date, selection.name_of(person_id), *figures)


def _sittings(selection: Selection, connection: Connection) -> Rows:
    columns = ("start", "end", "seated_s", "weight_kg", "weight_shifts", "rise_s")
    yield ("person", *columns)
    for sitting in sittings_between(connection, *selection.span_unix, selection.person_id):
        yield (selection.name_of(sitting.person_id), *_fields(sitting, columns))


def _alarms(selection: Selection, connection: Connection) -> Rows:
    columns = (
        *("raised_at", "kind", "priority", "title", "text"),
        *("acknowledged_at", "acknowledged_by", "cleared_at"),
    )
    yield ("person", *columns)
    for alarm in alarms_between(connection, *selection.span_unix, selection.person_id):
        yield (selection.name_of(alarm.person_id), *_fields(alarm, columns))


def _events(selection: Selection, connection: Connection) -> Rows:
    yield ("time", "event")
    for event in events_between(connection, *selection.span_unix, selection.person_id):
        yield (datetime.fromisoformat(event["time"]), event["event"])


TABLES: Mapping[str, Callable[[Selection, Connection], Rows]] = {
    "minutes": _minutes,
    "hours": _hours,
    "days": _days,
    "sittings": _sittings,
    "alarms": _alarms,
    "events": _events,
}


def write_csv(rows: Rows, file: TextIO) -> None:
    # Quoted, so that a spreadsheet that splits on semicolons cannot find a formula inside a cell.
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    csv.writer(file).writerow(next(rows))
    writer.writerows(map(_cell, row) for row in rows)


def _fields(record: object, names: Iterable[str]) -> list[object]:
    return [getattr(record, name) for name in names]


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return value.astimezone().isoformat(timespec="seconds")
    if isinstance(value, float):
        return int(value) if value.is_integer() else round(value, 2)
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
