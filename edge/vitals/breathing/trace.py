"""The breathing wave as the app draws it.

The merged wave has an arbitrary sign and scale. Each new one is turned to agree with the last where
they overlap, so that the drawing does not flip, and is scaled to ±100.
"""

import math

import numpy as np

from edge.signals.blocks import Floats
from edge.vitals.breathing.adaptive import Estimate
from edge.vitals.breathing.grid import RATE_HZ, WINDOW_S

FULL_SCALE = 100


class Trace:
    """Keeps the wave the same way up from one estimate to the next."""

    def __init__(self) -> None:
        self._wave = np.empty(0)
        self._end_s = -math.inf

    def oriented(self, estimate: Estimate, end_s: float) -> Estimate:
        fresh = round(min(end_s - self._end_s, WINDOW_S) * RATE_HZ)
        older = estimate.wave[: max(len(estimate.wave) - fresh, 0)]
        shared = min(len(older), len(self._wave))
        if shared and older[-shared:] @ self._wave[-shared:] < 0:
            estimate = estimate.inverted()
        self._wave, self._end_s = estimate.wave, end_s
        return estimate


def trace_of_breaths(wave: Floats) -> list[int]:
    """Scaled by its spread rather than its extremes, so that one sigh does not flatten the rest."""
    return _points(wave / (2 * wave.std()))


def trace_of_pause(wave: Floats) -> list[int]:
    """Takes a wave in units of the usual breath and keeps that scale, so a pause looks flat."""
    return _points(math.sqrt(2) * (wave - np.median(wave)))


def _points(wave: Floats) -> list[int]:
    points: list[int] = (FULL_SCALE * wave.clip(-1, 1)).round().astype(int).tolist()
    return points
