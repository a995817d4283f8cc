"""Has the chair gone over?"""

import math

from drivers.channels import ACCEL
from edge.settings.fall import FallSettings
from edge.signals.history import History
from edge.sitting.pads import MAX_AGE_S

_STANDING_FOLLOW_S = 20.0
# Long enough to ignore a knock, or somebody dropping into the chair.
_CONFIRM_S = 0.6
# Gravity alone reads 1 g. Far from that, the direction says nothing about the chair.
_LEAST_G, _MOST_G = 0.5, 1.5


class Tipping:
    """Compares gravity's direction with where it has lately been, so the mounting is no matter."""

    period_s = 0.2

    def __init__(self, history: History, settings: FallSettings) -> None:
        self._history = history
        self._settings = settings
        self._standing: list[float] | None = None
        self._over_steps = 0

    def forget(self) -> None:
        """Take the chair to be standing, however it now lies."""
        self._standing = None

    def has_just_tipped(self) -> bool:
        up = [self._history.latest(axis, MAX_AGE_S) for axis in ACCEL]
        if not _LEAST_G < math.hypot(*up) < _MOST_G:
            return False
        standing = self._standing or up
        if _angle_deg(up, standing) < self._settings.tipped_deg:
            share = self.period_s / _STANDING_FOLLOW_S
            self._standing = [s + share * (u - s) for u, s in zip(up, standing, strict=True)]
            self._over_steps = 0
            return False
        self._over_steps += 1
        return self._over_steps == round(_CONFIRM_S / self.period_s)


def _angle_deg(a: list[float], b: list[float]) -> float:
    cosine = sum(x * y for x, y in zip(a, b, strict=True)) / (math.hypot(*a) * math.hypot(*b))
    return math.degrees(math.acos(max(-1.0, min(1.0, cosine))))
