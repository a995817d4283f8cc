"""Resamples every channel that may carry breathing on to one slow, even grid.

The sensors have different rates and gaps, and the estimators need aligned rows. Each channel is
first put on a fine grid, then low-pass filtered and decimated, so that limb vibration and the
heartbeat cannot alias into the breathing band.
"""

import math
from functools import lru_cache

import numpy as np

from edge.reading import TRACE_RATE_HZ
from edge.signals.blocks import Flags, Floats, Series
from edge.signals.filters import resample
from edge.signals.history import History
from edge.vitals.limb_band import Band

RATE_HZ = TRACE_RATE_HZ
WINDOW_S = 30
COUNT = WINDOW_S * RATE_HZ
UPDATE_S = 2

# The limbs and the heart's harmonics are filtered out at this rate, before they can fold down.
FINE_RATE_HZ = 64
CUTOFF_HZ = 1.7
# The filter reaches this far each way, so the newest points are redone at the next update.
REACH_S = 1
FINE_COUNT = (UPDATE_S + 2 * REACH_S) * FINE_RATE_HZ
FRESH_COUNT = (UPDATE_S + REACH_S) * RATE_HZ
_FINE_AGES_S = (np.arange(FINE_COUNT, 0, -1) - 0.5) / FINE_RATE_HZ
# Long enough that a logger which samples once a second is not seen as having gaps.
MAX_GAP_S = 1.6
SLOWEST_SENSOR_HZ = 0.7
# Even the slowest breath goes both up and down in this time.
TURN_S = 15
_ROUNDING = 1e-11  # of a channel's level


class Grid:
    """The last `WINDOW_S` of each channel as a row, NaN where there were no samples."""

    def __init__(self, history: History, channels: tuple[str, ...]) -> None:
        self._history = history
        self.channels = channels
        self.rows = np.full((len(channels), COUNT), np.nan)
        self.alive = np.zeros(len(channels), dtype=bool)  # neither silent nor exactly flat
        self.sample_rates_hz = np.zeros(len(channels))
        self.end_s = -math.inf
        self._rose_s, self._fell_s = np.full((2, len(channels)), -np.inf)

    def update(self, stop_band: Band) -> None:
        """Call this at least every `UPDATE_S` during a sitting."""
        end_s = math.floor(self._history.now_s * RATE_HZ) / RATE_HZ
        shift = round(min(end_s - self.end_s, WINDOW_S) * RATE_HZ)
        after_s = end_s - FINE_COUNT / FINE_RATE_HZ - MAX_GAP_S
        recent = [self._history.since(channel, after_s) for channel in self.channels]
        fine = np.array([_on_fine_grid(series, end_s) for series in recent])
        rows = np.full_like(self.rows, np.nan)
        rows[:, : COUNT - shift] = self.rows[:, shift:]
        rows[:, -FRESH_COUNT:] = _decimate(fine, stop_band)
        self.rows, self.end_s = rows, end_s
        self.sample_rates_hz = np.array([_rate_hz(series) for series in recent])
        varies = np.fmax.reduce(fine, 1) > np.fmin.reduce(fine, 1)
        heard = np.isfinite(rows[:, -UPDATE_S * RATE_HZ :]).any(axis=1)
        self.alive = varies & heard & (self.sample_rates_hz > SLOWEST_SENSOR_HZ)
        steps, least = fine[:, 1:] - fine[:, :-1], _ROUNDING * np.abs(fine[:, 1:])
        self._rose_s[(steps > least).any(axis=1)] = end_s
        self._fell_s[(steps < -least).any(axis=1)] = end_s

    @property
    def swinging(self) -> Flags:
        """Channels that both rise and fall. Quantised drift has even steps that mimic breaths."""
        turned_s = np.minimum(self._rose_s, self._fell_s)
        swinging: Flags = self.alive & (self.end_s - turned_s < TURN_S)
        return swinging

    @property
    def times(self) -> Floats:
        return self.end_s - np.arange(COUNT - 1, -1, -1, dtype=float) / RATE_HZ

    def count_since(self, after_s: float) -> int:
        """How many of the newest points come after that time."""
        return math.floor(min(max(self.end_s - after_s, 0), WINDOW_S) * RATE_HZ)


def low_pass_gain(hz: Floats) -> Floats:
    gain: Floats = np.exp(-((hz / CUTOFF_HZ) ** 4))
    return gain


def _on_fine_grid(series: Series, end_s: float) -> Floats:
    t, values = series
    times = end_s - _FINE_AGES_S
    # Most channels are slow and unbroken, and for those this is the same at a third of the cost.
    if (
        1 < len(t) < 1.5 * FINE_COUNT
        and t[0] <= times[0]
        and end_s - t[-1] <= MAX_GAP_S / 2
        and (t[1:] - t[:-1]).max() <= MAX_GAP_S
    ):
        return np.interp(times, t, values)
    return resample(series, end_s, FINE_COUNT, FINE_RATE_HZ, MAX_GAP_S)


def _rate_hz(series: Series) -> float:
    span_s = series.t[-1] - series.t[0] if len(series.t) else 0
    return float((len(series.t) - 1) / span_s) if span_s else 0.0


def _decimate(fine: Floats, stop_band: Band) -> Floats:
    """Weighted means of the samples that are there, or NaN where too few of them are."""
    known = np.isfinite(fine)
    # With the level taken out, a flat line stays exactly flat.
    level = np.fmax.reduce(fine, 1, keepdims=True)
    weights = _weights(stop_band)
    cover = known @ weights
    sums = np.where(known, fine - level, 0) @ weights
    means: Floats = sums / np.where(cover > 0.4, cover, np.nan) + level
    return means


@lru_cache(maxsize=4)
def _weights(stop_band: Band) -> Floats:
    """A low-pass with the limb band stopped: a column for each fresh point."""
    hz = np.linspace(0, FINE_RATE_HZ / 2, FINE_COUNT + 1)
    kernel = np.fft.irfft(low_pass_gain(hz) * stop_band.stop_gain(hz))
    stride = FINE_RATE_HZ // RATE_HZ
    centres = FINE_COUNT - 1 - stride * np.arange(FRESH_COUNT - 1, -1, -1)
    weights: Floats = kernel[np.arange(FINE_COUNT)[:, None] - centres]
    return weights
