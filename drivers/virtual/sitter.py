"""Simulated people: what stays the same about each from one sitting to the next."""

from dataclasses import dataclass
from typing import Literal

Rhythm = Literal["sinus", "af", "premature_beats", "bigeminy"]
Habit = Literal["none", "rocking", "shuffling", "half_rising"]


@dataclass(frozen=True)
class Build:
    """How a body loads the chair."""

    pattern: int = 0  # seeds this body's own unevenness over the pads
    shoulder_contact: bool = True
    right_bias: float = 0.0  # 0.1 puts a tenth more on the right, and a tenth less on the left
    feet_share: float = 0.18  # of the weight, resting on the floor
    chest_contact: bool = True  # False for a stooped back, which barely touches the chest row
    unevenness: float = 0.1  # the spread of `pattern`
    front_bias: float = 0.0  # 0.1 puts about a tenth more on the front row, and less on the rear
    backrest_load: float = 1.0
    # What a lean of the trunk does.
    release_deg: float = 35.0  # the pitch at which the lumbar row lets go
    lumbar_kept: float = 0.0  # some backs never quite let go of it
    lean_to_front: float = 0.7  # added to `front_bias` with the trunk level
    lean_to_seat: float = 0.0  # the share that the cushion gains as the backrest lets go
    lean_to_feet: float = 0.25  # the share of the seat's load that the feet take in a full fold
    # How well the vital signs reach the sensors.
    breath_on_pads: float = 1.0
    breath_on_piezos: float = 1.0
    heart_on_piezos: float = 1.0
    posture_fading: float = 0.0  # at 1, a new posture makes a piezo up to e times better or worse


@dataclass(frozen=True)
class SitDownStyle:
    """The usual way of sitting down. Each sitting varies around it."""

    duration_s: float = 1.2
    impact: float = 0.15  # how far the load overshoots, as a share of the settled load
    habit: Habit = "none"  # what follows in the next few seconds


@dataclass(frozen=True)
class Sitter:
    name: str = "Simulated sitter"
    weight_kg: float = 70.0
    build: Build = Build()
    style: SitDownStyle = SitDownStyle()
    respiration_bpm: float = 15.0
    heart_bpm: float = 70.0
    rhythm: Rhythm = "sinus"
    spo2_pct: float = 97.0
    systolic_mmhg: float = 120.0
    diastolic_mmhg: float = 80.0
    sway_deg: float = 0.0  # of the trunk, while awake
    tremor: float = 0.0  # at 4 to 6 Hz, while awake; deliberate movement is about 1


SITTER_A = Sitter(
    name="Simulated sitter A",
    weight_kg=61.0,
    build=Build(pattern=1, right_bias=-0.03),
    style=SitDownStyle(duration_s=1.7, impact=0.08, habit="shuffling"),
    respiration_bpm=16.0,
    heart_bpm=72.0,
    spo2_pct=96.0,
    systolic_mmhg=132.0,
    diastolic_mmhg=78.0,
)
SITTER_B = Sitter(
    name="Simulated sitter B",
    weight_kg=84.0,
    build=Build(pattern=2, shoulder_contact=False, right_bias=0.04),
    style=SitDownStyle(duration_s=0.9, impact=0.3, habit="rocking"),
    respiration_bpm=13.0,
    heart_bpm=63.0,
)
DEMO_SITTERS = (SITTER_A, SITTER_B)
