import json

import pytest
from click.testing import CliRunner

from drivers.channels import PADS
from drivers.virtual.scenarios import simulate
from edge.cli import main
from edge.sampling.ideal import ideal_blocks
from tests.support.files import write_recording


@pytest.fixture
def folder(tmp_path):
    (armrest := tmp_path / "armrest").mkdir()
    blocks = ideal_blocks(simulate("upright"), 30, ["ppg_ir"], block_s=30)
    write_recording(armrest / "a.csv.gz", ["ppg_ir"], blocks)
    # Far from the simulated pulse, so that the score must show an error.
    (armrest / "a.ref.csv").write_text("start,end,heart_bpm\n0,30,170\n")
    return tmp_path


def evaluate(*arguments):
    return CliRunner().invoke(main, ["evaluate", *map(str, arguments)])


def test_scores_come_by_set_and_method(folder):
    result = evaluate(folder, "--measure", "heart", "--method", "default", "--jsonl")
    (score,) = map(json.loads, result.stdout.splitlines())
    assert (score["set"], score["measure"], score["windows"]) == ("armrest", "heart", 1)
    assert (score["answered_pct"], score["within_5_pct"]) == (100, 0)
    assert 80 < score["mae"] < 120
    lines = evaluate(folder).stdout.splitlines()
    assert lines[0].startswith("armrest (1 recording")
    assert f"MAE: {score['mae']:g}" in lines[1]


def test_a_folder_without_references_is_explained(folder):
    (folder / "armrest/a.ref.csv").unlink()
    result = evaluate(folder)
    assert result.exit_code == 1
    assert "nothing to score" in result.stderr


def test_pages_are_counted_and_set_against_the_emergencies_that_are_marked(tmp_path):
    cases = {"found": ("slump", "true"), "missed": ("upright", "true"), "false": ("slump", "false")}
    for name, (scenario, emergency) in cases.items():
        write_recording(tmp_path / f"{name}.csv", PADS, ideal_blocks(simulate(scenario), 60, PADS))
        (tmp_path / f"{name}.ref.csv").write_text(f"start,end,emergency\n40,60,{emergency}\n")
    score = json.loads(evaluate(tmp_path, "--measure", "alarms", "--jsonl").stdout)
    assert (score["pages_an_hour"], score["check_ins_an_hour"]) == (40, 40)
    assert (score["emergencies"], score["paged"], score["false_pages"]) == (2, 1, 1)
