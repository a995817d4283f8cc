"""When each breath and each heartbeat comes."""

from functools import lru_cache

import numpy as np

from drivers.virtual.body.script import Part, Timeline
from drivers.virtual.body.tracks import Floats, Wander

# Beats are drawn in runs that each last their nominal time, so any run can be made on its own.
_RUN_BEATS = 64
_PREMATURITY = 0.33
_PREMATURE_SHARE = 0.1

PIEZO_DISTANCE_M = 0.15
_STIFFENING_PER_MMHG = 0.02
_ELASTICITY_PA = 1428.7 * 133.322
_WALL_TO_DIAMETER = 0.05
_BLOOD_KG_M3 = 1060.0


def transit_s(systolic_mmhg: Floats, diastolic_mmhg: Floats) -> Floats:
    """The pulse's delay between the two piezos, by Moens-Korteweg."""
    mean_mmhg = diastolic_mmhg + (systolic_mmhg - diastolic_mmhg) / 3
    elasticity_pa = _ELASTICITY_PA * np.exp(_STIFFENING_PER_MMHG * mean_mmhg)
    return PIEZO_DISTANCE_M / np.sqrt(_WALL_TO_DIAMETER * elasticity_pa / _BLOOD_KG_M3)


class Physiology:
    def __init__(self, timeline: Timeline, seed: int) -> None:
        self._timeline = timeline
        self._seed = seed
        rng = np.random.default_rng((seed, 1))
        self._breath_wander = Wander(rng, period_s=9, count=2)  # over breaths, not seconds
        self._heart_wander = Wander(rng, period_s=20)
        self._run = lru_cache(maxsize=4)(self._draw_run)

    def breath(self, t: Floats) -> Floats:
        """The chest's expansion, from about -1 to 1."""
        cycles = self._timeline.breathing.cycles(t)
        lateness, depth = self._breath_wander.at(cycles)
        angle = 2 * np.pi * (cycles + 0.05 * lateness)
        pose = self._timeline.pose(t)
        breathing = (1 - pose[Part.APNOEA]) * (1 - pose[Part.ARREST]) * (1 + pose[Part.EXTRA_DEPTH])
        expansion: Floats = (np.sin(angle) - 0.12 * np.cos(2 * angle)) * (1 + 0.1 * depth)
        return expansion * breathing + pose[Part.GASP]

    def beats(self, start_s: float, end_s: float) -> Floats:
        """The times of the heartbeats from `start_s` up to `end_s`."""
        first, last = self._timeline.heart.cycles(np.array([start_s, end_s])) // _RUN_BEATS
        times = np.concatenate([self._run(run) for run in range(int(first), int(last) + 1)])
        times = times[(times >= start_s) & (times < end_s)]
        return times[self._timeline.pose(times)[Part.ARREST] < 0.5]

    def _draw_run(self, run: int) -> Floats:
        rng = np.random.default_rng((self._seed, 2, run % 2**32))
        nominal_s = self._timeline.heart.times(
            np.linspace(run, run + 1, _RUN_BEATS, endpoint=False) * _RUN_BEATS
        )
        intervals = 1 - 0.02 * self.breath(nominal_s) + 0.015 * self._heart_wander.at(nominal_s)[0]
        intervals += rng.normal(0, 0.008, _RUN_BEATS)
        rhythms = np.array(self._timeline.rhythms(nominal_s))
        irregular = np.clip(rng.lognormal(-0.025, 0.22, _RUN_BEATS), 0.55, 1.8)
        intervals = np.where(rhythms == "af", irregular, intervals)
        by_chance = rng.random(_RUN_BEATS) < 2 * _PREMATURE_SHARE
        early = ((rhythms == "bigeminy") | (rhythms == "premature_beats") & by_chance)[::2]
        intervals[::2] -= _PREMATURITY * early
        intervals[1::2] += _PREMATURITY * early  # the compensatory pause
        elapsed = (np.cumsum(intervals) - intervals) / intervals.sum()
        return self._timeline.heart.times((run + elapsed) * _RUN_BEATS)
