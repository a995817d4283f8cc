"""A script of actions, as every sensor of the chair would see it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from drivers.channels import ACCEL, CHAIR_VIBRATION, GYRO, PADS, PULSE_PIEZOS, RAW_LIGHT, WEIGHT
from drivers.virtual.actions import Action, Posture
from drivers.virtual.body.loads import Loads, backrest_contact
from drivers.virtual.body.physiology import Physiology, transit_s
from drivers.virtual.body.script import SLOUCHED_SLIDE, Part, Pose, Script, Timeline
from drivers.virtual.body.tape import Tape
from drivers.virtual.body.tracks import Floats
from drivers.virtual.body.waveforms import Waveforms
from drivers.virtual.chair import IDEAL_CHAIR, Chair
from drivers.virtual.sitter import Rhythm, Sitter

CHANNELS = (*PADS, WEIGHT, *CHAIR_VIBRATION, *ACCEL, *GYRO, *RAW_LIGHT, *PULSE_PIEZOS)


@dataclass(frozen=True)
class Truth:
    """What is really so at one moment. With nobody in the chair, `sitter` and the rest are None."""

    sitter: Sitter | None = None
    seat_kg: float | None = None
    posture: Posture | None = None
    moving: bool | None = None
    slumping: bool | None = None
    lumbar_contact: float | None = None  # 1 when upright, 0 once it has let go
    respiration_bpm: float | None = None  # 0 in a pause
    heart_bpm: float | None = None
    rhythm: Rhythm | None = None
    spo2_pct: float | None = None
    systolic_mmhg: float | None = None
    diastolic_mmhg: float | None = None
    transit_ms: float | None = None

    @property
    def occupied(self) -> bool:
        return self.sitter is not None


class Simulation:
    """Every signal is a pure function of time, noise included.

    With `repeat_s` the script starts again at that interval; it should leave the chair empty.
    `duration_s` only tells a reader when to stop.
    """

    def __init__(
        self,
        actions: Iterable[Action],
        duration_s: float = math.inf,
        seed: int = 0,
        *,
        repeat_s: float | None = None,
        far_piezo_reversed: bool = False,
        chair: Chair = IDEAL_CHAIR,
    ) -> None:
        self.actions = tuple(sorted(actions, key=lambda action: action.at_s))
        self.duration_s = duration_s
        script = Script(np.random.default_rng((seed, 0)))
        for action in self.actions:
            action.write(script)
        self.sitters = tuple(dict.fromkeys(sitting.sitter for sitting in script.sittings[1:]))
        self.departures_s = tuple(s.end_s for s in script.sittings[1:] if s.end_s < math.inf)
        self._timeline = timeline = Timeline(script, repeat_s)
        self._physiology = physiology = Physiology(timeline, seed)
        loads = Loads(timeline, physiology, chair, seed)
        waves = Waveforms(timeline, physiology, loads, chair, seed, far_piezo_reversed)
        noise = chair.noise
        tapes = {
            (*PADS, WEIGHT): Tape(
                loads.render, 25, [0.004 * noise] * len(PADS) + [0.03], (seed, 5)
            ),
            CHAIR_VIBRATION: Tape(waves.vibration, 250, [0.02 * noise] * 4, (seed, 6)),
            ACCEL + GYRO: Tape(waves.imu, 100, [0.0008] * 3 + [0.04] * 3, (seed, 7)),
            RAW_LIGHT: Tape(waves.light, 100, [12.0] * 2, (seed, 8)),
            PULSE_PIEZOS: Tape(waves.pulses, 250, [0.004] * 2, (seed, 9)),
        }
        self._places = {
            channel: (tape, slice(row, row + 1))
            for channels, tape in tapes.items()
            for row, channel in enumerate(channels)
        }

    def sample(self, channel: str, t: ArrayLike) -> Floats:
        """One of `CHANNELS` at the given times, in the units of a recording."""
        tape, row = self._places[channel]
        values: Floats = tape.read(row, _as_times(t))[0]
        return values

    def sample_pads(self, t: ArrayLike) -> Floats:
        """A row for each time, and a column for each pad in the order of `PADS`."""
        tape, _ = self._places[PADS[0]]
        return tape.read(slice(len(PADS)), _as_times(t)).T

    def trunk_deg(self, t: ArrayLike) -> Floats:
        """A row for each time, with the pitch and the roll that actions gave as angles."""
        return self._timeline.pose(_as_times(t)).trunk_deg.T

    def finger_at(self, t: float) -> str | None:
        """The name of the person whose finger is on the reader."""
        script_s = self._timeline.script_time(_as_times(t))[0]
        touches = self._timeline.fingers
        return next((name for on_s, off_s, name in touches if on_s <= script_s < off_s), None)

    def beat_times(self, start_s: float, end_s: float) -> Floats:
        return self._physiology.beats(start_s, end_s)

    def truth(self, t: float) -> Truth:
        timeline, times = self._timeline, _as_times(t)
        pose = timeline.pose(times)
        now = {part: float(pose[part][0]) for part in Part}
        if now[Part.LOAD] < 0.3:
            return Truth()
        sitting = timeline.sittings[timeline.sitting_numbers(times)[0]]
        script_s = float(pose.script_s[0])
        delay_s = transit_s(pose[Part.SYSTOLIC_MMHG], pose[Part.DIASTOLIC_MMHG])
        arrested = now[Part.ARREST] > 0.5
        paused = arrested or now[Part.APNOEA] > 0.5 or now[Part.EXTRA_DEPTH] < -0.95
        return Truth(
            sitter=sitting.sitter,
            seat_kg=sitting.seat_kg,
            posture=_posture(pose),
            moving=bool(pose.muscle[0] > 0.05),
            slumping=now[Part.SLUMP] > 0 or (now[Part.LIMP] > 0.5 and now[Part.PITCH_DEG] > 10),
            lumbar_contact=float(backrest_contact(pose)[2, 0]),
            respiration_bpm=0.0 if paused else timeline.breathing.bpm(script_s),
            heart_bpm=0.0 if arrested else timeline.heart.bpm(script_s),
            rhythm=timeline.rhythms(times)[0],
            spo2_pct=now[Part.SPO2_PCT],
            systolic_mmhg=now[Part.SYSTOLIC_MMHG],
            diastolic_mmhg=now[Part.DIASTOLIC_MMHG],
            transit_ms=1000 * float(delay_s[0]),
        )


def _as_times(t: ArrayLike) -> Floats:
    return np.atleast_1d(np.asarray(t, dtype=float))


def _posture(pose: Pose) -> Posture:
    extents: dict[Posture, float] = {
        "upright": 0.5,
        "forward": pose.off_backrest[0],
        "back": pose[Part.SLOUCH][0] + pose[Part.SLIDE][0] / SLOUCHED_SLIDE,
        "left": -pose.rightward[0],
        "right": pose.rightward[0],
    }
    return max(extents, key=extents.__getitem__)
