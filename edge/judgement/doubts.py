"""For how long each piece of evidence has held, and what that gives reason to fear."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import msgspec

from edge.messages.alarm_kinds import Rule
from edge.reading import Concern, Reading, Reason
from edge.settings.judgement import JudgementSettings
from edge.sitting.activity import LONGEST_BOUNCE_S

ABOUT_LIFE: tuple[Concern, ...] = ("no_heartbeat", "breathing_pause", "gasping")
WARNINGS: tuple[Concern, ...] = ("slump", "sliding")

# A heartbeat has been gone for about this long by the time that its stage says so.
HEARTBEAT_LAG_S = 8.0
# Long enough for a pause to show too, if there is one, which makes it a clear case.
NO_HEARTBEAT_S = 28.0
GASPING_S = 4.0
# A steady heartbeat that was last felt between these times ago shortens the wait to this share.
STEADY_S = 40.0
FADING_S, FADED_S, FADED_SHARE = 12.0, 60.0, 0.75
# A dying body twitches and gasps. So a doubt about life is answered only by this many seconds with
# movement in them, among the latest.
MOVING_FOR_LIFE_S, LATEST_S = 5, 20.0
# Each second in which a collapsed body jerks takes back only this many seconds of its stillness.
TWITCH_WORTH = 4
# Somebody who leans on purpose may then keep still for this many times as long. Until they have
# been there for ARRIVING_S, their movement may be only the arriving.
AWAKE_PATIENCE, ARRIVING_S = 6, 5.0
# Noise gives a doubtful breathing rate now and then. Each second of one takes back this many of
# the time unmeasured, so only a rate that is given often counts.
DOUBTFUL_RATE_WORTH = 5
LONGEST_FALL_WAIT_S = 20.0


class Limits(NamedTuple):
    """The alarm rules for whoever is sitting, at this hour."""

    rules: Mapping[str, Rule]  # by kind; one that is outside its hours is not enabled
    pause_delay_is_set: bool  # a user's `delay_s` holds whether or not the heart goes on

    def may_ask(self, concern: Concern) -> bool:
        """Switching an alarm off stops the check-ins that lead to it."""
        if concern in WARNINGS:
            return self.rules["slump"].enabled
        about = {"collapsed": "slump", "fall": "possible_fall"}.get(concern, "no_breathing")
        return self.rules[about].enabled and self.rules["unresponsive"].enabled

    def check_in_rule(self, concern: Concern) -> Rule:
        """The rule that sets how long this check-in waits, and whether it sounds."""
        return self.rules["slump" if concern in WARNINGS else "unresponsive"]

    def answer_within_s(self, concern: Concern) -> float:
        delay_s = self.check_in_rule(concern).delay_s
        return min(delay_s, LONGEST_FALL_WAIT_S) if concern == "fall" else delay_s


class Evidence(msgspec.Struct):
    """Lengths of time rather than moments, so that they outlast a restart."""

    pause_s: float = 0.0
    lifeless_s: float = 0.0  # with no heartbeat, and nothing that is surely breathing
    breathless_s: float = 0.0
    gasping_s: float = 0.0
    down_s: float = 0.0  # bent, collapsed or under a warning
    still_down_s: float = 0.0
    awake_down: bool = False  # they have moved on purpose since they got there
    limp: bool = False  # then footsteps and jerks are likelier than waking, and it takes more
    unmeasured_s: float = 0.0
    heartbeat_ago_s: float = FADED_S
    heartbeat_run_s: float = 0.0  # for how long it had been felt without a break
    moved_ago_s: list[float] = []
    longest_pause_s: float = 0.0  # of those that were asked about, and then ended by themselves

    def add(self, reading: Reading, elapsed_s: float) -> None:
        moved = bool(reading.voluntary_movement)
        self.moved_ago_s = [ago_s + elapsed_s for ago_s in self.moved_ago_s if ago_s < LATEST_S]
        self.moved_ago_s += [0.0] * moved
        if reading.heartbeat:
            self.heartbeat_run_s = 0.0 if self.heartbeat_ago_s else self.heartbeat_run_s + elapsed_s
        self.heartbeat_ago_s = 0.0 if reading.heartbeat else self.heartbeat_ago_s + elapsed_s
        self.pause_s = reading.breathing_pause_s or 0.0

        if reading.breathing or (moved and len(self.moved_ago_s) >= MOVING_FOR_LIFE_S):
            self.lifeless_s = self.breathless_s = self.gasping_s = 0.0
        else:
            self.breathless_s += elapsed_s
            self.gasping_s += elapsed_s * is_gasping(reading)
            if reading.heartbeat is not None:
                self.lifeless_s = 0.0 if reading.heartbeat else self.lifeless_s + elapsed_s

        self._add_position(reading, elapsed_s)
        if reading.breathing or reading.heartbeat or moved:
            self.unmeasured_s = 0.0
        elif reading.respiration_bpm:
            self.unmeasured_s = max(self.unmeasured_s - DOUBTFUL_RATE_WORTH * elapsed_s, 0.0)
        else:
            self.unmeasured_s += elapsed_s

    def _add_position(self, reading: Reading, elapsed_s: float) -> None:
        self.limp = reading.position == "collapsed"
        if not (reading.position in ("bent", "collapsed", "sliding") or reading.slumped):
            self.down_s, self.still_down_s, self.awake_down = 0.0, 0.0, False
            return
        self.down_s += elapsed_s
        moved = self.has_moved("collapsed", self.down_s - ARRIVING_S)
        self.awake_down = (self.awake_down or moved) and not self.limp
        if not reading.voluntary_movement:
            self.still_down_s += elapsed_s
        else:
            lost_s = TWITCH_WORTH * elapsed_s if self.limp else self.still_down_s
            self.still_down_s = max(self.still_down_s - lost_s, 0.0)

    def has_moved(self, concern: Concern | None, within_s: float) -> bool:
        """Enough, within that long, to answer this doubt."""
        ago_s = [ago_s for ago_s in self.moved_ago_s if ago_s < within_s]
        if concern in ABOUT_LIFE:
            return len(ago_s) >= MOVING_FOR_LIFE_S
        return len(ago_s) >= 2 + self.limp and ago_s[0] - ago_s[-1] >= LONGEST_BOUNCE_S

    def is_arrest(self, reading: Reading, limits: Limits) -> bool:
        """Neither breath nor heartbeat, or a pause as long as the user has said to page for."""
        delay_s = limits.rules["no_breathing"].delay_s
        if reading.breathing is not False:
            return False
        if limits.pause_delay_is_set and self.pause_s >= delay_s:
            return True
        return reading.heartbeat is False and self.lifeless_s + HEARTBEAT_LAG_S >= delay_s

    def doubts(
        self, reading: Reading, settings: JudgementSettings, limits: Limits
    ) -> Iterator[Concern]:
        """The gravest first."""
        answer_s = limits.answer_within_s("breathing_pause")
        # A user who has set a long delay expects no page sooner, by whatever name.
        earliest_s = limits.rules["no_breathing"].delay_s - answer_s
        no_heartbeat_s = self.lifeless_s + HEARTBEAT_LAG_S
        if reading.breathing is None and no_heartbeat_s >= max(NO_HEARTBEAT_S, earliest_s):
            yield "no_heartbeat"
        # A heartbeat that goes on buys time. So does a habit of long pauses, to spare the sleeper.
        wait_s = settings.pause_with_heartbeat_s if reading.heartbeat else settings.pause_s
        faded = reading.heartbeat is None and FADING_S < self.heartbeat_ago_s < FADED_S
        if faded and self.heartbeat_run_s >= STEADY_S:
            wait_s *= FADED_SHARE
        habit_s = min(self.longest_pause_s + 10, settings.longest_pause_s - answer_s)
        if self.pause_s >= max(wait_s, habit_s, earliest_s):
            yield "breathing_pause"
        if self.gasping_s >= GASPING_S and self.breathless_s >= earliest_s:
            yield "gasping"
        if self.still_down_s >= settings.collapsed_s * (AWAKE_PATIENCE if self.awake_down else 1):
            yield "collapsed"


def is_gasping(reading: Reading) -> bool:
    return reading.breathing is False and reading.reasons["respiration_bpm"] is Reason.TOO_SLOW


def is_over(concern: Concern, reading: Reading) -> bool:
    """Only evidence ends a doubt. Sensors that fail meanwhile leave it open."""
    match concern:
        case "no_heartbeat":
            return bool(reading.breathing or reading.heartbeat)
        case "breathing_pause":
            # Breaths have ended the pause, though there are too few of them yet for a rate.
            resuming = reading.reasons.get("respiration_bpm") is Reason.SETTLING
            resuming &= reading.respiration_bpm is None and reading.heartbeat is not False
            return bool(reading.breathing) or (resuming and bool(reading.occupied))
        case "gasping":
            return bool(reading.breathing)
        case "collapsed":
            return not reading.slumped and reading.position in ("supported", "leaning")
        case _:
            return not reading.slumped
