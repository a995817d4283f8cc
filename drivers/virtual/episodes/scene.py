"""The start of every take (one seeded run of an episode): a random sitter, chair and sitting.

The ranges here are assumptions. They are wide, so that no detector can depend on any one value.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, get_args

import numpy as np

from drivers.virtual import actions as act
from drivers.virtual.chair import Chair, Foam
from drivers.virtual.sitter import Build, Habit, SitDownStyle, Sitter

_SITS_DOWN_S = 2.0
_SETTLED_S = 10.0
_AFTER_DEADLINE_S = 30.0


class Scene:
    """A take being put together. An episode adds what happens from `onset_s`."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.sitter = self._sitter()
        self.chair = self._chair()
        self.effort = self.scale(0.3, 1.2)  # how hard this sitter's movements shake the chair
        self.onset_s = self.between(70, 100)
        self.seconds = self.onset_s + 120
        self.deadline_s: float | None = None
        self.actions: list[act.Action] = [act.SitDown(_SITS_DOWN_S, self.sitter)]
        self._sit()

    def add(self, *actions: act.Action) -> None:
        self.actions += actions

    def page_due(self, after_onset_s: float) -> None:
        self.deadline_s = self.onset_s + after_onset_s
        self.seconds = self.deadline_s + _AFTER_DEADLINE_S

    def between(self, low: float, high: float) -> float:
        return float(self.rng.uniform(low, high))

    def scale(self, low: float, high: float) -> float:
        """Between the two, evenly on a logarithmic scale."""
        return math.exp(self.between(math.log(low), math.log(high)))

    def count(self, fewest: int, most: int) -> int:
        return int(self.rng.integers(fewest, most + 1))

    def chance(self, share: float) -> bool:
        return self.rng.random() < share

    def to_either_side(self, low_deg: float, high_deg: float) -> float:
        return self.between(low_deg, high_deg) * (1 if self.chance(0.5) else -1)

    def stay_awake(self, start_s: float, end_s: float) -> None:
        """Most people move their hands now and then. Some keep quite still."""
        if self.chance(0.7):
            effort = self.effort * self.scale(0.1, 0.4)
            self.add(act.BusyHands(start_s, end_s - start_s, self.scale(5, 40), effort))

    def _sit(self) -> None:
        self.stay_awake(_SETTLED_S, self.onset_s)
        if self.chance(0.25):
            self.add(act.HandOnArmrest(_SETTLED_S, self.between(20, self.onset_s - _SETTLED_S)))
        if self.chance(0.5):
            at_s = self.between(15, self.onset_s - 15)
            pastimes = (
                act.Fidget(at_s, self.between(1, 4)),
                act.Reach(at_s, "left" if self.chance(0.5) else "right"),
                act.Lean(at_s, self.between(-2, 4), self.between(-5, 5), effort=self.effort),
            )
            self.add(pastimes[self.count(0, len(pastimes) - 1)])
        if self.chance(0.25):  # somebody passes, perhaps without noticing any trouble
            self.add(act.Footsteps(self.between(15, self.seconds), 12, self.scale(0.001, 0.008)))

    def _sitter(self) -> Sitter:
        habits = get_args(Habit)
        return Sitter(
            weight_kg=self.between(42, 105),
            build=self._build(),
            style=SitDownStyle(
                self.between(0.8, 2.2), self.scale(0.05, 0.35), habits[self.count(0, 3)]
            ),
            respiration_bpm=self.between(11, 23),
            heart_bpm=self.between(54, 96),
            sway_deg=self.scale(0.08, 1.2),
            tremor=self.scale(0.03, 0.3) if self.chance(0.2) else 0.0,
        )

    def _build(self) -> Build:
        stooped = self.chance(0.15)
        return Build(
            pattern=self.count(0, 2**31),
            shoulder_contact=not stooped and self.chance(0.65),
            chest_contact=not stooped,
            right_bias=self.between(-0.12, 0.12),
            feet_share=self.between(0.12, 0.26),
            unevenness=self.between(0.08, 0.25),
            front_bias=self.between(-0.35, 0.25),
            backrest_load=self.scale(0.55, 1.5),
            release_deg=self.between(24, 45),
            lumbar_kept=self.between(0.1, 0.5) if self.chance(0.15) else 0.0,
            lean_to_front=self.between(0.15, 1.6),
            lean_to_seat=self.between(0, 0.14),
            lean_to_feet=self.between(0.1, 0.45),
            breath_on_pads=self.scale(0.3, 3),
            breath_on_piezos=self.scale(0.4, 1.8),
            heart_on_piezos=self.scale(0.4, 1.6),
            posture_fading=self.between(0, 1),
        )

    def _chair(self) -> Chair:
        creep = self.between(0.05, 0.2)
        foam = Foam(
            slow_share=self.between(0, 0.25),
            lag_s=self.between(1, 4),
            creep=(0.7 * creep, 1.3 * creep),
            dent=self.between(0, 0.12) if self.chance(0.3) else 0.0,
            dent_s=self.scale(20, 600),
        )
        return Chair(
            foam,
            piezo_transient=self.scale(8, 50),
            piezo_leak_s=self.scale(0.2, 1.2),
            give=self.scale(0.2, 1.2),
            noise=self.scale(0.5, 2),
        )


class Episode(NamedTuple):
    summary: str
    stage: Callable[[Scene], None]
