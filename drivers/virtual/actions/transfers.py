"""Simulated transfers: sitting down, standing up, walking away, and putting a bag on the seat."""

from dataclasses import dataclass, field, replace

import numpy as np

from drivers.channels import PADS
from drivers.virtual.actions.movements import Lean, Shuffle
from drivers.virtual.actions.vitals import BreathingRate, HeartRate, HeartRhythm, Oxygen, Pressure
from drivers.virtual.body.script import Action, Part, Script, Sitting
from drivers.virtual.sitter import Habit, Sitter


@dataclass(frozen=True)
class SitDown(Action):
    """At a negative time, such as -60, the sitter is already there at the start."""

    sitter: Sitter = field(default_factory=Sitter)

    def write(self, script: Script) -> None:
        style = self.sitter.style
        script.sittings.append(self._sitting(script.rng))
        self._set_vitals(script)
        length_s = script.vary(style.duration_s, 0.1)
        landed_s = self.at_s + length_s
        script.move(Part.LOAD, self.at_s, length_s, 1 + script.vary(style.impact, 0.15))
        script.move(Part.LOAD, landed_s, 0.4, 1.0)
        script.move(Part.RECLINE, landed_s, script.vary(1.0, 0.15), 1.0)
        settled_s = _settle(script, style.habit, landed_s + 0.8)
        script.stir(self.at_s, settled_s - self.at_s)

    def _sitting(self, rng: np.random.Generator) -> Sitting:
        build = self.sitter.build
        dressed_kg = self.sitter.weight_kg + rng.normal(0, 0.4)
        seat_kg = dressed_kg * (1 - build.feet_share - rng.normal(0, 0.008))
        own = np.random.default_rng(build.pattern).normal(0, build.unevenness, len(PADS))
        today = rng.normal(0, 0.035, len(PADS))
        return Sitting(self.sitter, self.at_s, seat_kg, np.exp(own + today))

    def _set_vitals(self, script: Script) -> None:
        sitter, at_s = self.sitter, self.at_s
        BreathingRate(at_s, sitter.respiration_bpm).write(script)
        HeartRate(at_s, sitter.heart_bpm).write(script)
        HeartRhythm(at_s, sitter.rhythm).write(script)
        Oxygen(at_s, sitter.spo2_pct, over_s=0).write(script)
        Pressure(at_s, sitter.systolic_mmhg, sitter.diastolic_mmhg, over_s=0).write(script)


def _settle(script: Script, habit: Habit, at_s: float) -> float:
    """Act out a habit, and return when it ends."""
    if habit == "half_rising":
        script.move(Part.LOAD, at_s + 0.5, 0.6, script.vary(0.55, 0.1))
        script.move(Part.LOAD, at_s + 1.4, 0.6, 1.0)
        script.excursion(Part.BEND, at_s + 0.3, 0.7, 0.5, 0.8)
        return at_s + 2.2
    for swing in range(0 if habit == "none" else 3):
        ramp_s = script.vary(0.5, 0.1)
        if habit == "rocking":
            script.excursion(Part.BEND, at_s, ramp_s, 0.0, script.vary(0.6, 0.15))
        else:
            script.excursion(Part.SWAY, at_s, ramp_s, 0.0, script.vary(0.6, 0.15) * (-1) ** swing)
        at_s += 2 * ramp_s
    return at_s


@dataclass(frozen=True)
class StandUp(Action):
    """Leans forward for a second, then takes `rise_s` to unload the cushion."""

    rise_s: float = 1.5

    def write(self, script: Script) -> None:
        script.move(Part.BEND, self.at_s, 1.0, 1.0)
        script.stir(self.at_s, 1.0 + self.rise_s)
        script.leave(self.at_s + 1.0, self.rise_s)


@dataclass(frozen=True)
class Bag(Action):
    weight_kg: float = 6.0
    length_s: float = np.inf
    lean: float = 0.0  # against the backrest, from 0 to 1

    def write(self, script: Script) -> None:
        script.move(Part.BAG_KG, self.at_s, 0.4, self.weight_kg)
        script.move(Part.BAG_LEAN, self.at_s, 0.4, self.lean)
        if np.isfinite(self.length_s):
            script.move(Part.BAG_KG, self.at_s + self.length_s, 0.4, 0.0)


