"""Reduces any layout of pads to the same few zones, and measures the lean from them.

Chairs differ in which pads they have, and pads fail. Each row becomes a left and a right load, with
neighbours standing in for missing pads, so that one posture model serves every chair.
"""

import math
from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

from drivers.channels import PADS
from edge.reading import Degree, Posture
from edge.settings.posture import PostureSettings
from edge.signals.blocks import Floats

_STUCK_LOAD = 0.02
_LOADED_SHARE = 0.7  # of the opposite side


class Sides(NamedTuple):
    left: float
    right: float

    @property
    def mean(self) -> float:
        return (self.left + self.right) / 2


class Cushion(NamedTuple):
    front: Sides
    mid: Sides
    rear: Sides

    @property
    def side_shift(self) -> float:
        """From -1, with all of the load on the right, to 1."""
        return _shift(sum(row.left for row in self), sum(row.right for row in self))

    @property
    def front_shift(self) -> float:
        return _shift(self.front.mean, self.rear.mean)


class Backrest(NamedTuple):
    upper: Sides  # shoulders and chest
    lumbar: Sides

    @property
    def side_shift(self) -> float:
        return _shift(sum(row.left for row in self), sum(row.right for row in self))

    @property
    def mean(self) -> float:
        return (self.upper.mean + self.lumbar.mean) / 2


class Zones(NamedTuple):
    """A surface is None if none of its pads gives a load."""

    cushion: Cushion | None
    backrest: Backrest | None


def _row_indices(row: str) -> tuple[int | None, ...]:
    names = (f"{row}_{side}" for side in ("left", "centre", "right"))
    return tuple(PADS.index(name) if name in PADS else None for name in names)


_ROW_NAMES = ("seat_front", "seat_mid", "seat_rear", "shoulder", "chest", "lumbar")
_ROWS = tuple(map(_row_indices, _ROW_NAMES))
_PAIRS = tuple((f"{row}_left", f"{row}_right") for row in _ROW_NAMES)


def has_both_sides(pads: Iterable[str]) -> bool:
    """Without a left and a right pad in one row, a sideways lean would pass for something else."""
    names = set(pads)
    return any(left in names and right in names for left, right in _PAIRS)


def zones_of(loads: Floats) -> Zones:
    """`loads` is in the order of `PADS`. Its neighbours stand in for a pad that is NaN."""
    values = loads.tolist()
    front, mid, rear, shoulder, chest, lumbar = (
        _sides(*(math.nan if index is None else values[index] for index in row)) for row in _ROWS
    )
    cushion = backrest = None
    if mid := mid or _mean(front, rear):
        cushion = _without_stuck_pad(Cushion(front or mid, mid, rear or mid))
    if upper := _mean(shoulder, chest) or lumbar:
        backrest = Backrest(upper, lumbar or upper)
    return Zones(cushion, backrest)


def _sides(left: float, centre: float, right: float) -> Sides | None:
    if math.isnan(left) and math.isnan(right):
        return None if math.isnan(centre) else Sides(centre, centre)
    return Sides(right if math.isnan(left) else left, left if math.isnan(right) else right)


def _without_stuck_pad(cushion: Cushion) -> Cushion:
    """Replaces a pad that is stuck at zero with the one opposite.

    A real lean unloads a whole side, so one empty pad on an otherwise loaded side is broken.
    """
    left, right = sum(row.left for row in cushion), sum(row.right for row in cushion)
    rows = []
    for row in cushion:
        other_left, other_right = left - row.left, right - row.right
        if abs(row.left) < _STUCK_LOAD and other_left > _LOADED_SHARE * other_right:
            row = Sides(row.right, row.right)
        elif abs(row.right) < _STUCK_LOAD and other_right > _LOADED_SHARE * other_left:
            row = Sides(row.left, row.left)
        rows.append(row)
    return Cushion(*rows)


def _mean(one: Sides | None, other: Sides | None) -> Sides | None:
    if one and other:
        return Sides(fmean((one.left, other.left)), fmean((one.right, other.right)))
    return one or other


def _shift(towards: float, away: float) -> float:
    towards, away = max(towards, 0.0), max(away, 0.0)
    return (towards - away) / (towards + away) if towards + away else 0.0


def lean_degree(posture: Posture, zones: Zones, settings: PostureSettings) -> Degree | None:
    if posture == "upright":
        return None
    return "marked" if _is_marked(posture, zones, settings) else "slight"


def _is_marked(posture: Posture, zones: Zones, settings: PostureSettings) -> bool:
    cushion, backrest = zones
    if posture in ("left", "right"):
        surface = cushion or backrest
        leftward = surface.side_shift if surface else 0.0
        return (leftward if posture == "left" else -leftward) >= settings.marked_side_shift
    if posture == "forward" and backrest:
        return backrest.mean < settings.let_go_load
    # A slouch slides the pelvis forward, so it too shows as load on the front of the cushion.
    return cushion is not None and cushion.front_shift >= settings.marked_front_shift
