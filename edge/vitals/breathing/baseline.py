"""What this sitter's breathing looks like on the chair: the baseline that a pause is measured by.

The channels that carry a clear rhythm are its carriers. Scaled by the depth of the rhythm on each
and weighted by how clean each is, they merge into one wave in which a usual breath swings by 1.
"""

import math
from collections import deque
from typing import NamedTuple

import msgspec
import numpy as np

from drivers.channels import BACKREST_PADS, PADS
from edge.signals.blocks import Flags, Floats
from edge.signals.filters import band_pass
from edge.vitals.breathing.adaptive import WHOLE_RANGE, Estimate
from edge.vitals.breathing.grid import COUNT, RATE_HZ, Grid
from edge.vitals.breathing.window import steps_of
from edge.vitals.contact import BodyContact
from edge.vitals.movement import Movement

# A swing is measured over a span that holds most of the slowest breath.
SPAN = 8 * RATE_HZ
_SPANS = np.arange(COUNT - SPAN + 1)[:, None] + np.arange(SPAN)
_RAMP = np.linspace(-1, 1, SPAN) / np.linalg.norm(np.linspace(-1, 1, SPAN))

# Noise all but never reaches this quality.
CLEAR_QUALITY = 0.7
# Baselines are learnt this often, and the oldest of those kept is the one in use. Comparing with a
# minute ago rather than with the last breath is what shows breathing that fades away.
LEARN_EVERY_S = 6.0
KEPT, FEWEST = 10, 2

# A carrier owes at least this share of its power to the rhythm.
LEAST_SHARE = 0.2
# No channel is trusted beyond this, so that one clean channel does not silence the rest.
MOST_SHARE = 0.95
# A usual breath is a smallish one, since sighs and movements only ever add to the swings.
USUAL_QUANTILE = 0.25

# A rhythm is still breathing down to this share of its former depth, if it has this of the power.
FAINTEST = 0.1
TRACE_SHARE = 0.6
# One that is fast enough to be a slow heart must be deeper, and on the same channels.
SLOWEST_HEART_BPM = 34.0
FAINTEST_FAST = 0.25
# Once the heart has stopped, it must be deeper still.
FAINTEST_WITHOUT_HEART = 0.5
PULSE_BAND_HZ = (0.7, 1.7)
# Breathing moves load between the pads, and a fan or a motor does not. Pads with this much trust
# between them disown a weakened rhythm in which they keep under this share of their part.
LEAST_PAD_TRUST = 4.0
WEAKENED, WEAKENED_AT_OWN_RATE, LEAST_PAD_PART = 0.7, 0.45, 0.25
LEANT_ON = 0.15  # the least load on a backrest pad that the back rests on


class Baseline(NamedTuple):
    depths: Floats  # of the rhythm in each channel, in its own units
    trust: Floats  # each channel's ratio of rhythm to noise; 0 if it is no carrier
    contact: Floats  # the load on each channel's sensor
    rate_bpm: float
    swing: float = 1.0  # of a usual breath
    ripple: float = 0.0  # the heartbeat's swing in the merged wave, in usual breaths

    def steps(self, rows: Floats, used: Flags) -> Floats | None:
        """Those carriers merged, in usual breaths; None if there are none."""
        used = used & (self.trust > 0)
        if not used.any():
            return None
        steps = steps_of(rows[used]) / self.depths[used, None]
        known = np.isfinite(steps)
        trust = self.trust[used]
        total = trust @ known
        merged: Floats = trust @ np.where(known, steps, 0) / np.where(total > 0, total, np.nan)
        return merged / self.swing

    def wave(self, steps: Floats, spoilt: Flags) -> Floats:
        """The signal that the steps make, held level where they are spoilt."""
        # The filter's edge lies between this sitter's breathing and their heartbeat.
        cutoff_hz = min(max(1.7 * round(self.rate_bpm) / 60, 0.4), WHOLE_RANGE.high_hz)
        return band_pass(np.where(spoilt, 0, steps).cumsum(), RATE_HZ, 0, cutoff_hz)

    def shows_trace(self, wave: Floats) -> bool:
        """Whether most of a quiet stretch of the wave still swings at about the learnt rate."""
        own_hz = round(self.rate_bpm) / 60
        wide = band_pass(wave, RATE_HZ, 0.4 * own_hz, RATE_HZ)
        own = band_pass(wave, RATE_HZ, 0.75 * own_hz, 1.35 * own_hz, order=8)
        return bool(sine_swing(own) > FAINTEST and own.var() > TRACE_SHARE * wide.var())

    def could_be_breathing(self, rows: Floats, estimate: Estimate, no_heartbeat: bool) -> bool:
        """Whether a clear rhythm in a pause is too strong to be only a ripple or a slow heart."""
        depths, shares = _rhythm_in(rows, estimate)
        fast = estimate.rate_bpm >= SLOWEST_HEART_BPM
        least = FAINTEST_WITHOUT_HEART if no_heartbeat else FAINTEST_FAST if fast else FAINTEST
        shown = (np.abs(depths) > least * np.abs(self.depths)) & (shares > TRACE_SHARE)
        return bool((shown & (self.trust > 0) if fast or no_heartbeat else shown).any())


