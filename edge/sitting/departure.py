"""Ends every sitting with one `stood_up` or one `possible_fall`.

The pads are read as soon as the chair is empty. A chair with an IMU then listens for a body on the
floor before it answers. A doubtful exit is left to the judgement, which asks.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from drivers.channels import ACCEL
from edge.reading import Event, Reading
from edge.settings.fall import FallSettings
from edge.signals.blocks import Floats
from edge.signals.history import History
from edge.signals.vibration import DELAY_S, POINTS_PER_S, Vibration
from edge.sitting.activity import Activity
from edge.sitting.exit import Cause, Exit, Unloading, judge, read_pads
from edge.sitting.fall import FallWatch
from edge.sitting.position import BodyPosition
from edge.sitting.presence import Presence, Vacated
from edge.sitting.tipping import Tipping
from edge.stage import TICKS_PER_S

# A tipping chair throws its sitter out before it lands, and the two are one fall.
SAME_FALL_S = 3.0
# Muscle counts if it is felt for this long, this shortly before the seat unloads.
LEAST_MUSCLE_S, PUSH_OFF_S = 0.3, 1.2
# Movement within this long of leaving shows a sitter who was active.
LATELY_S = 10.0
# Without the muscles' evidence, a warning means a limp body only if the slump has lasted this long.
SHORTEST_SLUMP_S = 8.0

IMPACT_BAND_HZ = (4.0, 24.0)
LISTEN_S = 1.3
THUD_OVER_SHAKING = 2.0
# Footsteps are this many separate bursts, each this many times the floor's quiet power.
FEWEST_STEPS, STEP_OVER_QUIET = 3, 4.0
LONGEST_HEARD_S = 30


class _Leaving(NamedTuple):
    vacated: Vacated
    when: Unloading
    seen: Exit


class Departure:
    period_s = 1 / TICKS_PER_S

    def __init__(
        self,
        history: History,
        presence: Presence,
        activity: Activity,
        position: BodyPosition,
        fall: FallWatch,
        settings: FallSettings,
    ) -> None:
        self._history = history
        self._presence = presence
        self._activity = activity
        self._position = position
        self._fall = fall
        self._settings = settings
        # An IMU with nothing to say that somebody sits on it may be worn or carried.
        self.has_input = presence.has_input
        self._axes = history.fitted(ACCEL)
        self._tipping = Tipping(history, settings) if self._axes == ACCEL else None
        self._leaving: _Leaving | None = None
        self._seated_s = self._fell_s = self._doubted_s = -math.inf
        self.doubted: Cause | None = None  # until the judgement calls `settle`

    @property
    def is_listening(self) -> bool:
        return self._leaving is not None

    def just_fell(self, now_s: float) -> bool:
        return now_s - self._fell_s <= SAME_FALL_S

    def step(self, reading: Reading) -> Iterable[Event]:
        if reading.occupied:
            if self._tipping and reading.t - self._seated_s > 2 * self.period_s:
                self._tipping.forget()
            self._seated_s = reading.t
        if vacated := self._presence.vacated:
            self._leaving = self._examine(vacated, reading.t)
        if self._has_just_tipped(reading.t) and reading.t - self._seated_s <= SAME_FALL_S:
            return self.settle(reading, "chair_tipped")
        if (leaving := self._leaving) is None or self.doubted:
            return ()
        listening = self._axes and reading.t < leaving.when.gone_s + LISTEN_S + DELAY_S
        return () if listening and not reading.occupied else self._decide(reading, leaving)

    def settle(self, reading: Reading, cause: Cause | None) -> list[Event]:
        """Tells how the sitting ended: by a fall with this cause, or by a rise."""
        vacated, warning = self._leaving and self._leaving.vacated, self._fall.warning
        self._leaving = self._fall.warning = self.doubted = None
        reading.slumped = False
        if self.just_fell(reading.t):
            return []
        if cause:
            self._fell_s = reading.t
            return [Event(reading.t, "possible_fall", {"cause": cause})]
        details = {"sitting_s": vacated.sitting_s, "rise_s": vacated.rise_s} if vacated else {}
        recovered = [Event(reading.t, "recovered")] if warning else []
        return [*recovered, Event(reading.t, "stood_up", details)]

    def hears_footsteps(self, now_s: float) -> bool:
        """Since a doubtful exit."""
        length_s = math.floor(min(now_s - self._doubted_s, 8))
        if length_s < 3 or not self._axes:
            return False
        power = self._floor_power(length_s)
        loud = power > STEP_OVER_QUIET * np.quantile(power, 0.25)
        return int((loud[1:] & ~loud[:-1]).sum()) >= FEWEST_STEPS

    def _examine(self, vacated: Vacated, now_s: float) -> _Leaving:
        trace, usual = self._position.trace, self._position.usual
        if vacated.seen and usual and trace.sees_cushion:
            return _Leaving(vacated, *read_pads(trace, usual, now_s))
        # Presence has waited about a second to be sure.
        return _Leaving(vacated, Unloading(now_s - 1.5, now_s - 1.2, now_s - 1), Exit())

    def _decide(self, reading: Reading, leaving: _Leaving) -> list[Event]:
        if leaving.vacated.seen:
            seen = self._complete(leaving.seen, leaving.when, reading.t)
        else:
            seen = Exit(slumped=self._fall.warning is not None)
        verdict = judge(seen)
        if verdict.sure:
            return self.settle(reading, verdict.cause)
        if reading.occupied:
            return self.settle(reading, None)
        self.doubted, self._doubted_s = verdict.cause, reading.t
        return []

    def _complete(self, seen: Exit, when: Unloading, now_s: float) -> Exit:
        """Adds what the fast channels felt, which is known later than what the pads saw."""
        activity, warning, started_s = self._activity, self._fall.warning, when.started_s
        muscle = None
        if activity.feels_muscle:
            # Whatever begins as the seat unloads may be the body dropping, or landing.
            muscle = activity.muscle_s(started_s - PUSH_OFF_S, started_s - 0.3) >= LEAST_MUSCLE_S
            # And whatever has stopped by then was the last movement before a faint.
            muscle &= activity.muscle_s(started_s - 0.3, when.half_way_s) > 0
            # Nobody springs up out of a slump, so there a last jolt is the fall itself.
            sprang = not (warning and seen.dropped) and activity.pushed_off(now_s - started_s)
            muscle = muscle or sprang
        slumped = False
        if warning and warning.cause == "slump":
            warned_s = now_s - warning.age_s
            lasted = started_s - warned_s + warning.drain_s >= SHORTEST_SLUMP_S
            stirred = activity.has_moved(warned_s, started_s)
            slumped = not stirred and (lasted or muscle is not None)
        return seen._replace(
            slumped=slumped,
            active=activity.has_moved(started_s - LATELY_S, started_s),
            muscle=muscle,
            thud=self._heard_thud(when, now_s) if self._axes else None,
        )

    def _heard_thud(self, when: Unloading, now_s: float) -> bool:
        power = self._floor_power(min(math.ceil(now_s - when.started_s) + 1, LONGEST_HEARD_S))
        times = now_s - DELAY_S - np.arange(len(power))[::-1] / POINTS_PER_S
        shaking = power[times < when.half_way_s + 0.05].max(initial=0.0)
        least = max(self._settings.thud_g**2, THUD_OVER_SHAKING**2 * shaking)
        return bool(power[times >= when.half_way_s].max(initial=0.0) > least)

    def _floor_power(self, length_s: float) -> Floats:
        power = Vibration(self._history, self._axes, length_s).power(IMPACT_BAND_HZ)
        total: Floats = np.nansum(power, axis=0)
        return total

    def _has_just_tipped(self, now_s: float) -> bool:
        due = round(now_s * TICKS_PER_S) % round(Tipping.period_s * TICKS_PER_S) == 0
        return due and self._tipping is not None and self._tipping.has_just_tipped()
