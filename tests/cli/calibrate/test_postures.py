from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from drivers.channels import CUSHION_PADS, PADS
from edge.cli.calibrate.postures import command, learn_live
from edge.learnt.postures import POSTURES, TaughtPostures
from edge.settings import Settings
from smartseat import SmartseatError
from tests.support.postures import tour, write_tour
from tests.support.streams import split


def teach(state, *arguments):
    return CliRunner().invoke(command, ["--state", str(state), *map(str, arguments)])


def source_of(block, calibrated=True):
    blocks = split(block, 0.5)
    return SimpleNamespace(channels=PADS, calibrated=calibrated, read=lambda _: next(blocks, None))


def test_several_recordings_follow_one_from(tmp_path):
    write_tour(tmp_path / "a.csv", ("upright", "Forward", "empty", "", "legs crossed"))
    write_tour(tmp_path / "b.csv", ("", "", *POSTURES[2:]))
    result = teach(tmp_path / "state", "--from", *sorted(tmp_path.glob("*.csv")))
    assert "on 16 pads" in result.output
    assert TaughtPostures.load(tmp_path / "state").applies_to(PADS)


def test_too_little_is_refused_and_the_earlier_teaching_kept(tmp_path):
    teach(tmp_path, "--from", write_tour(tmp_path / "a.csv"))
    before = (tmp_path / "postures.json").read_bytes()
    result = teach(tmp_path, "--from", write_tour(tmp_path / "b.csv", POSTURES[:3]))
    assert "Too little to learn from for: left, right." in str(result.exception)
    assert (tmp_path / "postures.json").read_bytes() == before


@pytest.mark.parametrize(
    ("channels", "message"), [(CUSHION_PADS, "different pads"), (["weight_kg"], "no pad channels")]
)
def test_recordings_must_be_of_one_chair(tmp_path, channels, message):
    paths = write_tour(tmp_path / "a.csv"), write_tour(tmp_path / "b.csv", channels=channels)
    assert message in str(teach(tmp_path, "--from", *paths).exception)


def test_missing_files_are_named(tmp_path):
    path = write_tour(tmp_path / "a.csv")
    assert "Put --from" in teach(tmp_path, path).output
    assert "b.csv: there is no such" in str(teach(tmp_path, "--from", tmp_path / "b.csv").exception)
    path.with_suffix(".ref.csv").unlink()
    assert "a.ref.csv" in str(teach(tmp_path, "--from", path).exception)


def test_live_teaching_asks_for_each_posture(capsys):
    examples = learn_live(source_of(tour(hold_s=11.6)), Settings(), lambda _: ()).examples
    assert capsys.readouterr().out.count("hold it for 11 s") == 5
    left_pad = PADS.index("seat_mid_left")
    assert examples["left"][0][left_pad] > 2 * examples["right"][0][left_pad]


@pytest.mark.parametrize(("calibrated", "message"), [(True, "stopped"), (False, "not calibrated")])
def test_live_teaching_that_fails_says_why(calibrated, message):
    with pytest.raises(SmartseatError, match=message):
        learn_live(source_of(tour(hold_s=1), calibrated), Settings(), lambda _: ())
