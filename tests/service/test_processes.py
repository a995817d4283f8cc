"""`smartseat run` as a real process, with a real broker and database."""

import json
import subprocess
import sys
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner

from benchmarks.fault_campaign import Plan, failures, run_trial
from drivers.virtual.actions import SitDown, Slump
from drivers.virtual.sitter import SITTER_A
from edge.cli import main
from tests.support.mqtt import Listener
from tests.support.push_servers import NtfyServer
from tests.support.seat import record, seat_process, write_settings
from tests.support.waiting import wait_for


def test_a_fall_during_an_outage_arrives_with_its_true_time_after_a_kill(tmp_path, broker):
    with NtfyServer() as ntfy:
        contact = f'[[notify]]\nkind = "ntfy"\nurl = "{ntfy.url}"\ntopic = "care"'
    broker.stop()
    config, began = write_settings(tmp_path, broker.port, contact), datetime.now(UTC)
    with seat_process(config, "--virtual", "fall", "--speed", "20"):
        wait_for(lambda: "possible_fall" in exported_alarms(config), 200)
    killed = datetime.now(UTC)

    broker.start()
    with ntfy, Listener(broker.port) as listener, seat_process(config, "--virtual", "empty"):
        (event,) = wait_for(lambda: listener.events("possible_fall"))
        pushed = wait_for(lambda: [m for m in ntfy.received if m["title"].startswith("Possible")])
        (alarm,) = wait_for(lambda: [e["alarm"] for e in listener.events("alarm_raised")[1:]])
    raised_at = datetime.fromisoformat(alarm["raised_at"])
    assert began < datetime.fromisoformat(event["time"]) < killed
    assert began < raised_at < killed
    assert (pushed[0]["sequence_id"], pushed[0]["priority"]) == (alarm["id"], 5)
    assert f"{raised_at.astimezone():%H:%M}" in pushed[0]["message"]


def exported_alarms(config):
    return CliRunner().invoke(main, ["export", "--table", "alarms", "--config", config]).output


@pytest.mark.parametrize("stop", ["kill", "terminate"])
def test_a_seat_that_ends_shows_as_offline(tmp_path, broker, listener, stop):
    with seat_process(write_settings(tmp_path, broker.port), "--virtual", "empty") as process:
        wait_for(lambda: listener.objects("/reading"))
        getattr(process, stop)()
        assert process.wait(60) == (0 if stop == "terminate" else -9)
    wait_for(lambda: listener.texts("/status") == ["online", "offline"])


def test_a_second_daemon_on_the_same_state_folder_is_refused(tmp_path, broker, listener):
    config = write_settings(tmp_path, broker.port)
    with seat_process(config, "--virtual", "empty"):
        wait_for(lambda: listener.objects("/reading"))
        with seat_process(config, "--virtual", "empty") as second:
            assert second.wait(60) == 1
        assert listener.texts("/status") == ["online"]
    assert "Another smartseat is running" in config.with_suffix(".log").read_text()


def replayed(tmp_path, broker, listener, recording):
    """Checks that a replay publishes what `analyse` prints, and returns that."""
    config = write_settings(tmp_path, broker.port)
    with seat_process(config, "--replay", recording, "--speed", "inf") as process:
        assert process.wait(200) == 0
    wait_for(lambda: "offline" in listener.texts("/status"))
    printed = CliRunner().invoke(main, ["analyse", "--jsonl", str(recording)]).stdout
    expected = [json.loads(line) for line in printed.splitlines()]
    published = [m for m in listener.objects(("/reading", "/event")) if "alarm" not in m]
    assert essence(published) == essence(expected)
    return published


def essence(messages):
    kept = ({k: v for k, v in m.items() if k not in ("file", "time", "id")} for m in messages)
    return sorted(json.dumps(message, sort_keys=True) for message in kept)


def test_a_replay_publishes_what_analyse_prints(tmp_path, broker, listener):
    recording = record(tmp_path / "a.csv", [SitDown(2, SITTER_A), Slump(20, 15)], 60)
    assert any(
        m.get("event") == "fall_warning" for m in replayed(tmp_path, broker, listener, recording)
    )


def test_a_real_recording_reaches_the_broker(tmp_path, broker, listener, recordings):
    recording = min((recordings / "accel_chest").glob("*.csv.gz"))
    assert replayed(tmp_path, broker, listener, recording)[-1]["respiration_bpm"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--replay", "missing.csv"], "missing.csv"),
        (["--virtual", "evenin"], "evening"),
        (["--virtual", "empty", "--speed", "nan"], "above 0"),
    ],
)
def test_bad_input_gets_a_clear_error(tmp_path, options, cause):
    arguments = [sys.executable, "-m", "edge", "run", "--config", write_settings(tmp_path, 1)]
    result = subprocess.run([*arguments, *options], capture_output=True, text=True, check=False)
    assert result.returncode
    assert cause in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize(
    "faults",
    [
        ["kill", "break_token", "trickle_pushes", "stop_broker"],
        ["stop_store_thread", "flip_row", "refuse_pushes", "fill_disk"],
    ],
    ids=["network", "disk"],
)
def test_a_short_fault_campaign_leaves_no_arrest_unpaged(tmp_path, faults):
    result = run_trial(tmp_path, Plan(0, "arrest-still", 0, faults, seed=1))
    assert failures(result) == [], result.story
