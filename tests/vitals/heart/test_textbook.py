import numpy as np
import pytest

from edge.vitals.heart.textbook import motion_rule_rate, peak_rate
from tests.support import heartbeats as make
from tests.support.heartbeats import RATE_HZ, answered_share, heart_readings
from tests.support.streams import block_of

FRAME = make.times(8, 25)[:-1]
T = make.times(40)
BEATS_S = make.steady_beats(75, 40)


def wave(bpm):
    return np.sin(2 * np.pi * bpm / 60 * FRAME)


def test_peaks_give_the_median_interval_despite_drift_and_a_missing_beat():
    light = make.pulse(FRAME, np.delete(np.arange(0, 8, 0.6), 5)) + FRAME
    assert peak_rate(light).bpm == pytest.approx(100, abs=1)


def test_a_slope_has_no_peaks():
    assert peak_rate(FRAME**2) is None


def test_a_pulse_peak_above_the_accelerations_is_the_rate():
    accel = make.noise(FRAME)
    assert motion_rule_rate(wave(90) + 0.5 * wave(150), accel, None).bpm == pytest.approx(90, abs=1)


@pytest.mark.parametrize(("last_bpm", "bpm"), [(None, 120), (130, 120), (140, 135)])
def test_a_lower_one_is_dropped_or_averaged_if_it_is_near_the_last_rate(last_bpm, bpm):
    estimate = motion_rule_rate(wave(150) + 0.7 * wave(120), wave(150), last_bpm)
    assert estimate.bpm == pytest.approx(bpm, abs=1.5)


@pytest.mark.parametrize("method", ["optical_peaks", "optical_motion"])
def test_the_optical_methods_are_selectable_and_silent_on_noise(method):
    last = heart_readings(block_of(RATE_HZ, ppg=make.pulse(T, BEATS_S)), method=method)[-1]
    assert (last.heart_bpm, last.heart_source) == (pytest.approx(75, abs=2), "armrest")
    noise = block_of(RATE_HZ, ppg=make.noise(T, 2))
    assert answered_share(heart_readings(noise, method=method)) <= 0.05


def test_two_pass_counts_clean_beats_and_is_silent_on_noise():
    # One swell a beat and nothing between: the count takes every ripple for a beat.
    z = 1 + 0.01 * np.exp(1.2 * np.cos(2 * np.pi * 1.25 * T)) + 1e-5 * make.noise(T)
    last = heart_readings(block_of(RATE_HZ, accel_z=z), method="two_pass")[-1]
    assert (last.heart_bpm, last.heart_source) == (pytest.approx(75, abs=3), "seat")
    noise = block_of(RATE_HZ, accel_z=1 + 0.01 * make.noise(T))
    assert answered_share(heart_readings(noise, method="two_pass")) == 0
