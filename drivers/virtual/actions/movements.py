"""Deliberate movements in the chair. Each shakes the limb band."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from drivers.virtual.body.script import Action, Part, Script

Posture = Literal["upright", "forward", "back", "left", "right"]
Side = Literal["left", "right"]

_RIGHTWARD = {"left": -1.0, "right": 1.0}


@dataclass(frozen=True)
class TakePosture(Action):
    """Held until the next one. `back` is a slouch."""

    posture: Posture
    over_s: float = 1.5

    def write(self, script: Script) -> None:
        script.move(Part.FORWARD, self.at_s, self.over_s, float(self.posture == "forward"))
        script.move(Part.SLOUCH, self.at_s, self.over_s, float(self.posture == "back"))
        script.move(Part.SIDE, self.at_s, self.over_s, _RIGHTWARD.get(self.posture, 0.0))
        script.stir(self.at_s, min(self.over_s, 2.0), 0.6)


@dataclass(frozen=True)
class Slouch(Action):
    """Slides down the chair, stays there, and sits up again."""

    over_s: float = 10.0
    hold_s: float = 20.0

    def write(self, script: Script) -> None:
        script.move(Part.SLOUCH, self.at_s, self.over_s, 1.0)
        TakePosture(self.at_s + self.over_s + self.hold_s, "upright").write(script)


@dataclass(frozen=True)
class LeanSideways(Action):
    side: Side = "right"
    over_s: float = 2.0
    hold_s: float = 10.0

    def write(self, script: Script) -> None:
        script.excursion(Part.SWAY, self.at_s, self.over_s, self.hold_s, _RIGHTWARD[self.side])
        script.stir(self.at_s, min(self.over_s, 2.0), 0.5)


@dataclass(frozen=True)
class WeightShift(Action):
    """Rolls onto one side, far enough to unload the other."""

    side: Side = "right"
    hold_s: float = 6.0

    def write(self, script: Script) -> None:
        script.excursion(Part.SWAY, self.at_s, 1.2, self.hold_s, 1.6 * _RIGHTWARD[self.side])
        script.stir(self.at_s, 1.2)
        script.stir(self.at_s + 1.2 + self.hold_s, 1.2)


@dataclass(frozen=True)
class Fidget(Action):
    length_s: float = 4.0

    def write(self, script: Script) -> None:
        script.stir(self.at_s, self.length_s)
        for start_s in np.arange(self.at_s, self.at_s + self.length_s - 0.9, 1.0).tolist():
            script.excursion(Part.SWAY, start_s, 0.5, 0.0, script.rng.uniform(-0.3, 0.3))
            script.excursion(Part.BEND, start_s, 0.5, 0.0, script.rng.uniform(0, 0.25))


@dataclass(frozen=True)
class QuickLean(Action):
    """Forward on purpose, and back again. At a `depth` of 1 the back leaves the backrest."""

    over_s: float = 1.2
    hold_s: float = 3.0
    depth: float = 1.0

    def write(self, script: Script) -> None:
        script.excursion(Part.BEND, self.at_s, self.over_s, self.hold_s, self.depth)
        script.stir(self.at_s, self.over_s, 0.6)
        script.stir(self.at_s + self.over_s + self.hold_s, self.over_s, 0.6)


@dataclass(frozen=True)
class Reach(Action):
    """Forward and to one side."""

    side: Side = "right"
    over_s: float = 1.5
    hold_s: float = 2.0

    def write(self, script: Script) -> None:
        rightward = 0.5 * _RIGHTWARD[self.side]
        script.excursion(Part.BEND, self.at_s, self.over_s, self.hold_s, script.vary(0.9, 0.1))
        script.excursion(Part.SWAY, self.at_s, self.over_s, self.hold_s, rightward)
        script.stir(self.at_s, 2 * self.over_s + self.hold_s)


@dataclass(frozen=True)
class Eat(Action):
    """Leans to the plate for each mouthful."""

    length_s: float = 60.0

    def write(self, script: Script) -> None:
        at_s, uniform = self.at_s, script.rng.uniform
        while at_s + 8 <= self.at_s + self.length_s:
            QuickLean(at_s, uniform(1, 2), uniform(1, 4), uniform(0.5, 1)).write(script)
            at_s += uniform(8, 14)


@dataclass(frozen=True)
class Lean(Action):
    """Takes the trunk to an angle, and holds it. With no angles, the sitter wakes and sits up."""

    pitch_deg: float = 0.0
    roll_deg: float = 0.0
    over_s: float = 1.5
    slide: float = 0.0  # down the chair; SLOUCHED_SLIDE is a slouch
    effort: float = 0.6

    def write(self, script: Script) -> None:
        script.move(Part.LIMP, self.at_s, 0.2, 0.0)
        script.move(Part.PITCH_DEG, self.at_s, self.over_s, self.pitch_deg)
        script.move(Part.ROLL_DEG, self.at_s, self.over_s, self.roll_deg)
        script.move(Part.SLIDE, self.at_s, self.over_s, self.slide)
        script.stir(self.at_s, self.over_s, self.effort)


@dataclass(frozen=True)
class Shuffle(Action):
    """Hitches the pelvis along the seat, and stays there."""

    edge: float = 0.5  # 0 is against the backrest, and 1 the very front
    over_s: float = 1.0
    roll_deg: float = 0.0  # in passing, to free one hip
    effort: float = 0.6

    def write(self, script: Script) -> None:
        at_s, half_s = self.at_s, self.over_s / 2
        script.excursion(Part.ROLL_DEG, at_s, half_s, 0.0, self.roll_deg)
        script.move(Part.SCOOT, at_s, self.over_s, self.edge)
        script.move(Part.LOAD, at_s, half_s, script.rng.uniform(0.7, 0.95))
        script.move(Part.LOAD, at_s + half_s, half_s, 1.0)
        script.stir(at_s, self.over_s, self.effort)


@dataclass(frozen=True)
class BusyHands(Action):
    """Small movements at uneven intervals, as in knitting or turning pages."""

    length_s: float = 60.0
    every_s: float = 5.0
    effort: float = 0.25

    def write(self, script: Script) -> None:
        at_s, end_s = self.at_s, self.at_s + self.length_s
        while (at_s := at_s + script.vary(self.every_s, 0.5)) < end_s - 0.4:
            hold_s = min(script.rng.uniform(0, 1.2), end_s - 0.4 - at_s)
            script.excursion(Part.BUSY_HANDS, at_s, 0.2, hold_s, script.vary(self.effort, 0.4))
