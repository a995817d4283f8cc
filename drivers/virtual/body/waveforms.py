"""The fast signals: vibration, the IMU, and the armrest's light and pulse sensors."""

from collections.abc import Callable

import numpy as np

from drivers.channels import CHEST_PADS, CUSHION_PADS, PADS
from drivers.virtual.body.loads import Loads, backrest_contact
from drivers.virtual.body.physiology import Physiology, transit_s
from drivers.virtual.body.script import SLOUCHED_SLIDE, Part, Pose, Timeline
from drivers.virtual.body.tracks import Floats, Wander, lagged
from drivers.virtual.chair import Chair

# Whatever follows the body's pose and breathing is worked out this often, and interpolated.
_SLOW_STEP_S = 0.04
_BEAT_LENGTH_S = 0.9
_AGES_S = np.linspace(0, _BEAT_LENGTH_S, 901)
_ARRIVAL_AT_WRIST_S = 0.16
_ARRIVAL_AT_FINGER_S = 0.22

_PIEZO_UNITS_PER_G = np.array([[100.0], [60.0], [60.0], [60.0]])

AMBIENT_COUNTS = 600.0
_RED_COUNTS, _INFRARED_COUNTS = 95_000.0, 120_000.0


def _ring(hz: float, decay_s: float, delay_s: float = 0.0) -> Floats:
    age_s = np.maximum(_AGES_S - delay_s, 0.0)
    envelope = age_s / decay_s * np.exp(1 - age_s / decay_s)
    ring: Floats = envelope * np.sin(2 * np.pi * hz * age_s)
    return ring


def _swell(peak_s: float, sharpness: float) -> Floats:
    swell: Floats = (_AGES_S / peak_s * np.exp(1 - _AGES_S / peak_s)) ** sharpness
    return swell


# The body's recoil from one beat, and the smaller ring as the aortic valve closes.
_RECOIL = 0.7 * _ring(7, 0.05) + 0.5 * _ring(15, 0.035) + 0.2 * _ring(18, 0.025, delay_s=0.3)
# The chair's frame rings after something lands on the floor.
_THUD = _ring(13, 0.04) + 0.5 * _ring(23, 0.02)
_THUD /= np.abs(_THUD).max()
# A steep rise, then a slow fall that carries the reflected wave.
_PULSE = (_swell(0.13, 3) + 0.35 * _swell(0.38, 12)) * (1 - (_AGES_S / _BEAT_LENGTH_S) ** 6)


def _slow(t: Floats, signal: Callable[[Floats], Floats]) -> Floats:
    """Rows of a signal that changes slowly, at the cost of a coarse grid."""
    steps = np.arange(np.floor(t[0] / _SLOW_STEP_S), np.ceil(t[-1] / _SLOW_STEP_S) + 1)
    coarse = steps * _SLOW_STEP_S
    return np.array([np.interp(t, coarse, row) for row in signal(coarse)])


def _train(t: Floats, starts_s: Floats, shape: Floats) -> Floats:
    """One copy of the shape from each start."""
    train = np.zeros(len(t))
    firsts, lasts = t.searchsorted((starts_s, starts_s + _BEAT_LENGTH_S)).tolist()
    for start_s, first, last in zip(starts_s.tolist(), firsts, lasts, strict=True):
        train[first:last] += np.interp(t[first:last] - start_s, _AGES_S, shape)
    return train


def _tremor(pose: Pose) -> Floats:
    return pose.trait(lambda sitter: sitter.tremor) * (1 - pose[Part.LIMP])


