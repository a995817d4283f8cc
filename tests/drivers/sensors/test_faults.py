import errno
import itertools

import numpy as np
import pytest

from drivers.advice import advise
from drivers.channels import FINGERPRINT
from drivers.virtual.chair import SCALE_COUNTS_PER_KG
from drivers.virtual.chips.lsm6dsox import VirtualLsm6dsox
from drivers.virtual.chips.mcp3208 import VirtualMcp3208
from drivers.virtual.chips.mpr121 import VirtualMpr121
from drivers.virtual.chips.nau7802 import VirtualNau7802
from drivers.wiring import Wiring
from drivers.wiring.chips import AdcInput, Lsm6dsoxWiring, Mcp3208Wiring
from tests.support.bench import Bench, only, shipped

# Each chip, and a channel that depends on it.
CHIPS = [
    ("reference", "cushion", "seat_mid_centre"),
    ("reference", "adc", "vibration_seat"),
    ("reference", "scale", "weight_kg"),
    ("reference", "imu", "accel_z"),
    ("reference", "oximeter", "ppg_ir"),
    ("reference", "gain_b", "vibration_chest_centre"),
    ("adc16", "adc_centre", "chest_left"),
    ("adc16", "adc_edge", "seat_front_left"),
    ("adc16", "gain_a", "seat_mid_centre"),
    ("adc16", "imu", "accel_z"),
]
# A stuck pot still has the gain that it reports, so that is among the tests of gain.
FAILURES = [
    (*chip, failure)
    for chip in CHIPS
    for failure in ("missing", "stuck", "erroring")
    if not (failure == "stuck" and chip[1].startswith("gain"))
]


def depends_on(wiring, name):
    (chip,) = (chip for chip in wiring.chips if chip.name == name)
    inputs = [wired for adc in wiring.chips for wired in getattr(adc, "inputs", ())]
    return {*chip.channels, *(c for wired in inputs if wired.pot == name for c in wired.channels)}


def assert_like_before(bench, channel, before_s):
    """No zeros, rails or wrongly scaled values."""
    before, after = (bench.series(channel, *span).values for span in ((0, before_s), (before_s,)))
    assert np.abs(after - np.median(before)).max() < 3 * np.ptp(before)


@pytest.mark.parametrize(("wiring", "name", "channel", "failure"), FAILURES)
def test_a_failed_chip_is_named_gives_nothing_and_recovers(wiring, name, channel, failure):
    bench = Bench(shipped(wiring)).run_until(4.06)
    bench.rig.chips[name].fail(failure)
    assert set(bench.run_until(11).faults) == {name}
    bench.rig.chips[name].fail(None)
    assert bench.run_until(20).faults == {}

    assert len(bench.series(channel, 4.45, 10.9).t) == 0
    assert len(bench.series(channel, 18).t) > 15
    assert_like_before(bench, channel, 4.06)
    assert bench.ever_faulty == {name}
    assert bench.health[name].gaps >= 1
    for other in set(bench.wiring.channels) - depends_on(bench.wiring, name) - {FINGERPRINT}:
        assert np.diff(bench.series(other, 4).t).max() < 0.25, other


@pytest.mark.parametrize(("wiring", "name", "channel"), [CHIPS[0], *CHIPS[2:6], CHIPS[-1]])
def test_a_chip_that_resets_is_reported_and_started_again(wiring, name, channel):
    bench = Bench(shipped(wiring)).run_until(15.06)  # by when the gains have moved
    bench.rig.chips[name].fail("reset")
    assert "reset itself" in (fault := bench.run_until(16).faults[name]) or "power" in fault
    assert bench.run_until(22).faults == {}
    assert len(bench.series(channel, 20).t) > 15
    assert_like_before(bench, channel, 15.06)


@pytest.mark.parametrize("failure", ["missing", "stuck", "erroring"])
def test_the_fingerprint_reader_fails_and_recovers(failure):
    bench = Bench(only("fingerprint")).run_until(2)
    bench.rig.chips["fingerprint"].fail(failure)
    assert bench.run_until(6).faults == {"fingerprint": "does not answer"}
    bench.rig.chips["fingerprint"].fail(None)
    assert bench.run_until(14).faults == {}


def test_chips_that_are_missing_at_the_start_join_in_later():
    bench = Bench()
    for chip in bench.rig.chips.values():
        chip.fail("missing")
    assert set(bench.run_until(5).faults) == set(bench.rig.chips)
    assert not any(len(bench.series(channel).t) for channel in bench.wiring.channels)
    for chip in bench.rig.chips.values():
        chip.fail(None)
    assert bench.run_until(14).faults == {}


def with_electrodes(picofarads, clock_error=0.0):
    bench = Bench(only())
    chip = VirtualMpr121(bench.clock, lambda t: np.tile(picofarads, (len(t), 1)), 3.3, clock_error)
    bench.rig.buses.i2c_chips[1][0x5A] = chip
    return bench, chip


def test_an_unplugged_or_shorted_pad_is_named_while_the_rest_carry_on():
    bench, _ = with_electrodes([12.0, 900.0] + [80.0] * 10)
    fault = bench.run_until(5).faults["cushion"]
    assert "seat_front_left (electrode 0, unplugged?)" in fault
    assert "seat_front_centre (electrode 1, shorted?)" in fault
    counts = [len(bench.series(f"seat_front_{side}").t) for side in ("left", "centre", "right")]
    assert counts[:2] == [0, 0]
    assert counts[2] > 30


def test_over_current_is_named_and_cleared():
    bench = Bench(only()).run_until(1)
    bench.rig.chips["cushion"].trip_over_current()
    assert "over-current" in bench.run_until(2).faults["cushion"]
    assert bench.run_until(5).faults == {}


