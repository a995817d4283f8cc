import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.sensors.gain import GainRule
from drivers.virtual.chair import PIEZO_VOLTS_PER_UNIT
from drivers.virtual.scenarios import simulate
from tests.support.bench import Bench, only, shipped

AMPLIFIERS = only("adc", "gain_a", "gain_b", "gain_c")


class Piezos:
    """Stands in for a simulation: every piezo gives `millivolts`, over a little noise."""

    def __init__(self, millivolts):
        self.millivolts = millivolts

    def sample(self, channel, t):
        if channel.startswith("seat"):
            return 1 + 0.05 * np.sin(9 * t)
        noise = 0.1 * np.sin(700 * t)
        return (self.millivolts(t) + noise) / 1000 / PIEZO_VOLTS_PER_UNIT


def breathing(size):
    return Piezos(lambda t: size(t) * np.sin(2 * np.pi * 0.25 * t))


def errors_mv(bench):
    t, values = bench.series("vibration_seat")
    truth = bench.simulation.sample("vibration_seat", t)
    return t, values - 1000 * PIEZO_VOLTS_PER_UNIT * truth


def position(bench):
    return bench.rig.chips["gain_a"].memory[0]


@pytest.mark.parametrize(("size_mv", "expected"), [(0.5, 13), (12, 38), (40, 128), (150, 256)])
def test_the_gain_settles_between_10_and_197(size_mv, expected):
    bench = Bench(AMPLIFIERS, breathing(lambda t: size_mv)).run_until(30)
    assert position(bench) == pytest.approx(expected, abs=1)
    assert len(bench.series("vibration_seat", 19.001, 29.001).t) == 2200


def test_changes_of_gain_leave_no_step_and_hardly_a_gap():
    swelling = breathing(lambda t: np.interp(t, [15, 45, 50], [2, 120, 2]))
    bench = Bench(AMPLIFIERS, swelling)
    positions = {position(bench.run_until(t)) for t in range(1, 80)}
    t, errors = errors_mv(bench)
    assert len(positions) > 5
    assert np.abs(errors).max() < 0.1  # about one code at the lowest gain
    assert np.diff(t).max() < 0.12


def test_clipped_samples_are_left_out():
    knock = Piezos(lambda t: np.where((t > 20) & (t < 21), 400.0, np.sin(t)))
    t, errors = errors_mv(Bench(AMPLIFIERS, knock).run_until(23))
    assert np.abs(errors).max() < 0.1
    assert np.diff(t).max() == pytest.approx(1, abs=0.02)


def test_an_amplifier_that_stays_at_its_rail_is_named():
    bench = Bench(AMPLIFIERS, simulate("upright"))
    sample = bench.simulation.sample
    bench.simulation.sample = lambda name, t: sample(name, t) + 900 * (name == "pulse_far")
    assert bench.run_until(32).faults == {
        "adc": "reads flat or out of range on pulse_far (input 5)"
    }


def test_a_stuck_pot_is_caught_when_it_should_move_and_never_misscales():
    bench = Bench(AMPLIFIERS, breathing(lambda t: 2)).run_until(2)
    bench.rig.chips["gain_a"].fail("stuck")
    assert set(bench.run_until(20).faults) == {"gain_a"}
    bench.rig.chips["gain_a"].fail(None)
    assert bench.run_until(26).faults == {}
    assert np.abs(errors_mv(bench)[1]).max() < 0.1


def test_a_pad_at_high_gain_catches_up_with_a_sitter_at_once():
    bench = Bench(shipped("adc16"), simulate("evening"))
    bench.clock.t = 355  # the chair is empty until 375 s
    assert position(bench.run_until(374)) < 30
    assert np.diff(bench.run_until(380).series("seat_mid_centre").t).max() < 0.12


@given(st.lists(st.floats(0, 1), max_size=300))
def test_the_rule_stays_within_the_pots_safe_range(peaks):
    rule, present = GainRule(), 128
    for second, peak in enumerate(peaks):
        present = rule.position(present, peak, peak > 0.98, second)
        assert 13 <= present <= 256
