"""The `adaptive` breathing rate method, which is the default.

Sway, drift or a strong heartbeat can each hide the breathing from a fixed filter. So the window is
tried with up to two band-pass filters, and the most regular result wins. For each filter, the
channels are weighted by how far their spectra stand above noise (`prominence`) and merged,
autocorrelation gives the period, and the breaths are located in a band around that period.

The quality combines the wave's periodicity, the likeness of its breaths and that prominence,
because filtered noise can look periodic too.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from edge.signals.blocks import Floats, Indices
from edge.signals.filters import band_pass, local_maxima, refine_peaks, taper
from edge.vitals.breathing.autocorrelation import autocorrelate, peak_lags, period_of, place_breaths
from edge.vitals.breathing.grid import RATE_HZ, low_pass_gain
from edge.vitals.breathing.window import Window, merge, per_minute, periodicity

# 5 to 45 a minute, and a little more so that the ends do not flicker.
SLOWEST_BPM = 4.5
FASTEST_BPM = 47.0

FFT_COUNT = 256
_TAPERED = 0.25  # little, so that nearly all of a short window counts
_ALL_HZ = np.linspace(0, RATE_HZ / 2, FFT_COUNT // 2 + 1, dtype=np.float64)
_FITTED = (_ALL_HZ > 0.06) & (_ALL_HZ < 1.8)
_HZ = _ALL_HZ[_FITTED]
# The noise model: the log spectrum of differenced noise is a multiple of this shape. The multiple
# is 2 for white noise, 0 for brown noise and -1 for smoother drift.
_TILT = np.log(np.sin(np.pi * _HZ / RATE_HZ))

RATES_BPM = 60 * _HZ[(_HZ > 0.075) & (_HZ < 0.79)]
# Breathing wanders, so each rate stands for a band about a fifth as wide as itself.
_BANDS = np.exp(-0.5 * ((60 * _HZ[:, None] - RATES_BPM) / np.maximum(0.2 * RATES_BPM, 1.8)) ** 2)
_BANDS /= _BANDS.sum(axis=0)
# Independent frequencies in each band, for each point in the window; the taper costs a quarter.
_FREEDOM = 0.75 / FFT_COUNT / (_BANDS**2).sum(axis=0)


class View(NamedTuple):
    """A band-pass filter for the window, and the limit at which its steps are clipped."""

    low_hz: float
    high_hz: float
    order: int
    largest_step: float


WHOLE_RANGE = View(0.06, 0.9, 2, 6.0)
# Slow sway and shifts of weight can hide ordinary breathing, so this cuts them off.
WITHOUT_SWAY = View(0.17, 0.9, 3, 1.5)
# A strong, slow heartbeat can be taken for fast breathing, so this cuts it off.
WITHOUT_HEART = View(0.06, 0.45, 8, 6.0)
# With a wave this periodic, no other view is tried.
PLAINLY_PERIODIC = 0.7

# Once the period is known, the wave is filtered again between these multiples of its rate.
OWN_BAND = (0.3, 2.5)
# If less of the wave's power than this is at the rate found, that rate is a subharmonic.
LEAST_OWN_SHARE = 0.25
SMALLEST_SWING = 0.15  # a peak counts if its swing is this share of the upper-quartile swing
LEAST_INTERVALS = 2
CHANCE_POINTS = 2.0  # how many points of two stretches of noise agree when aligned on their peaks
# The relative spread assumed for a single interval, which has none to measure.
LONE_SPREAD = 0.3


class Estimate(NamedTuple):
    rate_bpm: float
    periodicity: float
    likeness: float  # of the breaths' shapes to one another
    prominence: float  # of the spectrum at this rate, less what so many channels give by chance
    wave: Floats
    peaks: Floats
    troughs: Floats

    @property
    def regularity(self) -> float:
        return (self.periodicity + self.likeness) / 2

    @property
    def quality(self) -> float:
        """From 0 to 1. An uneven rhythm must stand well above the noise; an even one need not."""
        above_noise = self.prominence / (self.prominence + 8)
        return min(
            max(0.35 * self.periodicity + 0.65 * self.likeness + 0.4 * above_noise, 0.0), 1.0
        )

    @property
    def goes_on(self) -> bool:
        """Whether the window ends with breathing. A rate can come from its start alone."""
        last = self.wave[-round(max(per_minute(self.rate_bpm), 5 * RATE_HZ)) :]
        return bool(last.std() > 0.35 * self.wave.std())

    def is_near(self, rate_bpm: float) -> bool:
        return abs(self.rate_bpm - rate_bpm) <= 0.2 * rate_bpm

    def inverted(self) -> "Estimate":
        return self._replace(wave=-self.wave, peaks=self.troughs, troughs=self.peaks)


def estimate_breathing(window: Window) -> Estimate | None:
    """The most regular rhythm that any view of the window shows."""
    first = _estimate(window, WHOLE_RANGE)
    found = [first]
    if first and first.rate_bpm > FASTEST_BPM:
        # The likeness of shapes in this window comes from the heartbeat, so it is not counted.
        slower = _estimate(window, WITHOUT_HEART)
        if slower and slower.rate_bpm < 60 * WITHOUT_HEART.high_hz:
            found.append(slower._replace(likeness=0.0))
    elif first is None or first.periodicity < PLAINLY_PERIODIC:
        found.append(_estimate(window, WITHOUT_SWAY))
    possible = [e for e in found if e and SLOWEST_BPM <= e.rate_bpm <= FASTEST_BPM]
    return max(possible, key=lambda estimate: estimate.regularity, default=None)


def _estimate(window: Window, view: View) -> Estimate | None:
    steps = window.limited(view.largest_step)
    odds = prominence(steps, window.sample_rates_hz)
    in_view = slice(*RATES_BPM.searchsorted((60 * view.low_hz, 60 * view.high_hz)))
    waves = band_pass(steps.cumsum(axis=1), RATE_HZ, view.low_hz, view.high_hz, view.order)
    merged, leader = merge(waves, (odds[:, in_view].max(axis=1) + 0.1) ** 1.5)
    correlation = autocorrelate(merged)
    period = period_of(peak_lags(correlation))
    if period is None:
        return None
    own_hz = RATE_HZ / round(period)  # rounded, so that the filter's gains can be reused
    wave = band_pass(merged, RATE_HZ, OWN_BAND[0] * own_hz, OWN_BAND[1] * own_hz)
    # A sensor's sign is unknown, and either end of a breath may be the sharper one.
    peaks, troughs = (
        refine_peaks(x, place_breaths(x, _sizeable_maxima(x), period)) for x in (wave, -wave)
    )
    interval = _steadier_mean(window.intervals(peaks), window.intervals(troughs))
    if interval is None:
        return None
    rate_bpm = per_minute(interval)
    swings_bpm = per_minute(len(wave)) * len(local_maxima(wave))
    if swings_bpm > FASTEST_BPM >= rate_bpm and not _has_power_at(rate_bpm, wave):
        rate_bpm = swings_bpm  # a heartbeat, whose period was found doubled on this slow grid
    at_rate = odds[:, np.abs(RATES_BPM - rate_bpm).argmin()].max()
    return Estimate(
        rate_bpm,
        float(periodicity(correlation)),
        max(
            _likeness(steps[leader], window.sample_rates_hz[leader], breaths, period)
            for breaths in (peaks, troughs)
        ),
        max(float(at_rate) - math.log(len(steps)), 0.0),
        wave,
        peaks,
        troughs,
    )


def _has_power_at(rate_bpm: float, wave: Floats) -> bool:
    own_hz = round(rate_bpm) / 60
    own = band_pass(wave, RATE_HZ, 0.7 * own_hz, 1.4 * own_hz, order=8)
    return bool(own.var() >= LEAST_OWN_SHARE * wave.var())


def _sizeable_maxima(wave: Floats) -> Indices:
    """Leaves out the swings that are much smaller than their neighbours."""
    maxima = local_maxima(wave)
    if len(maxima) < 2:
        return maxima
    dips = np.minimum.reduceat(wave, np.concatenate(([0], maxima)))
    swings = np.sqrt((wave[maxima] - dips[:-1]) * (wave[maxima] - dips[1:]))
    sizeable: Indices = maxima[swings > SMALLEST_SWING * np.sort(swings)[3 * len(swings) // 4]]
    return sizeable


def _steadier_mean(*series: Floats) -> float | None:
    """The mean interval, leaning on whichever series of intervals varies least."""
    if sum(map(len, series)) < LEAST_INTERVALS:
        return None
    total = weights = 0.0
    for intervals in (s.tolist() for s in series if len(s)):
        mean = sum(intervals) / len(intervals)
        spread = math.dist(intervals, [mean] * len(intervals)) / math.sqrt(len(intervals)) / mean
        weight = (spread + 0.02 if len(intervals) > 1 else LONE_SPREAD) ** -2
        total, weights = total + weight * mean, weights + weight
    return total / weights


def _likeness(steps: Floats, sample_rate_hz: float, breaths: Floats, period: float) -> float:
    """The mean correlation between breaths, before the band-pass, which makes any shapes alike."""
    count = len(breaths)
    if count < 2:
        return 0.0
    reach = int(period / 2)
    around = breaths[:, None] + np.arange(-reach, reach + 1) + 0.5
    shapes = np.interp(around, np.arange(len(steps)), steps, left=0, right=0)
    total = (shapes / np.sqrt((shapes**2).sum(axis=1, keepdims=True) + 1e-12)).sum(axis=0)
    mean = float(total @ total - count) / (count * (count - 1))
    # Subtract the correlation that noise gets merely from being aligned on its peaks.
    chance = min(CHANCE_POINTS * max(RATE_HZ / float(sample_rate_hz), 1) / period, 0.6)
    return (mean - chance) / (1 - chance)


def prominence(steps: Floats, sample_rates_hz: Floats) -> Floats:
    """By channel and by `RATES_BPM`, the log of the odds against noise having that much power."""
    count = steps.shape[1]
    shown, gain = _response(tuple(sample_rates_hz.round(1).tolist()))
    spectra = np.fft.rfft(steps * taper(count, _TAPERED), FFT_COUNT)[:, _FITTED]
    power = np.abs(spectra) ** 2 / gain + 1e-12
    log_power = np.log(power)
    tilt = _TILT - (shown * _TILT).sum(axis=1, keepdims=True)
    slope = (shown * tilt * log_power).sum(axis=1) / (shown * tilt**2).sum(axis=1)
    # The mean of a periodogram's log is below the log of its mean by Euler's constant.
    level = (shown * log_power).sum(axis=1, keepdims=True) + np.euler_gamma
    noise = np.exp(level + slope.clip(-1, 2)[:, None] * tilt)
    excess = np.maximum(np.where(shown > 0, power / noise, 1) @ _BANDS, 1)
    log_odds: Floats = (excess - 1 - np.log(excess)) * _FREEDOM * count
    return log_odds


@lru_cache(maxsize=8)
def _response(sample_rates_hz: tuple[float, ...]) -> tuple[Floats, Floats]:
    """A weight on the frequencies that each sensor can show, and the grid's power gain there."""
    cycles = _HZ / np.array(sample_rates_hz)[:, None]
    shown = cycles <= 0.5
    gain = (low_pass_gain(_HZ) * np.sinc(np.minimum(cycles, 0.5)) ** 2) ** 2
    return shown / shown.sum(axis=1, keepdims=True), gain
