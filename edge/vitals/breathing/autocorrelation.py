"""Finds the breaths in a filtered signal by autocorrelation.

Noise adds false peaks, so counting peaks directly overestimates the rate. The autocorrelation
averages the noise away and gives the period, and one breath is then picked in each period. The four
functions below are the four steps. Lags and positions are in samples.
"""

import numpy as np

from edge.signals.blocks import Floats, Indices

PEAK_WITHIN_DB = 15
NEAREST_SHARE = 0.2


def autocorrelate(x: Floats) -> Floats:
    """Step 1: the autocorrelation along the last axis, from zero lag up."""
    count = x.shape[-1]
    spectrum = np.fft.rfft(x - x.sum(axis=-1, keepdims=True) / count, 2 * count)
    correlation: Floats = np.fft.irfft(np.abs(spectrum) ** 2)[..., :count] / count
    return correlation


def peak_lags(correlation: Floats) -> Floats:
    """Step 2: the weighted centre of each run of high values in the smoothed autocorrelation."""
    # It is symmetric, so the point before zero lag is the one after, and the first peak is at zero.
    padded = np.concatenate((correlation[1:2], correlation, [0.0]))
    smooth = (padded[:-2] + 2 * correlation + padded[2:]) / 4
    high = smooth > smooth.max() * 10 ** (-PEAK_WITHIN_DB / 10)
    starts = np.flatnonzero(high[1:] & ~high[:-1]) + 1
    values = np.where(high, smooth, 0)
    moments = np.add.reduceat(values * np.arange(len(values)), starts)
    return np.concatenate(([0.0], moments / np.add.reduceat(values, starts)))


def period_of(lags: Floats) -> float | None:
    """Step 3: the mean spacing of the peaks nearest to zero lag."""
    if len(lags) < 2:
        return None
    nearest = max(2, int(NEAREST_SHARE * len(lags)))
    return float(lags[nearest - 1] - lags[0]) / (nearest - 1)


def place_breaths(x: Floats, maxima: Indices, period: float) -> Indices:
    """Step 4: the highest of `maxima` in [0, T], then in [t + T/2, t + 3T/2], and so on.

    Where a stretch holds none, the search goes on from the next one: no breath is made up.
    """
    breaths: list[int] = []
    ahead: list[int] = maxima.tolist()
    until = period
    while ahead:
        breath = max((i for i in ahead if i <= until), key=x.__getitem__, default=ahead[0])
        breaths.append(breath)
        ahead = [i for i in ahead if i >= breath + period / 2 and i > breath]
        until = breath + 1.5 * period
    return np.array(breaths, dtype=np.intp)
