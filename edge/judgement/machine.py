"""The state machine that decides when the chair asks, and when it calls for help.

    empty <--> unknown <--> well ---- a doubt ----> asking ---- no answer ----> unresponsive
                             ^                        |                              |
                             '----- an answer, or evidence that the doubt is over ---'

From any of these, a clear case goes straight to `not_breathing`.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import msgspec

from edge.judgement.doubts import ABOUT_LIFE, WARNINGS, Evidence, Limits, is_over
from edge.reading import Concern, Condition, Event, Reading
from edge.settings.judgement import JudgementSettings
from edge.sitting.departure import Departure
from edge.sitting.fall import FallWatch

Answer = Literal["button", "movement", "recovery"]

# The movement that raised a doubt may still be ringing, and cannot answer it.
DEAF_S = 2.0
# After an answer the same doubt is not raised for this long. Each further answer doubles it.
MOVEMENT_TRUST_S, BUTTON_TRUST_S, LONGEST_TRUST_S = 90.0, 600.0, 1800.0


class State(msgspec.Struct):
    """All that the judgement knows of one sitting."""

    condition: Condition = "unknown"
    concern: Concern | None = None
    asked_s: float = 0.0  # since the last check-in began
    evidence: Evidence = msgspec.field(default_factory=Evidence)
    warning_asked: bool = False  # each fall warning is asked about once
    trusted_s: dict[Concern, float] = {}  # what is left of the wait after an answer
    answers: dict[Concern, int] = {}


@dataclass
class Judgement:
    """Sets `condition`, `concern`, `asked_s` and `unmeasured_s`."""

    settings: JudgementSettings
    limits: Limits  # the daemon keeps these up to date
    fall: FallWatch
    departure: Departure
    can_measure: bool  # load cells alone cannot, and must not keep saying so
    period_s: float = 1.0

    def __post_init__(self) -> None:
        self.has_input = self.can_measure or self.departure.has_input
        self.state = State()
        self._button = False
        self._stepped_s = math.inf

    def press_button(self) -> None:
        self._button = True

    def restore(self, state: State, reading: Reading) -> None:
        self.state = State() if state.concern == "fall" else state  # they are back in the chair
        self._report(reading)

    def step(self, reading: Reading) -> Iterable[Event]:
        elapsed_s, self._stepped_s = max(reading.t - self._stepped_s, 0.0), reading.t
        self.state.asked_s += elapsed_s
        if self.departure.doubted:
            events = self._await_faller(reading)
        elif reading.occupied is False:
            events = [] if self.departure.is_listening else self._end_sitting(reading)
        else:
            self._follow(reading, elapsed_s)
            events = self._advance(reading)
        self._button = False
        self._report(reading)
        return events

    def _report(self, reading: Reading) -> None:
        state, measured = self.state, self.can_measure and reading.occupied
        reading.condition, reading.concern = state.condition, state.concern
        reading.asked_s = round(state.asked_s, 1) if state.concern else None
        reading.unmeasured_s = round(state.evidence.unmeasured_s, 1) if measured else None

    def _follow(self, reading: Reading, elapsed_s: float) -> None:
        state = self.state
        state.evidence.add(reading, elapsed_s)
        state.warning_asked &= reading.slumped
        # Once the sitter has been seen well, the next doubt is a new one.
        settled = list(ABOUT_LIFE) if reading.breathing else []
        if reading.position == "supported" and not reading.slumped:
            settled.append("collapsed")
        state.answers = {c: count for c, count in state.answers.items() if c not in settled}
        state.trusted_s = {
            concern: left_s - elapsed_s
            for concern, left_s in state.trusted_s.items()
            if left_s > elapsed_s and concern not in settled
        }

    def _advance(self, reading: Reading) -> list[Event]:
        state = self.state
        if state.condition == "not_breathing":
            if reading.breathing or state.evidence.has_moved("no_heartbeat", state.asked_s):
                self._watch(reading)
        elif self._is_clear_case(reading):
            state.condition = "not_breathing"
            state.evidence.moved_ago_s.clear()
        elif state.concern:
            return self._await_answer(reading, state.concern)
        elif concern := self._first_doubt(reading):
            return self._ask(reading, concern)
        else:
            self._watch(reading)
        return []

    def _watch(self, reading: Reading) -> None:
        other_signs = reading.heartbeat or reading.voluntary_movement
        well = reading.breathing or (reading.breathing is None and other_signs)
        self.state.condition, self.state.concern = "well" if well else "unknown", None

    def _is_clear_case(self, reading: Reading) -> bool:
        state, rule = self.state, self.limits.rules["no_breathing"]
        beyond_sleep = state.evidence.pause_s >= max(self.settings.longest_pause_s, rule.delay_s)
        too_long = beyond_sleep and "breathing_pause" not in state.trusted_s
        return rule.enabled and (too_long or state.evidence.is_arrest(reading, self.limits))

    def _first_doubt(self, reading: Reading) -> Concern | None:
        state, warning = self.state, self.fall.warning
        doubts: list[Concern] = [warning.cause] if warning and not state.warning_asked else []
        doubts += state.evidence.doubts(reading, self.settings, self.limits)
        return next(
            (c for c in doubts if c not in state.trusted_s and self.limits.may_ask(c)), None
        )

    def _ask(self, reading: Reading, concern: Concern) -> list[Event]:
        state = self.state
        state.condition, state.concern, state.asked_s = "asking", concern, 0.0
        state.warning_asked |= concern in WARNINGS
        return [Event(reading.t, "check_in", {"concern": concern})]

    def _await_answer(self, reading: Reading, concern: Concern) -> list[Event]:
        state, evidence = self.state, self.state.evidence
        by: Answer
        # Once it has paged, a press only acknowledges: it may be a carer's, or a last effort.
        if self._button and state.condition == "asking":
            by = "button"
        elif is_over(concern, reading):
            by = "recovery"
        elif evidence.has_moved(concern, state.asked_s - DEAF_S):
            by = "movement"
        else:
            evidence.longest_pause_s = max(evidence.longest_pause_s, evidence.pause_s)
            if state.asked_s >= self.limits.answer_within_s(concern):
                state.condition = "unresponsive"
            return []
        if by != "recovery":
            self._trust(concern if concern in ABOUT_LIFE else "collapsed", by)
        self._watch(reading)
        return [_answered(reading, concern, by)]

    def _trust(self, concern: Concern, by: Answer) -> None:
        state = self.state
        doublings = state.answers.get(concern, 0)
        state.answers[concern] = min(doublings + 1, 10)
        # An arrest may begin with a fit, so the first such answer earns no trust.
        if by == "button" or doublings or concern not in ABOUT_LIFE:
            first_s = BUTTON_TRUST_S if by == "button" else MOVEMENT_TRUST_S
            state.trusted_s[concern] = min(first_s * 2**doublings, LONGEST_TRUST_S)

    def _await_faller(self, reading: Reading) -> list[Event]:
        departure, may_ask = self.departure, self.limits.may_ask("fall")
        if self.state.concern != "fall" and may_ask:
            return self._ask(reading, "fall")
        if self._button or reading.occupied or departure.hears_footsteps(reading.t):
            events = [_answered(reading, "fall", "button" if self._button else "movement")]
            events += departure.settle(reading, None)
        elif not may_ask or self.state.asked_s >= self.limits.answer_within_s("fall"):
            events = departure.settle(reading, departure.doubted)
        else:
            return []
        self.state = State("unknown" if reading.occupied else "empty")
        return events

    def _end_sitting(self, reading: Reading) -> list[Event]:
        concern, self.state = self.state.concern, State("empty")
        if concern is None or self.departure.just_fell(reading.t):
            return []
        return [_answered(reading, concern, "movement")]


def _answered(reading: Reading, concern: Concern, by: Answer) -> Event:
    return Event(reading.t, "check_in_answered", {"concern": concern, "by": by})
