"""The textbook breathing rate methods, which `[breathing] method` can select for comparison.

- `autocorrelation` (`plain_count`): one fixed band-pass filter, then the four steps of the
  autocorrelation module with no refinement.
- `two_pass` (`two_pass_count`): the two-pass peak count on the sum of the accelerometer's axes.

Neither judges the quality of its input, so the stage does that for them.
"""

import numpy as np

from drivers.channels import ACCEL
from edge.signals.blocks import Floats
from edge.signals.filters import band_pass, local_maxima, moving_average, refine_peaks
from edge.vitals.breathing.autocorrelation import autocorrelate, peak_lags, period_of, place_breaths
from edge.vitals.breathing.grid import RATE_HZ, Grid
from edge.vitals.breathing.window import Window, merge, per_minute, periodicity
from edge.vitals.two_pass import count_peaks

BAND_HZ = (0.08, 0.8)

LOW_PASS_HZ = 1.0
AVERAGE_S = 1.25
FIRST_WINDOW_S = 0.5


def plain_count(window: Window) -> tuple[float, Floats] | None:
    """The rate of the breaths placed, and their positions."""
    waves = band_pass(window.limited(float("inf")).cumsum(axis=1), RATE_HZ, *BAND_HZ)
    wave, _ = merge(waves, periodicity(autocorrelate(waves)) ** 4)
    period = period_of(peak_lags(autocorrelate(wave)))
    if period is None:
        return None
    breaths = refine_peaks(wave, place_breaths(wave, local_maxima(wave), period))
    intervals = window.intervals(breaths)
    return (per_minute(float(intervals.mean())), breaths) if len(intervals) else None


def two_pass_count(grid: Grid, merged: Floats) -> tuple[float, Floats] | None:
    """The rate and the peaks' positions. Without a working accelerometer it counts `merged`."""
    axes = grid.rows[np.isin(grid.channels, ACCEL) & grid.alive, -len(merged) :]
    signal = axes.sum(axis=0) if len(axes) and np.isfinite(axes).all() else merged
    smooth = moving_average(band_pass(signal, RATE_HZ, 0, LOW_PASS_HZ), round(AVERAGE_S * RATE_HZ))
    count = count_peaks(smooth, RATE_HZ, FIRST_WINDOW_S)
    return None if count is None else (count.rate_bpm, count.peaks.astype(np.float64))
