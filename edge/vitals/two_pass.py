"""The two-pass peak count, which gives a breathing or a heart rate from an accelerometer.

The period is not known in advance. The first pass takes the tallest peak in each short window, and
the longest gap between those is about one period. The second pass uses that as its window. Two true
peaks can then share a window, so the intervals are checked for missed ones.
"""

from typing import NamedTuple

import numpy as np

from edge.signals.blocks import Floats, Indices
from edge.signals.filters import local_maxima

# If all the intervals are within this of each other, no peak was missed.
AGREEMENT_S = 0.1
# In multiples of the second window. A missed peak is counted for each interval over LONG, and for
# each two in a row between STRETCHED and LONG.
LONG = 1.4
STRETCHED = 1.1


class PeakCount(NamedTuple):
    peaks: Indices
    rate_bpm: float  # with the missed peaks added


def two_pass_rate_bpm(signal: Floats, rate_hz: float, first_window_s: float) -> float | None:
    """Peaks a minute in an already filtered signal, or None if it has too few.

    Any signal with peaks gets a rate, noise included: the caller judges its quality.
    """
    count = count_peaks(signal, rate_hz, first_window_s)
    return None if count is None else count.rate_bpm


def count_peaks(signal: Floats, rate_hz: float, first_window_s: float) -> PeakCount | None:
    """Search with a short window, then again with the longest interval which that found."""
    maxima = local_maxima(signal)
    first = _tallest_in_each_window(signal, maxima, max(1, round(first_window_s * rate_hz)))
    if len(first) < 2:
        return None
    window = int(np.diff(first).max())
    peaks = _tallest_in_each_window(signal, maxima, window)
    if len(peaks) < 2:
        return None
    count = len(peaks) + missed_peaks(np.diff(peaks) / rate_hz, window / rate_hz)
    return PeakCount(peaks, count * 60 * rate_hz / len(signal))


def missed_peaks(intervals_s: Floats, window_s: float) -> int:
    """How many peaks were lost by sharing a window with a taller one."""
    if np.ptp(intervals_s) <= AGREEMENT_S:
        return 0
    missed = 0
    unpaired = False
    for length in (intervals_s / window_s).tolist():
        stretched = STRETCHED <= length <= LONG
        missed += length > LONG or (stretched and unpaired)
        unpaired = stretched and not unpaired
    return missed


def _tallest_in_each_window(signal: Floats, maxima: Indices, window: int) -> Indices:
    tallest_first = maxima[np.argsort(-signal[maxima], kind="stable")]
    _, chosen = np.unique(tallest_first // window, return_index=True)
    return tallest_first[chosen]
