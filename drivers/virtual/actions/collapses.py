"""Simulated collapses: slumps, faints, slides and falls, in which the sitter has lost control."""

from dataclasses import dataclass
from typing import Literal

from drivers.virtual.actions.movements import TakePosture
from drivers.virtual.body.script import SLOUCHED_SLIDE, Action, Part, Script


@dataclass(frozen=True)
class Slump(Action):
    """Sinks forward, limp, until the lumbar row lets go after `over_s`. `hold_s` later it ends."""

    over_s: float = 20.0
    then: Literal["recover", "stay", "fall"] = "recover"
    hold_s: float = 10.0
    rightward: float = 0.0  # sideways drift, from -1 to 1

    def write(self, script: Script) -> None:
        end_s = self.at_s + self.over_s + self.hold_s
        script.move(Part.SLUMP, self.at_s, self.over_s, 1.0)
        script.move(Part.SIDE, self.at_s, self.over_s, self.rightward)
        if self.then == "recover":
            script.move(Part.SLUMP, end_s, 1.5, 0.0)
            TakePosture(end_s, "upright").write(script)
        elif self.then == "fall":
            script.leave(end_s, 0.7)
            script.stir(end_s, 0.7, 2.0)


@dataclass(frozen=True)
class TipChair(Action):
    """The chair goes over, forward for a positive angle, and throws out whoever is in it."""

    angle_deg: float = 80.0

    def write(self, script: Script) -> None:
        script.move(Part.TIP_DEG, self.at_s, 1.2, self.angle_deg)
        if script.sittings[-1].end_s > self.at_s:
            script.leave(self.at_s + 0.5, 0.7)


@dataclass(frozen=True)
class Sag(Action):
    """Goes limp, asleep or unconscious, and sinks to a posture. `Lean` ends it."""

    pitch_deg: float = 0.0
    roll_deg: float = 0.0
    over_s: float = 10.0
    slide: float = 0.0  # down the chair; SLOUCHED_SLIDE is a slouch

    def write(self, script: Script) -> None:
        script.move(Part.LIMP, self.at_s, 1.0, 1.0)
        script.move(Part.PITCH_DEG, self.at_s, self.over_s, self.pitch_deg)
        script.move(Part.ROLL_DEG, self.at_s, self.over_s, self.roll_deg)
        script.move(Part.SLIDE, self.at_s, self.over_s, self.slide)


@dataclass(frozen=True)
class Landing:
    """A body reaching the floor, as the chair feels it."""

    peak_g: float = 0.08  # 0 on a floor that carries nothing
    after_s: float = 0.4  # from leaving the seat

    def write(self, script: Script, left_s: float) -> None:
        """The hips or knees, and then the trunk."""
        at_s, uniform = left_s + self.after_s, script.rng.uniform
        script.thuds.append((at_s, self.peak_g))
        script.thuds.append((at_s + uniform(0.2, 0.5), self.peak_g * uniform(0.1, 0.7)))


@dataclass(frozen=True)
class Faint(Action):
    """Topples ever faster for `over_s`, and by then is off the seat or folded on the thighs."""

    pitch_deg: float = 65.0
    roll_deg: float = 0.0
    over_s: float = 2.0
    then: Literal["stay", "fall"] = "fall"
    runaway: float = 2.5  # the trunk's speed grows by a factor of e to this power
    landing: Landing = Landing()

    def write(self, script: Script) -> None:
        at_s, over_s, uniform = self.at_s, self.over_s, script.rng.uniform
        end_s = at_s + over_s
        script.move(Part.LIMP, at_s, 0.3, 1.0)
        script.move(Part.HAND, at_s + over_s / 2, 0.2, 0.0)
        script.topple(Part.PITCH_DEG, at_s, over_s, self.pitch_deg, self.runaway)
        script.topple(Part.ROLL_DEG, at_s, over_s, self.roll_deg, self.runaway)
        if self.then == "stay":  # the thighs stop the trunk with a bump
            script.move(Part.LOAD, end_s - 0.1, 0.15, uniform(1.03, 1.2))
            script.move(Part.LOAD, end_s + 0.05, 0.4, 1.0)
            return
        leaving_s = min(uniform(0.25, 0.8), over_s / 2)
        dragged = uniform(0, 0.6) * min(abs(self.pitch_deg) / 60, 1)  # the pelvis follows the trunk
        script.topple(Part.SCOOT, end_s - 2 * leaving_s, 2 * leaving_s, dragged, self.runaway)
        script.leave(end_s - leaving_s, leaving_s)
        self.landing.write(script, end_s)


@dataclass(frozen=True)
class SlideOut(Action):
    """Slouches, then slips in fits and starts until, after `over_s`, off the front edge."""

    over_s: float = 60.0
    roll_deg: float = 0.0
    landing: Landing = Landing(peak_g=0.04)

    def write(self, script: Script) -> None:
        rng = script.rng
        leaving_s = min(rng.uniform(0.5, 2), self.over_s / 4)
        slouching_s = self.over_s * rng.uniform(0.2, 0.45)
        Sag(self.at_s, 0.0, self.roll_deg, slouching_s, SLOUCHED_SLIDE).write(script)
        slips, at_s = int(rng.integers(1, 5)), self.at_s + slouching_s
        each_s = (self.over_s - slouching_s - leaving_s / 2) / slips
        for slip in range(1, slips + 1):
            moving_s = each_s * rng.uniform(0.3, 1)
            slide = SLOUCHED_SLIDE + (1 - SLOUCHED_SLIDE) * slip / slips
            script.move(Part.SLIDE, at_s + slip * each_s - moving_s, moving_s, slide)
        end_s = self.at_s + self.over_s
        script.leave(end_s - leaving_s, leaving_s)
        self.landing.write(script, end_s)
