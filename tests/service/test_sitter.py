"""The judgement inside the daemon: its chime and button, its restarts, and stages that fail."""

import json
import sys
from datetime import timedelta
from unittest.mock import patch

import pytest
from msgspec.structs import replace

from drivers.channels import PADS
from drivers.virtual import actions as act
from edge.alarms.speaker import Speaker
from edge.dry_run import urgent_pages
from edge.service.checkpoint import Checkpoint
from edge.settings.judgement import JudgementSettings
from edge.signals.blocks import Block, Series
from edge.sitting.identity import Identity
from tests.support.episodes import LEAN_CHAIR, acted, dry_run, through_daemon
from tests.support.waiting import wait_for

SLUMP = [act.SitDown(1), act.Slump(10, 12, "stay")]


def from_zero(block, after_s):
    """What a daemon sees that starts then: its sample clock begins again."""
    rest = block.between(after_s, block.until_s)
    series = {name: Series(t - after_s, values) for name, (t, values) in rest.series.items()}
    return Block(block.until_s - after_s, series)


@pytest.fixture
def play(tmp_path, broker):
    return lambda block, more="": through_daemon(tmp_path, broker.port, block, more)


@pytest.mark.parametrize(
    ("actions", "cut_s"),
    [
        ([act.Arrest(45)], 44),
        ([act.Arrest(45)], 67),
        ([act.TakePosture(45, "left", over_s=4), act.Arrest(45)], 55),
        ([act.BreathingPause(45, 999)], 95),
        ([act.Slump(40, 20, "stay")], 60),
        ([act.Faint(45, then="stay")], 60),
    ],
    ids=["just before", "arrest", "sagging", "pause", "slump", "faint"],
)
def test_a_restart_delays_the_page_by_little_more_than_it_took(play, actions, cut_s):
    down_s, block = 5, acted(*actions, seconds=160)
    due_s = urgent_pages(dry_run(block.between(-1, 125)).events)[0].t
    assert cut_s < due_s
    play(block.between(-1, cut_s))
    rest = from_zero(block.between(-1, due_s + down_s + 30), cut_s + down_s)
    assert urgent_pages(play(rest).events)


@pytest.mark.parametrize("back_at_s", [32, 50], ids=["before the fall", "after it"])
def test_a_fall_from_a_slump_is_known_across_a_restart(play, back_at_s):
    block = acted(act.Slump(10, 12, "fall", hold_s=20), seconds=60, channels=PADS)
    play(block.between(-1, 30))
    played = play(from_zero(block, back_at_s))
    assert (played.details("possible_fall", "cause"), played.named("stood_up")) == (
        ["left_while_slumped"],
        [],
    )


def test_a_sitter_of_long_ago_is_not_looked_for_in_a_bag(play, tmp_path):
    play(acted(seconds=50))
    saved = Checkpoint.load(tmp_path / "state")
    replace(saved, saved_at=saved.saved_at - timedelta(hours=2)).save(tmp_path / "state")
    assert play(from_zero(acted(act.Arrest(2), seconds=110), 10)).pages == {}


@pytest.mark.parametrize("cut_s", [15, 50], ids=["left meanwhile", "left before"])
def test_the_wait_for_somebody_to_come_back_goes_on(play, cut_s):
    rule = "[alarms.not_back]\nenabled = true\ndelay_s = 60"
    block = acted(act.StandUp(20), seconds=130, channels=PADS)
    assert play(block.between(-1, cut_s), rule).pages == {}
    assert play(from_zero(block, 50), rule).pages["not_back"] <= (61 if cut_s == 15 else 33)


def test_a_damaged_checkpoint_is_reported_and_replaced(play, tmp_path):
    (tmp_path / "state").mkdir()
    (tmp_path / "state" / "sitter.json").write_text('{"version": 1, "timers": 7}')
    assert {"software_fault", "slump"} <= play(
        acted(SLUMP[1], seconds=45, channels=PADS)
    ).pages.keys()
    assert Checkpoint.load(tmp_path / "state").sitting.warning


def test_a_stage_that_raises_is_named_and_the_slump_is_still_paged(play):
    with patch.object(Identity, "step", side_effect=ZeroDivisionError):
        played = play(acted(SLUMP[1], seconds=45, channels=PADS))
    texts = {alarm["kind"]: alarm["text"] for alarm in played.details("alarm_raised", "alarm")}
    assert "identity" in texts["software_fault"]
    assert "slump" in played.pages


def test_a_check_in_chimes_and_speaks_and_the_button_answers_it(seat, clock, tmp_path):
    prompt = tmp_path / "are you; all right.wav"
    prompt.write_text("")
    player = [sys.executable, "-c", "import sys; open(sys.argv[1], 'a').write('x')"]
    seat.start(
        SLUMP, f'[judgement]\nprompt = "{prompt}"\nplayer = {json.dumps(player)}', clock=clock
    )
    assert seat.play_until(24)["condition"] == "asking"
    wait_for(lambda: seat.standing["sounding"] and prompt.read_text() == "x")
    seat.panel.press_button()
    seat.await_button()
    clock.advance(0.2)
    seat.panel.release_button()
    seat.await_button()
    seat.ask("history")  # the main loop has then taken the press
    assert seat.play_until(60)["condition"] != "unresponsive"
    assert wait_for(lambda: seat.listener.events("check_in_answered"))[0]["by"] == "button"
    wait_for(lambda: not seat.standing["alarms"] and not seat.standing["sounding"])
    assert seat.listener.events("alarm_paged") == seat.listener.events("alarm_acknowledged") == []


def test_a_rise_that_is_judged_late_is_still_counted(seat):
    seat.start([act.SitDown(1), act.StandUp(30.5)], channels=LEAN_CHAIR)
    seat.play_until(40)
    (sitting,) = seat.ask("history")["result"]["sittings"]
    assert sitting["rise_s"] == pytest.approx(1, abs=0.5)


def test_a_speaker_that_cannot_work_says_why(tmp_path):
    prompt = tmp_path / "prompt.wav"
    assert "Install it" in Speaker(JudgementSettings(prompt=str(prompt), player=("no-such",))).fault
    failing = JudgementSettings(prompt=str(prompt), player=("false",))
    assert "cannot read" in Speaker(failing).fault
    prompt.write_text("")
    speaker = Speaker(failing)
    assert speaker.fault is None
    speaker.play()
    assert "could not play" in wait_for(lambda: speaker.fault)
