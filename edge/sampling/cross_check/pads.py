"""Tells a pad that is stuck high from one under a still sitter or a bag.

Either of two things names a pad:

- it reads the same high load just before and after the rest of the seat fills or empties;
- it reads a high load for which there is nothing in the chair: the scale carries nothing or, for
  a pad of the backrest, the whole cushion is empty.

It is trusted again once it reads empty.
"""

from collections import deque
from collections.abc import Sequence
from enum import Enum, auto

from drivers.channels import BACKREST_PADS, CUSHION_PADS
from edge.sampling.cross_check.frames import EMPTY_PAD, LOADED_PAD, Frame

HIGH_PAD = 0.5
UNEXPLAINED_PAD = 0.8  # on the cushion, about 5 kg
FLAT_RANGE = 0.05
EMPTY_KG, SITTER_KG = 1.5, 20.0
UNEXPLAINED_S = 15
MEMORY_S = 40
LEAD_S = 3  # a sitter begins to move this long before the seat's state changes
FRONT_ROW = CUSHION_PADS[:3]


class Seat(Enum):
    VACANT = auto()
    SEATED = auto()


# How long a new state must last. A sitter takes a while to settle onto every pad.
CONFIRM_S = {Seat.VACANT: 2, Seat.SEATED: 10}


class PadCheck:
    def __init__(self) -> None:
        self.stuck: set[str] = set()
        self._frames: deque[Frame] = deque(maxlen=MEMORY_S)
        self._states: deque[Seat | None] = deque(maxlen=MEMORY_S)

    def take(self, frame: Frame) -> None:
        self._frames.append(frame)
        self._states.append(_state(frame))
        frames = list(self._frames)
        self.stuck -= {pad for pad, load in frame.loads.items() if load < EMPTY_PAD}
        if change := self._change_just_confirmed():
            self.stuck |= _unmoved(frames[-change:])
        if len(frames) >= UNEXPLAINED_S and (unexplained := _unexplained(frame)):
            recent = frames[-UNEXPLAINED_S:]
            self.stuck |= _flat(recent).intersection(unexplained, *map(_unexplained, recent))

    def forget_frames(self) -> None:
        self._frames.clear()
        self._states.clear()

    def _change_just_confirmed(self) -> int:
        """How many of the latest frames span a sitting down or a rising, or else 0."""
        states = list(reversed(self._states))
        if (now := states[0]) is None:
            return 0
        before = Seat.SEATED if now is Seat.VACANT else Seat.VACANT
        if before not in states or states[: states.index(before)].count(now) != CONFIRM_S[now]:
            return 0
        return states.index(before) + 1 + LEAD_S


def _state(frame: Frame) -> Seat | None:
    """None in between, and whenever the pads and the scale disagree."""
    weight_kg = frame.weight_kg
    if weight_kg is None:
        vacant = frame.seat_load < EMPTY_PAD and not _is_perched(frame)
    else:  # with a scale, two empty pads are enough, since the others may be stuck
        emptied = sum(load < EMPTY_PAD for load in frame.cushion.values())
        vacant = weight_kg < SITTER_KG / 2 and emptied >= 2
    if vacant:
        return Seat.VACANT
    heavy = weight_kg is None or weight_kg >= SITTER_KG
    return Seat.SEATED if heavy and frame.seat_load >= LOADED_PAD else None


def _is_perched(frame: Frame) -> bool:
    """A sitter on the front edge loads that row alone, and may saturate it."""
    front = [frame.loads[pad] for pad in FRONT_ROW if pad in frame.loads]
    return bool(front) and min(front) >= LOADED_PAD


def _unmoved(frames: Sequence[Frame]) -> set[str]:
    """The high pads that did not follow a change which several of the cushion's did follow."""
    first, last = frames[0].cushion, frames[-1].cushion
    followed = sum(abs(last[pad] - first[pad]) >= LOADED_PAD for pad in first.keys() & last.keys())
    return _flat(frames) if followed >= 2 else set()


def _flat(frames: Sequence[Frame]) -> set[str]:
    """The pads that are high and unchanged throughout."""
    flat = set()
    for pad in set(frames[0].loads).intersection(*(frame.loads for frame in frames)):
        loads = [frame.loads[pad] for frame in frames]
        if min(loads) >= HIGH_PAD and max(loads) - min(loads) < FLAT_RANGE:
            flat.add(pad)
    return flat


def _unexplained(frame: Frame) -> set[str]:
    """A few pads that are high in a chair where everything else is empty."""
    loaded = {pad for pad, load in frame.loads.items() if load >= EMPTY_PAD}
    if any(frame.loads[pad] < UNEXPLAINED_PAD for pad in loaded) or _is_perched(frame):
        return set()
    # Somebody lying in a chair that has gone over backwards loads most of the backrest.
    for surface in (CUSHION_PADS, BACKREST_PADS):
        working = frame.loads.keys() & surface
        if working and 2 * len(loaded & working) >= len(working):
            return set()
    if frame.weight_kg is not None:
        return loaded if abs(frame.weight_kg) < EMPTY_KG else set()
    return loaded if frame.cushion and loaded.isdisjoint(CUSHION_PADS) else set()