class BaselineMemory(msgspec.Struct, frozen=True):
    depths: list[float]
    trust: list[float]
    contact: list[float]
    rate_bpm: float
    swing: float
    ripple: float


class Baselines:
    """The baseline in use for one sitting, and which of its carriers can still be believed."""

    def __init__(self, grid: Grid, movement: Movement, contact: BodyContact) -> None:
        self._grid = grid
        self._movement = movement
        self._contact = contact
        self._is_pad = np.array([channel in PADS for channel in grid.channels])
        self._is_backrest = np.array([channel in BACKREST_PADS for channel in grid.channels])
        self._fresh: deque[Baseline] = deque(maxlen=KEPT)
        self._learnt_s = self._adopted_s = -math.inf
        self._pads_only = False  # the other carriers have been following something else
        self.current: Baseline | None = None

    @property
    def reseated(self) -> bool:
        """Whether the posture has changed since the baseline in use was learnt."""
        return self._movement.reseated_s >= self._adopted_s

    @property
    def age_s(self) -> float:
        return self._grid.end_s - self._adopted_s

    def believed(self) -> Flags:
        """After a change of posture, only the sensors that the body still rests on."""
        if self.current is None or not self.reseated:
            return self._is_pad if self._pads_only else np.ones_like(self._is_pad)
        kept = self._contact.kept(self._grid.channels, self.current.contact)
        # How breathing reaches the cushion depends on what the back rests on.
        back = self._is_backrest & (self.current.contact > LEANT_ON)
        believed: Flags = kept if kept[back].any() else kept & ~self._is_pad
        return believed

    def learn(self, estimate: Estimate) -> None:
        now_s = self._grid.end_s
        began_s = now_s - len(estimate.wave) / RATE_HZ
        # Most of the window must show the sitter as they are now.
        same_posture = self._movement.reseated_s < (2 * began_s + now_s) / 3
        due = now_s - self._learnt_s >= LEARN_EVERY_S
        if not (due and same_posture and estimate.quality >= CLEAR_QUALITY):
            return
        baseline = _learn(self._grid.rows, estimate, self._contact.loads(self._grid.channels))
        if baseline is None:
            return
        if self._movement.reseated_s >= self._learnt_s:
            self._fresh.clear()
        self._fresh.append(baseline)
        self._learnt_s, self._pads_only = now_s, False
        if len(self._fresh) >= FEWEST:
            # The first of a sitting may have missed carriers that were still settling.
            least = max(baseline.trust.sum() for baseline in self._fresh) / 2
            self.current = next(b for b in self._fresh if b.trust.sum() >= least)
            self._adopted_s = now_s

    def disowns(self, estimate: Estimate) -> bool:
        """Whether this rhythm comes from outside the body. Its channels are then left out."""
        baseline = self.current
        if baseline is None or self.reseated:
            return False
        trust = baseline.trust * self._grid.alive
        on_pads, elsewhere = trust * self._is_pad, trust * ~self._is_pad
        if on_pads.sum() < LEAST_PAD_TRUST or not elsewhere.any():
            return False
        depths, _ = _rhythm_in(self._grid.rows, estimate)
        kept = depths / np.where(trust > 0, baseline.depths, np.inf)
        by_pads = abs(np.average(kept, weights=on_pads))
        by_others = np.average(np.abs(kept), weights=elsewhere)
        weakened = WEAKENED_AT_OWN_RATE if estimate.is_near(baseline.rate_bpm) else WEAKENED
        foreign = bool(by_others < weakened and by_pads < LEAST_PAD_PART * max(by_others, FAINTEST))
        self._pads_only |= foreign
        return foreign

    def replace(self, estimate: Estimate) -> None:
        """Adopts weakened breathing at once, so that there is no time without a baseline."""
        contact = self._contact.loads(self._grid.channels)
        if baseline := _learn(self._grid.rows, estimate, contact):
            self._fresh.clear()
            self.current, self._adopted_s, self._pads_only = baseline, self._grid.end_s, False

    def forget(self) -> None:
        self._fresh.clear()
        self.current = None

    def remember(self) -> BaselineMemory | None:
        if (now := self.current) is None:
            return None
        arrays = now.depths.tolist(), now.trust.tolist(), now.contact.tolist()
        return BaselineMemory(*arrays, now.rate_bpm, now.swing, now.ripple)

    def restore(self, memory: BaselineMemory) -> None:
        depths, trust, contact = np.array([memory.depths, memory.trust, memory.contact])
        self.current = Baseline(
            depths, trust, contact, memory.rate_bpm, memory.swing, memory.ripple
        )
        self._adopted_s = self._grid.end_s
        self._movement.reseated_s = self._adopted_s  # they may have moved meanwhile


