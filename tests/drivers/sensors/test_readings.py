"""What comes out of the drivers is what the simulated sitter put in."""

import numpy as np
import pytest
from msgspec.structs import replace

from drivers.channels import ACCEL, GYRO, PADS, WEIGHT
from drivers.sensors.amplified import discharge_picofarads
from drivers.virtual import actions
from drivers.virtual.chair import SCALE_COUNTS_PER_KG, SCALE_EMPTY_COUNTS, pad_response
from drivers.virtual.simulation import Simulation
from drivers.virtual.sitter import SITTER_A
from drivers.wiring import Wiring
from drivers.wiring.chips import (
    AdcInput,
    Lsm6dsoxWiring,
    Max30102Wiring,
    Mcp3208Wiring,
    Mpr121Wiring,
    Mpu6050Wiring,
)
from tests.support.bench import Bench, only, shipped


def error(bench, channel, zero=0.0, span=1.0):
    t, values = bench.series(channel, 2.0)
    assert len(t) > 20
    return np.sqrt(np.mean(((values - zero) / span - bench.simulation.sample(channel, t)) ** 2))


def pad_error(bench, pad):
    return error(bench, pad, *pad_response(pad, bench.wiring.pad_units[pad]))


@pytest.mark.parametrize("name", ["reference", "adc16"])
def test_a_shipped_wiring_gives_every_channel_true(name):
    bench = Bench(shipped(name)).run_until(10)
    assert not bench.ever_faulty
    assert not any(health.gaps or health.overruns for health in bench.health.values())
    assert max(pad_error(bench, pad) for pad in PADS) < 0.04
    scale = SCALE_EMPTY_COUNTS, SCALE_COUNTS_PER_KG
    assert error(bench, WEIGHT, *scale) < 0.05
    assert max(error(bench, axis) for axis in ACCEL) < 0.002
    assert max(error(bench, axis) for axis in GYRO) < 0.08
    assert max(error(bench, light) for light in ("ppg_red", "ppg_ir")) < 25


def test_the_centre_is_sampled_faster_than_the_edge():
    bench = Bench(shipped("adc16")).run_until(3)
    names = ("seat_mid_centre", "vibration_seat", "lumbar_left", "seat_front_left")
    assert [len(bench.series(name, 1.001, 2.001).t) for name in names] == [220, 220, 20, 20]


def test_capacitance_from_a_discharge():
    assert discharge_picofarads(3.3 / np.e, 3.3, 100e-6, 2e6) == pytest.approx(50)


@pytest.mark.parametrize("sensor", ["force", "voltage", "discharge"])
def test_any_pad_can_be_any_kind_of_sensor_on_any_input(sensor):
    inputs = AdcInput(6, sensor, "lumbar_left"), AdcInput(1, sensor, "seat_rear_right")
    bench = Bench(Wiring(chips=(Mcp3208Wiring(name="adc", inputs=inputs),))).run_until(5)
    assert max(pad_error(bench, pad) for pad in bench.wiring.channels) < 0.01


def test_electrodes_can_be_skipped_on_another_bus_at_another_charge():
    pads = ("", "chest_right", "", "seat_mid_left")
    chip = Mpr121Wiring(name="pads", bus=3, address=0x5D, pads=pads, current_ua=20, charge_us=8)
    bench = Bench(Wiring(chips=(chip,))).run_until(5)
    assert not bench.ever_faulty
    assert max(pad_error(bench, pad) for pad in bench.wiring.channels) < 0.02


@pytest.mark.parametrize("kind", [Mpu6050Wiring, Lsm6dsoxWiring])
def test_the_mounting_turns_the_chips_axes_into_the_chairs(kind):
    level = kind(name="imu")
    on_its_side = replace(level, forward="-z", left="+y", up="+x")
    tipping = Simulation([actions.SitDown(-9, SITTER_A), actions.Slump(2, 3)])
    bench = Bench(only(extra=[on_its_side]), tipping).run_until(6)
    assert max(error(bench, axis) for axis in ACCEL) < 0.003
    assert max(error(bench, axis) for axis in GYRO) < 0.1
    untold = Bench(only(extra=[level]), fitted=only(extra=[on_its_side])).run_until(2)
    assert np.median(untold.series("accel_x").values) == pytest.approx(1, abs=0.01)


def test_a_board_with_its_leds_exchanged_needs_the_swap_setting():
    straight = Max30102Wiring(name="oximeter")
    swapped = only(extra=[replace(straight, swap_leds=True)])
    assert error(Bench(swapped).run_until(3), "ppg_red") < 25
    assert error(Bench(only(extra=[straight]), fitted=swapped).run_until(3), "ppg_red") > 10_000


def test_the_red_only_test_lights_one_led():
    bench = Bench(only(extra=[Max30102Wiring(name="oximeter", red_only=True)])).run_until(3)
    assert bench.rig.chips["oximeter"].registers[0x09] == 2
    assert error(bench, "ppg_red") < 25


def test_sample_times_follow_each_chips_own_clock():
    bench = Bench(only("imu", "oximeter")).run_until(30)
    rates_hz = [1 / np.diff(bench.series(name, 10).t).mean() for name in ("accel_z", "ppg_ir")]
    assert rates_hz == pytest.approx([50.4, 98.8], rel=1e-3)
