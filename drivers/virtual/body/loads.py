"""How a pose loads the sixteen pads and the load cells."""

import numpy as np

from drivers.channels import CUSHION_PADS, PADS
from drivers.virtual.body.physiology import Physiology
from drivers.virtual.body.script import SLOUCHED_SLIDE, Part, Pose, Sitting, Timeline
from drivers.virtual.body.tracks import Floats, Wander, ease, lagged
from drivers.virtual.chair import Chair

# What an upright adult of 70 kg puts on the chair. It loads the mean pad of each surface to 1.
_ADULT_SEAT_KG = 57.4


def _by_row(*values: float) -> Floats:
    """A column in the order of `PADS`, from front, mid, rear, shoulder, chest and lumbar."""
    return np.repeat(values, (3, 3, 3, 2, 3, 2))[:, np.newaxis]


_RIGHTWARD = np.array([[-1, 0, 1] * 3 + [-1, 1, -1, 0, 1, -1, 1]], dtype=float).T
_ON_CUSHION = _by_row(1, 1, 1, 0, 0, 0)
_UPRIGHT = _by_row(0.7, 1.05, 1.25, 0.7, 1.05, 1.25)
_WHEN_FORWARD = _by_row(0.45, 0.12, -0.25, 0, 0, 0)
_WHEN_SLOUCHED = _by_row(0.7, 0.05, -0.6, 0.9, 0.0, -0.85)
_BREATH = _by_row(0.001, 0.002, -0.003, 0.008, 0.015, 0.008)
_BAG_SHARES = np.array([[0, 0.05, 0, 0.1, 0.5, 0.1, 0.03, 0.2, 0.02] + [0] * 7]).T
_BAG_ON_BACKREST = _by_row(0, 0, 0, 0, 0.4, 1.5)
_CREEP_TIME_S = 150.0
_DENTING_TIME_S = 20.0
_CUSHION, _BACKREST = slice(len(CUSHION_PADS)), slice(len(CUSHION_PADS), None)

# As a body slides out, the lumbar row empties first. Then the shoulders come down over each row.
_SLIDES = (0.0, SLOUCHED_SLIDE, 0.55, 0.8, 1.0)
_ROWS_IN_SLIDE = ((1, 1.7, 0.8, 0.1, 0), (1, 1.1, 1.6, 1.3, 0.7), (1, 0.25, 0.15, 0.6, 1.2))
_ROWS_TO_EDGE = 1.8  # how far the pelvis travels over the cushion
_STOOPED_CHEST = 0.05
_FEET_PER_SWAY_DEG = 0.015


def backrest_contact(pose: Pose) -> Floats:
    """Of the shoulder, chest and lumbar rows, which peel off in turn as the trunk goes forward."""
    forward, slide = pose.off_backrest, pose[Part.SLIDE]
    shoulder = 1 - ease(forward / 0.35)
    chest = 1 - ease((forward - 0.12) / 0.58)
    stooped = pose.trait(lambda sitter: not sitter.build.chest_contact) * (1 - ease(slide / 0.5))
    chest *= 1 - (1 - _STOOPED_CHEST) * stooped
    lumbar = (1 + 0.1 * (1 - shoulder)) * (1 - ease((forward - 0.5) / 0.5))
    kept = pose.trait(lambda sitter: sitter.build.lumbar_kept)
    lumbar = np.maximum(lumbar, kept * (1 - ease(pose[Part.SCOOT] / 0.3)))
    rows = np.stack((shoulder, chest, lumbar))
    if pose.jointed:
        pitch_deg, roll_deg = pose.trunk_deg
        rows *= [np.interp(slide, _SLIDES, row) for row in _ROWS_IN_SLIDE]
        rows *= 1 - 0.2 * np.tanh(pitch_deg / 12)  # the slightest lean eases the pressure
        rows *= 1 - ease((np.abs(roll_deg) - 20) / np.array([[25], [35], [60]]))  # off its side
    return rows * pose[Part.RECLINE]


