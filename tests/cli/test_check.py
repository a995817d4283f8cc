from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from drivers.channels import PADS
from edge.cli import check, main
from edge.sampling import live
from edge.sampling.live import claim_buses
from edge.signals.blocks import Block, Series
from tests.support.bench import CONFIG, shipped


def run(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)])


@pytest.mark.parametrize("wiring", ["reference", "adc16"])
def test_every_chip_is_named_with_what_it_read(wiring):
    result = run("--config", CONFIG / f"{wiring}.toml", "--virtual", "upright")
    assert result.exit_code == 0, result.output
    for chip in shipped(wiring).chips:
        assert f"ok    {chip.name:<12} {chip.place}" in result.output
    assert all(pad in result.output for pad in PADS)
    assert "1.000 g" in result.output


def test_a_fault_comes_with_its_likely_cause_and_pins(monkeypatch):
    def open_broken(*arguments):
        chair = live.open_chair(*arguments)
        chair.fail_chip("backrest", "missing", at_s=2)
        return chair

    monkeypatch.setattr(check, "open_chair", open_broken)
    result = run("--virtual", "upright")
    assert result.exit_code == 1
    assert "FAULT backrest" in result.output
    assert "SDA (pin 3)" in result.output
    assert "At fault: backrest." in result.output


def test_without_buses_each_chip_says_which_to_switch_on(tmp_path, monkeypatch):
    monkeypatch.setattr(live, "claim_buses", lambda wiring: claim_buses(wiring, tmp_path))
    result = run()
    assert result.exit_code == 1
    assert result.output.count("FAULT") == 10
    assert "dtoverlay=spi1-3cs" in result.output


def test_the_live_view_shows_the_sixteen_pads(monkeypatch):
    monkeypatch.setattr(check, "open_chair", lambda *chosen: live.open_chair(*chosen, speed=1e6))
    result = run("--live", "--virtual", "standing-up")
    assert result.exit_code == 0
    assert all(pad in result.output for pad in PADS)
    assert result.output.count(" pF") == 16


@pytest.mark.parametrize(("silent_s", "blank"), [(0.1, 15), (1.0, 16)])
def test_the_live_view_blanks_a_pad_only_once_it_has_fallen_silent(capsys, silent_s, blank):
    blocks = [Block(1.0, {PADS[0]: Series([1.0], [80.0])}), Block(1.0 + silent_s, {})]
    chair = SimpleNamespace(faults={})

    def read(_):
        chair.raw = blocks.pop(0)
        return chair.raw

    chair.read = read
    with pytest.raises(IndexError):
        check._watch_pads(chair, dict.fromkeys(PADS, "pF"))
    assert capsys.readouterr().out.count("no reading") == blank