def test_a_ready_flag_that_never_clears_gives_no_doubles():
    bench = Bench(only("scale"))
    chip = VirtualNau7802(bench.clock, lambda t: t * 1e-5, reading_clears_ready=False)
    bench.rig.buses.i2c_chips[1][0x2A] = chip
    assert len(bench.run_until(6).series("weight_kg", 3.01, 5.01).t) == 20


def turning_ever_faster(t):
    return np.column_stack([0 * t, 0 * t, 1 + 0 * t, t, 0 * t, 0 * t])


@pytest.mark.parametrize("bypass_empties", [True, False])
def test_after_a_stall_that_overflows_the_fifos_samples_are_true_again(bypass_empties):
    bench = Bench(only("imu", "oximeter"))
    other = Bench(only(extra=[Lsm6dsoxWiring(name="imu")]))
    other.rig.buses.i2c_chips[1][0x6A] = VirtualLsm6dsox(
        other.clock, turning_ever_faster, bypass_empties=bypass_empties
    )
    for each in (bench, other):
        each.run_until(2).clock.t += 6
        each.run_until(10)
        assert not each.ever_faulty
        assert each.health["imu"].gaps >= 1
        assert each.health["cushion"].overruns >= 55
        assert len(each.series("accel_z", 8.5).t) > 60
        assert each.series("accel_z").values == pytest.approx(1, abs=0.02)
    assert bench.health["oximeter"].gaps >= 1
    t, values = other.series("gyro_x")
    assert values == pytest.approx(t, abs=0.03)


def test_a_failed_fifo_read_costs_a_gap_and_not_a_restart(monkeypatch):
    bench = Bench(only("imu")).run_until(2)
    chip = bench.rig.chips["imu"]
    read = chip.read

    def break_off_once(register, length):
        if register != 0x74:
            return read(register, length)
        monkeypatch.undo()
        read(register, 5)
        raise OSError(121, "Remote I/O error")

    monkeypatch.setattr(chip, "read", break_off_once)
    t, values = bench.run_until(4).series("accel_z")
    assert (bench.ever_faulty, bench.health["imu"].gaps) == (set(), 1)
    assert np.diff(t).max() < 0.15
    assert values == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    ("name", "words"),
    [("backrest", "ADDR tied to 3.3 V"), ("gain_b", "CS (pin 11)"), ("fingerprint", "pin 8")],
)
def test_advice_names_the_pins(name, words):
    (chip,) = (chip for chip in Wiring().chips if chip.name == name)
    assert words in advise(chip, "does not answer")


def test_an_unforeseen_error_in_one_driver_leaves_the_others_working(caplog):
    bench = Bench(only("imu"))
    bench.rig.chips["imu"].read = lambda *_: b""
    assert "an unexpected fault" in bench.run_until(2).faults["imu"]
    assert caplog.text.count("IndexError") == 1
    assert len(bench.series("seat_mid_centre").t) > 15


@pytest.mark.parametrize("pot", [None, "gain_a"])
def test_a_converter_too_quiet_to_change_its_codes_is_not_taken_for_stuck(pot):
    inputs = AdcInput(0, "force", "chest_left"), AdcInput(1, "piezo", "vibration_seat", pot=pot)
    bench = Bench(only("gain_a", extra=[Mcp3208Wiring(name="adc", inputs=inputs)]))
    chip = VirtualMcp3208(bench.clock, lambda t: np.tile([0.1, 0.5] + [0.2] * 6, (len(t), 1)))
    bench.rig.buses.spi_chips[0, 0] = chip
    assert np.diff(bench.run_until(25).series("chest_left").t).max() < 0.06
    assert len(bench.series("chest_left").t) > 490
    assert not bench.ever_faulty
    # At full gain a working amplifier hisses, so only there is a flat line a fault.
    flat = {"adc": "reads flat or out of range on vibration_seat (input 1)"}
    assert bench.run_until(60).faults == (flat if pot else {})
    assert len(bench.series("vibration_seat").t) == 0
    chip.fail("stuck")
    assert "stuck" in bench.run_until(63).faults["adc"]


@pytest.mark.parametrize("clock_error", [-0.35, 0, 0.35])
def test_pads_with_no_noise_at_all_are_not_taken_for_stuck(clock_error):
    bench, _ = with_electrodes([80.0] * 12, clock_error)
    t, values = bench.run_until(10).series("seat_mid_centre")
    assert not bench.ever_faulty
    assert np.diff(t).max() < 0.25
    assert values == pytest.approx(80, abs=0.1)


def test_bits_flipped_on_the_bus_neither_reach_the_weight_nor_restart_the_scale(monkeypatch):
    bench = Bench(only("scale")).run_until(4)
    chip, reads = bench.rig.chips["scale"], itertools.count()
    read = chip.read

    def garble_some(register, length):
        first, *rest = read(register, length)
        return bytes([first ^ 0x80 * (next(reads) % 13 == 0), *rest])

    monkeypatch.setattr(chip, "read", garble_some)
    t, values = bench.run_until(14).series("weight_kg", 4)
    assert not bench.ever_faulty
    assert len(t) > 70
    assert np.ptp(values) < SCALE_COUNTS_PER_KG


def test_an_address_that_the_kernel_holds_is_not_blamed_on_the_wires():
    def refuse(*_):
        raise OSError(errno.EBUSY, "Device or resource busy")

    bench = Bench(only("imu"))
    bench.rig.chips["imu"].read = refuse
    fault = bench.run_until(1).faults["imu"]
    assert "kernel" in fault
    assert "dtoverlay" in advise(bench.wiring.chips[1], fault)
