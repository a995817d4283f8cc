"""What actions write to, and the timeline that it becomes."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from drivers.channels import PADS
from drivers.virtual.body.tracks import EARLIEST_S, NEVER_S, Floats, Move, Pace, Track, Wander
from drivers.virtual.sitter import Rhythm, Sitter

SLOUCHED_SLIDE = 0.3  # the value of `Part.SLIDE` that is a slouch

_SIDEWAYS_DEG = 22.0  # the roll that loads the chair as the postures `left` and `right` do
_SCOOT_OFF_BACKREST = 0.4
_HANDS_SWAY_DEG = 1.5


class Part(Enum):
    """The model's degrees of freedom. Unless noted, each goes from 0 to 1."""

    LOAD = auto()  # share of the settled weight that is on the cushion; may overshoot
    RECLINE = auto()  # 1 once the back has reached the backrest after sitting down
    FORWARD = auto()  # the posture being held; at 1 the lumbar row has let go
    BEND = auto()  # a passing movement forward, on the same scale
    SLUMP = auto()  # and an unconscious one
    SLOUCH = auto()
    SIDE = auto()  # the posture being held: -1 left, 1 right
    SWAY = auto()  # a passing movement sideways, on the same scale
    LIMBS = auto()
    TIP_DEG = auto()  # the chair itself, forward
    APNOEA = auto()
    HAND = auto()
    BAG_KG = auto()
    SPO2_PCT = auto()
    SYSTOLIC_MMHG = auto()
    DIASTOLIC_MMHG = auto()
    PITCH_DEG = auto()  # the trunk, forward from its rest
    ROLL_DEG = auto()  # and to the right
    SCOOT = auto()  # the pelvis, sitting up; at 1 it is on the front edge
    SLIDE = auto()  # the same, lying back: first a slouch, then the shoulders come down
    THIGH_LIFT = auto()  # the legs push, which unloads the front of the cushion
    BUSY_HANDS = auto()  # on the scale of LIMBS
    LIMP = auto()  # asleep or unconscious: no sway and no tremor
    ARREST = auto()  # no breath and no heartbeat
    GASP = auto()  # the chest's expansion, where an ordinary breath spans 2
    EXTRA_DEPTH = auto()  # of each breath: -1 is none, and 1 is twice as deep
    BAG_LEAN = auto()  # how much the bag rests against the backrest


# What the next sitter does not inherit.
_LEAVES_WITH_SITTER = (
    *(Part.RECLINE, Part.FORWARD, Part.BEND, Part.SLUMP, Part.SLOUCH, Part.SIDE),
    *(Part.PITCH_DEG, Part.ROLL_DEG, Part.SCOOT, Part.SLIDE, Part.THIGH_LIFT),
    *(Part.LIMP, Part.ARREST, Part.EXTRA_DEPTH),
)


@dataclass
class Sitting:
    sitter: Sitter
    start_s: float
    seat_kg: float  # with the day's clothes, less what the feet carry
    unevenness: Floats  # a factor for each pad
    end_s: float = np.inf


