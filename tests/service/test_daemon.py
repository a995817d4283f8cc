import json
import socket
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from drivers.channels import CHAIR_VIBRATION
from drivers.virtual.actions import Bag, BreathingPause, HandOnArmrest, SitDown, Slump
from drivers.virtual.sitter import SITTER_A
from tests.support.push_servers import WebhookServer
from tests.support.seat import FALL, LOADS
from tests.support.waiting import wait_for

SLUMP = [SitDown(2, SITTER_A), Slump(20, 15, "stay")]
BREATHING = (*LOADS, *CHAIR_VIBRATION)
ARMREST = (*LOADS, "ppg_red", "ppg_ir")


def test_a_slump_sounds_pages_and_is_silenced_by_an_acknowledgement(seat):
    with WebhookServer() as phone:
        seat.start(SLUMP, f'[[notify]]\nkind = "webhook"\nurl = "{phone.url}"')
        seat.play_until(55)
        wait_for(lambda: seat.panel.buzzer_on and phone.received)
        assert seat.ask("acknowledge", alarm=seat.alarm("slump")["id"], by="Zoë")["ok"]
        wait_for(lambda: not seat.standing["sounding"] and not seat.panel.buzzer_on)
        assert "Acknowledged by Zoë" in wait_for(lambda: phone.received[1:])[0]["message"]
    (raised,), (paged,) = map(seat.listener.events, ("alarm_raised", "alarm_paged"))
    assert 20 <= paged["t"] - raised["t"] < 21
    assert "Already" in seat.ask("acknowledge", alarm=raised["alarm"]["id"])["message"]


def press(seat, clock, length_s):
    seat.panel.press_button()
    seat.await_button()
    clock.advance(length_s)
    seat.await_button()
    seat.panel.release_button()
    seat.await_button()


def test_the_button_calls_for_help_and_acknowledges(seat, clock):
    seat.start(clock=clock)
    press(seat, clock, 2.5)
    assert seat.alarm("call_for_help")["priority"] == "high"
    press(seat, clock, 0.2)
    (answered,) = wait_for(lambda: seat.listener.events("alarm_acknowledged"))
    assert answered["alarm"]["acknowledged_by"] == "the chair's button"


def test_an_acknowledged_slump_that_becomes_a_fall_sounds_through_a_pause(seat):
    seat.start(FALL)
    seat.play_until(36)
    assert seat.ask("acknowledge", alarm=seat.alarm("slump")["id"])["ok"]
    assert seat.ask("pause", seconds=3600)["ok"]
    wait_for(lambda: not seat.standing["sounding"])
    seat.play_until(60)
    assert seat.alarm("possible_fall")["level"] == 1
    wait_for(lambda: seat.panel.buzzer_on)


def test_a_slow_heart_reaches_the_alarms_the_history_and_the_export(seat):
    seat.start([SitDown(2, replace(SITTER_A, heart_bpm=36)), HandOnArmrest(8)], channels=ARMREST)
    seat.play_until(100)
    assert "now 36" in seat.alarm("heart_slow")["text"]
    assert seat.ask("history")["result"]["buckets"][0]["heart_bpm"] == pytest.approx(36, abs=1)
    assert "8867-4" in seat.cli("export", "--format", "fhir")


def test_atrial_fibrillation_is_one_quiet_advisory(seat):
    sitter = replace(SITTER_A, rhythm="af", heart_bpm=92)
    seat.start([SitDown(2, sitter), HandOnArmrest(8)], channels=ARMREST)
    seat.play_until(480)
    seat.alarm("irregular_rhythm")
    assert not seat.standing["sounding"]
    assert sum(bucket["af_minutes"] for bucket in seat.ask("history")["result"]["buckets"]) >= 5
    assert seat.cli("export", "--table", "alarms").count("irregular_rhythm") == 1


def test_a_delay_that_is_set_pages_for_a_pause_though_the_heart_goes_on(seat):
    script = [SitDown(2, SITTER_A), BreathingPause(60, 60)]
    seat.start(script, "[alarms.no_breathing]\ndelay_s = 30", BREATHING)
    assert seat.play_until(55)["respiration_bpm"]
    seat.play_until(150)
    alarm = seat.alarm("no_breathing")
    assert (alarm["priority"], alarm["latching"]) == ("high", True)
    assert 85 <= seat.listener.events("alarm_raised")[0]["t"] <= 100


def test_the_history_reaches_up_to_the_present(seat):
    seat.start(SLUMP)
    seat.play_until(15)
    (sitting,) = seat.ask("history")["result"]["sittings"]
    assert 10 <= sitting["seated_s"] <= 13