def _towards_edge(pose: Pose) -> Floats:
    return np.minimum(pose[Part.SCOOT] + pose[Part.SLIDE], 1.0)


def _left_on_seat(pose: Pose) -> Floats:
    """The share of the load that neither the feet nor an armrest have taken over."""
    if not pose.jointed:
        return np.ones(len(pose.script_s))
    pitch_deg, roll_deg = pose.trunk_deg
    to_feet = pose.trait(lambda sitter: sitter.build.lean_to_feet) * ease((pitch_deg - 15) / 65)
    to_feet += _FEET_PER_SWAY_DEG * pose.sway_deg[2]
    to_armrest = 0.25 * ease((np.abs(roll_deg) - 10) / 50)
    return (1 - to_feet) * (1 - to_armrest) * (1 - 0.3 * _towards_edge(pose) ** 2)


def _under_trunk(pose: Pose, cushion: Floats) -> Floats:
    """The cushion's load, carried along with the pelvis and tilted towards the trunk."""
    to_front = pose.trait(lambda sitter: sitter.build.front_bias) - pose[Part.THIGH_LIFT]
    if not (pose.jointed or to_front.any()):
        return cushion
    forward, rightward = np.sin(np.radians(pose.trunk_deg))
    # A shallow lean moves the load little: it also ends the backrest's forward push on the body.
    shift = 0.2 * forward + 0.8 * forward * np.abs(forward)
    to_front += pose.trait(lambda sitter: sitter.build.lean_to_front) * shift
    travel = _ROWS_TO_EDGE * _towards_edge(pose)
    steps = np.arange(3.0)[:, np.newaxis]
    rows_behind = steps - steps[:, np.newaxis]  # by the row that gets the load, and its source
    shares = np.maximum(1 - np.abs(rows_behind - travel), 0)
    grid = np.einsum("rst,sct->rct", shares, cushion.reshape(3, 3, -1))
    grid *= np.exp((1 - steps) * to_front)[:, np.newaxis] * np.exp((steps - 1) * rightward**3)
    moved: Floats = grid.reshape(cushion.shape)
    moved *= _left_on_seat(pose) * cushion.sum(axis=0) / moved.sum(axis=0)
    moved *= 1 + pose.trait(lambda s: s.build.lean_to_seat) * ease(pose.off_backrest)
    return moved


def _shape(pose: Pose) -> Floats:
    """The load on each pad under an even body of the usual weight."""
    slouch, load = pose[Part.SLOUCH], pose[Part.LOAD]
    shoulders_off = pose.trait(lambda sitter: not sitter.build.shoulder_contact)
    shape = _UPRIGHT - _by_row(0, 0, 0, 0.7, 0, 0) * shoulders_off
    shape = shape + _WHEN_SLOUCHED * slouch + _WHEN_FORWARD * pose.forward * (1 - slouch)
    shape *= np.maximum(1 + _RIGHTWARD * pose.rightward * (0.7 - 0.2 * _ON_CUSHION), 0.0)
    shape[_CUSHION] = _under_trunk(pose, shape[_CUSHION]) * load
    # Somebody who slides off the edge leaves the backrest last.
    on_backrest = load + pose[Part.SLIDE] * (ease(load / 0.2) - load)
    shape[_BACKREST] *= np.repeat(backrest_contact(pose), (2, 3, 2), axis=0) * on_backrest
    return shape


def _bag(pose: Pose) -> Floats:
    kg = pose[Part.BAG_KG]
    shares = _BAG_SHARES * len(CUSHION_PADS) + _BAG_ON_BACKREST * pose[Part.BAG_LEAN]
    loads: Floats = shares * kg / _ADULT_SEAT_KG
    return loads