class Script:
    """Actions write themselves into this in time order."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.moves: dict[Part, list[Move]] = defaultdict(list)
        self.sittings = [Sitting(Sitter(), EARLIEST_S, 0.0, np.ones(len(PADS)), EARLIEST_S)]
        self.breathing_bpm: list[tuple[float, float]] = []
        self.heart_bpm: list[tuple[float, float]] = []
        self.rhythms: list[tuple[float, Rhythm]] = [(EARLIEST_S, "sinus")]
        self.fingers: list[tuple[float, float, str]] = []
        self.thuds: list[tuple[float, float]] = []  # on the floor: when, and the peak in g

    def move(self, part: Part, start_s: float, length_s: float, target: float) -> None:
        self.moves[part].append(Move(start_s, length_s, target))

    def topple(
        self, part: Part, start_s: float, length_s: float, target: float, runaway: float
    ) -> None:
        """A move that gathers speed to its end, as an inverted pendulum does."""
        self.moves[part].append(Move(start_s, length_s, target, runaway))

    def excursion(
        self, part: Part, start_s: float, ramp_s: float, hold_s: float, target: float
    ) -> None:
        """Out to the target, and back to 0."""
        self.move(part, start_s, ramp_s, target)
        self.move(part, start_s + ramp_s + hold_s, ramp_s, 0.0)

    def stir(self, start_s: float, length_s: float, strength: float = 1.0) -> None:
        """The limb movement that goes with any deliberate act."""
        self.excursion(Part.LIMBS, start_s, 0.2, max(length_s - 0.4, 0.0), strength)

    def leave(self, start_s: float, length_s: float) -> None:
        """Take the sitter off the cushion, and forget their pose."""
        self.move(Part.LOAD, start_s, length_s, 0.0)
        self.move(Part.HAND, start_s, 0.2, 0.0)
        self.sittings[-1].end_s = end_s = start_s + length_s
        for part in _LEAVES_WITH_SITTER:
            self.move(part, end_s, 0.0, 0.0)

    def vary(self, usual: float, spread: float) -> float:
        return usual * float(np.exp(self.rng.normal(0, spread)))


@dataclass(frozen=True)
class Action(ABC):
    at_s: float

    @abstractmethod
    def write(self, script: Script) -> None: ...


class Timeline:
    """A finished script, which can be read at any time."""

    def __init__(self, script: Script, repeat_s: float | None) -> None:
        self._period_s = repeat_s or NEVER_S
        self.tracks = {part: Track(script.moves[part]) for part in Part}
        self.sittings = script.sittings
        self.fingers = script.fingers
        self.thuds = np.array(sorted(script.thuds)).reshape(-1, 2)
        self.sway = Wander(script.rng, period_s=11, count=3)  # in pitch, roll and load
        self.breathing = Pace(script.breathing_bpm, self._period_s)
        self.heart = Pace(script.heart_bpm, self._period_s)
        self._sitting_starts = np.array([sitting.start_s for sitting in script.sittings])
        self._rhythm_starts = np.array([at_s for at_s, _ in script.rhythms])
        self._rhythms = [rhythm for _, rhythm in script.rhythms]

    def script_time(self, t: Floats) -> Floats:
        return t - self._period_s * np.floor(np.maximum(t, 0.0) / self._period_s)

    def pose(self, t: Floats) -> "Pose":
        return Pose(self, t)

    def sitting_numbers(self, t: Floats) -> NDArray[np.intp]:
        """Of the latest sitting to have begun at each time, whether or not it has ended."""
        return self._sitting_starts.searchsorted(self.script_time(t), side="right") - 1

    def rhythms(self, t: Floats) -> list[Rhythm]:
        latest = self._rhythm_starts.searchsorted(self.script_time(t), side="right") - 1
        return [self._rhythms[number] for number in latest]


class Pose:
    """Every part of the model over some times."""

    def __init__(self, timeline: Timeline, t: Floats) -> None:
        self._timeline = timeline
        self._t = t
        self.script_s = timeline.script_time(t)

    def __getitem__(self, part: Part) -> Floats:
        return self._timeline.tracks[part].at(self.script_s)

    @cached_property
    def sitting_numbers(self) -> NDArray[np.intp]:
        return self._timeline.sitting_numbers(self._t)

    def trait(self, of: Callable[[Sitter], float]) -> Floats:
        """Something about whoever is, or was last, in the chair at each time."""
        values = [of(sitting.sitter) for sitting in self._timeline.sittings]
        return np.array(values, dtype=float)[self.sitting_numbers]

    @cached_property
    def forward(self) -> Floats:
        return np.maximum(np.maximum(self[Part.FORWARD], self[Part.BEND]), self[Part.SLUMP])

    @cached_property
    def sway_deg(self) -> Floats:
        """The restlessness of somebody awake: in pitch, in roll, and a third row for the legs."""
        size_deg = self.trait(lambda sitter: sitter.sway_deg) * (1 - self[Part.LIMP])
        size_deg += _HANDS_SWAY_DEG * self[Part.BUSY_HANDS]
        if not size_deg.any():
            return np.zeros((3, len(size_deg)))
        return size_deg * self._timeline.sway.at(self._t)

    @cached_property
    def trunk_deg(self) -> Floats:
        """Pitch and roll."""
        return np.array([self[Part.PITCH_DEG], self[Part.ROLL_DEG]]) + self.sway_deg[:2]

    @cached_property
    def jointed(self) -> bool:
        """Whether the trunk or the pelvis is ever off its rest. If not, their model is skipped."""
        pelvis = (Part.SCOOT, Part.SLIDE, Part.THIGH_LIFT)
        return bool(self.trunk_deg.any()) or any(self[part].any() for part in pelvis)

    @cached_property
    def off_backrest(self) -> Floats:
        """Every way of leaving the backrest, on the scale of `forward`."""
        if not self.jointed:
            return self.forward
        lean = np.maximum(self.trunk_deg[0], 0) / self.trait(lambda s: s.build.release_deg)
        away: Floats = self.forward + lean + self[Part.SCOOT] / _SCOOT_OFF_BACKREST
        return away

    @cached_property
    def rightward(self) -> Floats:
        roll: Floats = self.trunk_deg[1] / _SIDEWAYS_DEG
        return np.clip(self[Part.SIDE] + self[Part.SWAY] + roll, -1.7, 1.7)

    @property
    def muscle(self) -> Floats:
        """Deliberate movement of any kind."""
        return np.maximum(self[Part.LIMBS], self[Part.BUSY_HANDS])
