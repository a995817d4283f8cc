"""Finds premature beats, bigeminy and a fast or slow rate, and measures heart rate variability.

A beat is premature if its interval is short against both the median and its neighbours, since
breathing alone can meet the first test. Variability leaves out those beats and their pauses.
"""

import math
from typing import NamedTuple

import numpy as np

from edge.settings.rhythm import RhythmSettings
from edge.signals.blocks import Flags, Floats

_SUDDEN = 0.85  # of the neighbouring intervals; breathing changes them more gently
_MISSED_BEAT = 1.6  # times the usual interval
_FEWEST_STEPS = 10


class Findings(NamedTuple):
    names: list[str]
    premature_beats: int | None = None
    rmssd_ms: float | None = None
    sdnn_ms: float | None = None


def examine(intervals_ms: Floats, af: bool, settings: RhythmSettings) -> Findings:
    """A NaN is an unreliable interval. AF has no normal beats, so only its rate is examined."""
    known = intervals_ms[np.isfinite(intervals_ms)]
    rate_bpm = 60_000 * len(known) / known.sum()
    named = {"fast": rate_bpm > settings.fast_bpm, "slow": rate_bpm < settings.slow_bpm}
    if af:
        return Findings([name for name, found in named.items() if found])

    # Taken over pairs, the median is the underlying interval even when every other beat is early.
    usual_ms = np.sort(known[1:] + known[:-1])[(len(known) - 1) // 2] / 2
    early = _premature(intervals_ms, usual_ms, settings.abnormal_bpm)
    named["premature_beats"] = early.any()
    named["bigeminy"] = (early[:-4] & early[2:-2] & early[4:]).any()

    disturbed = early | (intervals_ms > _MISSED_BEAT * usual_ms)
    disturbed[1:] |= early[:-1]
    return Findings(
        [name for name, found in named.items() if found],
        int(early.sum()),
        *_variability_ms(np.where(disturbed, np.nan, intervals_ms)),
    )


def _premature(intervals_ms: Floats, usual_ms: float, abnormal_bpm: float) -> Flags:
    """Intervals well below both the usual one and their neighbours. NaN neighbours are ignored."""
    padded = np.concatenate(([np.nan], intervals_ms, [np.nan]))
    sudden = intervals_ms < _SUDDEN * np.fmin(padded[:-2], padded[2:])
    early: Flags = sudden & (60_000 / intervals_ms > 60_000 / usual_ms + abnormal_bpm)
    return early


def _variability_ms(normal_ms: Floats) -> tuple[float | None, float | None]:
    """RMSSD and SDNN."""
    steps = normal_ms[1:] - normal_ms[:-1]
    steps = steps[np.isfinite(steps)]
    if len(steps) < _FEWEST_STEPS:
        return None, None
    rmssd_ms = math.sqrt(steps @ steps / len(steps))
    return round(rmssd_ms, 1), round(float(normal_ms[np.isfinite(normal_ms)].std(ddof=1)), 1)
