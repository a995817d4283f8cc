"""The rule-based detectors of atrial fibrillation (AF), which `[rhythm] method` can select.

- `three_stage` tests the beat-to-beat rates: their range, the size of their steps, and whether the
  outliers pair up as an ectopic beat and its pause do.
- `irregular_share` counts the beats whose interval is far from the mean of their window.

Both answer yes or no, without a probability. docs/methods/rhythm.md gives their thresholds.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from edge.settings.rhythm import IrregularShareSettings, ThreeStageSettings
from edge.signals.blocks import Flags, Floats


def is_af_by_three_stage(intervals_ms: Floats, settings: ThreeStageSettings) -> bool:
    rates_bpm = 60_000 / intervals_ms
    if np.ptp(rates_bpm) < settings.min_spread_bpm:
        return False

    dropped = np.abs(np.diff(rates_bpm, prepend=rates_bpm[0])) > settings.max_step_bpm
    rest_bpm = rates_bpm[~dropped]
    if len(rest_bpm) < max(settings.min_beats_left, 2):
        return False
    steps_bpm = np.abs(np.diff(rest_bpm))
    if _within(steps_bpm, settings.wide_step_bpm).mean() > settings.wide_step_share:
        return True

    # An ectopic beat and the pause after it last about as long as two normal beats.
    normal_ms = 60_000 / np.median(rest_bpm)
    sums = (intervals_ms[:-1] + intervals_ms[1:]) / normal_ms
    pairs = dropped[:-1] & dropped[1:] & _within(sums, settings.pair_intervals)
    paired = np.append(pairs, False) | np.append(False, pairs)
    if paired.sum() < settings.paired_share * dropped.sum():
        return True
    return bool(rest_bpm.std() > settings.max_rest_spread_bpm)


def _within(values: Floats, limits: tuple[float, float]) -> Flags:
    return (values >= limits[0]) & (values <= limits[1])


def is_af_by_irregular_share(intervals_ms: Floats, settings: IrregularShareSettings) -> bool:
    """The recent windows are all the runs of `window_beats` among these intervals."""
    windows = sliding_window_view(intervals_ms, min(settings.window_beats, len(intervals_ms)))
    off_mean = np.abs(windows / windows.mean(axis=1, keepdims=True) - 1)
    irregular_share = (off_mean > settings.off_mean_share).mean(axis=1)
    return bool((irregular_share > settings.beat_share).mean() > settings.window_share)
