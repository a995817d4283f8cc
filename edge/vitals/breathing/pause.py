"""Tells a pause in breathing from movement, a weak signal and a dead sensor.

    BREATHING -- the wave goes flat --> QUIET -- pause_after_s --> PAUSED -- 30 s --> CERTAIN
        ^------------- a breath, a rhythm on any channel, or lasting movement -----------'

The longer a pause has lasted, the more it takes to explain it away.
"""

import math
from enum import IntEnum, auto

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from edge.settings.breathing import BreathingSettings
from edge.signals.blocks import Flags, Floats
from edge.vitals.breathing.adaptive import Estimate
from edge.vitals.breathing.baseline import CLEAR_QUALITY, SPAN, Baseline, Baselines, swings
from edge.vitals.breathing.grid import COUNT, RATE_HZ, REACH_S, Grid
from edge.vitals.movement import BLUR_S, Movement

# The filters have not settled on the newest points.
SETTLED = COUNT - REACH_S * RATE_HZ

# Without pads nothing shows that the sitter has stayed on the sensor, so a baseline expires.
UNWITNESSED_S = 120.0
# A pause this long outlasts a change of posture, and one gasp in a while.
CERTAIN_S = 30.0
GASP_S = 4.0
# A trace of the old rhythm keeps a pause in doubt for this long.
DOUBT_S = 6.0
# A quiet, coarse sensor can be flat for a moment. For this long, it was stuck and saw nothing.
STUCK_S = 6.0
# Twitches and gasps are added up over this long.
RECENT_S = 20.0
# In usual breaths: no breath makes such a step between two points, or such a swing.
JOLT_STEP = 1.5
LURCH_SWING = 5.0
JOLT_OVER_HEART = 8.0
# It takes this much more to end a pause than to prevent one.
HYSTERESIS = 1.5
# Breaths fade into a pause and swell out of it. Its ends are where the wave leaves this band
# within two seconds, or stands out from the pause's own noise if that is more.
SHALLOWEST = 0.08
OVER_NOISE = 2.5
LONGEST_FADE_S = 6


class Phase(IntEnum):
    BREATHING = auto()  # or at least, not known to have stopped
    QUIET = auto()
    PAUSED = auto()
    CERTAIN = auto()


