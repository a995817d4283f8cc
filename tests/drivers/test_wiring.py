import itertools

import msgspec
import numpy as np
import pytest

from drivers.channels import PADS
from drivers.wiring.chips import Mpu6050Wiring
from edge.settings.hardware import HardwareSettings
from edge.settings.loader import load_settings
from smartseat import SmartseatError
from tests.support.bench import shipped

PAD = '{ name = "a", kind = "mpr121", pads = ["seat_mid_left"] }'


def adc(*inputs):
    return f'{{ name = "adc", kind = "mcp3208", inputs = [{", ".join(inputs)}] }}'


def load(tmp_path, *chips):
    path = tmp_path / "chair.toml"
    path.write_text(f"[hardware]\nchips = [{', '.join(chips)}]\n")
    return load_settings(path).hardware


def test_the_reference_file_is_the_default():
    assert shipped("reference") == HardwareSettings()


@pytest.mark.parametrize("name", ["reference", "adc16"])
def test_both_wirings_have_all_sixteen_pads(name):
    assert set(shipped(name).pad_units) == set(PADS)


def test_only_pads_are_required(tmp_path):
    assert load(tmp_path, PAD).channels == ("seat_mid_left",)


PIEZO = 'sensor = "piezo", channel = "vibration_a"'


@pytest.mark.parametrize(
    ("chips", "words"),
    [
        (['{ name = "a", kind = "nau7802" }'], "no chip has a pad"),
        ([PAD, '{ name = "a", kind = "nau7802" }'], "already taken"),
        ([PAD, '{ name = "sampler", kind = "nau7802" }'], "already taken"),
        ([PAD, '{ name = "b", kind = "mpr121", pads = ["chest_left"] }'], "at i2c-1 0x5A"),
        ([PAD, adc('{ input = 0, sensor = "force", channel = "seat_mid_left" }')], "wired twice"),
        (['{ name = "a", kind = "mpr121", pads = ["seat_middle"] }'], "not a pad"),
        ([PAD, adc(f'{{ input = 0, {PIEZO}, pot = "p" }}')], "no mcp4251 has that name"),
        ([PAD, adc(f"{{ input = 0, {PIEZO} }}", '{ input = 0, sensor = "bias" }')], "same number"),
        ([PAD, adc('{ input = 0, sensor = "piezo", channel = "accel_x" }')], "a piezo needs"),
        ([PAD, '{ name = "b", kind = "mpu6050", up = "-z" }'], "mirror image"),
        ([PAD, '{ name = "b", kind = "mpu6050", up = "+x" }'], "three different"),
    ],
)
def test_a_wiring_that_cannot_work_is_refused(tmp_path, chips, words):
    with pytest.raises(SmartseatError, match=words):
        load(tmp_path, *chips)


def test_the_mountings_accepted_are_the_24_rotations():
    accepted = 0
    for ways in itertools.product(["+x", "-x", "+y", "-y", "+z", "-z"], repeat=3):
        try:
            imu = Mpu6050Wiring(name="imu", forward=ways[0], left=ways[1], up=ways[2])
        except (ValueError, msgspec.ValidationError):
            continue
        accepted += 1
        assert np.linalg.det([sign * np.eye(3)[axis] for axis, sign in imu.mounting]) == 1
    assert accepted == 24
