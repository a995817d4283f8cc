import time
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from drivers.virtual.chair import SCALE_COUNTS_PER_KG, pad_response
from drivers.virtual.scenarios import REHEARSAL, next_cue_s, simulate
from edge.cli import main
from edge.cli.calibrate.postures import blocks_before
from edge.learnt.postures import POSTURES, TaughtPostures
from edge.sampling.calibration.document import VirtualCalibration, raw_units
from edge.signals.blocks import Block
from tests.support.bench import CONFIG, shipped


def run(*arguments, answers=""):
    return CliRunner().invoke(main, ["calibrate", *map(str, arguments)], input=answers)


@pytest.mark.parametrize(("wiring", "postures"), [("reference", "y\n\n"), ("adc16", "n\n")])
def test_the_walk_through_finds_the_virtual_sensors_true_responses(tmp_path, wiring, postures):
    options = "--config", CONFIG / f"{wiring}.toml", "--state", tmp_path, "--virtual", REHEARSAL
    result = run(*options, answers="\n" * 5 + postures)
    assert result.exit_code == 0, result.output
    assert ("Learnt the five postures" in result.output) == postures.startswith("y")
    assert [path.name for path in tmp_path.iterdir()] == [VirtualCalibration.FILE_NAME]
    scales = VirtualCalibration.load(tmp_path).scales
    assert scales.keys() == raw_units(shipped(wiring)).keys()
    for pad, unit in shipped(wiring).pad_units.items():
        zero, rise = pad_response(pad, unit)
        assert scales[pad].zero == pytest.approx(zero, abs=1)
        assert scales[pad].span == pytest.approx(rise, rel=0.15)
        assert scales[pad].span != rise
    assert scales["weight_kg"].span == pytest.approx(SCALE_COUNTS_PER_KG, rel=0.02)


@pytest.mark.parametrize("after_s", [0, 100, 5000])
def test_the_rehearsal_holds_each_posture_for_the_longest_capture(after_s):
    truth = simulate(REHEARSAL).truth
    for posture in POSTURES:
        cue_s = next_cue_s(posture, after_s)
        assert cue_s >= after_s
        assert truth(cue_s).posture == truth(cue_s + 66).posture == posture


def test_postures_alone_can_be_rehearsed_and_saved(tmp_path):
    assert run("postures", "--state", tmp_path, "--virtual", REHEARSAL).exit_code == 0
    assert set(TaughtPostures.load(tmp_path).examples) == set(POSTURES)


def test_what_a_real_chair_sampled_during_a_prompt_is_passed_over():
    origin_s = time.monotonic() - 1500
    chair = SimpleNamespace(virtual=False, raw=Block(0, {}), monotonic_at=lambda t: origin_s + t)

    def read(_):
        chair.raw = Block(chair.raw.until_s + 1000, {})
        return chair.raw

    chair.read = read
    assert [block.until_s for block in blocks_before(chair, "empty")] == [1000, 2000]


def test_a_refused_step_can_be_tried_again_or_given_up(tmp_path):
    result = run("--state", tmp_path, "--virtual", "empty", answers="\n\ny\n\nn\n")
    assert result.exit_code == 1
    assert result.output.count("hardly feels anyone") == 2
    assert "`upright` is not done" in result.output


def test_one_step_alone_asks_no_questions(tmp_path):
    result = run("--state", tmp_path, "--virtual", "empty", "--step", "empty")
    assert (result.exit_code, result.output) == (0, "The empty chair is measured.\n")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["--step", "weight"], "--kg goes with"), (["--state", "x", "postures"], "options after")],
)
def test_options_that_would_be_ignored_are_refused(arguments, words):
    result = run(*arguments)
    assert result.exit_code == 2
    assert words in result.output