class PauseWatch:
    def __init__(
        self, grid: Grid, movement: Movement, baselines: Baselines, settings: BreathingSettings
    ) -> None:
        self._grid = grid
        self._movement = movement
        self._baselines = baselines
        self._settings = settings
        self._gasp_s = self._trace_s = self._alive_s = self._stuck_s = -math.inf
        self._first_stir_s = self._resumed_s = -math.inf
        self.phase = Phase.BREATHING
        self.onset_s = math.nan  # of the present pause
        self.ended_s = -math.inf  # when the last pause gave way to breathing or movement
        self.wave = np.zeros(COUNT)  # the carriers merged, in usual breaths
        self.carriers_dead = False

    @property
    def length_s(self) -> float:
        return 0.0 if self.phase is Phase.BREATHING else self._grid.end_s - REACH_S - self.onset_s

    @property
    def is_doubtful(self) -> bool:
        """Whether a trace of the old rhythm is left, too faint to give a rate."""
        return self.phase is Phase.PAUSED and self._grid.end_s - self._trace_s <= DOUBT_S

    def update(self) -> bool:
        """Follow the carriers up to the present. True if breaths have just ended a pause."""
        self.carriers_dead = False
        if (merged := self._merge_carriers()) is None:
            return False
        baseline, steps = merged
        times = self._grid.times
        disturbed = self._movement.moved(times) | _jolts_and_gaps(steps) | (times <= self._stuck_s)
        if self.phase is Phase.BREATHING:
            self._look_for_onset(baseline, steps, disturbed)
        elif self._look_for_end(baseline, steps, disturbed):
            return True
        if self.phase is Phase.QUIET and self.length_s >= self._settings.pause_after_s:
            self.onset_s = self._last_stir_s(self.onset_s)
            if self.length_s >= self._settings.pause_after_s:
                self.phase = Phase.PAUSED
        if self.phase is Phase.PAUSED:
            if baseline.shows_trace(self.wave[-self._grid.count_since(self.onset_s) :]):
                self._trace_s = self._grid.end_s
            if self.length_s >= CERTAIN_S and not self.is_doubtful:
                self.phase = Phase.CERTAIN
        return False

    def overrule(self, estimate: Estimate, heartbeat: bool | None) -> bool:
        """End the pause if this rhythm, found within it, is breathing that has only weakened."""
        baseline = self._baselines.current
        if baseline is None or estimate.quality < CLEAR_QUALITY or not estimate.goes_on:
            return False
        if not baseline.could_be_breathing(self._grid.rows, estimate, heartbeat is False):
            return False
        if estimate.wave[: len(estimate.wave) // 2].std() < estimate.wave.std() / 3:
            return False  # breaths that follow a real pause, and will end it in the usual way
        self._baselines.replace(estimate)
        self.dismiss()
        return True

    def dismiss(self) -> None:
        """It was breathing after all. A pause that never became certain leaves no mark."""
        began_s = max(self._grid.end_s - RECENT_S, self._gasp_s - GASP_S / 2)
        self._end(began_s if self.phase is Phase.CERTAIN else self.ended_s)

    def count_from(self, breath_s: float) -> None:
        """A breath too slow to end the pause still starts its count again."""
        self.onset_s = max(self.onset_s, breath_s)

    def resume(self, length_s: float) -> None:
        """Go on with a pause that was this long before a restart."""
        self.onset_s = self._grid.end_s - REACH_S - length_s
        self.phase = Phase.CERTAIN if length_s >= CERTAIN_S else Phase.PAUSED
        self._resumed_s = self._grid.end_s

    def _merge_carriers(self) -> tuple[Baseline, Floats] | None:
        baselines, now_s = self._baselines, self._grid.end_s
        unwitnessed = not self._movement.sees_posture and baselines.age_s > UNWITNESSED_S
        if unwitnessed and self.phase is Phase.BREATHING and baselines.current:
            baselines.forget()
        if (baseline := baselines.current) is None:
            return None
        used = baselines.believed()
        if not baseline.trust[used].any():
            if self.phase is not Phase.CERTAIN:
                self._end(now_s)
                return None
            used = np.ones_like(used)
        if (steps := baseline.steps(self._grid.rows, used & self._grid.alive)) is None:
            self.carriers_dead = True
            if now_s - self._alive_s >= STUCK_S and now_s - self._resumed_s >= STUCK_S:
                self._stuck_s = now_s
            return None
        self._alive_s = now_s
        return baseline, steps

    def _end(self, at_s: float) -> None:
        if self.phase >= Phase.PAUSED:
            self.ended_s = float(at_s)
        self.phase = Phase.BREATHING

    def _look_for_onset(self, baseline: Baseline, steps: Floats, disturbed: Flags) -> None:
        self.wave = baseline.wave(steps, disturbed)
        sizes = swings(self.wave[:SETTLED])
        stirred = sizes > self._settings.pause_depth
        stirred |= np.convolve(disturbed[:SETTLED], np.ones(SPAN), "valid") > 0
        if stirred[-1]:
            return
        onset = int(np.flatnonzero(stirred).max(initial=-1)) + 1
        before = slice(max(onset - SPAN // 2, 0), onset)
        after_movement = disturbed[before].any() or (sizes[before] > LURCH_SWING).any()
        if after_movement and not self._movement.sees_posture:
            # Without pads, nothing shows that the sitter is still on the sensor.
            self._baselines.forget()
        else:
            self.phase, self.onset_s = Phase.QUIET, float(self._grid.times[onset])

    def _look_for_end(self, baseline: Baseline, steps: Floats, disturbed: Flags) -> bool:
        times = self._grid.times
        recent = times >= max(self.onset_s, times[-1] - RECENT_S, self._resumed_s + REACH_S)
        if (disturbed & recent).sum() / RATE_HZ > self._settings.twitch_s + BLUR_S + 1:
            self._end(times[-1] - self._settings.twitch_s)
            return False
        gasp = (times > self._gasp_s - GASP_S / 2) & (times < self._gasp_s + GASP_S)
        self.wave = baseline.wave(steps, disturbed | gasp)
        sizes = swings(self.wave[:SETTLED])
        large = (sizes > HYSTERESIS * self._settings.pause_depth) & recent[: len(sizes)]
        if not large.any():
            return False
        swing_s = float(times[large.argmax() + SPAN - 1])
        if swing_s - max(self.onset_s, self._gasp_s) > CERTAIN_S:
            self._gasp_s = swing_s  # a gasp, unless a second breath follows
            self._first_stir_s = self._stir_before(swing_s)
            return False
        after_gasp = swing_s - self._gasp_s < 2 * GASP_S
        self._end(self._first_stir_s if after_gasp else self._stir_before(swing_s))
        return True

    def _stirs_s(self) -> Floats:
        """The recent times at which the wave stood out from a pause."""
        sizes = np.ptp(sliding_window_view(self.wave[:SETTLED], 2 * RATE_HZ + 1), axis=1)
        times = self._grid.times[RATE_HZ : SETTLED - RATE_HZ]
        noise = np.median(sizes[times >= min(self.onset_s, times[-1])])
        stirs_s: Floats = times[sizes > max(SHALLOWEST, OVER_NOISE * noise)]
        return stirs_s

    def _last_stir_s(self, onset_s: float) -> float:
        stirs_s = self._stirs_s()
        return float(stirs_s[stirs_s < onset_s + LONGEST_FADE_S].max(initial=onset_s))

    def _stir_before(self, swing_s: float) -> float:
        stirs_s = self._stirs_s()
        return float(stirs_s[stirs_s > swing_s - LONGEST_FADE_S].min(initial=swing_s - 1))


def _jolts_and_gaps(steps: Floats) -> Flags:
    """Each with a second on either side."""
    sizes = np.abs(steps)
    # Where the heartbeat is stronger than the breathing, a jolt must stand out from that too.
    heart_step = np.sort(sizes)[COUNT // 2]
    ordinary = sizes < np.fmax(JOLT_STEP, JOLT_OVER_HEART * heart_step)
    return np.convolve(~ordinary, np.ones(2 * RATE_HZ + 1), "same") > 0
