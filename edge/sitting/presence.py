"""Is anybody in the chair, since when, and what do they weigh?"""

import math
from collections import deque
from collections.abc import Iterable
from statistics import median
from typing import NamedTuple

from edge.reading import Event, Reading, Reason
from edge.settings.presence import PresenceSettings
from edge.signals.history import History
from edge.sitting.occupancy import Evidence, Occupancy
from edge.sitting.pads import MAX_AGE_S, PadLoads
from edge.sitting.weight_shift import WeightShifts
from edge.stage import TICKS_PER_S

_RECENT_S = 20
_SURELY_EMPTY_S = 5.0
_WEIGHING_S = 1.0
# With only a backrest, somebody who leans forward looks like nobody.
_LONGEST_LEAN_S = 30.0
# What is left after a drop this deep is a bag, or foam springing back, unless it is heavy enough
# to be a sitter in its own right.
_LEFT_BEHIND_SHARE = 0.25
# Only after a drop to this share is what is left examined.
_MOST_LEFT_SHARE = 0.6
# A false start unloads the pads just as evenly, but not for this long.
_FALSE_START_S = 1.5
# Leaning forward before a rise already moves some of the load to the feet.
_RISE_FROM_SHARE, _RISE_UNTIL_SHARE = 0.8, 0.2


class Vacated(NamedTuple):
    """The chair has just emptied. Whether that was a rise or a fall is for a later stage to say."""

    sitting_s: float
    rise_s: float | None
    seen: bool  # False if it happened while the sensors were out


