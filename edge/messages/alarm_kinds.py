"""Every kind of alarm that a chair raises, with its wording and its default rule."""

import re
from datetime import time
from typing import Annotated, NamedTuple

import msgspec

from drivers.section import NotNegative, Section
from edge.messages.alarm import Priority

ALWAYS = "always"
SLIDING_TITLE = "Sliding out of the chair"  # a `slump` alarm's, when that is what it is for
_HOURS = re.compile(r"([01]?\d|2[0-3]):([0-5]\d) ?- ?([01]?\d|2[0-3]):([0-5]\d)", re.ASCII)


class Rule(msgspec.Struct, frozen=True):
    priority: Priority
    delay_s: float = 0.0
    limit: float | None = None  # a rate a minute, or pauses an hour, for the kinds that have one
    enabled: bool = True
    sound: bool = True
    hours: str = ALWAYS

    def applies_at(self, local: time) -> bool:
        if not self.enabled or self.hours == ALWAYS:
            return self.enabled
        start, end = _parse_hours(self.hours)
        return start <= local < end if start < end else not end <= local < start

    def changed(self, change: "RuleChange") -> "Rule":
        return msgspec.structs.replace(self, **change.given())


class RuleChange(Section, frozen=True, omit_defaults=True):
    """Those parts of a rule that the settings, or a caregiver, have set."""

    enabled: bool | None = None
    limit: Annotated[float, msgspec.Meta(ge=1, le=300)] | None = None
    delay_s: NotNegative | None = None
    priority: Priority | None = None
    sound: bool | None = None
    hours: str | None = None

    def __post_init__(self) -> None:
        if self.hours not in (None, ALWAYS):
            _parse_hours(str(self.hours))

    def given(self) -> dict[str, object]:
        fields = msgspec.structs.asdict(self)
        return {name: value for name, value in fields.items() if value is not None}


class Kind(NamedTuple):
    title: str
    rule: Rule
    latching: bool = False
    limit_unit: str = "a minute"
    hint: str = ""  # for the app's limits page, where the title does not say enough


# New kinds go last, as this is also the order of the arguments of `AlarmsSettings`.
KINDS = {
    "slump": Kind(
        "Slumping forward",
        Rule("high", delay_s=20),
        hint="The sitter slumps forward or slides towards the edge. The wait is their time to"
        " answer the chair's chime.",
    ),
    "possible_fall": Kind("Possible fall", Rule("high"), latching=True),
    "no_breathing": Kind(
        "No breathing detected",
        Rule("high", delay_s=30),
        latching=True,
        hint="Until somebody changes this wait, it applies only when the heartbeat has stopped"
        " too, and the chair checks in about any other pause. Once changed, it applies to every"
        " pause, even in sleep.",
    ),
    "call_for_help": Kind("Call for help", Rule("high"), latching=True),
    "breathing_slow": Kind("Slow breathing", Rule("medium", delay_s=120, limit=8)),
    "breathing_fast": Kind("Fast breathing", Rule("medium", delay_s=120, limit=25)),
    "heart_slow": Kind("Slow heart rate", Rule("medium", delay_s=60, limit=40)),
    "heart_fast": Kind("Fast heart rate", Rule("medium", delay_s=60, limit=130)),
    "left_chair": Kind("Left the chair", Rule("medium", enabled=False)),
    "not_back": Kind("Not back in the chair", Rule("medium", delay_s=900, enabled=False)),
    "sitting_too_long": Kind("Time to stand up", Rule("low", delay_s=7200)),
    "no_weight_shift": Kind("Time to shift position", Rule("low", delay_s=3600)),
    "irregular_rhythm": Kind("Irregular pulse", Rule("low", sound=False), latching=True),
    "trend": Kind("A change from the usual", Rule("low", sound=False), latching=True),
    "sensor_fault": Kind("Sensor fault", Rule("technical", delay_s=10)),
    "not_calibrated": Kind("Chair not calibrated", Rule("technical")),
    "storage_failing": Kind("Storage failing", Rule("technical"), latching=True),
    "broker_unreachable": Kind("MQTT broker unreachable", Rule("technical", delay_s=60)),
    "push_unreachable": Kind("Alerts not getting through", Rule("technical", delay_s=60)),
    "unresponsive": Kind(
        "Not responding",
        Rule("high", delay_s=20),
        latching=True,
        hint="When in doubt the chair chimes. The wait is the sitter's time to move"
        " or press the button.",
    ),
    "frequent_pauses": Kind(
        "Many pauses in breathing",
        Rule("low", limit=15, sound=False),
        latching=True,
        limit_unit="pauses an hour",
        hint="Pauses that end by themselves. It is mentioned once a day at most.",
    ),
    "cannot_measure": Kind(
        "Cannot measure the sitter",
        Rule("technical", delay_s=600),
        hint="The chair is in use, but feels no sign of life, so it cannot watch over the sitter.",
    ),
    "software_fault": Kind("Software fault", Rule("technical")),
}


def check_change(kind: str, change: RuleChange) -> None:
    if kind not in KINDS:
        raise ValueError(f"there is no alarm called {kind!r}. Choose from {', '.join(KINDS)}")
    if change.limit is not None and KINDS[kind].rule.limit is None:
        raise ValueError(f"the {kind} alarm has no `limit`. Its `delay_s` sets how long it waits")


def check_limits(rules: dict[str, Rule]) -> None:
    for vital in ("breathing", "heart"):
        slow, fast = rules[f"{vital}_slow"].limit, rules[f"{vital}_fast"].limit
        if slow is not None and fast is not None and slow >= fast:
            raise ValueError(
                f"the {vital}_slow limit ({slow:g}) must be under the {vital}_fast one ({fast:g})"
            )


def _parse_hours(hours: str) -> tuple[time, time]:
    if not (match := _HOURS.fullmatch(hours)):
        raise ValueError(f'hours must be "{ALWAYS}" or a span such as "22:00-07:00", not {hours!r}')
    start_hour, start_minute, end_hour, end_minute = map(int, match.groups())
    return time(start_hour, start_minute), time(end_hour, end_minute)
