import json
import os
import pty
import subprocess
import sys

import pytest
from click.testing import CliRunner

from drivers.channels import PADS
from drivers.virtual.scenarios import simulate
from edge.alarms.limits import AlarmLimits
from edge.cli import main
from edge.messages.alarm_kinds import RuleChange
from edge.sampling.ideal import ideal_blocks
from edge.vitals.pressure import BloodPressure
from tests.support.files import write_recording

CHANNELS = (*PADS, "vibration_seat", "vibration_chest_centre", "ppg_ir")


@pytest.fixture(scope="module")
def evening(tmp_path_factory):
    blocks = ideal_blocks(simulate("evening"), 110, CHANNELS, block_s=10)
    return write_recording(tmp_path_factory.mktemp("analyse") / "[red]$a$.csv", CHANNELS, blocks)


@pytest.fixture
def short(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("t,ppg\n0,1\n2.5,2\n")
    return "./a.csv"


def analyse(*arguments):
    return CliRunner().invoke(main, ["analyse", *map(str, arguments)], catch_exceptions=False)


def messages(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_the_summary_and_the_plot_tell_the_story(evening, tmp_path):
    result = analyse(evening, "--plot", tmp_path / "a.svg")
    assert (result.exit_code, result.stderr) == (0, "")
    for words in (evening.name, "upright", "Breathing", "fall warning", "no sensor"):
        assert words in result.stdout
    drawing = (tmp_path / "a.svg").read_text()
    for label in (evening.name, "vibration_seat", "breaths", "posture", "fall warning"):
        assert label in drawing


def test_each_file_is_taken_on_its_own_under_the_name_given(short):
    lines = messages(analyse("--jsonl", "--every", 2, short, "a.csv"))
    assert [(m["type"], m["file"], m["t"]) for m in lines] == [
        ("reading", name, t) for name in ("./a.csv", "a.csv") for t in (2, 2.5)
    ]


def test_a_bad_file_does_not_stop_the_rest(short):
    result = analyse("--jsonl", "absent.csv", short)
    assert result.exit_code == 1
    assert result.stderr.count("\n") == 1
    assert "absent.csv" in result.stderr
    assert len(messages(result)) == 3


def test_the_state_folder_is_only_read_and_only_if_named(short, tmp_path):
    assert "no folder state" in analyse("--state", "state", short).stderr
    assert not (tmp_path / "state").exists()
    (tmp_path / "state").mkdir()
    (tmp_path / "state/people.json").write_text("{")
    (tmp_path / "chair.toml").write_text('[seat]\nstate = "state"\n')
    assert analyse("--config", "chair.toml", short).exit_code == 0
    assert "damaged" in analyse("--state", "state", short).stderr


def test_columns_are_mapped(short):
    lines = messages(analyse("--jsonl", "--column", "t=t:ms", short))
    assert [line["t"] for line in lines] == [0.0025]


def test_a_cuff_reading_turns_blood_pressure_on(evening):
    off, on = (
        messages(analyse("--jsonl", *cuff, evening))[-1]["reasons"]["systolic_mmhg"]
        for cuff in ((), ("--cuff", "30:120/80"))
    )
    assert off == "switched_off" != on


def test_cuff_readings_reach_the_monitor_for_each_file(short, monkeypatch):
    cuffs = []
    monkeypatch.setattr(BloodPressure, "expect_cuff", lambda _, *cuff: cuffs.append(cuff))
    result = analyse("--cuff", "90:140/90", "--cuff", "1.5:120/80", short, short)
    assert cuffs == [(1.5, 120, 80), (90, 140, 90)] * 2
    assert result.stderr.count("at 90 s is outside the recording") == 2


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--every", "0", "--every takes"),
        ("--every", "nan", "--every takes"),
        ("--cuff", "120/80", "such as 30:128/82"),
        ("--cuff", "30:80/120", "not a likely cuff reading"),
        ("--column", "pulse=ppg", "not one of our columns"),
        ("--plot", "a.csv", "end the name in"),
        ("--plot", "absent/a.png", "there is no folder"),
    ],
)
def test_a_bad_option_is_refused_before_any_work(short, option, value, cause):
    result = analyse(option, value, short)
    assert (result.exit_code, result.stdout) == (1, "")
    assert cause in result.stderr


def test_without_matplotlib_it_says_how_to_get_it(short, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in analyse("--plot", "a.png", short).stderr


def test_several_plots_are_numbered(short, tmp_path):
    analyse("--plot", "p.png", short, short)
    assert sorted(path.name for path in tmp_path.glob("*.png")) == ["p-1.png", "p-2.png"]


def test_a_closed_pipe_is_quiet(evening):
    command = [sys.executable, "-m", "edge", "analyse", "--jsonl", "--every", "0.1", evening]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert json.loads(process.stdout.readline())["file"] == str(evening)
        process.stdout.close()
        assert process.stderr.read() == b""


def test_progress_is_shown_on_a_terminal_and_kept_out_of_the_output(short):
    script = "import edge.report.progress as p, edge.cli; p.SHOWN_AFTER_S = 0; edge.cli.main()"
    screen, terminal = pty.openpty()
    result = subprocess.run(
        [sys.executable, "-c", script, "analyse", "--jsonl", short],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        check=True,
    )
    assert b"%" in os.read(screen, 65_536)
    assert len(messages(result)) == 3
    os.close(screen)
    os.close(terminal)


@pytest.fixture(scope="module")
def slump(tmp_path_factory):
    blocks = ideal_blocks(simulate("slump"), 70, PADS, block_s=10)
    return str(write_recording(tmp_path_factory.mktemp("slump") / "slump.csv", PADS, blocks))


def alarm_events(*arguments):
    lines = CliRunner().invoke(main, ["analyse", "--jsonl", *arguments]).stdout.splitlines()
    events = (line for line in map(json.loads, lines) if "alarm" in line)
    return [(event["event"], event["alarm"]["kind"], event["t"]) for event in events]


def test_alarms_are_shown_on_request_however_seldom_readings_are(slump):
    assert alarm_events(slump) == []
    raised, paged = alarm_events("--alarms", slump)
    assert (raised[:2], paged) == (
        ("alarm_raised", "slump"),
        ("alarm_paged", "slump", raised[2] + 20),
    )
    assert alarm_events("--alarms", "--every", "45", slump) == [raised, paged]


def test_alarms_go_by_the_limits_in_the_state_folder(slump, tmp_path):
    AlarmLimits(chair={"slump": RuleChange(delay_s=5)}).save(tmp_path)
    raised, paged = alarm_events("--alarms", "--state", str(tmp_path), slump)
    assert paged[2] - raised[2] == 5


def test_the_summary_and_the_plot_show_the_pages(slump, tmp_path):
    plot = tmp_path / "pages.svg"
    result = CliRunner().invoke(main, ["analyse", "--alarms", slump, "--plot", str(plot)])
    assert "urgent pages: 1" in result.stdout
    assert "Slumping forward" in result.stdout
    assert "Slumping forward" in plot.read_text()
