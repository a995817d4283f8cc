"""Incidents and their clips, through the daemon, Mosquitto and the command line."""

import csv
import json
import os

import numpy as np
import pytest
from click.testing import CliRunner

from drivers.channels import CHAIR_VIBRATION, PADS
from drivers.virtual.actions import SitDown, Slump
from drivers.virtual.sitter import SITTER_A
from edge.cli import main
from edge.messages.alarm import BUTTON
from edge.messages.incident import Clip
from edge.service import clip_buffer, sitter
from edge.signals.blocks import Block, Series
from edge.store.clips import ClipFolder
from tests.support.seat import FALL, LOADS
from tests.support.waiting import wait_for

CONSENT = "[incidents]\nkeep_raw = true\n"


def names_in(folder, suffix=""):
    return [path.name.removeprefix("clip-") for path in folder.files(suffix)]


def clips(seat):
    return names_in(ClipFolder(seat.state))


def test_an_answered_fall_stays_open_pages_again_and_is_closed(seat):
    fall = seat.start_with_a_fall("[incidents]\nunclosed_s = 30")
    assert seat.ask("acknowledge", alarm=fall, by="Ola")["ok"]
    wait_for(lambda: fall not in [alarm["id"] for alarm in seat.standing["alarms"]])
    assert seat.open_incident()["responder"] == "Ola"
    seat.play_until(95)
    assert seat.alarm("possible_fall")["id"] == fall
    wait_for(lambda: seat.panel.buzzer_on)

    assert not seat.ask("close", alarm=fall, outcome="maybe")["ok"]
    assert not seat.ask("close", alarm="../none", outcome="real")["ok"]
    assert not seat.ask("incident", alarm="../none")["ok"]
    for _ in range(2):  # a command can arrive twice
        assert seat.ask("close", alarm=fall, outcome="real", note="Bruised", by="Ben")["ok"]
    assert "already closed" in seat.ask("close", alarm=fall, outcome="false")["message"]
    wait_for(lambda: fall not in json.dumps(seat.standing))
    (closed,) = wait_for(lambda: seat.listener.events("incident_closed"))
    assert (closed["incident"]["outcome"], closed["incident"]["note"]) == ("real", "Bruised")
    timeline = seat.ask("incident", alarm=fall)["result"]["timeline"]
    assert [(step["what"], step["by"]) for step in timeline if step["what"] != "cleared"] == [
        ("raised", None),
        ("acknowledged", "Ola"),
        ("reminded", None),
        ("acknowledged", "Ben"),
        ("closed", "Ben"),
    ]
    assert closed["incident"] in seat.ask("history")["result"]["incidents"]


def test_somebody_can_say_that_they_are_going_after_the_button_has_silenced_it(seat):
    fall = seat.start_with_a_fall()
    seat.ask("acknowledge", alarm=fall, by=sitter.BUTTON)
    assert sitter.BUTTON == BUTTON
    assert seat.ask("acknowledge", alarm=fall, by="Ola")["ok"]
    wait_for(lambda: seat.open_incident()["responder"] == "Ola")
    assert "Ola" in seat.ask("acknowledge", alarm=fall, by="Ben")["message"]


def test_a_clip_runs_from_five_minutes_before_to_two_after_and_exports(seat, tmp_path):
    late_fall = [SitDown(2, SITTER_A), Slump(320, 15, "fall", hold_s=5)]
    seat.start(late_fall, CONSENT, channels=(*LOADS, *CHAIR_VIBRATION))
    seat.play_until(350)
    fall = seat.open_incident()["id"]
    at_once = wait_for(lambda: ClipFolder(seat.state).load(fall).readings)  # as a crash leaves it
    assert len(at_once) >= 300
    assert not seat.ask("incident", alarm=fall)["result"]["complete"]
    seat.play_until(480)
    seat.stop()

    seat.start(more=CONSENT)
    clip = seat.ask("incident", alarm=fall)["result"]
    raised_t, times = clip["raised_t"], [reading["t"] for reading in clip["readings"]]
    assert (times[0], times[-1]) == pytest.approx((raised_t - 300, raised_t + 120), abs=1)
    assert (clip["complete"], clip["raw"]) == (True, True)
    assert np.allclose(np.diff(clip["pads"]["t"]), 0.2)
    loads = clip["pads"]["loads"]["seat_mid_centre"]
    assert len(loads) == pytest.approx(420 * 5, abs=1)
    assert loads[0] > 0.5 > 0.1 > loads[-1]
    assert clip["readings"][100]["breathing_trace"]
    assert "possible_fall" in [event["event"] for event in clip["events"]]

    output = tmp_path / "fall.csv.gz"
    assert "no outcome yet" in seat.cli("incidents", "export", fall[:8], str(output))
    assert "Closed as a real" in seat.cli("incidents", "close", fall[:8], "real")
    assert "Wrote" in seat.cli("incidents", "export", fall[:8], str(output))
    assert "exists already" in seat.cli("incidents", "export", fall[:8], str(output))
    (row,) = csv.DictReader((tmp_path / "fall.ref.csv").read_text().splitlines())
    assert (float(row["start"]), float(row["end"])) == pytest.approx(
        (raised_t, raised_t + 120), abs=0.1
    )
    assert (row["emergency"], row["kind"]) == ("true", "possible_fall")
    lines = CliRunner().invoke(main, ["analyse", "--jsonl", str(output)]).stdout.splitlines()
    (again,) = [m for m in map(json.loads, lines) if m.get("event") == "possible_fall"]
    assert again["t"] == pytest.approx(raised_t, abs=1)


