"""The `[alarms]` section, with a table such as `[alarms.slump]` for each kind."""

from drivers.section import Positive, Section
from edge.messages.alarm_kinds import KINDS, Rule, RuleChange, check_change, check_limits

_UNCHANGED = RuleChange()


class AlarmsSettings(Section, frozen=True):
    repeat_s: Positive = 60.0  # for high priority; the others wait longer
    escalate_s: Positive = 180.0  # from one level of contacts to the next
    longest_pause_s: Positive = 3600.0
    long_press_s: Positive = 2.0  # holding the chair's button this long calls for help

    slump: RuleChange = _UNCHANGED
    possible_fall: RuleChange = _UNCHANGED
    no_breathing: RuleChange = _UNCHANGED
    unresponsive: RuleChange = _UNCHANGED
    call_for_help: RuleChange = _UNCHANGED
    breathing_slow: RuleChange = _UNCHANGED
    breathing_fast: RuleChange = _UNCHANGED
    heart_slow: RuleChange = _UNCHANGED
    heart_fast: RuleChange = _UNCHANGED
    left_chair: RuleChange = _UNCHANGED
    not_back: RuleChange = _UNCHANGED
    sitting_too_long: RuleChange = _UNCHANGED
    no_weight_shift: RuleChange = _UNCHANGED
    irregular_rhythm: RuleChange = _UNCHANGED
    frequent_pauses: RuleChange = _UNCHANGED
    trend: RuleChange = _UNCHANGED
    sensor_fault: RuleChange = _UNCHANGED
    cannot_measure: RuleChange = _UNCHANGED
    not_calibrated: RuleChange = _UNCHANGED
    storage_failing: RuleChange = _UNCHANGED
    software_fault: RuleChange = _UNCHANGED
    broker_unreachable: RuleChange = _UNCHANGED
    push_unreachable: RuleChange = _UNCHANGED

    def __post_init__(self) -> None:
        for kind in KINDS:
            check_change(kind, getattr(self, kind))
        check_limits(self.rules())

    def rules(self) -> dict[str, Rule]:
        return {name: kind.rule.changed(getattr(self, name)) for name, kind in KINDS.items()}