def _learn(rows: Floats, estimate: Estimate, contact: Floats) -> Baseline | None:
    depths, shares = _rhythm_in(rows, estimate)
    shares = np.where(shares < LEAST_SHARE, 0, np.minimum(shares, MOST_SHARE))
    baseline = Baseline(depths, shares / (1 - shares), contact, estimate.rate_bpm)
    steps = baseline.steps(rows[:, -len(estimate.wave) :], shares > 0)
    if steps is None:
        return None
    sizes = np.sort(swings(baseline.wave(steps, np.isnan(steps))))
    swing = float(sizes[int(USUAL_QUANTILE * len(sizes))])
    pulse = band_pass(np.nan_to_num(steps).cumsum(), RATE_HZ, *PULSE_BAND_HZ, order=8)
    # Fast breathing has overtones there, which hide what the heart adds.
    ripple = sine_swing(pulse) / swing if estimate.rate_bpm < SLOWEST_HEART_BPM else 0.0
    return baseline._replace(swing=swing, ripple=ripple)


def _rhythm_in(rows: Floats, estimate: Estimate) -> tuple[Floats, Floats]:
    """Each channel's signed depth of the estimate's wave, and the share of its power that is."""
    wave = estimate.wave / estimate.wave.std()
    steps = np.nan_to_num(steps_of(rows[:, -len(wave) :]))
    signals = (steps - steps.mean(axis=1, keepdims=True)).cumsum(axis=1)
    own_hz = round(estimate.rate_bpm) / 60
    waves = band_pass(signals, RATE_HZ, 0.4 * own_hz, min(2.5 * own_hz, WHOLE_RANGE.high_hz))
    depths = waves @ wave / len(wave)
    power = (waves**2).mean(axis=1)
    return depths, depths**2 / np.where(power > 0, power, np.inf)


def sine_swing(wave: Floats) -> float:
    """From trough to peak of the sine wave that has this power."""
    return 2 * math.sqrt(2) * float(wave.std())


def swings(wave: Floats) -> Floats:
    """From lowest to highest within the span that starts at each point, with drift taken out."""
    spans = wave[_SPANS[: len(wave) - SPAN + 1]]
    level = spans - (spans @ _RAMP)[:, None] * _RAMP
    ranges: Floats = level.max(axis=1) - level.min(axis=1)
    return ranges