def test_the_command_line_closes_an_incident_while_the_chair_is_stopped(seat, monkeypatch):
    monkeypatch.setattr("edge.cli.incidents.CONFIRM_S", 0)
    fall = seat.start_with_a_fall()
    seat.stop()
    assert f"{fall[:8]}  " in seat.cli("incidents", "list")
    assert "No incident's id" in seat.cli("incidents", "close", "zz", "real")
    assert "plain text" in seat.cli("incidents", "close", fall, "real", "--by", "")
    assert "Noted" in seat.cli("incidents", "close", fall, "false", "--note", "The [b]cat")
    seat.start()
    assert fall not in json.dumps(seat.listener.objects("/alarms")[-1]["incidents"])
    wait_for(lambda: "the command line: The [b]cat" in seat.cli("incidents", "list", "--all"))
    assert "keep_raw" in seat.cli("incidents", "export", fall, str(seat.folder / "a.csv"))


def test_clips_are_backed_up_and_raw_ones_go_with_the_consent(seat, tmp_path):
    fall = seat.start_with_a_fall(CONSENT)
    seat.stop()
    seat.cli("backup", str(tmp_path / "copy"))
    assert f"{fall}.raw.npz" in clips(seat)
    assert names_in(ClipFolder(tmp_path / "copy")) == clips(seat)
    seat.start()
    wait_for(lambda: not any(name.endswith("npz") for name in clips(seat)))
    assert seat.ask("incident", alarm=fall)["result"]["readings"]


def test_a_clip_goes_with_its_person_while_their_emergency_stays_open(seat):
    seat.start(FALL, CONSENT)
    (person,) = seat.ask("enrol", name="Zoë")["result"]
    seat.play_until(15)
    seat.ask("correct", person_id=person["id"])
    seat.play_until(60)
    assert seat.open_incident()["person"] == "Zoë"
    wait_for(lambda: clips(seat))
    assert seat.ask("remove", person_id=person["id"])["ok"]
    wait_for(lambda: seat.open_incident()["person"] is None)
    seat.play_until(190)
    seat.stop()
    assert clips(seat) == []
    assert "Zoë".encode() not in (seat.state / "history.db").read_bytes()


def test_retention_takes_a_closed_incident_and_its_clip_but_no_open_one(seat, clock):
    seat.start([SitDown(2, SITTER_A), Slump(20, 15, "fall", hold_s=25)], clock=clock)
    seat.play_until(80)
    slump, fall = seat.open_incident("slump")["id"], seat.open_incident()["id"]
    seat.ask("close", alarm=slump, outcome="real")
    seat.stop()
    clock.jump_wall(500 * 86_400)
    seat.start(clock=clock)
    wait_for(lambda: clips(seat) == [f"{fall}.json.gz"])
    assert not seat.ask("incident", alarm=slump)["ok"]


def test_closing_a_fall_says_that_its_slump_is_closed_too(seat):
    seat.start([SitDown(2, SITTER_A), Slump(20, 15, "fall", hold_s=25)])
    seat.play_until(80)
    reply = seat.ask("close", alarm=seat.open_incident()["id"], outcome="real")
    assert "So is “Slumping forward”" in reply["message"]
    wait_for(lambda: seat.standing["incidents"] == [])


def test_a_slump_that_is_never_paged_leaves_no_clip(seat):
    seat.start([SitDown(2, SITTER_A), Slump(20, 15, "recover")], "[alarms.slump]\ndelay_s = 100")
    seat.play_until(80)
    wait_for(lambda: seat.listener.events("alarm_cleared"))
    seat.stop()
    assert clips(seat) == []


def test_a_damaged_clip_leaves_the_timeline_and_is_an_alarm(seat):
    fall = seat.start_with_a_fall()
    seat.stop()
    (seat.state / f"clip-{fall}.json.gz").write_bytes(b"\x1f\x8b rubbish")
    seat.start()
    reply = seat.ask("incident", alarm=fall)
    assert ("damaged" in reply["message"], reply["result"]["readings"]) == (True, [])
    assert reply["result"]["timeline"]
    assert "stored clip" in seat.alarm("storage_failing")["text"]


def test_the_cap_takes_raw_samples_first_and_then_the_oldest(tmp_path):
    folder = ClipFolder(tmp_path)
    for age, name in enumerate("cba"):
        folder.save(name, Clip())
        folder.raw_path(name).write_bytes(bytes(1000))
        for path in folder.path.glob(f"clip-{name}.*"):
            os.utime(path, (1000 - age, 1000 - age))
    folder.trim(1900)
    assert names_in(folder, "npz") == ["c.raw.npz"]
    folder.trim((tmp_path / "clip-c.json.gz").stat().st_size)
    assert names_in(folder) == ["c.json.gz"]


def test_the_buffer_is_bounded_and_shows_a_dead_pad_as_missing(monkeypatch):
    monkeypatch.setattr(clip_buffer, "MAX_RAW_BYTES", 50_000)
    buffer = clip_buffer.ClipBuffer(PADS[:2], keep_raw=True)
    for second in range(1, 1500):
        samples = Series(np.linspace(second - 0.9, second, 10), np.ones(10))
        buffer.add_block(Block(second, dict.fromkeys(PADS[: 1 + (second < 1400)], samples)))
        buffer.add_message({"type": "reading", "t": second})
    cut = buffer.cut(1400)
    assert len(cut.messages) < 450
    assert sum(len(chunk.t) for chunk in cut.pad_chunks) < 450 * 5
    assert 40_000 < sum(16 * len(s.t) for b in cut.raw_chunks for s in b.series.values()) <= 50_000
    alive, dead = cut.clip().pads.loads.values()
    assert (set(alive), dead[0], dead[-1]) == ({1.0}, 1.0, None)
