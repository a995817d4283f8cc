"""Breathing that is too fast or too slow for the estimator, and so would pass for none at all."""

import math

import numpy as np

from edge.signals.blocks import Floats
from edge.signals.filters import band_pass, taper
from edge.vitals.breathing.adaptive import FASTEST_BPM, SLOWEST_BPM
from edge.vitals.breathing.baseline import Baselines, sine_swing
from edge.vitals.breathing.grid import COUNT, RATE_HZ, WINDOW_S, Grid
from edge.vitals.breathing.window import steps_of
from edge.vitals.movement import Movement

PANTING_BPM = (FASTEST_BPM - 1, 68.0)
SLOWEST_SENSOR_HZ = 3.0
# Panting is one tone. Over each of these lengths in seconds, this share of the power lies near it.
TONES = ((8, 0.85), (18, 0.6))
TONE_WIDTH_BPM = 8.0
DRIFT_BPM = 10.0  # what is slower is left out
# The heart beats at such rates too. Panting is this deep in usual breaths, and either this many
# times what the heart added before, or this far from the heart's rate.
SHALLOWEST_PANT, OVER_RIPPLE = 0.12, 1.3
APART_FROM_HEART = 0.12

# A slow breath or a gasp swings by this many usual breaths.
LEAST_SWING = 0.5
# With more than this between them at ordinary rates, they are sighs among shallow breaths.
MOST_BETWEEN, ORDINARY_HZ = 0.17, (0.15, 1.1)

_FFT_COUNT = 256
_BPM = 60 * np.fft.rfftfreq(_FFT_COUNT, 1 / RATE_HZ)


class Extremes:
    """One of these lasts for one sitting."""

    def __init__(self, grid: Grid, movement: Movement, baselines: Baselines) -> None:
        self._grid = grid
        self._movement = movement
        self._baselines = baselines
        self._minute = np.full((len(grid.channels), 2 * COUNT), np.nan)
        self._end_s = -math.inf

    def update(self) -> None:
        """Keeps a minute of the grid, which is what three of the slowest breaths take."""
        shift = round(min(self._grid.end_s - self._end_s, WINDOW_S) * RATE_HZ)
        self._minute = np.hstack((self._minute[:, shift : shift + COUNT], self._grid.rows))
        self._end_s = self._grid.end_s

    def panting_bpm(self, heart_bpm: float | None, in_trouble: bool) -> float | None:
        """The short window catches its start. It is too easily fooled to end trouble."""
        found = (self._panting_bpm(heart_bpm, *tone) for tone in TONES[in_trouble:])
        return next(filter(None, found), None)

    def _panting_bpm(self, heart_bpm: float | None, length_s: int, share: float) -> float | None:
        grid, baseline = self._grid, self._baselines.current
        rows = grid.rows[:, -length_s * RATE_HZ :]
        usable = grid.alive & (grid.sample_rates_hz > SLOWEST_SENSOR_HZ)

        def is_not_heart(bpm: float | None) -> bool:
            return bool(bpm and heart_bpm and abs(bpm / heart_bpm - 1) > APART_FROM_HEART)

        if baseline is None:
            tones = (_tone_bpm(steps, share) for steps in steps_of(rows[usable]))
            return next(filter(is_not_heart, tones), None) if heart_bpm else None
        steps = baseline.steps(rows, usable & self._baselines.believed())
        if steps is None or (bpm := _tone_bpm(steps, share)) is None:
            return None
        depth = sine_swing(band_pass(np.nan_to_num(steps).cumsum(), RATE_HZ, 0.6, 1.6))
        outgrew_heart = depth > OVER_RIPPLE * baseline.ripple > 0
        return bpm if depth > SHALLOWEST_PANT and (outgrew_heart or is_not_heart(bpm)) else None

    def sparse_breath_s(self) -> float | None:
        """When the last breath was, if three single ones far apart are all that there has been."""
        baseline = self._baselines.current
        if baseline is None or self._movement.shifted(self._grid.times).mean() > 0.5:
            return None
        steps = baseline.steps(self._minute, self._grid.alive & self._baselines.believed())
        if steps is None:
            return None
        known = np.nan_to_num(steps)
        wave = baseline.wave(known - known.mean(), np.isnan(steps))
        ordinary = band_pass(known.cumsum(), RATE_HZ, *ORDINARY_HZ)[COUNT // 2 :]
        if np.quantile(np.ptp(ordinary.reshape(-1, 3 * RATE_HZ), axis=1), 0.3) > MOST_BETWEEN:
            return None
        # A gasp is a peak on one chair and a dip on another.
        for breaths_s in (_breath_times_s(wave)[-3:], _breath_times_s(-wave)[-3:]):
            if len(breaths_s) == 3 and np.diff(breaths_s).min() >= 60 / SLOWEST_BPM:
                return self._end_s - len(wave) / RATE_HZ + breaths_s[-1]
        return None


def _tone_bpm(steps: Floats, share: float) -> float | None:
    """The rate of a tone in the range of panting, if the signal is little else."""
    wave = np.nan_to_num(steps).cumsum()
    wave -= np.linspace(wave[0], wave[-1], len(wave))
    power = np.abs(np.fft.rfft((wave - wave.mean()) * taper(len(wave), 0.5), _FFT_COUNT)) ** 2
    power[_BPM < DRIFT_BPM] = 0
    bpm = float(_BPM[power.argmax()])
    pure = power[np.abs(_BPM - bpm) < TONE_WIDTH_BPM].sum() > share * power.sum()
    return bpm if pure and PANTING_BPM[0] < bpm < PANTING_BPM[1] else None


def _breath_times_s(wave: Floats) -> list[float]:
    """The tops that the wave both rises to and falls from by LEAST_SWING."""
    tops: list[float] = []
    low = high = float(wave[0])
    top_s: float | None = None
    for index, value in enumerate(wave.tolist()):
        if top_s is None:
            low = min(low, value)
            if value > low + LEAST_SWING:
                high, top_s = value, index / RATE_HZ
        elif value > high:
            high, top_s = value, index / RATE_HZ
        elif value < high - LEAST_SWING:
            tops.append(top_s)
            low, top_s = value, None
    return tops
