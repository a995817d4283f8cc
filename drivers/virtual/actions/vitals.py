"""The breath and the circulation, and the hand that lets the armrest measure them."""

from dataclasses import dataclass

import numpy as np

from drivers.virtual.body.script import Action, Part, Script
from drivers.virtual.sitter import Rhythm


@dataclass(frozen=True)
class BreathingPause(Action):
    length_s: float = 45.0

    def write(self, script: Script) -> None:
        script.excursion(Part.APNOEA, self.at_s - 1.0, 1.0, self.length_s, 1.0)


@dataclass(frozen=True)
class BreathingRate(Action):
    bpm: float

    def write(self, script: Script) -> None:
        script.breathing_bpm.append((self.at_s, self.bpm))


@dataclass(frozen=True)
class HeartRate(Action):
    bpm: float

    def write(self, script: Script) -> None:
        script.heart_bpm.append((self.at_s, self.bpm))


@dataclass(frozen=True)
class HeartRhythm(Action):
    rhythm: Rhythm

    def write(self, script: Script) -> None:
        script.rhythms.append((self.at_s, self.rhythm))


@dataclass(frozen=True)
class Oxygen(Action):
    spo2_pct: float
    over_s: float = 10.0

    def write(self, script: Script) -> None:
        script.move(Part.SPO2_PCT, self.at_s, self.over_s, self.spo2_pct)


@dataclass(frozen=True)
class Pressure(Action):
    systolic_mmhg: float
    diastolic_mmhg: float
    over_s: float = 10.0

    def write(self, script: Script) -> None:
        script.move(Part.SYSTOLIC_MMHG, self.at_s, self.over_s, self.systolic_mmhg)
        script.move(Part.DIASTOLIC_MMHG, self.at_s, self.over_s, self.diastolic_mmhg)


@dataclass(frozen=True)
class HandOnArmrest(Action):
    """On the optical sensor and both pulse piezos, for `length_s` or until the sitter leaves."""

    length_s: float = np.inf

    def write(self, script: Script) -> None:
        script.move(Part.HAND, self.at_s, 0.3, 1.0)
        if np.isfinite(self.length_s):
            script.move(Part.HAND, self.at_s + self.length_s, 0.3, 0.0)


@dataclass(frozen=True)
class FingerOnReader(Action):
    """The finger is that of the latest person to sit down, unless another is named."""

    length_s: float = 2.0
    name: str | None = None

    def write(self, script: Script) -> None:
        name = self.name or script.sittings[-1].sitter.name
        script.fingers.append((self.at_s, self.at_s + self.length_s, name))


@dataclass(frozen=True)
class BreathingDepth(Action):
    depth: float  # 1 is the sitter's usual
    over_s: float = 10.0

    def write(self, script: Script) -> None:
        script.move(Part.EXTRA_DEPTH, self.at_s, self.over_s, self.depth - 1)


@dataclass(frozen=True)
class CheyneStokes(Action):
    """Breaths swell and fade for `swell_s`, and stop for `pause_s`, over and over."""

    length_s: float = 300.0
    pause_s: float = 20.0
    swell_s: float = 35.0
    depth: float = 1.5  # at the height of a swell

    def write(self, script: Script) -> None:
        at_s, half_s = self.at_s, self.swell_s / 2
        while at_s < self.at_s + self.length_s:
            # The outermost breaths are still plain ones, so that the pause is as long as stated.
            BreathingDepth(at_s, 0.3, half_s - 1).write(script)
            BreathingDepth(at_s + half_s - 1, 0.0, 1.0).write(script)
            at_s += half_s + self.pause_s
            BreathingDepth(at_s, 0.3, 1.0).write(script)
            BreathingDepth(at_s + 1, script.vary(self.depth, 0.1), half_s - 1).write(script)
            at_s += half_s
        BreathingDepth(at_s, 1.0, half_s).write(script)


@dataclass(frozen=True)
class Arrest(Action):
    """Breath and heartbeat stop for good, and the body goes limp where it is."""

    def write(self, script: Script) -> None:
        script.move(Part.ARREST, self.at_s - 0.5, 1.0, 1.0)
        script.move(Part.LIMP, self.at_s, 1.0, 1.0)


@dataclass(frozen=True)
class Gasps(Action):
    """The agonal breaths that can follow an `Arrest`: each is snatched, and sighed out."""

    length_s: float = 180.0
    every_s: tuple[float, float] = (14.0, 24.0)
    depth: float = 1.5  # against an ordinary breath

    def write(self, script: Script) -> None:
        at_s, uniform = self.at_s, script.rng.uniform
        while (at_s := at_s + uniform(*self.every_s)) < self.at_s + self.length_s:
            in_s = uniform(0.3, 0.9)
            script.move(Part.GASP, at_s, in_s, 2 * script.vary(self.depth, 0.2))
            script.move(Part.GASP, at_s + in_s, uniform(0.8, 2.2), 0.0)
