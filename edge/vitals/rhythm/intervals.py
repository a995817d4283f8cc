"""Gets clean beat intervals from the best source that has enough of them.

The order is recorded intervals, ECG, the optical sensor, then the pulse piezos. False beats look
like atrial fibrillation, so a noisy signal is refused as a whole.
"""

from collections.abc import Iterator

import numpy as np

from drivers.channels import BEAT_INTERVALS, ECG, OPTICAL, PULSE_PIEZOS, RAW_LIGHT
from edge.reading import Reason
from edge.settings.rhythm import RhythmSettings
from edge.signals.blocks import Floats
from edge.signals.history import History
from edge.vitals.beats import Beats, ecg_beats, plausible, pulse_beats
from edge.vitals.contact import touched_optical_channels
from edge.vitals.rhythm.network import FEWEST_INTERVALS

SOURCES = (BEAT_INTERVALS, ECG, *OPTICAL, *PULSE_PIEZOS)

_CONTACT_S = 4.0
_MIN_SKEW = 0.4
_MIN_CLEAN_SHARE = 0.8  # below this, some of the beats marked clean are likely to be false too


def enough(intervals_ms: Floats, settings: RhythmSettings) -> bool:
    known = intervals_ms[np.isfinite(intervals_ms)]
    return len(known) >= FEWEST_INTERVALS and bool(known.sum() >= 1000 * settings.min_clean_s)


def clean_intervals(history: History, after_s: float, settings: RhythmSettings) -> Floats | Reason:
    """In milliseconds, with NaN for each one in doubt; or why there are too few."""
    reason = Reason.NO_CONTACT if history.fitted(OPTICAL) else Reason.SENSOR_FAULT
    for intervals_ms in map(plausible, _candidates(history, after_s, settings)):
        if enough(intervals_ms, settings):
            return intervals_ms
        reason = Reason.POOR_SIGNAL
    return reason


def _candidates(history: History, after_s: float, settings: RhythmSettings) -> Iterator[Floats]:
    """Best first, and lazily, so that a good source spares the work on the others."""
    for channel in history.fitted((BEAT_INTERVALS, ECG)):
        if len((series := history.since(channel, after_s)).t):
            yield _trusted(ecg_beats(series), settings) if channel == ECG else series.values
    touched = touched_optical_channels(history, _CONTACT_S) if history.fitted(OPTICAL) else ()
    for channel in (*touched[:1], *history.fitted(PULSE_PIEZOS)):
        if len((series := history.since(channel, after_s)).t):
            beats = pulse_beats(series, settings.min_likeness, channel in RAW_LIGHT)
            yield _trusted(beats, settings)


def _trusted(beats: Beats, settings: RhythmSettings) -> Floats:
    """Peaks picked from noise are as irregular as fibrillation, so a doubtful wave gives none."""
    distinct = beats.skew >= _MIN_SKEW and beats.likeness >= settings.min_median_likeness
    if not distinct or beats.clean.sum() < _MIN_CLEAN_SHARE * len(beats.t):
        return np.empty(0)
    return beats.intervals_ms()
