import numpy as np
import pytest

from drivers.channels import ACCEL, GYRO
from edge.evaluation.measures.tilt import score_tilt
from edge.evaluation.records import find_sets
from edge.learnt import Learnt
from edge.reading import Reason
from edge.settings import Settings
from edge.settings.tilt import TiltSettings
from tests.support.streams import block_of, merged, monitor_output

pytestmark = pytest.mark.filterwarnings("error")

RATE_HZ = 50
METHODS = ("fusion", "gravity")


def ramp(to, start_s=3, over_s=2, seconds=10):
    return np.interp(np.arange(seconds * RATE_HZ) / RATE_HZ, (start_s, start_s + over_s), (0, to))


def imu(pitch=0.0, roll=0.0, yaw=0.0):
    """What a perfect IMU reads while it follows these angles."""
    angles = np.broadcast_arrays(pitch, roll, yaw)
    d_pitch, d_roll, d_yaw = np.gradient(angles, 1 / RATE_HZ, axis=1)
    pitch, roll, _ = np.radians(angles)
    up = np.array([-np.sin(pitch), np.cos(pitch) * np.sin(roll), np.cos(pitch) * np.cos(roll)])
    rates = d_yaw * up + [d_roll, d_pitch * np.cos(roll), -d_pitch * np.sin(roll)]
    return dict(zip(ACCEL + GYRO, [*up, *rates], strict=True))


def readings_of(channels, method="fusion"):
    settings = Settings(tilt=TiltSettings(method=method))
    return monitor_output(block_of(RATE_HZ, **channels), settings)[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("pitch", "roll", "lean", "degree"),
    [
        (4, -3, None, None),
        (14, 0, "forward", "slight"),
        (-30, 5, "back", "marked"),
        (5, 25, "right", "marked"),
        (0, -12, "left", "slight"),
    ],
)
def test_the_imu_alone_gives_angles_and_a_lean(method, pitch, roll, lean, degree):
    last = readings_of(imu(ramp(pitch), ramp(roll)), method)[-1]
    assert (last.pitch_deg, last.roll_deg) == pytest.approx((pitch, roll), abs=0.3)
    assert (last.lean, last.lean_degree) == (lean, degree)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("yaw", "turn", "degree"), [(8, None, None), (25, "left", "slight"), (-60, "right", "marked")]
)
def test_turns(method, yaw, turn, degree):
    last = readings_of(imu(yaw=ramp(yaw)), method)[-1]
    assert last.yaw_deg == pytest.approx(yaw, abs=1)
    assert (last.turn, last.turn_degree) == (turn, degree)


def test_a_sensor_that_starts_tilted_is_right_at_once():
    first = readings_of(imu(np.full(100, 40.0), -70.0))[0]
    assert (first.pitch_deg, first.roll_deg) == pytest.approx((40, -70), abs=0.2)


def test_fusion_ignores_a_shove_that_fools_gravity():
    channels = imu(ramp(0))
    channels["accel_x"] = 0.3 * np.sin(2 * np.pi * ramp(5.5, over_s=5))
    fusion, gravity = (max(abs(r.pitch_deg) for r in readings_of(channels, m)) for m in METHODS)
    assert fusion < 1.5 < 8 < gravity


def test_a_slow_lean_is_not_taken_for_gyroscope_bias():
    readings = readings_of(imu(ramp(30, over_s=40, seconds=44)))
    assert readings[-4].pitch_deg == pytest.approx(0.75 * (readings[-4].t - 3), abs=0.5)


@pytest.mark.parametrize("bias_dps", [1.0, 8.0])
def test_gyroscope_bias_is_learnt(bias_dps):
    channels = imu(ramp(0, seconds=60))
    readings = readings_of(channels | {axis: channels[axis] + bias_dps for axis in GYRO})
    assert abs(readings[-1].pitch_deg) < 0.3
    assert readings[-1].yaw_deg == readings[25].yaw_deg


def test_yaw_counts_from_sitting_down():
    turned_while_empty_and_after = ramp(90, 1, seconds=15) + ramp(20, 10, seconds=15)
    channels = imu(yaw=turned_while_empty_and_after) | {"weight_kg": ramp(60, 5, 1, seconds=15)}
    readings = readings_of(channels)
    assert readings[2].reasons["yaw_deg"] == Reason.EMPTY
    assert readings[2].pitch_deg == 0
    assert readings[-1].yaw_deg == pytest.approx(20, abs=1)


def test_without_a_gyroscope_gravity_is_used():
    channels = imu(ramp(15))
    last = readings_of({axis: channels[axis] for axis in ACCEL})[-1]
    assert (last.pitch_deg, last.reasons["yaw_deg"]) == (15, Reason.NO_SENSOR)


def test_a_gyroscope_at_another_rate():
    channels = imu(ramp(15), yaw=ramp(30))
    slow = block_of(RATE_HZ / 2, **{axis: channels.pop(axis)[::2] for axis in GYRO})
    last = monitor_output(merged(slow, block_of(RATE_HZ, **channels)))[0][-1]
    assert (last.pitch_deg, last.yaw_deg) == pytest.approx((15, 30), abs=1)


def test_a_dead_gyroscope_costs_only_the_yaw():
    channels = imu(ramp(15, start_s=5))
    channels["gyro_y"][100:] = np.nan
    last = readings_of(channels)[-1]
    assert (last.pitch_deg, last.reasons["yaw_deg"]) == (15, Reason.SENSOR_FAULT)


def test_a_silent_imu_is_a_fault_and_recovers():
    channels = imu(ramp(25))
    for values in channels.values():
        values[100:350] = np.nan
    readings = readings_of(channels)
    assert readings[5].reasons["pitch_deg"] == Reason.SENSOR_FAULT
    assert readings[7].pitch_deg == pytest.approx(25, abs=0.2)


def test_an_imu_that_reads_zero_gives_no_angle():
    last = readings_of(dict.fromkeys(ACCEL + GYRO, np.zeros(200)))[-1]
    assert last.reasons["pitch_deg"] == Reason.POOR_SIGNAL


def test_marked_must_lie_beyond_slight():
    with pytest.raises(ValueError, match="marked_turn_deg"):
        TiltSettings(slight_turn_deg=50)


def test_accuracy_on_real_movement(recordings):
    records = find_sets(recordings / "tilt_broad")["tilt_broad"]
    (score,) = score_tilt(records, Settings(), Learnt(), ["default"])
    assert score.figures["answered_pct"] == 100
    assert score.figures["rms_deg"] <= 1.3
