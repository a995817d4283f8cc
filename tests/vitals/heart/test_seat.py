import numpy as np
import pytest

from drivers.channels import ACCEL
from edge.reading import Reason
from edge.vitals.heart.seat import BestPath, rate_scores, whitened_spectra
from tests.support import heartbeats as make
from tests.support.heartbeats import RATE_HZ, answered_share, heart_readings
from tests.support.streams import block_of

T = make.times(60)
BREATH = 5 * np.sin(2 * np.pi * T / 4)


def seat(beats_s):
    return make.recoil(T, beats_s) + BREATH + 0.2 * make.noise(T)


def readings_of(vibration, **options):
    return heart_readings(block_of(RATE_HZ, vibration_seat=vibration), **options)


@pytest.mark.parametrize("bpm", [30, 36, 40, 52, 72, 100, 135, 165, 200])
def test_every_rate_is_neither_halved_nor_doubled(bpm):
    readings = readings_of(seat(make.steady_beats(bpm, 60)))
    assert answered_share(readings[30:]) == 1
    assert all(r.heart_bpm == pytest.approx(bpm, rel=0.02) for r in readings if r.heart_bpm)
    assert readings[-1].heart_source == "seat"


@pytest.mark.parametrize("rate_hz", [25, 50, 220])
@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (-1e6, 1e12)])
def test_sample_rate_and_unit_do_not_matter(rate_hz, scale, offset):
    t = make.times(30, rate_hz)
    signal = make.recoil(t, make.steady_beats(66, 30)) + 0.1 * make.noise(t)
    readings = heart_readings(block_of(rate_hz, vibration_x=signal * scale + offset))
    assert readings[-1].heart_bpm == pytest.approx(66, abs=1)


def test_one_clear_channel_among_loud_flat_and_dead_ones():
    block = block_of(
        RATE_HZ,
        vibration_loud=1e3 * make.noise(T, 1, seed=1),
        vibration_flat=np.ones_like(T),
        vibration_dead=np.full_like(T, np.nan),
        gyro_y=seat(make.steady_beats(81, 60)),
    )
    assert heart_readings(block)[-1].heart_bpm == pytest.approx(81, abs=1)


def test_a_sudden_change_is_followed_without_rates_in_between():
    beats_s = np.concatenate((make.steady_beats(80, 28), 31 + make.steady_beats(35, 30)))
    readings = readings_of(seat(beats_s))
    assert readings[-1].heart_bpm == pytest.approx(35, abs=1)
    assert not [r for r in readings if r.heart_bpm and 40 < r.heart_bpm < 74]


def test_the_rate_ends_soon_after_the_beats_do():
    readings = readings_of(seat(make.steady_beats(72, 33)))
    assert readings[35].heart_bpm
    assert answered_share(readings[50:]) == 0


@pytest.mark.parametrize("exponent", [0, 1, 2])
@pytest.mark.parametrize("shared", [False, True])
def test_noise_gives_no_rate(exponent, shared):
    t = make.times(240)
    axes = {axis: make.noise(t, exponent, 0 if shared else i) for i, axis in enumerate(ACCEL)}
    readings = heart_readings(block_of(RATE_HZ, **axes))
    assert answered_share(readings) <= 0.05


@pytest.mark.parametrize("hz", [0.6, 1.2, 4.5, 10, 24.5])
def test_a_motor_or_a_tremor_gives_no_rate(hz):
    assert answered_share(readings_of(5 * np.sin(2 * np.pi * hz * T) + make.noise(T))) == 0


@pytest.mark.parametrize("knocks_a_second", [0.6, 1, 2])
def test_random_knocks_give_no_rate(knocks_a_second):
    t = make.times(180)
    knocks_s = np.random.default_rng(0).uniform(0, 180, round(180 * knocks_a_second))
    knocks = 30 * make.recoil(t, knocks_s)
    channels = {f"vibration_{i}": knocks + make.noise(t, seed=i) for i in range(4)}
    assert answered_share(heart_readings(block_of(RATE_HZ, **channels))) <= 0.02


def test_fast_breathing_is_not_a_slow_heart():
    def breathe(reading):
        reading.respiration_bpm = 32

    panting = np.exp(1.5 * np.sin(2 * np.pi * 32 / 60 * T)) + 0.03 * make.noise(T)
    assert readings_of(panting)[-1].heart_bpm == pytest.approx(32, abs=1)
    assert not [r for r in readings_of(panting, before=breathe) if r.heart_bpm and r.heart_bpm < 48]


def test_bigeminy_is_not_a_fast_heart():
    readings = readings_of(seat(np.cumsum(np.tile([2 / 3, 4 / 3], 50) * 60 / 90)))
    assert not [r for r in readings if r.heart_bpm and r.heart_bpm > 100]


def test_a_sensor_that_stops_is_a_fault_and_one_that_returns_is_used():
    signal = seat(make.steady_beats(72, 60))
    signal[(T > 20) & (T < 30)] = np.nan
    readings = readings_of(signal)
    assert (readings[26].heart_bpm, readings[26].reasons["heart_bpm"]) == (
        None,
        Reason.SENSOR_FAULT,
    )
    assert readings[-1].heart_bpm == pytest.approx(72, abs=1)


@pytest.mark.parametrize("exponent", [0, 1, 2])
def test_scores_are_in_standard_deviations_of_noise(exponent):
    frames = make.noise(np.arange(100 * 400), exponent).reshape(100, 400)
    scores = rate_scores(whitened_spectra(frames).whitened)
    assert (scores.mean(), scores.std()) == pytest.approx((0, 1), abs=0.1)


def path_through(peaks):
    path = BestPath(states=100, frames=4)
    for peak in peaks:
        path.add(8.0 * (np.arange(100) == peak))
    return path.states()


def test_a_path_follows_a_drift_and_ignores_one_stray_frame():
    assert path_through([10, 12, 14, 16, 18]) == [18, 16, 14, 12]
    assert path_through([10, 10, 10, 80, 10]) == [10, 10, 10, 10]


def test_a_path_reaches_back_only_to_its_last_jump():
    assert path_through([10, 10, 10, 80, 80, 80]) == [80, 80, 80]
