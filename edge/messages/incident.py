"""An incident: an urgent alarm, followed until somebody says that it is dealt with."""

from typing import Any, Literal, Self

import msgspec
from msgspec.structs import asdict

from edge.messages.alarm import Alarm, Moment

Outcome = Literal["real", "false"]
OUTCOME_WORDS = {"real": "a real emergency", "false": "a false alarm", None: "unknown"}
# What the chair knows of the cause. It cannot see a fall or a call for help end, so those are
# `unseen`. One from before a long time off, or from an old backup, has `lapsed`.
CauseState = Literal["lasting", "ended", "unseen", "lapsed"]


class Incident(Alarm, frozen=True, kw_only=True):
    """The alarm's latest fields, plus who is responding and how it was closed."""

    cause: CauseState
    responder: str | None = None  # who last said that they were going
    responding_since: Moment | None = None
    outcome: Outcome | None = None
    note: str | None = None
    closed_at: Moment | None = None
    closed_by: str | None = None

    @classmethod
    def of(cls, alarm: Alarm) -> Self:
        return cls(**asdict(alarm), cause="lasting" if alarm.active else "unseen")

    @property
    def alarm(self) -> Alarm:
        return Alarm(**{name: getattr(self, name) for name in Alarm.__struct_fields__})

    @property
    def is_open(self) -> bool:
        return self.closed_at is None


class Step(msgspec.Struct, frozen=True, kw_only=True):
    """One line of an alarm's timeline."""

    time: Moment
    what: str
    by: str | None = None
    to: list[str] = []  # the contacts who were paged


class Pads(msgspec.Struct):
    t: list[float] = []
    loads: dict[str, list[float | None]] = {}  # by pad, one for each `t`


class Clip(msgspec.Struct, kw_only=True):
    """What the chair saw around an alarm. Each `t` is on the sample clock, as `raised_t` is."""

    raised_t: float | None = None  # None if there is no clip
    complete: bool = False  # it reaches its full length after the alarm
    readings: list[dict[str, Any]] = []  # as on `reading`, each with its breathing trace
    events: list[dict[str, Any]] = []
    pads: Pads = msgspec.field(default_factory=Pads)


class IncidentResult(Clip, kw_only=True):
    """The result of `incident`."""

    incident: Incident
    timeline: list[Step]
    raw: bool  # its raw samples are kept, and can be exported
