"""One person's figures for each day, by the chair's time zone, and the daily summary of them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from sqlite3 import Connection
from statistics import median
from typing import Any

from edge.measurements import DAILY, Measurement
from edge.messages.payloads import CareDay, Sitting
from edge.reading import POSTURES
from edge.store.alarms import alarms_between
from edge.store.events import breathing_pauses
from edge.store.minutes import Minute, seated_minutes
from edge.store.sittings import sittings_between

RESTING_MOVING_S = 10  # a minute with more movement than this is not rest
FEWEST_RESTING_MINUTES = 5
SHORTEST_SITTING_S = 30  # for a figure that is taken from each sitting
SUMMARY_RATES = {"breathing": "respiration_bpm", "heart": "heart_bpm"}


def midnight_unix(day: date) -> float:
    return datetime.combine(day, time()).astimezone().timestamp()


def care_days(
    person_id: str | None, first: date, last: date, connection: Connection
) -> list[CareDay]:
    """Leaves out the days on which they did not sit. None is the sittings with no name."""
    days = (first + timedelta(days=offset) for offset in range((last - first).days + 1))
    return [figures for day in days if (figures := care_day(person_id, day, connection))]


def care_day(person_id: str | None, day: date, connection: Connection) -> CareDay | None:
    """None if they did not sit on that day."""
    start, end = midnight_unix(day), midnight_unix(day + timedelta(days=1))
    candidates = seated_minutes(connection, start, end, person_id)
    minutes = [minute for minute in candidates if minute["person_id"] == person_id]
    if not minutes:
        return None
    sittings = [s for s in sittings_between(connection, start, end) if s.person_id == person_id]
    # A sitting across midnight counts once, on the day that it ends.
    ended = [sitting for sitting in sittings if sitting.end.timestamp() < end]
    rises_s = [sitting.rise_s for sitting in ended if sitting.rise_s is not None]
    alarms = alarms_between(connection, start, end)
    theirs = [a for a in alarms if a.person_id == person_id and a.priority != "technical"]
    pauses = breathing_pauses(connection, start, end)
    return CareDay(
        day=day,
        seated_s=sum(minute["seated_s"] for minute in minutes),
        longest_sitting_s=max((sitting.seated_s for sitting in sittings), default=0.0),
        sit_to_stands=len(rises_s),
        rise_s=known_median(rises_s),
        weight_shifts=sum(sitting.weight_shifts for sitting in ended),
        posture_s={name: sum(minute[f"{name}_s"] for minute in minutes) for name in POSTURES},
        breathing_pauses=sum(sitter_id == person_id for _, sitter_id in pauses),
        alarms=dict(Counter(alarm.title for alarm in theirs if alarm.kind != "trend")),
        notices=[alarm.text for alarm in theirs if alarm.kind == "trend"],
        **{m.aggregate_field: _figure(m, minutes, sittings) for m in DAILY},
    )


def _figure(
    measurement: Measurement, minutes: Sequence[Minute], sittings: Sequence[Sitting]
) -> Any:
    field, decimals = measurement.field, measurement.aggregate_decimals
    match measurement.daily and measurement.daily.of:
        case "minutes":
            return sum(minute[field] or 0 for minute in minutes)
        case "sittings":
            long_enough = (s for s in sittings if s.seated_s >= SHORTEST_SITTING_S)
            return known_median((getattr(s, field) for s in long_enough), decimals)
        case _:
            resting = (m[field] for m in minutes if m["moving_s"] <= RESTING_MOVING_S)
            return known_median(resting, decimals, FEWEST_RESTING_MINUTES)


def known_median(
    values: Iterable[float | None], decimals: int = 1, fewest: int = 1
) -> float | None:
    known = [value for value in values if value is not None]
    return round(median(known), decimals) if len(known) >= fewest else None


def summary_text(day: CareDay | None) -> str:
    """A few lines for a phone."""
    if day is None:
        return "The chair recorded no sitting."
    lines = [
        f"Seated for {_length(day.seated_s)}; the longest sitting was"
        f" {_length(day.longest_sitting_s)}.",
        f"Stood up {_times(day.sit_to_stands)} and shifted weight {_times(day.weight_shifts)}.",
    ]
    rates = {name: getattr(day, field) for name, field in SUMMARY_RATES.items()}
    if known := [f"{name} {rate:.0f}" for name, rate in rates.items() if rate is not None]:
        lines.append(f"At rest: {' and '.join(known)} a minute.")
    if day.breathing_pauses:
        times = _times(day.breathing_pauses)
        lines.append(f"Breathing paused {times}, and started again by itself.")
    alarms = [f"{title}, {_times(count)}" for title, count in day.alarms.items()]
    lines.append(f"Alarms: {'; '.join(alarms)}." if alarms else "No alarms.")
    return "\n".join(lines)


def _length(length_s: float) -> str:
    hours, minutes = divmod(round(length_s / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")
