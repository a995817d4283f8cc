"""The last two minutes of a sitting's pad loads, as backrest rows and the cushion's balance."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from drivers.channels import CHEST_PADS, CUSHION_PADS, LUMBAR_PADS, PADS, SHOULDER_PADS
from edge.signals.blocks import Flags, Floats
from edge.signals.filters import moving_average
from edge.stage import TICKS_PER_S

ROWS = (SHOULDER_PADS, CHEST_PADS, LUMBAR_PADS)
KEPT_TICKS = 120 * TICKS_PER_S

_LEAST_LOAD = 0.1
_IN_ROW = np.array([[pad in row for pad in PADS] for row in ROWS], dtype=float)
_ON_CUSHION = np.array([pad in CUSHION_PADS for pad in PADS], dtype=float)
_FORWARD = _ON_CUSHION * [("front" in pad) - ("rear" in pad) for pad in PADS]
_RIGHTWARD = _ON_CUSHION * [("right" in pad) - ("left" in pad) for pad in PADS]


class Cushion(NamedTuple):
    """Over time. The centre of pressure runs from -1 to 1 between the outermost pads."""

    load: Floats
    forward: Floats
    rightward: Floats


class Trace:
    """The past is always read through the pads that work now, so a pad's death is not a change."""

    def __init__(self, fitted: Collection[str] = ()) -> None:
        self._cushion_count = sum(pad in CUSHION_PADS for pad in fitted)
        self.has_cushion = self._cushion_count > 0
        # Every tick is written twice, so that any stretch is one contiguous view.
        self._loads = np.zeros((2 * KEPT_TICKS, len(PADS)))
        self._next = 0
        self._dead_key = b""
        self._row_weights = _IN_ROW
        self.ticks = 0
        self.live = np.zeros(len(PADS), dtype=bool)
        self.live_rows = [False] * len(ROWS)

    @property
    def sees_cushion(self) -> bool:
        """Whether enough of its pads work to place the centre of pressure."""
        return bool(_ON_CUSHION @ self.live >= max(2, self._cushion_count / 2))

    def append(self, loads: Floats) -> None:
        dead = np.isnan(loads)
        if dead.tobytes() != self._dead_key:
            self._change_pads(~dead)
        # A dead pad holds its last load, so that its past still counts if it comes back.
        held = np.where(dead, self._loads[self._next - 1], np.fmax(loads, 0.0))
        self._loads[self._next :: KEPT_TICKS] = held
        self._next = (self._next + 1) % KEPT_TICKS
        self.ticks = min(self.ticks + 1, KEPT_TICKS)

    def pads(self, ticks: int) -> Floats:
        """A row for each of the latest ticks, oldest first."""
        end = self._next + KEPT_TICKS
        return self._loads[end - min(ticks, self.ticks) : end]

    def by_row(self, loads: Floats) -> Floats:
        """The mean of the live pads in the shoulder, chest and lumbar rows; 0 without any."""
        rows: Floats = self._row_weights @ loads.T
        return rows

    def rows(self, ticks: int) -> Floats:
        return self.by_row(self.pads(ticks))

    def cushion(self, ticks: int) -> Cushion:
        weights = np.array([_ON_CUSHION, _FORWARD, _RIGHTWARD]) * self.live
        load, forward, rightward = weights @ self.pads(ticks).T
        load = np.maximum(load, _LEAST_LOAD)
        return Cushion(load, forward / load, rightward / load)

    def balance_noise(self, ticks: int) -> float:
        """Of the centre of pressure's mean over a second, as a standard deviation.

        It is read from the corners' diagonal difference, which a swaying body hardly changes.
        """
        pads = self.pads(ticks)
        pads = pads[len(pads) % TICKS_PER_S :] * self.live
        twist = pads @ (_FORWARD * _RIGHTWARD) / max(pads[-1] @ _ON_CUSHION, _LEAST_LOAD)
        steps = np.sort(np.abs(np.diff(twist.reshape(-1, TICKS_PER_S).mean(axis=1))))
        return 1.3 * float(steps[len(steps) // 2])

    def largest_jolt(self, ticks: int) -> float:
        """The most that the cushion's pads have changed in a second, as a share of their load."""
        loads = self.pads(ticks)[:: TICKS_PER_S // 2] * (_ON_CUSHION * self.live)
        changes = np.abs(loads[2:] - loads[:-2]).sum(axis=1)
        return float(changes.max(initial=0.0) / max(loads.sum(axis=1).max(), _LEAST_LOAD))

    def _change_pads(self, live: Flags) -> None:
        counts = _IN_ROW @ live
        self._row_weights = _IN_ROW * live / np.maximum(counts, 1)[:, np.newaxis]
        self.live, self.live_rows, self._dead_key = live, (counts > 0).tolist(), (~live).tobytes()


def wavering(values: Floats) -> float:
    """How far the values turn back on their way, whichever way that is."""
    smooth = moving_average(values, TICKS_PER_S // 2)
    up, down = smooth - np.minimum.accumulate(smooth), np.maximum.accumulate(smooth) - smooth
    return float(min(up.max(), down.max()))
