"""Heart rate from a recording that times each beat: bare intervals, or an ECG.

The rate is the number of clean intervals over their total length, so it holds for an irregular
rhythm too. It is withheld when they cover too little of the window, or none is recent.
"""

import numpy as np

from drivers.channels import BEAT_INTERVALS, ECG
from edge.reading import Reading, Reason
from edge.settings.heart import HeartSettings
from edge.signals.history import History
from edge.vitals.beats import ecg_beats, plausible
from edge.vitals.heart.estimate import AVERAGE_S, FRAME_S, Estimate

_FEWEST_INTERVALS = 3
_ENDS_S = 2.0  # of any window is lost to the intervals that its two ends cut
_LEAST_QUALITY = 0.6


class IntervalRate:
    """The mean rate over the clean intervals. The quality is the share of the time they fill."""

    def __init__(self, history: History, settings: HeartSettings) -> None:
        self._history = history
        self._channel = history.fitted((BEAT_INTERVALS, ECG))[0]

    def update(self, reading: Reading, seated_s: float) -> Estimate | Reason:
        if seated_s < FRAME_S:
            return Reason.SETTLING
        length_s = min(seated_s, AVERAGE_S)
        series = self._history.window(self._channel, length_s)
        if self._channel == BEAT_INTERVALS:
            ends_s, intervals_ms = series
        elif len(series.t):
            beats = ecg_beats(series)
            ends_s, intervals_ms = beats.t[1:], beats.intervals_ms()
        else:
            return Reason.SENSOR_FAULT
        clean = np.isfinite(plausible(intervals_ms))
        count = int(np.count_nonzero(clean))
        if count < _FEWEST_INTERVALS or ends_s[clean][-1] < reading.t - FRAME_S:
            return Reason.POOR_SIGNAL
        clean_s = float(intervals_ms[clean].sum()) / 1000
        quality = min(clean_s / (length_s - _ENDS_S), 1.0)
        if quality < _LEAST_QUALITY:
            return Reason.POOR_SIGNAL
        return Estimate(60 * count / clean_s, quality)
