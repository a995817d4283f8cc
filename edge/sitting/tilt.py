"""Pitch, roll and yaw from the IMU, and the lean and turn that they show.

An accelerometer gives the direction of gravity only while it is near rest, and a gyroscope drifts.
The `fusion` method combines the two with x-io's imufusion. The other method, also used when the
gyroscope fails, only smooths the accelerometer. Yaw has no such reference, so it is integrated from
the moment of sitting down, less a gyroscope bias that is learnt whenever the chair is still.
"""

import math
import operator
from collections.abc import Iterable

import imufusion
import numpy as np

from drivers.channels import ACCEL, GYRO
from edge.reading import Degree, Event, Posture, Reading, Reason
from edge.settings.tilt import TiltSettings
from edge.signals.blocks import Floats
from edge.signals.history import History

Vector = tuple[float, float, float]

# Long enough to take out vibration, short enough to follow a lean.
SMOOTHING_S = 0.15

# The accelerometer corrects the gyroscope over about 1/FUSION_GAIN s. That averages a sitter's
# accelerations away better than rejecting them does, so the library's rejection stays off.
FUSION_GAIN = 0.25

CHUNK_S = 1.0
_STILL_SPREAD_DPS = 0.6
_STILL_CHANGE_G = 0.003  # between chunks: a lean slower than 0.2°/s
# A steady rate further than this from the known bias is taken for a turn. If it lasts for longer
# than any turn could, the bias itself has changed.
_LARGEST_STEP_DPS = 2.0
_LONGEST_TURN_CHUNKS = 15
_MEMORY_CHUNKS = 20

# No samples for this long is a fault. It is long enough for a logger that samples once a second.
_MAX_AGE_S = 1.5
# Over a longer gap the gyroscope cannot say how far the sensor turned.
_MAX_INTEGRATED_S = 0.5
# Slower than this is drift, which over an evening would add up to a turn.
_SLOWEST_TURN_DPS = 0.5
_FAINTEST_GRAVITY_G = 0.05


def pitch_and_roll_deg(up: Vector) -> tuple[float, float]:
    """Z-Y-X angles: positive pitch leans forward, and positive roll leans right."""
    x, y, z = up
    return math.degrees(math.atan2(-x, math.hypot(y, z))), math.degrees(math.atan2(y, z))


class GravityTracker:
    """Takes any acceleration for gravity, so it is right only while the sensor is near rest."""

    def __init__(self) -> None:
        self._up: Floats | None = None

    def update(self, accel_g: Floats, elapsed_s: float) -> Vector:
        """The up vector after these samples, which are a row each."""
        mean = accel_g.sum(axis=0) / len(accel_g)
        if self._up is not None:
            mean += math.exp(-elapsed_s / SMOOTHING_S) * (self._up - mean)
        self._up = mean
        x, y, z = mean.tolist()
        return x, y, z


class FusionTracker:
    """The up vector from the gyroscope and the accelerometer together."""

    def __init__(self, up: Vector) -> None:
        pitch, roll = (math.radians(angle) / 2 for angle in pitch_and_roll_deg(up))
        attitude = [
            math.cos(pitch) * math.cos(roll),
            math.cos(pitch) * math.sin(roll),
            math.sin(pitch) * math.cos(roll),
            -math.sin(pitch) * math.sin(roll),
        ]
        self._ahrs = imufusion.Ahrs()
        self._ahrs.set_settings(
            imufusion.AhrsSettings(gain=FUSION_GAIN, acceleration_rejection=0.0)
        )
        self._ahrs.set_quaternion(np.array(attitude))
        self._ahrs.skip_startup()

    def update(self, accel_g: Floats, gyro_dps: Floats, elapsed_s: float) -> Vector:
        """The up vector after these samples, which are a row each."""
        self._ahrs.set_sample_period(elapsed_s / len(accel_g))
        for row in range(len(accel_g)):
            self._ahrs.update_no_magnetometer(gyro_dps[row], accel_g[row])
        x, y, z = self._ahrs.get_gravity().tolist()
        return x, y, z


class GyroBias:
    """Learns what the gyroscope reads at rest, which changes with temperature, in still seconds."""

    def __init__(self) -> None:
        self.dps = np.zeros(3)
        self._pending: list[Floats] = []
        self._pending_s = 0.0
        self._last_accel_g: Floats | None = None
        self._still_chunks = 0
        self._learnt_chunks = 0

    def update(self, samples: Floats, elapsed_s: float) -> None:
        """Each row is three accelerations, then three rates."""
        self._pending.append(samples)
        self._pending_s += elapsed_s
        if self._pending_s >= CHUNK_S:
            self._learn(np.concatenate(self._pending))
            self._pending, self._pending_s = [], 0.0

    def _learn(self, chunk: Floats) -> None:
        mean = chunk.sum(axis=0) / len(chunk)
        accel_g, rate_dps = mean[:3], mean[3:]
        last_g, self._last_accel_g = self._last_accel_g, accel_g
        if (
            last_g is None
            or np.abs(accel_g - last_g).max() > _STILL_CHANGE_G
            or np.square(chunk[:, 3:] - rate_dps).sum() > 3 * len(chunk) * _STILL_SPREAD_DPS**2
        ):
            self._still_chunks = 0
            return
        self._still_chunks += 1
        if np.abs(rate_dps - self.dps).max() > _LARGEST_STEP_DPS:
            if self._still_chunks < _LONGEST_TURN_CHUNKS:
                return
            self._learnt_chunks = 0
        self._learnt_chunks = min(self._learnt_chunks + 1, _MEMORY_CHUNKS)
        self.dps = self.dps + (rate_dps - self.dps) / self._learnt_chunks


