"""The `[alarms]` section, with a table such as `[alarms.slump]` for each kind."""

from typing import TYPE_CHECKING, TypeVar, cast

import msgspec

from drivers.section import Positive, Section
from edge.messages.alarm_kinds import KINDS, Rule, RuleChange, check_change, check_limits

S = TypeVar("S", bound=Section)


def _with_a_table_for_each_kind(section: type[S]) -> type[S]:
    tables = [(kind, RuleChange, RuleChange()) for kind in KINDS]
    struct = msgspec.defstruct(
        section.__name__, tables, bases=(section,), module=__name__, frozen=True
    )
    return cast("type[S]", struct)


@_with_a_table_for_each_kind
class AlarmsSettings(Section, frozen=True):
    repeat_s: Positive = 60.0  # for high priority; the others wait longer
    escalate_s: Positive = 180.0  # from one level of contacts to the next
    longest_pause_s: Positive = 3600.0
    long_press_s: Positive = 2.0  # holding the chair's button this long calls for help

    if TYPE_CHECKING:

        def __getattr__(self, kind: str) -> RuleChange: ...

    def __post_init__(self) -> None:
        for kind in KINDS:
            check_change(kind, getattr(self, kind))
        check_limits(self.rules())

    def rules(self) -> dict[str, Rule]:
        return {name: kind.rule.changed(getattr(self, name)) for name, kind in KINDS.items()}
