"""Applies the rule in force for each kind of alarm: on or off, its hours, and its delay."""

from collections.abc import Callable
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from edge.alarms.board import AlarmBoard, Cause
from edge.alarms.limits import AlarmLimits
from edge.clock import Clock
from edge.messages.alarm_kinds import ALWAYS, KINDS, Rule
from edge.settings import Settings

# A value that has been missing for this long no longer counts towards an alarm.
FORGET_S = 60.0


class Who(NamedTuple):
    name: str | None = None
    id: str | None = None


NOBODY = Who()


class Raiser:
    """Turns a finding into a cause on the board, under the rule for its kind and its sitter."""

    def __init__(
        self, board: AlarmBoard, settings: Settings, limits: Callable[[], AlarmLimits], clock: Clock
    ) -> None:
        self.board = board
        self._place = settings.seat.label
        self._settings = settings.alarms
        self._base = settings.alarms.rules()
        self._cached: tuple[AlarmLimits, str | None, dict[str, Rule]] | None = None
        self._limits = limits
        self._clock = clock

    def rules(self, who: Who = NOBODY) -> dict[str, Rule]:
        limits = self._limits()
        if not (self._cached and self._cached[0] is limits and self._cached[1] == who.id):
            self._cached = limits, who.id, limits.rules(self._base, who.id)
        return self._cached[2]

    def in_force(self, who: Who) -> dict[str, Rule]:
        """With each rule switched off outside its hours."""
        local = self._clock.now().astimezone().time()
        return {
            kind: rule if rule.hours == ALWAYS else replace(rule, enabled=rule.applies_at(local))
            for kind, rule in self.rules(who).items()
        }

    def has_own_delay(self, kind: str, who: Who) -> bool:
        """Whether the settings or a caregiver have set this delay, even to its default."""
        limits = self._limits()
        changes = limits.chair.get(kind), limits.people.get(who.id or "", {}).get(kind)
        return any(c and c.delay_s is not None for c in (getattr(self._settings, kind), *changes))

    def applies(self, kind: str, who: Who = NOBODY) -> bool:
        """Is it switched on, and is this within its hours?"""
        return self.rules(who)[kind].applies_at(self._clock.now().astimezone().time())

    def report(
        self,
        kind: str,
        holds: bool | None,
        text: str,
        who: Who = NOBODY,
        subject: str | None = None,
        page_in_s: float = 0.0,
        at_any_hour: bool = False,
        title: str | None = None,
    ) -> None:
        """States whether a lasting cause holds. None, for "cannot tell", changes nothing."""
        if holds is False or not self.rules(who)[kind].enabled:
            self.board.end(kind, subject)
        elif holds and (at_any_hour or self.applies(kind, who)):
            cause = self._cause(kind, text, who, subject, True, page_in_s)
            self.board.begin(replace(cause, title=title or cause.title))

    def happened(self, kind: str, text: str, who: Who = NOBODY, subject: str | None = None) -> None:
        """For a latching kind whose cause is over in a moment. Its delay holds back the page."""
        if self.applies(kind, who):
            page_in_s = self.rules(who)[kind].delay_s
            self.board.begin(self._cause(kind, text, who, subject, False, page_in_s))

    def _cause(
        self, kind: str, text: str, who: Who, subject: str | None, active: bool, page_in_s: float
    ) -> Cause:
        rule = self.rules(who)[kind]
        return Cause(
            kind=kind,
            subject=subject,
            priority=rule.priority,
            title=KINDS[kind].title,
            text=text,
            place=self._place,
            person=who.name,
            person_id=who.id,
            active=active,
            latching=KINDS[kind].latching,
            sound=rule.sound,
            page_in_s=page_in_s,
        )


class Sustained(msgspec.Struct):
    """A delay that counts up while a condition holds, and down while it does not.

    So a value that hovers about its limit raises nothing, and one stray value resets nothing.
    """

    clear_s: float
    held_s: float = 0.0
    free_s: float = 0.0
    unknown_s: float = 0.0

    def update(self, holds: bool | None, step_s: float, delay_s: float) -> bool | None:
        """True once it has lasted `delay_s`, False once it has been over for a while, else None."""
        if holds is None:
            self.unknown_s += step_s
            if self.unknown_s >= FORGET_S:
                self.held_s = 0.0
            return None
        self.unknown_s = 0.0
        if holds:
            self.free_s = 0.0
            self.held_s = min(self.held_s + step_s, delay_s)
            return True if self.held_s >= delay_s else None
        self.free_s += step_s
        over = self.free_s >= self.clear_s
        self.held_s = 0.0 if over else max(0.0, self.held_s - step_s)
        return False if over else None
