import math

import numpy as np
import pytest

from edge.learnt.cuffs import Cuff, Pulse
from edge.settings.pressure import PressureSettings
from edge.vitals.pressure.curve import below_heart_m, fit_curve, mean_share

SETTINGS = PressureSettings()


def pulse_at(systolic, diastolic, alpha=0.017, depth_m=0.15, swing=None, widened=1.0):
    """Through 15 cm of an artery 2.5 mm wide with a wall of 0.1 mm."""
    local_mmhg = (systolic + 2 * diastolic) / 3 + 77.26 * depth_m
    elasticity_pa = 190_477 * math.exp(alpha * local_mmhg)
    velocity = math.sqrt(0.1 * elasticity_pa / (2.5 * widened * 1050))
    return Pulse("piezos", 150 / velocity, 70.0, depth_m, swing)


def cuff(systolic, diastolic, **artery):
    return Cuff(systolic, diastolic, pulse_at(systolic, diastolic, **artery))


def curve_of(*cuffs, **settings):
    return fit_curve(cuffs, "piezos", PressureSettings(**settings))


@pytest.mark.parametrize("alpha", [0.015, 0.033])
def test_two_readings_recover_the_artery(alpha):
    curve = curve_of(cuff(120, 80, alpha=alpha), cuff(140, 90, alpha=alpha))
    assert (curve.alpha_per_mmhg, curve.wall_mm) == pytest.approx((alpha, 0.1), rel=1e-3)
    assert curve.pressures_mmhg(pulse_at(160, 100, alpha)) == pytest.approx((160, 100), abs=0.1)


@pytest.mark.parametrize(
    "cuffs",
    [
        [],
        [cuff(120, 80)],
        [cuff(120, 80), cuff(129, 89)],
        [cuff(120, 80), cuff(140, 70)],
        [cuff(120, 80), Cuff(140, 100, pulse_at(120, 80))],
        [cuff(120, 80), Cuff(140, 100, pulse_at(100, 60))],
        [cuff(120, 80, alpha=0.1), cuff(140, 100, alpha=0.1)],
    ],
    ids=["none", "one", "close", "same mean", "same transit", "slower when higher", "too steep"],
)
def test_readings_that_fit_no_plausible_curve(cuffs):
    assert curve_of(*cuffs) is None


def test_a_gap_of_exactly_ten_is_enough():
    assert curve_of(cuff(120, 80), cuff(130, 85))


def test_a_curve_is_for_one_pair_of_sensors():
    assert fit_curve((cuff(120, 80), cuff(140, 90)), "seat_optical", SETTINGS) is None


def test_an_old_mistake_is_left_behind_but_a_new_contradiction_is_not():
    mistake = Cuff(170, 110, pulse_at(120, 80))
    curve = curve_of(mistake, cuff(120, 80), cuff(140, 90))
    assert curve.pressures_mmhg(pulse_at(130, 85)) == pytest.approx((130, 85), abs=0.1)
    assert curve_of(cuff(120, 80), cuff(140, 90), mistake) is None


def test_no_pressure_far_beyond_the_cuff_readings():
    assert curve_of(cuff(120, 80), cuff(140, 90)).pressures_mmhg(pulse_at(220, 130)) is None


def test_a_raised_sensor_reads_the_pressure_at_the_heart():
    curve = curve_of(cuff(120, 80), cuff(140, 100))
    raised = pulse_at(130, 90, depth_m=-0.05)
    assert curve.pressures_mmhg(raised) == pytest.approx((130, 90), abs=0.1)


def test_the_height_is_the_forearm_times_the_sine_of_its_angle():
    assert below_heart_m(0, PressureSettings(forearm_angle_deg=30)) == pytest.approx(0.025)
    assert below_heart_m(30, SETTINGS) == pytest.approx(0.275)


def test_k_can_follow_the_heart_rate():
    by_rate = PressureSettings(mean_share="heart_rate")
    assert mean_share(60, by_rate) == pytest.approx(0.3185, abs=1e-4)
    assert mean_share(120, by_rate) == pytest.approx(0.4472, abs=1e-4)


def test_the_pulse_pressure_can_follow_the_light():
    cuffs = cuff(120, 80, swing=0.02), cuff(140, 100, swing=0.02)
    wider = pulse_at(140, 80, swing=0.03)
    curve = curve_of(*cuffs, method="optical_pulse")
    assert curve.pressures_mmhg(wider) == pytest.approx((140, 80), abs=0.1)
    assert curve.pressures_mmhg(pulse_at(140, 80)) is None
    assert np.ptp(curve_of(*cuffs).pressures_mmhg(wider)) == pytest.approx(40)


def test_the_diameter_can_follow_the_light():
    cuffs = cuff(120, 80, swing=0.02), cuff(140, 100, swing=0.02)
    dilated = pulse_at(130, 90, swing=0.02 * 1.2**2, widened=1.2)
    curve = curve_of(*cuffs, method="optical_diameter")
    assert curve.pressures_mmhg(dilated) == pytest.approx((130, 90), abs=0.1)
    assert curve_of(*cuffs).pressures_mmhg(dilated)[0] < 125


def test_the_wall_sweep_finds_the_thickness_or_gives_up():
    cuffs = cuff(120, 80), cuff(140, 100)
    assert curve_of(*cuffs, method="wall_sweep").wall_mm == pytest.approx(0.1, rel=0.01)
    assert curve_of(*cuffs, method="wall_sweep", distance_m=2.0) is None
