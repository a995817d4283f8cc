"""Tells a limp, slow movement from one or two deliberate ones.

`left` is how much of the backrest's load is left at each tick, as it falls from its peak.
"""

import numpy as np

from edge.signals.blocks import Floats
from edge.signals.filters import moving_average
from edge.stage import TICKS_PER_S

_NOISE_TICKS = 20 * TICKS_PER_S
_LARGEST_REBOUND = 0.2
_LEAST_OVERRUN = 0.13
_MOST_IN_TWO_LEANS = 0.8
_MOST_IN_LAST_LEAN = 0.35


def is_one_way(left: Floats) -> bool:
    """Somebody who is awake wavers on the way."""
    smooth = moving_average(left, TICKS_PER_S)
    rebound = (smooth - np.minimum.accumulate(smooth)).max()
    return bool(rebound <= _LARGEST_REBOUND * (left[0] - left[-1]))


def noise_level(values: Floats) -> float:
    """About one standard deviation, from the last few seconds. A steady slope does not count."""
    halves = values[-_NOISE_TICKS :: TICKS_PER_S // 2]
    return float(np.median(np.abs(np.diff(halves, 2)))) / 1.65 if len(halves) > 2 else 0.0


def outlasts_a_lean(left: Floats, lean_ticks: int, noise: float) -> bool:
    """The fastest part of the fall ran on for longer than a deliberate lean does."""
    overrun = (
        falls_over(left, lean_ticks + 3 * TICKS_PER_S // 2).max()
        - falls_over(left, lean_ticks).max()
    )
    return bool(overrun >= _LEAST_OVERRUN * (left[0] - left[-1]) + noise)


def is_gradual(left: Floats, lean_ticks: int) -> bool:
    """However halting the fall, two deliberate leans would not account for it."""
    falls, whole = falls_over(left, lean_ticks), left[0] - left[-1]
    if falls[-1] > _MOST_IN_LAST_LEAN * whole:
        return False
    fastest = int(falls.argmax())
    others = np.delete(falls, slice(max(fastest - lean_ticks + 1, 0), fastest + lean_ticks))
    return bool(falls[fastest] + others.max(initial=0.0) <= _MOST_IN_TWO_LEANS * whole)


def falls_over(left: Floats, ticks: int) -> Floats:
    """How far it fell in the `ticks` up to each tick."""
    return np.concatenate((np.full(ticks, left[0]), left))[: len(left)] - left