def _pattern(sitting: Sitting) -> Floats:
    build = sitting.sitter.build
    pattern = sitting.unevenness * (1 + build.right_bias * _RIGHTWARD[:, 0])
    pattern[_CUSHION] /= np.average(pattern[_CUSHION], weights=_UPRIGHT[_CUSHION, 0])
    pattern[_BACKREST] *= build.backrest_load
    loads: Floats = pattern * sitting.seat_kg / _ADULT_SEAT_KG
    return loads


class Loads:
    def __init__(self, timeline: Timeline, physiology: Physiology, chair: Chair, seed: int) -> None:
        self._timeline = timeline
        self._physiology = physiology
        self._foam = foam = chair.foam
        sittings = timeline.sittings
        self._patterns = np.array([_pattern(sitting) for sitting in sittings]).T
        self._starts_s = np.array([sitting.start_s for sitting in sittings])
        self._seat_kg = np.array([sitting.seat_kg for sitting in sittings])
        rng = np.random.default_rng((seed, 3))
        self._creep = rng.uniform(*foam.creep, (len(PADS), 1))
        self._drift = Wander(rng, period_s=7200, count=len(PADS) + 1)
        self._slow_shares, self._dent_shares = rng.uniform(0.6, 1.0, (2, len(PADS), 1))

    def render(self, t: Floats) -> Floats:
        """A row for each pad, then one for the weight."""
        pose, foam = self._timeline.pose(t), self._foam
        if foam.slow_share:
            pads, late = lagged(self._on_quick_foam, t, foam.lag_s)
            pads += foam.slow_share * self._slow_shares * (late - pads)
        else:
            pads = self._on_quick_foam(t)
        if foam.dent:
            pads = np.maximum(pads, self._dents(pose.script_s))
        # Leaning forward moves weight onto the feet.
        on_seat = pose[Part.LOAD] * (1 - 0.08 * pose.forward) * _left_on_seat(pose)
        weight_kg = self._seat_kg[pose.sitting_numbers] * on_seat + pose[Part.BAG_KG]
        before, after = self._drift.at(t[[0, -1]]).T[:, :, np.newaxis]
        drift = before + (after - before) * np.linspace(0, 1, len(t))
        return np.vstack((pads + 0.008 * drift[:-1], weight_kg + 0.08 * drift[-1]))

    def pressures(self, t: Floats) -> Floats:
        """What rests on each pad, without the breath and whatever the foam makes of it."""
        pose = self._timeline.pose(t)
        return _shape(pose) * self._patterns[:, pose.sitting_numbers] + _bag(pose)

    def _on_quick_foam(self, t: Floats) -> Floats:
        pose = self._timeline.pose(t)
        numbers = pose.sitting_numbers
        breath = self._physiology.breath(t) * pose.trait(lambda s: s.build.breath_on_pads)
        seated_s = pose.script_s - self._starts_s[numbers]
        creep = 1 + self._creep * (1 - np.exp(-seated_s / _CREEP_TIME_S))
        body: Floats = _shape(pose) * self._patterns[:, numbers] * creep * (1 + _BREATH * breath)
        return body + _bag(pose)

    def _dents(self, script_s: Floats) -> Floats:
        """The least that each pad reads. A dent deepens during a sitting, and fills out after."""
        dents = np.zeros((len(PADS), len(script_s)))
        for sitting, pattern in zip(self._timeline.sittings, self._patterns.T, strict=True):
            seated_s = np.clip(script_s, sitting.start_s, sitting.end_s) - sitting.start_s
            gone_s = np.maximum(script_s - sitting.end_s, 0)
            depth = -np.expm1(-seated_s / _DENTING_TIME_S) * np.exp(-gone_s / self._foam.dent_s)
            build = sitting.sitter.build
            touched = _by_row(1, 1, 1, build.shoulder_contact, build.chest_contact, 1)
            dents = np.maximum(dents, _UPRIGHT * touched * np.outer(pattern, depth))
        dents *= self._foam.dent * self._dent_shares
        return dents
