"""The chair with its sampler in a real process."""

import math
import os
import signal
import subprocess
import sys
from contextlib import nullcontext

import numpy as np
import psutil
import pytest
from msgspec.structs import replace

from drivers.channels import FINGERPRINT, PADS
from drivers.virtual.scenarios import simulate
from drivers.wiring import PanelWiring, Wiring
from drivers.wiring.chips import Mpr121Wiring
from edge.sampling import live, process
from edge.sampling.live import NoBusesError, claim_buses, open_chair, open_panel
from edge.settings import Settings
from edge.settings.hardware import HardwareSettings
from edge.settings.seat import SeatSettings
from smartseat import SmartseatError
from tests.support.bench import joined, read_until


@pytest.fixture
def settings(tmp_path):
    return Settings(seat=SeatSettings(state=str(tmp_path)))


def assert_promises_kept(blocks):
    promised_s = -math.inf
    for block in blocks:
        assert block.until_s >= promised_s
        for t, values in block.series.values():
            assert t[0] > promised_s
            assert np.all(np.diff(t) > 0)
            assert np.isfinite(values).all()
        promised_s = block.until_s


def test_a_virtual_chair_comes_calibrated_and_ends_with_its_scenario(settings):
    with open_chair(settings, "standing-up", math.inf) as chair:
        assert chair.calibrated
        blocks = read_until(chair, 45)
        with pytest.raises(EOFError):
            chair.read(1)
    assert chair.faults == dict.fromkeys([*(chip.name for chip in Wiring().chips), "sampler"])
    assert blocks[-1].until_s == 45
    assert_promises_kept(blocks)
    series = joined(blocks)
    assert set(series) == set(chair.channels) - {FINGERPRINT}
    for name in (*PADS, "weight_kg"):
        t, values = series[name]
        assert np.median(np.abs(values - simulate("standing-up").sample(name, t))) < 0.02


def test_speed_does_not_change_the_samples_and_real_time_blocks_are_prompt(settings):
    runs = []
    for speed in (2.0, math.inf):
        with open_chair(settings, "upright", speed) as chair:
            runs.append(read_until(chair, 3))
    slow, fast = (joined(blocks, until_s=3) for blocks in runs)
    assert slow.keys() == fast.keys()
    for name, series in slow.items():
        np.testing.assert_array_equal(series, fast[name])
    assert_promises_kept(runs[0])
    # Block n leaves at 0.05 + n / 10 s, and must complete the monitor's step at n / 10 s.
    assert all(block.until_s >= number / 10 for number, block in enumerate(runs[0]))


def test_blocks_keep_coming_with_every_chip_dead(settings):
    with open_chair(settings, "upright", math.inf) as chair:
        names = [chip.name for chip in settings.hardware.chips]
        for name in names:
            chair.fail_chip(name, "missing", at_s=10)
            chair.fail_chip(name, None, at_s=20)
        read_until(chair, 11)
        assert not any(block.series for block in read_until(chair, 18))
        assert [name for name, fault in chair.faults.items() if fault] == names
        read_until(chair, 30)
        assert not any(chair.faults.values())


@pytest.mark.parametrize(("blow", "words"), [(signal.SIGKILL, "stopped"), (signal.SIGSTOP, "hung")])
def test_a_lost_sampler_is_replaced_and_time_goes_on(settings, monkeypatch, blow, words):
    with open_chair(settings, "upright", math.inf) as chair:
        blocks = read_until(chair, 5)
        enrolment, pid = chair.enrol_finger(1), chair.sampler_pid
        os.kill(pid, blow)
        with monkeypatch.context() as patch:
            patch.setattr(process, "SILENCE_LIMIT_S", 0.2)
            while not chair.faults["sampler"]:
                blocks += filter(None, [chair.read(1)])
        assert words in chair.faults["sampler"]
        assert isinstance(enrolment.exception(0), SmartseatError)
        blocks += read_until(chair, blocks[-1].until_s + 5)
        assert not any(chair.faults.values())
        assert chair.health["sampler"].gaps == 1
    assert "seat_mid_centre" in blocks[-1].series
    assert_promises_kept(blocks)
    assert not psutil.pid_exists(pid)


@pytest.mark.parametrize("speed", ["1", "inf"])
def test_the_sampler_ends_when_the_daemon_is_killed(speed):
    script = (
        "import sys; from edge.sampling.live import open_chair; from edge.settings import Settings;"
        f"chair = open_chair(Settings(), 'empty', float('{speed}')); chair.read(60);"
        "print(chair.sampler_pid, flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as daemon:
        assert psutil.pid_exists(int(daemon.stdout.readline()))
        daemon.kill()
        assert daemon.stderr.read() == b""  # the sampler shares it, so this ends when both have


def test_a_real_chairs_sampler_needs_no_numpy():
    script = "import sys, edge.sampling.sampler.__main__; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_finger_requests_are_answered(settings):
    with open_chair(settings, "empty", math.inf) as chair:
        deleted, enrolled = chair.delete_finger(3), chair.enrol_finger(3)
        read_until(chair, 45)
        assert "erased" in deleted.result(0)
        assert "No finger" in str(enrolled.exception(0))
        abandoned = chair.enrol_finger(4)
    assert "stopped" in str(abandoned.exception(0))


def test_without_buses_there_is_no_chair_and_no_simulation(settings, tmp_path, monkeypatch):
    monkeypatch.setattr(live, "claim_buses", lambda wiring: claim_buses(wiring, tmp_path))
    with pytest.raises(NoBusesError, match="switch on I2C and SPI"):
        open_chair(settings, None)


def test_a_real_sampler_names_an_absent_bus_and_keeps_time_over_a_restart(settings, monkeypatch):
    monkeypatch.setattr(live, "claim_buses", lambda wiring: nullcontext())
    absent = Mpr121Wiring(name="pads", bus=255, pads=("chest_left",))
    with open_chair(replace(settings, hardware=HardwareSettings((absent,))), None) as chair:
        blocks = read_until(chair, 0.01)
        os.kill(chair.sampler_pid, signal.SIGKILL)
        while not chair.health["sampler"].gaps:
            blocks += read_until(chair, 0)
        blocks += read_until(chair, blocks[-1].until_s + 0.2)
        assert "not switched on" in chair.faults["pads"]
        assert not chair.calibrated
    assert not any(block.series for block in blocks)
    assert_promises_kept(blocks)


def test_a_second_program_is_told_that_the_chips_are_taken(tmp_path):
    (tmp_path / "i2c-1").touch()
    with claim_buses(Wiring(), tmp_path), pytest.raises(SmartseatError, match="Another smartseat"):
        claim_buses(Wiring(), tmp_path)
    claim_buses(Wiring(), tmp_path).close()


@pytest.mark.parametrize(
    ("scenario", "speed", "words"),
    [("evning", 1, "evening"), ("empty", 0, "above 0"), (None, 2, "real time")],
)
def test_a_bad_scenario_or_speed_is_refused(settings, scenario, speed, words):
    with pytest.raises(SmartseatError, match=words):
        open_chair(settings, scenario, speed)


def test_a_chair_with_no_panel_needs_no_gpio(settings):
    bare = replace(settings, hardware=replace(settings.hardware, panel=PanelWiring()))
    with open_panel(bare, virtual=False) as panel:
        assert not panel.button_pressed
