"""What a release offered, every later one offers too. Never edit these folders; add one."""

import json
import runpy
from pathlib import Path

import pytest

import drivers.errors
import smartseat
from edge.settings.loader import load_settings
from tests.released.surface import surface

RELEASE = Path(__file__).parent / "0.1.0"
PINNED = json.loads((RELEASE / "surface.json").read_bytes())


@pytest.fixture(scope="module")
def offered_now():
    return surface()


@pytest.mark.parametrize("part", PINNED)
def test_everything_is_still_offered(part, offered_now):
    assert PINNED[part]
    assert sorted(set(PINNED[part]) - set(offered_now[part])) == []


def test_the_simulator_script_runs_as_it_was_published():
    names = runpy.run_path(str(RELEASE / "simulator-script.txt"))
    simulation, t = names["simulation"], names["t"]
    assert simulation.sample_pads(t).shape == (len(t), 16)
    assert simulation.truth(10.0).lumbar_contact
    assert [*names["ideal_blocks"](simulation, seconds=2)][-1].until_s == 2


@pytest.mark.parametrize("name", ["reference.toml", "adc16.toml"])
def test_a_shipped_settings_file_still_loads(name):
    assert "seat_mid_centre" in load_settings(RELEASE / name).hardware.channels


def test_the_base_error_is_still_in_drivers():
    assert drivers.errors.SmartseatError is smartseat.SmartseatError
