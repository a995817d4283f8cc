"""Prepares the window of samples for one breathing estimate, and merges its channels into one wave.

The channels differ in unit, gain and sign, and a shift of weight can dwarf a breath. So each is
differenced and scaled by its usual step, which makes a jolt a few large values that can be clipped.
After filtering, the first principal component combines the channels and aligns their signs.
"""

from typing import NamedTuple

import numpy as np

from edge.signals.blocks import Flags, Floats
from edge.vitals.breathing.grid import RATE_HZ

# A channel with samples for less of the window than this is left out.
LEAST_COVER = 0.6
USUAL_QUANTILE = 0.85

LONGEST_LAG = 14 * RATE_HZ
# More channels than this add noise and time, and little else.
MOST_CHANNELS = 8


class Window(NamedTuple):
    """`steps` are differences from point to point, in units of each channel's usual step.

    A jump or a jolt is then a few large values, which can be limited or zeroed without a trace.
    """

    steps: Floats  # a row for each channel; the first column is zero
    sample_rates_hz: Floats  # of each channel's sensor
    spoilt: Flags  # points lost to movement or to a gap in every channel

    def limited(self, most: float) -> Floats:
        """The steps, none of them over `most`, and with no net drift."""
        steps = np.minimum(np.maximum(self.steps, -most), most)
        level: Floats = steps - steps.sum(axis=1, keepdims=True) / steps.shape[1]
        return level

    def intervals(self, breaths: Floats) -> Floats:
        """From each breath to the next, unless one could have been lost in between."""
        lost = np.cumsum(self.spoilt)[breaths.astype(int)]
        intervals: Floats = (breaths[1:] - breaths[:-1])[lost[1:] == lost[:-1]]
        return intervals


def make_window(rows: Floats, sample_rates_hz: Floats, spoilt: Flags) -> Window | None:
    """None if no channel has enough samples that vary."""
    steps = steps_of(rows)
    steps[:, spoilt] = np.nan
    known = np.isfinite(steps)
    counts = known.sum(axis=1)
    each = np.arange(len(rows))
    steps -= np.sort(steps)[each, counts // 2, None]
    usual = np.sort(np.abs(steps))[each, (counts * USUAL_QUANTILE).astype(int)]
    usable = (counts >= LEAST_COVER * rows.shape[1]) & (usual > 0)
    if not usable.any():
        return None
    scaled = np.where(known, steps, 0)[usable] / usual[usable, None]
    return Window(scaled, sample_rates_hz[usable], ~known[usable].any(axis=0))


def steps_of(rows: Floats) -> Floats:
    steps = np.zeros_like(rows)
    steps[:, 1:] = rows[:, 1:] - rows[:, :-1]
    return steps


def per_minute(interval: float) -> float:
    """The rate of something that comes every `interval` points."""
    return 60 * RATE_HZ / interval


def merge(waves: Floats, weights: Floats) -> tuple[Floats, int]:
    """The weighted waves' first principal component, which aligns their signs.

    It rises with the channel that gave most to it, whose row is returned too.
    """
    best = np.argsort(weights)[-MOST_CHANNELS:]
    chosen = waves[best]
    weighted = chosen * np.sqrt(weights[best] / ((chosen**2).sum(axis=1) + 1e-12))[:, None]
    shares = np.linalg.eigh(weighted @ weighted.T).eigenvectors[:, -1]
    leader = np.abs(shares).argmax()
    return shares @ weighted * np.sign(shares[leader]), int(best[leader])


def periodicity(correlation: Floats) -> Floats:
    """From 0 to 1: the highest that an autocorrelation comes back after it has crossed zero."""
    count = correlation.shape[-1]
    lags = np.arange(min(LONGEST_LAG, count // 2))
    # Longer lags overlap less. Correct for most of that: a full correction would favour long lags,
    # which are noisy.
    level = (correlation[..., :1] + 1e-12) * (1 - lags / count) ** 0.7
    scaled = correlation[..., : len(lags)] / level
    crossed = np.minimum.accumulate(scaled, axis=-1) < 0
    heights: Floats = np.where(crossed, scaled, 0).max(axis=-1).clip(0, 1)
    return heights
