"""Heart rate from a still hand's optical pulse, by counting its beats.

An irregular pulse has no spectral peak, so the beats are found one by one as the steepest points of
the wave. Only intervals between two beats of the usual shape are counted, and the rate is their
number over their total length.
"""

import math

import numpy as np

from edge.signals.blocks import Floats, Indices
from edge.signals.filters import band_pass, local_maxima, refine_peaks, standardised
from edge.vitals.heart.estimate import FASTEST_BPM, FRAME_S, Estimate

RATE_HZ = 50.0

_BAND_HZ = (0.5, 7.0)
_SHORTEST_S = 60 / FASTEST_BPM
_LONGEST_S = 3.0  # counting reaches slower rates than a spectrum of one frame does
_LEAST_UPSTROKE = 0.25  # of the usual one nearby
# Rejects the dicrotic wave: a peak this long after an upstroke is a beat only if it reaches this
# share of that upstroke. Values in between are interpolated.
_ECHO_S = (0.3, 0.5)
_ECHO_SHARE = (0.5, 0.25)
# An interval this many times the upper-third interval probably hides a missed beat.
_GAP = 1.6
_STEADY = 0.1  # the most that a regular pulse's interval changes from beat to beat, as a share
_LEAST_SKEW = 0.35  # an irregular pulse must be this asymmetric to be accepted
_SHAPE = np.arange(-8, 14)  # samples around an upstroke
_LEAST_LIKENESS = 0.85
_NOISE_LIKENESS = 0.8  # peaks picked from noise are about this alike


def counted_rate(light: Floats) -> Estimate | None:
    """The mean rate over the well-formed beats, or None if there are few or none is recent."""
    slope = band_pass(np.diff(light, prepend=light[0]) / np.ptp(light), RATE_HZ, *_BAND_HZ, order=3)
    skew = _skew(slope)
    # The pulse's steep edge is a fall in raw light, and a rise in most processed signals.
    slope *= math.copysign(1, skew)
    peaks = _upstrokes(slope)
    if len(peaks) < 4:
        return None
    shapes = standardised(slope[np.clip(peaks[:, None] + _SHAPE, 0, len(slope) - 1)])
    likeness = shapes @ standardised(np.median(shapes, axis=0)) / len(_SHAPE)
    times_s = refine_peaks(slope, peaks) / RATE_HZ
    intervals_s = np.diff(times_s)
    good = likeness > _LEAST_LIKENESS
    longest_s = min(_GAP * np.sort(intervals_s)[len(intervals_s) * 2 // 3], _LONGEST_S)
    usable = good[1:] & good[:-1] & (intervals_s < longest_s)
    if usable.sum() < 3 or times_s[1:][usable][-1] < len(light) / RATE_HZ - FRAME_S:
        return None
    # A fidgeting hand also makes waves of like shape, but they are irregular and symmetric.
    unsteadiness = np.median(np.abs(np.diff(intervals_s))) / np.median(intervals_s)
    if unsteadiness > _STEADY and abs(skew) < _LEAST_SKEW:
        return None
    counted_s = intervals_s[usable].sum()
    coverage = min(counted_s / (len(light) / RATE_HZ - _LONGEST_S), 1.0)
    clarity = (np.median(likeness) - _NOISE_LIKENESS) / (1 - _NOISE_LIKENESS)
    bpm = 60 * usable.sum() / counted_s
    return Estimate(float(bpm), float(coverage * np.clip(clarity, 0, 1)))


def _skew(slope: Floats) -> float:
    # Clipped, so that one large artefact cannot decide the sign.
    limit = np.sort(np.abs(slope))[int(0.97 * len(slope))]
    clipped = standardised(np.clip(slope, -limit, limit))
    return float((clipped * clipped) @ clipped) / len(slope)


def _upstrokes(slope: Floats) -> Indices:
    """Peaks of the slope that are tall for their neighbourhood, and are not dicrotic waves."""
    width = round(_LONGEST_S * RATE_HZ)
    starts = np.arange(0, len(slope) - width // 2, width)
    steepest = np.maximum.reduceat(slope, starts)
    threes = np.pad(steepest, 1, mode="reflect")[np.arange(len(starts))[:, None] + np.arange(3)]
    peaks = local_maxima(slope)
    usual = np.interp(peaks, starts + width / 2, np.sort(threes)[:, 1])
    peaks = peaks[slope[peaks] > _LEAST_UPSTROKE * usual]
    after_s = (peaks[:, None] - peaks) / RATE_HZ
    share = slope[peaks][:, None] / np.maximum(slope[peaks], 1e-300)
    overshadowed = (np.abs(after_s) < _SHORTEST_S) & (share < 1)
    echo = share < np.interp(after_s, _ECHO_S, _ECHO_SHARE, right=0) * (after_s > 0)
    return np.compress(~(overshadowed | echo).any(axis=1), peaks)