def test_a_bag_raises_nothing(seat):
    seat.start([Bag(5)], channels=BREATHING)
    assert seat.play_until(120)["reasons"]["respiration_bpm"] == "empty"
    assert seat.ask("history")["result"]["alarms"] == []


def test_a_pause_is_visible_and_limited(seat):
    seat.start()
    assert "at most" in seat.ask("pause", seconds=1e6)["message"]
    assert seat.ask("pause", seconds=300, by="nurse")["ok"]
    wait_for(lambda: seat.standing["paused_by"] == "nurse")
    seat.ask("pause", seconds=0)
    wait_for(lambda: seat.standing["paused_until"] is None)


def test_bad_commands_are_answered_and_retained_ones_ignored(seat):
    command = json.dumps({"command": "pause", "id": "old"})
    seat.listener.publish("smartseat/lounge/command", command, retain=True)
    seat.start()
    seat.listener.publish("smartseat/lounge/command", b"\xff{")
    assert not seat.ask("acknowledge", alarm="none such")["ok"]
    assert not seat.ask("calibrate", step="empty")["ok"]
    assert not seat.ask("history", end="0001-01-01T00:00:00Z")["ok"]
    replies = seat.listener.objects("/reply")
    assert [reply["ok"] for reply in replies] == [False] * 4
    assert not any("could not do that" in reply["message"] for reply in replies)


def test_history_and_limits_survive_a_restart(seat):
    seat.start(FALL)
    seat.play_until(70)
    assert seat.ask("limits", changes={"heart_fast": {"limit": 150}})["ok"]
    fall = seat.alarm("possible_fall")
    seat.stop()
    seat.start()
    assert seat.ask("limits")["result"]["rules"]["heart_fast"]["limit"] == 150
    history = seat.ask("history")["result"]
    assert fall in history["alarms"]
    assert [e["event"] for e in history["events"]][:2] == ["sat_down", "fall_warning"]
    assert sum(bucket["monitored_s"] for bucket in history["buckets"]) == 70
    wait_for(lambda: seat.panel.buzzer_on and fall in seat.standing["alarms"])


def test_with_damaged_files_it_says_so_and_keeps_alarming(seat):
    seat.state.mkdir()
    for name in ("history.db", "people.json"):
        (seat.state / name).write_text("rubbish" * 1000)
    seat.start(FALL)
    seat.play_until(60)
    seat.alarm("possible_fall")
    wait_for(lambda: sum(a["kind"] == "storage_failing" for a in seat.standing["alarms"]) == 2)
    assert not seat.ask("enrol", name="Zoë")["ok"]
    kept = [*seat.state.glob("history.damaged-*.db"), seat.state / "people.json"]
    assert [file.read_text() for file in kept] == ["rubbish" * 1000] * 2


def test_faults_become_technical_alarms_that_reach_whoever_can_be_reached(seat, broker, clock):
    with WebhookServer() as working, WebhookServer() as broken:
        broken.refusal = 403, ""
        urls = (working.url, broken.url)
        seat.start(
            more="".join(f'[[notify]]\nkind="webhook"\nurl="{u}"\n' for u in urls), clock=clock
        )
        seat.source.faults, seat.source.calibrated = {"imu": "does not answer."}, False
        wait_for(
            lambda: clock.advance(1) or seat.listener.objects("/health")[-1]["parts"].get("imu")
        )
        broker.stop()
        kinds = {"sensor_fault", "not_calibrated", "broker_unreachable", "push_unreachable"}
        wait_for(
            lambda: clock.advance(2) or {p["alarm"]["kind"] for p in working.received} == kinds
        )


def test_the_watchdog_is_fed_only_while_samples_flow(seat, clock, tmp_path, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "n"))
        systemd.settimeout(60)
        monkeypatch.setenv("NOTIFY_SOCKET", str(tmp_path / "n"))
        seat.start(clock=clock)
        assert systemd.recv(99) == b"READY=1"
        seat.play_until(1)
        assert systemd.recv(99) == b"WATCHDOG=1"
        clock.advance(30)
        seat.ask("people")
        seat.stop()
        assert systemd.recv(99) == b"STOPPING=1"


def test_messages_carry_the_time_and_events_an_id(seat):
    seat.start(SLUMP)
    reading = seat.play_until(10)
    (event,) = wait_for(lambda: seat.listener.events("sat_down"))
    for message in (reading, event):
        age = datetime.now().astimezone() - datetime.fromisoformat(message["time"])
        assert timedelta(0) <= age < timedelta(minutes=5)
    assert len(event["id"]) == 32
