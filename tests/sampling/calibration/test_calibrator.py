import numpy as np
import pytest

from drivers.channels import BACKREST_PADS, CUSHION_PADS, PADS, WEIGHT
from edge.sampling.calibration.calibrator import Calibrator
from edge.settings.hardware import HardwareSettings
from edge.signals.blocks import Block, Series
from smartseat import SmartseatError
from tests.support.bench import shipped

EMPTY = {pad: 70.0 + n for n, pad in enumerate(PADS)} | {WEIGHT: 50_000.0}
RISES = {pad: 30.0 + 2 * (n - 4) for n, pad in enumerate(CUSHION_PADS)}
RISES |= dict.fromkeys(BACKREST_PADS, 12.0)
SEATED = EMPTY | {pad: EMPTY[pad] + rise for pad, rise in RISES.items()}
LADEN = EMPTY | {WEIGHT: 50_000.0 - 20 * 9000}  # the bridge is wired the other way round


class Chair:
    def __init__(self, folder, hardware=None, virtual=False):
        self.calibrator = Calibrator(hardware or HardwareSettings(), folder, virtual)
        self.t = 10.0

    def feed(self, levels, **extra):
        t = self.t + np.arange(1, 61) / 10
        self.t = t[-1]
        noise = 0.1 * np.sin(7 * t)
        series = {n: Series(t, level + noise + extra.get(n, 0)) for n, level in levels.items()}
        block = self.calibrator.apply(Block(self.t, series))
        return {name: np.median(series.values) for name, series in block.series.items()}

    def step(self, step, levels, kg=None, **extra):
        outcome = self.calibrator.request(step, kg)
        self.feed(EMPTY)  # from before the request
        self.feed(levels, **extra)
        return outcome.result(30)

    def calibrate(self):
        self.step("empty", EMPTY)
        self.step("upright", SEATED)
        self.step("weight", LADEN, 20)
        return self


def test_an_uncalibrated_chair_gives_no_loads_but_passes_the_rest(tmp_path):
    chair = Chair(tmp_path)
    assert set(chair.feed(SEATED | {"accel_z": 1.0})) == {"accel_z"}
    chair.step("empty", EMPTY)
    assert not chair.calibrator.calibrated
    assert chair.feed(SEATED) == {}


def test_the_steps_are_in_force_at_once_and_after_a_restart(tmp_path):
    for chair in (Chair(tmp_path).calibrate(), Chair(tmp_path)):
        assert chair.calibrator.calibrated
        assert max(map(abs, chair.feed(EMPTY).values())) < 0.01
        loads = chair.feed(SEATED)
        assert [loads[pad] for pad in CUSHION_PADS] == pytest.approx(
            [RISES[pad] / 30 for pad in CUSHION_PADS], abs=0.01
        )
        assert loads["chest_left"] == pytest.approx(1, abs=0.01)
        assert chair.feed(LADEN)[WEIGHT] == pytest.approx(20, abs=0.01)


def test_a_knock_does_not_move_the_zero_and_a_new_zero_keeps_the_spans(tmp_path):
    chair = Chair(tmp_path).calibrate()
    drifted = {name: level + 3 for name, level in EMPTY.items()}
    chair.step("empty", drifted, seat_mid_left=np.where(np.arange(60) // 4 == 5, 90.0, 0))
    assert chair.feed(drifted)["seat_mid_left"] == pytest.approx(0, abs=0.01)
    assert chair.feed(SEATED)["chest_left"] == pytest.approx(0.75, abs=0.01)


WOBBLE = np.sin(np.arange(60))


@pytest.mark.parametrize(
    ("step", "levels", "kg", "extra", "words"),
    [
        ("empty", EMPTY, None, {"lumbar_left": 5 * WOBBLE}, "Too noisy.*lumbar_left"),
        ("empty", SEATED, None, {}, "Somebody seems to be in the chair"),
        ("empty", {"chest_left": 80.0}, None, {}, "Only 1 of the 16"),
        ("upright", EMPTY, None, {}, "cushion hardly feels"),
        ("upright", SEATED | {p: EMPTY[p] for p in BACKREST_PADS}, None, {}, "backrest hardly"),
        ("upright", SEATED, None, {"seat_mid_left": 9 * WOBBLE}, "Sit still"),
        ("weight", EMPTY, 20, {}, "do not feel 20 kg"),
        ("weight", LADEN, 20, {WEIGHT: 30_000 * WOBBLE}, "come to rest"),
        ("weight", LADEN, None, {}, "between 2 and 300"),
        ("weight", LADEN, float("nan"), {}, "between 2 and 300"),
        ("tare", EMPTY, None, {}, "no calibration step"),
    ],
)
def test_a_refused_step_changes_nothing(tmp_path, step, levels, kg, extra, words):
    chair = Chair(tmp_path).calibrate()
    saved = (tmp_path / "calibration.json").read_bytes()
    with pytest.raises(SmartseatError, match=words):
        chair.step(step, levels, kg, **extra)
    assert (tmp_path / "calibration.json").read_bytes() == saved
    assert chair.feed(SEATED)["chest_left"] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("step", ["upright", "weight"])
def test_the_empty_chair_comes_first(tmp_path, step):
    with pytest.raises(SmartseatError, match="empty chair first"):
        Chair(tmp_path).step(step, SEATED, 20)


def test_a_dead_pad_is_left_out_and_named(tmp_path):
    chair = Chair(tmp_path)
    assert "chest_left" in chair.step(
        "empty", {n: v for n, v in EMPTY.items() if n != "chest_left"}
    )
    chair.step("upright", SEATED)
    assert set(PADS) - set(chair.feed(SEATED)) == {"chest_left"}
    assert "leaves out chest_left" in chair.calibrator.fault


def test_one_step_at_a_time_and_none_is_left_waiting(tmp_path):
    calibrator = Chair(tmp_path).calibrator
    first, second = calibrator.request("empty", None), calibrator.request("empty", None)
    assert "under way" in str(second.exception(0))
    calibrator.close()
    assert "stopped" in str(first.exception(0))


def test_a_virtual_chair_leaves_a_real_ones_calibration_alone(tmp_path):
    Chair(tmp_path).calibrate()
    saved = (tmp_path / "calibration.json").read_bytes()
    Chair(tmp_path, virtual=True).step("empty", EMPTY)
    assert (tmp_path / "calibration.json").read_bytes() == saved
    assert (tmp_path / "calibration-virtual.json").exists()


def test_a_pad_rewired_to_another_kind_of_sensor_is_uncalibrated(tmp_path):
    Chair(tmp_path).calibrate()
    assert not set(Chair(tmp_path, shipped("adc16")).feed(SEATED)) & set(BACKREST_PADS)


def test_a_damaged_file_is_a_fault_and_is_kept(tmp_path):
    (tmp_path / "calibration.json").write_text("{")
    chair = Chair(tmp_path)
    assert "damaged" in chair.calibrator.fault
    assert not chair.calibrator.calibrated
    assert chair.calibrate().calibrator.fault is None
    assert (tmp_path / "calibration.unreadable").read_text() == "{"


def test_a_failure_to_save_is_reported(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SmartseatError, match="a restart undoes"):
        Chair(tmp_path / "file" / "state").step("empty", EMPTY)