class Presence:
    period_s = 1 / TICKS_PER_S

    def __init__(self, history: History, pads: PadLoads, settings: PresenceSettings) -> None:
        self._pads = pads
        self._settings = settings
        self._occupancy = Occupancy(history, pads, settings)
        self.has_input = bool(pads.fitted) or self._occupancy.has_scale
        self._shifts = WeightShifts(settings)
        self._seated: bool | None = None  # the last that was known; it outlasts a fault
        self._since_s = 0.0
        self._ticks = 0
        self._contrary_ticks = self._dent_ticks = 0
        self.vacated: Vacated | None = None  # for one tick
        self._recent: deque[Evidence] = deque(maxlen=_RECENT_S * TICKS_PER_S)

    def step(self, reading: Reading) -> Iterable[Event]:
        self._pads.refresh()
        self._ticks += 1
        self.vacated = None
        evidence = self._occupancy.evidence()
        loaded = self._is_loaded(evidence.load)
        self._dent_ticks = self._dent_ticks + 1 if loaded and self._is_dent(evidence) else 0
        loaded &= self._dent_ticks <= _FALSE_START_S * TICKS_PER_S
        if not loaded and (doubt := self._doubt(evidence, reading)):
            reading.withhold(doubt, "occupied", "weight_kg")
            reading.seated_s = None
            return ()
        events = self._decide(loaded, reading)
        changed, reading.occupied = reading.occupied != self._seated, self._seated
        lasted_s = reading.t - self._since_s
        reading.seated_s = round(lasted_s, 1) if self._seated else None
        if self._seated:
            self._recent.append(evidence)
        else:
            self._occupancy.follow_remainder()
        if changed or self._ticks % round(WeightShifts.period_s * TICKS_PER_S) == 0:
            self._weigh(reading)
            if self._seated:
                events += self._shifts.step(reading.t, lasted_s, self._pads.loads)
            elif lasted_s >= _SURELY_EMPTY_S and not loaded and evidence.sees_seat:
                self._occupancy.follow_zeros(WeightShifts.period_s)
        return events

    def _is_loaded(self, load: float) -> bool:
        if load >= 1 or not self._seated:
            return load >= 1
        usual = max((evidence.load for evidence in self._recent), default=0.0)
        left_behind = _LEFT_BEHIND_SHARE * usual if self._occupancy.has_seat_sensor else 0.0
        return load >= max(self._settings.release_share, left_behind)

    def _is_dent(self, evidence: Evidence) -> bool:
        """Whether the load that is left is only a dent in the foam, or a load cell's creep."""
        if not self._seated or not self._recent or not evidence.sees_seat:
            return False
        if not evidence.seat_load < _MOST_LEFT_SHARE * max(e.seat_load for e in self._recent):
            return False
        return self._occupancy.is_remainder(self._recent)

    def _doubt(self, evidence: Evidence, reading: Reading) -> Reason | None:
        """Why a lack of load may not mean an empty chair."""
        if evidence.sees_seat:
            return None
        if self._occupancy.has_seat_sensor or math.isnan(evidence.load):
            self._contrary_ticks = 0
            starting = self._ticks * self.period_s <= MAX_AGE_S
            return Reason.SETTLING if starting else Reason.SENSOR_FAULT
        if not self._seated:
            return None
        self._contrary_ticks += 1
        leaning = reading.slumped or self._contrary_ticks * self.period_s < _LONGEST_LEAN_S
        return Reason.NO_SENSOR if leaning else None

    def _decide(self, loaded: bool, reading: Reading) -> list[Event]:
        if self._seated is None:
            self._begin(loaded, reading.t)
        self._contrary_ticks = 0 if loaded == self._seated else self._contrary_ticks + 1
        delay_s = self._settings.sit_delay_s if loaded else self._settings.leave_delay_s
        # After a fault, what was last known is stale, and must not be given out while we wait.
        if loaded == self._seated or (
            self._contrary_ticks <= delay_s * TICKS_PER_S and reading.occupied is not None
        ):
            return []
        if not loaded:
            seen = bool(reading.occupied)
            rise_s = _rise_s([evidence.seat_load for evidence in self._recent]) if seen else None
            self.vacated = Vacated(round(reading.t - self._since_s, 1), rise_s, seen)
            self._occupancy.discount_remainder()
        self._begin(loaded, reading.t)
        return [Event(reading.t, "sat_down")] if loaded else []

    def _begin(self, seated: bool, now_s: float) -> None:
        self._seated, self._since_s, self._contrary_ticks = seated, now_s, 0
        self._recent.clear()
        if seated:
            self._occupancy.begin_sitting()
        self._shifts = WeightShifts(self._settings)

    def _weigh(self, reading: Reading) -> None:
        if not self._occupancy.has_scale:
            reading.withhold(Reason.NO_SENSOR, "weight_kg")
        elif not self._seated:
            reading.withhold(Reason.EMPTY, "weight_kg")
        elif math.isnan(weight_kg := self._occupancy.weight_kg(_WEIGHING_S)):
            reading.withhold(Reason.SENSOR_FAULT, "weight_kg")
        elif (
            min(self._ticks, _WEIGHING_S * TICKS_PER_S) > len(self._recent) or self._contrary_ticks
        ):
            reading.withhold(Reason.MOVING, "weight_kg")
        else:
            reading.weight_kg = round(weight_kg, 1)


def _rise_s(loads: list[float]) -> float | None:
    """How long the seat would take to unload at its mid-rise pace, from a load for each tick."""
    if len(loads) < 2 * TICKS_PER_S or not all(map(math.isfinite, loads)):
        return None
    seated = median(loads[: len(loads) // 2])
    if seated <= 0 or loads[-1] > seated / 2:
        return None
    shares = [load / seated for load in loads]
    # A slow rise is told before it is over, and a bag may stay behind.
    lowest = max(_RISE_UNTIL_SHARE, shares[-1] + 0.02)
    began = max(tick for tick, share in enumerate(shares) if share >= _RISE_FROM_SHARE)
    ended = next(tick for tick in range(began, len(shares)) if shares[tick] <= lowest)
    return round((ended - began) / TICKS_PER_S / (_RISE_FROM_SHARE - lowest), 1)