class Tilt:
    """Sets `lean` from the angles on every tick. Posture then overrules it by the pads."""

    period_s = 0.1

    def __init__(self, history: History, settings: TiltSettings) -> None:
        self._history = history
        self._settings = settings
        self.has_input = history.fitted(ACCEL) == ACCEL
        self._has_gyro = history.fitted(GYRO) == GYRO
        self._channels = ACCEL + GYRO if self._has_gyro else ACCEL
        self._gravity = GravityTracker()
        self._fusion: FusionTracker | None = None
        self._bias = GyroBias()
        self._used_s = -math.inf
        self._up: Vector = (0.0, 0.0, 0.0)
        self._gyro_works = False
        self._yaw_deg = 0.0

    def step(self, reading: Reading) -> Iterable[Event]:
        self._advance()
        reading.lean = reading.lean_degree = reading.turn = reading.turn_degree = None
        if reading.occupied is False:
            self._yaw_deg = 0.0
        if reading.t - self._used_s > _MAX_AGE_S:
            reading.withhold(Reason.SENSOR_FAULT, "pitch_deg", "roll_deg", "yaw_deg")
        elif not _is_gravity(self._up):
            reading.withhold(Reason.POOR_SIGNAL, "pitch_deg", "roll_deg", "yaw_deg")
        else:
            self._report_lean(reading)
            self._report_turn(reading)
        return ()

    def _advance(self) -> None:
        after_s = max(self._used_s, self._history.now_s - _MAX_AGE_S)
        series = [self._history.since(channel, after_s) for channel in self._channels]
        times = series[0].t
        if not len(times):
            return
        samples = np.empty((len(times), len(series)))
        for column, (t, values) in enumerate(series):
            in_step = len(t) == len(times)
            samples[:, column] = values if in_step else self._at(times, self._channels[column])
        totals = samples.sum(axis=0).tolist()
        if not math.isfinite(sum(totals[:3])):
            return
        elapsed_s, self._used_s = float(times[-1]) - self._used_s, float(times[-1])
        self._gyro_works = self._has_gyro and math.isfinite(sum(totals[3:]))
        if self._gyro_works and elapsed_s <= _MAX_INTEGRATED_S:
            self._follow_gyro(samples, elapsed_s, [total / len(times) for total in totals[3:]])
        else:
            self._fusion = None
            self._up = self._gravity.update(samples[:, :3], elapsed_s)

    def _at(self, times: Floats, channel: str) -> Floats:
        """For a channel with a clock of its own. NaN if it has fallen silent."""
        t, values = self._history.window(channel, _MAX_AGE_S)
        return np.interp(times, t, values) if len(t) else np.full(len(times), np.nan)

    def _follow_gyro(self, samples: Floats, elapsed_s: float, mean_dps: list[float]) -> None:
        self._bias.update(samples, elapsed_s)
        x_dps, y_dps, turn_dps = map(operator.sub, mean_dps, self._bias.dps.tolist())
        if self._settings.method == "fusion" and _is_gravity(self._up):
            self._fusion = self._fusion or FusionTracker(self._up)
            rates_dps = samples[:, 3:] - self._bias.dps
            self._up = x, y, z = self._fusion.update(samples[:, :3], rates_dps, elapsed_s)
            turn_dps = x * x_dps + y * y_dps + z * turn_dps
        else:
            self._fusion = None
            self._up = self._gravity.update(samples[:, :3], elapsed_s)
        if abs(turn_dps) > _SLOWEST_TURN_DPS:
            self._yaw_deg = math.remainder(self._yaw_deg + turn_dps * elapsed_s, 360)

    def _report_lean(self, reading: Reading) -> None:
        pitch, roll = pitch_and_roll_deg(self._up)
        reading.pitch_deg, reading.roll_deg = _rounded(pitch), _rounded(roll)
        limits = self._settings.slight_lean_deg, self._settings.marked_lean_deg
        if reading.occupied and (degree := _degree(max(abs(pitch), abs(roll)), *limits)):
            reading.lean, reading.lean_degree = _direction(pitch, roll), degree

    def _report_turn(self, reading: Reading) -> None:
        if not self._gyro_works:
            reading.withhold(Reason.SENSOR_FAULT if self._has_gyro else Reason.NO_SENSOR, "yaw_deg")
        elif reason := reading.why_nobody():
            reading.withhold(reason, "yaw_deg")
        else:
            reading.yaw_deg = _rounded(self._yaw_deg)
            limits = self._settings.slight_turn_deg, self._settings.marked_turn_deg
            if degree := _degree(abs(self._yaw_deg), *limits):
                reading.turn, reading.turn_degree = "left" if self._yaw_deg > 0 else "right", degree


def _is_gravity(up: Vector) -> bool:
    return _FAINTEST_GRAVITY_G < math.hypot(*up) < math.inf


def _rounded(angle_deg: float) -> float:
    return round(angle_deg, 1) + 0.0  # never -0.0


def _degree(angle_deg: float, slight_deg: float, marked_deg: float) -> Degree | None:
    if angle_deg < slight_deg:
        return None
    return "slight" if angle_deg < marked_deg else "marked"


def _direction(pitch_deg: float, roll_deg: float) -> Posture:
    if abs(pitch_deg) >= abs(roll_deg):
        return "forward" if pitch_deg > 0 else "back"
    return "right" if roll_deg > 0 else "left"
