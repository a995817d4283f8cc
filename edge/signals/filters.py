"""Resampling, filtering and peak finding on a window of samples that has already passed.

These use numpy alone: importing scipy.signal would cost a fifth of a Pi Zero's memory.
"""

from functools import lru_cache

import numpy as np

from edge.signals.blocks import Floats, Indices, Series


def resample(
    series: Series, until_s: float, count: int, rate_hz: float, max_gap_s: float = 1.0
) -> Floats:
    """The signal's mean over each of `count` equal steps that end at `until_s`.

    Averaging keeps mains hum and vibration from folding into a slower grid. A step further than
    half of `max_gap_s` from every sample is NaN.
    """
    t, values = series
    if len(t) < 2:
        return np.full(count, np.nan)
    edges = until_s - np.arange(count, -1, -1) / rate_hz
    level = values[-1]  # taken out so that a large offset costs no precision
    # Each sample stands for the time that is nearer to it than to its neighbours.
    bounds = np.concatenate(
        ([min(edges[0], t[0]) - 1.0], (t[1:] + t[:-1]) / 2, [max(until_s, t[-1]) + 1.0])
    )
    intervals = np.diff(t)
    centres = edges[1:] - 0.5 / rate_hz
    if len(t) > (t[-1] - t[0]) * rate_hz * 1.5:
        area = np.concatenate(([0.0], np.cumsum((values - level) * np.diff(bounds))))
        means: Floats = np.diff(np.interp(edges, bounds, area)) * rate_hz + level
    else:
        means = np.interp(centres, t, values)
    reach_s = max_gap_s / 2
    if intervals.max() > max_gap_s or t[0] - centres[0] > reach_s or centres[-1] - t[-1] > reach_s:
        nearest = t[bounds.searchsorted(centres) - 1]
        means[np.abs(nearest - centres) > reach_s] = np.nan
    return means


def band_pass(x: Floats, rate_hz: float, low_hz: float, high_hz: float, order: int = 4) -> Floats:
    """A zero-phase Butterworth filter along the last axis. A `low_hz` of 0 is a low-pass."""
    count = x.shape[-1]
    # Mirroring joins the window's ends without a step.
    spectrum = np.fft.rfft(np.concatenate((x, x[..., ::-1]), axis=-1))
    return np.fft.irfft(spectrum * _gain(2 * count, rate_hz, low_hz, high_hz, order))[..., :count]


@lru_cache(maxsize=64)
def _gain(count: int, rate_hz: float, low_hz: float, high_hz: float, order: int) -> Floats:
    hz = np.maximum(np.fft.rfftfreq(count, 1 / rate_hz), 1e-9)
    power = (1 + (hz / high_hz) ** (2 * order)) * (1 + (low_hz / hz) ** (2 * order))
    gain: Floats = 1 / np.sqrt(power)
    return gain


def moving_average(x: Floats, width: int) -> Floats:
    """Centred on each point, with the end values held beyond the ends."""
    width = max(1, width)
    padded = np.concatenate((np.full(width // 2, x[0]), x, np.full((width - 1) // 2, x[-1])))
    return np.convolve(padded, np.full(width, 1 / width), mode="valid").astype(np.float64)


def finite_quantile(rows: Floats, quantile: float, fewest: int) -> Floats:
    """Of each row's finite values, without interpolation. NaN for a row with too few of them."""
    counts = np.isfinite(rows).sum(axis=1)
    levels = np.sort(rows)[np.arange(len(rows)), (counts * quantile).astype(int)]
    return np.where(counts >= fewest, levels, np.nan)


def standardised(rows: Floats) -> Floats:
    """Zero mean and unit variance along the last axis. A flat row stays zero."""
    count = rows.shape[-1]
    swings = rows - rows.sum(axis=-1, keepdims=True) / count
    size = np.sqrt(np.vecdot(swings, swings)[..., None] / count)
    scaled: Floats = swings / np.where(size > 0, size, 1)
    return scaled


@lru_cache(maxsize=16)
def taper(count: int, share: float) -> Floats:
    """A Tukey window: flat, but for `share` of its length in the two ends. Do not write to it."""
    from_end = np.minimum(np.arange(count), np.arange(count)[::-1]) + 0.5
    window: Floats = np.sin(np.pi / 2 * np.minimum(from_end / (count * share / 2), 1)) ** 2
    return window


def local_maxima(x: Floats) -> Indices:
    """Indices of the points above their left neighbour and not below their right one."""
    return np.flatnonzero((x[1:-1] > x[:-2]) & (x[1:-1] >= x[2:])) + 1


def refine_peaks(x: Floats, peaks: Indices) -> Floats:
    """Fractional positions, from a parabola through each peak and its two neighbours."""
    before, top, after = x[np.maximum(peaks - 1, 0)], x[peaks], x[np.minimum(peaks + 1, len(x) - 1)]
    curvature = before - 2 * top + after
    shift = np.divide(before - after, 2 * curvature, out=np.zeros(len(peaks)), where=curvature < 0)
    positions: Floats = peaks.astype(np.float64) + np.clip(shift, -0.5, 0.5)
    return positions