class Waveforms:
    """Each method takes evenly spaced times, and gives a row for each of its channels."""

    def __init__(
        self,
        timeline: Timeline,
        physiology: Physiology,
        loads: Loads,
        chair: Chair,
        seed: int,
        far_piezo_reversed: bool,
    ) -> None:
        self._timeline = timeline
        self._physiology = physiology
        self._loads = loads
        self._chair = chair
        self._far_sign = -1.0 if far_piezo_reversed else 1.0
        rng = np.random.default_rng((seed, 4))
        self._limb_speeds = 2 * np.pi * rng.uniform(6, 10, (7, 1))
        self._limb_phases = rng.uniform(0, 2 * np.pi, (7, 1))
        self._tremor_speed = 2 * np.pi * rng.uniform(4, 6)
        self._tremor_wander = Wander(rng, period_s=15, count=2)  # of its strength and its phase
        self._fading = rng.normal(0, 1, (4, 3))  # by piezo, for pitch, roll and slide
        over_seat_piezo = CUSHION_PADS[rng.integers(3, 9)]  # anywhere behind the front row
        self._over_piezos = [PADS.index(pad) for pad in (over_seat_piezo, *CHEST_PADS)]

    def vibration(self, t: Floats) -> Floats:
        """Seat, then chest left, centre and right. An ordinary breath is about ±1 at the centre."""
        breath, heart, limbs, tremor, *contacts = _slow(t, self._coupling)
        recoil = heart * _train(t, self._beats(t), _RECOIL)
        body = np.array([[-0.4], [0.8], [1.0], [0.7]]) * breath
        body += np.array([[0.35], [0.25], [0.2], [0.15]]) * recoil
        body += np.array([[3.0], [1.5], [1.5], [1.5]]) * self._shaking(t, limbs, tremor)
        signals: Floats = body * np.array(contacts) + _PIEZO_UNITS_PER_G * self._floor_g(t)
        if self._chair.piezo_transient:
            signals += _slow(t, self._transients)
        return signals

    def imu(self, t: Floats) -> Floats:
        """Acceleration in g, then rotation in °/s."""
        step_s = t[1] - t[0]
        wider = np.concatenate(([t[0] - step_s], t, [t[-1] + step_s]))
        *angles_deg, load, limbs, tremor = _slow(wider, self._attitude)
        pitch_rate, roll_rate = np.gradient(angles_deg, step_s, axis=1)[:, 1:-1]
        pitch, roll = np.radians(angles_deg)[:, 1:-1]
        shake = 0.003 * _train(t, self._beats(t), _RECOIL)
        shake += 0.02 * self._shaking(t, limbs[1:-1], tremor[1:-1])
        shake = shake * load[1:-1] + self._floor_g(t)
        return np.array(
            [
                -np.sin(pitch) + 0.3 * shake,
                np.cos(pitch) * np.sin(roll) + 0.2 * shake,
                np.cos(pitch) * np.cos(roll) + shake,
                roll_rate,
                pitch_rate * np.cos(roll),
                -pitch_rate * np.sin(roll),
            ]
        )

    def light(self, t: Floats) -> Floats:
        """Red and infrared, in the counts of an 18-bit converter. A pulse dims both."""
        hand, limbs, breath, spo2_pct, pulse_mmhg = _slow(t, self._armrest)
        pulse = _train(t, self._beats(t) + _ARRIVAL_AT_FINGER_S, _PULSE)
        absorbed = 0.015 * pulse_mmhg / 40 * (pulse + 0.08 * breath)
        ratio = (110 - spo2_pct) / 25
        grip = hand * (1 + 0.01 * self._muscle(t, limbs))
        red, infrared = _RED_COUNTS * (1 - ratio * absorbed), _INFRARED_COUNTS * (1 - absorbed)
        counts: Floats = AMBIENT_COUNTS * (1 - hand) + grip * np.array([red, infrared])
        return counts

    def pulses(self, t: Floats) -> Floats:
        """The near and the far piezo. A pulse is about 1 high at the near one."""
        hand, limbs, *_ = _slow(t, self._armrest)
        near_s = self._beats(t) + _ARRIVAL_AT_WRIST_S
        pose = self._timeline.pose(near_s)
        far_s = near_s + transit_s(pose[Part.SYSTOLIC_MMHG], pose[Part.DIASTOLIC_MMHG])
        near, far = _train(t, near_s, _PULSE), 0.8 * self._far_sign * _train(t, far_s, _PULSE)
        signals: Floats = hand * (np.array([near, far]) + self._muscle(t, limbs))
        return signals

    def _beats(self, t: Floats) -> Floats:
        return self._physiology.beats(t[0] - 2 * _BEAT_LENGTH_S, t[-1])

    def _muscle(self, t: Floats, limbs: Floats) -> Floats:
        if not limbs.any():
            return limbs
        muscle: Floats = limbs * np.sin(self._limb_speeds * t + self._limb_phases).sum(axis=0) / 2
        return muscle

    def _shaking(self, t: Floats, limbs: Floats, tremor: Floats) -> Floats:
        """Deliberate movement, and a tremor that waxes and wanes."""
        if not tremor.any():
            return self._muscle(t, limbs)
        strength, phase = _slow(t, self._tremor_wander.at)
        wave: Floats = np.maximum(1 + 0.5 * strength, 0) * np.sin(self._tremor_speed * t + phase)
        return self._muscle(t, limbs) + tremor * wave

    def _floor_g(self, t: Floats) -> Floats:
        floor_g = np.zeros(len(t))
        thuds = self._timeline.thuds
        if len(thuds):
            script_s = self._timeline.script_time(t)
            ringing = (thuds[:, 0] > script_s.min() - _BEAT_LENGTH_S) & (
                thuds[:, 0] < script_s.max()
            )
            for at_s, peak_g in thuds[ringing]:
                floor_g += peak_g * np.interp(script_s - at_s, _AGES_S, _THUD)
        return floor_g

    def _transients(self, t: Floats) -> Floats:
        """A piezo gives the change in its load, until the charge has leaked away."""
        pressures, leaked = lagged(
            lambda times: self._loads.pressures(times)[self._over_piezos],
            t,
            self._chair.piezo_leak_s,
        )
        return self._chair.piezo_transient * (pressures - leaked)

    def _coupling(self, t: Floats) -> Floats:
        pose = self._timeline.pose(t)
        load = pose[Part.LOAD]
        sides = np.clip(1 + np.array([[-0.6], [0.0], [0.6]]) * pose.rightward, 0.0, 1.3)
        chest = backrest_contact(pose)[1] * load * sides
        contacts = np.vstack((load, chest))
        if pose.jointed:
            posture = np.vstack((pose.trunk_deg / [[40], [20]], pose[Part.SLIDE] / SLOUCHED_SLIDE))
            fading = pose.trait(lambda s: s.build.posture_fading)
            contacts *= np.exp(fading * np.tanh(self._fading @ posture))
        breath = self._physiology.breath(t) * pose.trait(lambda s: s.build.breath_on_piezos)
        heart = pose.trait(lambda s: s.build.heart_on_piezos)
        return np.vstack((breath, heart, pose.muscle, _tremor(pose), contacts))

    def _attitude(self, t: Floats) -> Floats:
        pose = self._timeline.pose(t)
        load, breath = pose[Part.LOAD], self._physiology.breath(t)
        forward = pose.forward + 1.2 * np.sin(np.radians(pose.trunk_deg[0])) + pose[Part.SCOOT] / 2
        back = pose[Part.SLOUCH] + np.sin(np.pi * pose[Part.SLIDE])
        give = load * self._chair.give
        pitch_deg = give * (4 * forward - 2 * back + 0.06 * breath) + pose[Part.TIP_DEG]
        roll_deg = give * 2.5 * pose.rightward
        return np.array([pitch_deg, roll_deg, load, pose.muscle, _tremor(pose)])

    def _armrest(self, t: Floats) -> Floats:
        pose = self._timeline.pose(t)
        pulse_mmhg = pose[Part.SYSTOLIC_MMHG] - pose[Part.DIASTOLIC_MMHG]
        breath = self._physiology.breath(t)
        return np.array([pose[Part.HAND], pose.muscle, breath, pose[Part.SPO2_PCT], pulse_mmhg])