@dataclass(frozen=True)
class Footsteps(Action):
    """Somebody walks away from the chair, or with `towards` up to it."""

    steps: int = 8
    peak_g: float = 0.004  # of the nearest step
    step_s: float = 0.7
    towards: bool = False

    def write(self, script: Script) -> None:
        for step in range(self.steps):
            distance = self.steps - 1 - step if self.towards else step
            at_s = self.at_s + self.step_s * (step + script.rng.uniform(0, 0.15))
            script.thuds.append((at_s, script.vary(self.peak_g, 0.15) / (1 + 0.25 * distance)))


@dataclass(frozen=True)
class Rise(Action):
    """Swings the trunk forward and pushes off. The seat is empty after `over_s`."""

    over_s: float = 0.8
    pitch_deg: float = 35.0
    roll_deg: float = 0.0
    overshoot: float = 0.15  # the seat's load first climbs by this share, unless the arms push
    thigh_lift: float = 1.0  # how much sooner the front unloads than the rear
    effort: float = 1.0
    walk: Footsteps | None = None  # timed from leaving the seat

    def write(self, script: Script) -> None:
        at_s, over_s = self.at_s, self.over_s
        pushing_s, lifting_s = at_s + 0.2 * over_s, at_s + 0.6 * over_s
        script.move(Part.LIMP, at_s, 0.2, 0.0)
        script.topple(Part.PITCH_DEG, at_s, over_s, self.pitch_deg, script.rng.uniform(0.1, 1.8))
        script.move(Part.ROLL_DEG, at_s, over_s, self.roll_deg)
        script.move(Part.RECLINE, pushing_s, 0.6 * over_s, 0.0)
        script.move(Part.LOAD, pushing_s, 0.4 * over_s, 1 + self.overshoot)
        script.move(Part.THIGH_LIFT, at_s + 0.4 * over_s, 0.5 * over_s, self.thigh_lift)
        script.stir(at_s, over_s + 0.2, self.effort)
        script.leave(lifting_s, 0.4 * over_s)
        if self.walk:
            replace(self.walk, at_s=at_s + over_s + self.walk.at_s).write(script)


@dataclass(frozen=True)
class FrailRise(Action):
    """Leans forward, shuffles to the edge, drops back after each false start, and gets up."""

    lean_s: float = 4.0
    shuffles: int = 3
    edge: float = 0.7  # how far the shuffles go, where 1 is the very front
    false_starts: int = 1
    effort: float = 0.6
    walk: Footsteps | None = None  # timed from leaving the seat

    def write(self, script: Script) -> None:
        uniform = script.rng.uniform
        pitch_deg = uniform(22, 42)
        Lean(self.at_s, pitch_deg, over_s=self.lean_s, effort=self.effort / 2).write(script)
        at_s = self._shuffle(script, self.at_s + self.lean_s + uniform(0, 3))
        for _ in range(self.false_starts):
            at_s = self._false_start(script, at_s + uniform(0.5, 4), pitch_deg)
        Rise(
            at_s + uniform(0.5, 5),
            over_s=uniform(1.5, 4),
            pitch_deg=pitch_deg + uniform(5, 20),
            roll_deg=uniform(-8, 8),
            overshoot=uniform(-0.15, 0.1),
            thigh_lift=uniform(0, 0.8),
            effort=self.effort,
            walk=self.walk,
        ).write(script)

    def _shuffle(self, script: Script, at_s: float) -> float:
        """One hip at a time. Returns when it ends."""
        uniform = script.rng.uniform
        for number in range(1, self.shuffles + 1):
            hitch_s, roll_deg = uniform(0.7, 1.5), uniform(4, 12) * (-1) ** number
            edge = self.edge * number / self.shuffles
            Shuffle(at_s, edge, hitch_s, roll_deg, self.effort).write(script)
            at_s += hitch_s + uniform(0.2, 2)
        return at_s

    def _false_start(self, script: Script, at_s: float, pitch_deg: float) -> float:
        """Returns when it ends."""
        uniform = script.rng.uniform
        push_s = uniform(0.8, 1.8)
        drop_s = at_s + push_s + uniform(0.1, 1)
        script.move(Part.PITCH_DEG, at_s, push_s, pitch_deg + uniform(5, 18))
        script.move(Part.LOAD, at_s, push_s, uniform(0.2, 0.7))
        script.move(Part.LOAD, drop_s, 0.35, uniform(1.05, 1.35))
        script.move(Part.LOAD, drop_s + 0.35, 0.4, 1.0)
        script.move(Part.PITCH_DEG, drop_s, 1.0, pitch_deg)
        script.stir(at_s, drop_s - at_s + 0.4, self.effort)
        return drop_s + 1.0
