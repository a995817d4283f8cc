"""The payloads that a seat publishes, apart from readings and events."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, Literal, TypeVar, cast

import msgspec

from edge.measurements import DAILY, IN_HISTORY, Measurement
from edge.messages.alarm import Alarm, Moment
from edge.messages.alarm_kinds import Rule
from edge.messages.incident import Incident

SourceKind = Literal["chips", "virtual", "replay"]

S = TypeVar("S", bound=msgspec.Struct)


def _with_aggregates(measurements: Iterable[Measurement]) -> Callable[[type[S]], type[S]]:
    """Gives a struct a field for each: a number or null, or for a flag its minutes."""
    fields: list[tuple[str, Any]] = [
        (m.aggregate_field, int if m.is_flag else float | None) for m in measurements
    ]

    def extend(base: type[S]) -> type[S]:
        struct = msgspec.defstruct(
            base.__name__, fields, bases=(base,), module=__name__, kw_only=True
        )
        return cast("type[S]", struct)

    return extend


class Health(msgspec.Struct, frozen=True, kw_only=True):
    """On `health`, retained."""

    name: str
    version: str
    source: SourceKind
    calibrated: bool
    parts: dict[str, str | None]  # what is wrong with each; None if it works
    contacts: int  # with none, no alarm is pushed


class Standing(msgspec.Struct, frozen=True, kw_only=True):
    """On `alarms`, retained."""

    alarms: list[Alarm] = []  # the most urgent first
    incidents: list[Incident] = []  # the open ones
    silenced: list[str] = []  # ids of those that the pause is holding back
    paused_until: Moment | None = None
    paused_by: str | None = None
    sounding: bool = False  # the chair's buzzer is playing a pattern


class Reply(msgspec.Struct, frozen=True, kw_only=True):
    """On `reply`, once for each command."""

    id: str | None  # the command's
    ok: bool
    message: str  # a sentence fit to show; after a failure, the cause and the remedy
    result: Any = None


@_with_aggregates(IN_HISTORY)
class Bucket(msgspec.Struct, kw_only=True):
    """A stretch of history. One in which the chair was not running is left out."""

    start: Moment
    monitored_s: float
    seated_s: float
    posture_s: dict[str, float]
    breathing_pauses: int  # those that ended by themselves


class Sitting(msgspec.Struct, kw_only=True):
    id: str
    start: Moment
    end: Moment  # for the present sitting, the last time that it was saved
    seated_s: float = 0.0
    person_id: str | None = None
    weight_kg: float | None = None
    weight_shifts: int = 0
    rise_s: float | None = None  # how long standing up took; None if that was not seen


class HistoryResult(msgspec.Struct, kw_only=True):
    """The result of `history`. Each list runs from old to new."""

    bucket_s: int
    buckets: list[Bucket]
    sittings: list[Sitting]
    events: list[dict[str, Any]]  # as on `event`, without the changes in alarms
    alarms: list[Alarm]
    incidents: list[Incident] = []
    truncated: bool  # a list was too long, and holds only its newest entries


class LimitsResult(msgspec.Struct, kw_only=True):
    """The result of `limits`: the rules in force, by kind."""

    person_id: str | None
    rules: dict[str, Rule]
    titles: dict[str, str]


class ContactResult(msgspec.Struct):
    """The result of `test_alert` is a list of these."""

    name: str
    ok: bool
    message: str


class PersonResult(msgspec.Struct, kw_only=True):
    """The result of `people`, and of each command that changes them, is a list of these."""

    id: str
    name: str
    weight_kg: float | None
    sittings: int  # learnt from
    sittings_wanted: int  # above 0 while an enrolment waits for that many more
    fingerprint: bool


@_with_aggregates(DAILY)
class CareDay(msgspec.Struct, kw_only=True):
    """One person's day, by the chair's time zone. The result of `care` is a list of these."""

    day: date
    seated_s: float
    longest_sitting_s: float
    sit_to_stands: int
    rise_s: float | None
    weight_shifts: int
    posture_s: dict[str, float]
    breathing_pauses: int  # those that ended by themselves
    alarms: dict[str, int]  # by title
    notices: list[str]  # departures from the person's baseline
