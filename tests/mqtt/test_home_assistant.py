import json
import re
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import msgspec
from jinja2 import StrictUndefined, Template

from drivers.channels import PADS
from edge.messages.commands import parse_command
from edge.messages.payloads import Standing
from edge.mqtt.home_assistant import announce_to_home_assistant, discovery
from edge.mqtt.home_assistant_states import SteadyNumbers
from edge.mqtt.link import Link
from edge.reading import EVENTS, EXPLAINED_FIELDS, Reading
from edge.settings import Settings
from edge.settings.mqtt import MqttSettings
from tests.support.alarms import an_alarm
from tests.support.mqtt import Listener
from tests.support.waiting import wait_for

COMPONENTS = discovery(Settings(), PADS)["components"]


def states(topic, message):
    payload = json.loads(msgspec.json.encode(message))
    return {
        key: Template(config["value_template"], undefined=StrictUndefined).render(
            value_json=payload
        )
        for key, config in COMPONENTS.items()
        if config.get("state_topic") == f"smartseat/seat/{topic}"
    }


def test_a_missing_value_is_unknown_and_a_zero_is_not():
    shown = states(
        "home_assistant/values", Reading(pads=dict.fromkeys(PADS), pitch_deg=0.0, af=False)
    )
    assert shown.keys() >= set(EXPLAINED_FIELDS)
    known = {key: state for key, state in shown.items() if state != "None"}
    assert known == {"pitch_deg": "0.0", "af": "OFF", "slumped": "OFF", "condition": "unknown"}
    assert all(COMPONENTS[key]["expire_after"] for key in shown)


def test_alarms_show_until_they_are_cleared():
    alarm = an_alarm()
    for alarms, on in (
        ([], set()),
        ([alarm], {"alarm", "alarm_possible_fall"}),
        ([an_alarm(acknowledged_at=alarm.raised_at)], {"alarm_possible_fall"}),
    ):
        shown = states("home_assistant/standing", Standing(alarms=alarms))
        assert {key for key, state in shown.items() if state == "ON"} == on


def test_every_event_that_the_source_can_emit_is_declared():
    source = "".join(f.read_text() for f in (Path(__file__).parents[2] / "edge").rglob("*.py"))
    assert set(re.findall(r'\bEvent\(\s*[\w.]+,\s*"(\w+)"', source)) == set(EVENTS)
    shown = json.loads(states("event", {"event": "sat_down", "t": 1})["event"])
    assert shown["event_type"] in COMPONENTS["event"]["event_types"]


def test_the_buttons_send_valid_commands():
    assert parse_command(COMPONENTS["acknowledge"]["payload_press"].encode()).alarm == "all"
    assert parse_command(COMPONENTS["pause"]["payload_press"].encode()).seconds == 120


def test_it_announces_on_connecting_and_answers_the_birth_message(broker, listener):
    repeats = []
    with closing(Link(MqttSettings(port=broker.port), "seat")) as link:
        announce_to_home_assistant(link, Settings(), PADS, lambda: repeats.append(1))
        link.start()
        wait_for(lambda: listener.objects("homeassistant/device/seat/config"))
        listener.publish("homeassistant/status", "online")
        wait_for(lambda: repeats and len(listener.objects("/config")) == 2)
        wait_for(lambda: listener.texts("smartseat/seat/status") == ["online"])


def test_every_sensor_expires():
    sensors = [c for c in COMPONENTS.values() if c["platform"].endswith("sensor")]
    assert {config["expire_after"] for config in sensors} == {15}


def test_the_broker_keeps_nothing_that_could_make_a_dead_chair_available(broker, listener):
    message = discovery(Settings(), PADS)
    _, alive = (entry["topic"] for entry in message["availability"])
    assert message["availability_mode"] == "all"
    values, standing = (COMPONENTS[key]["state_topic"] for key in ("occupied", "alarm"))
    with closing(Link(MqttSettings(port=broker.port), "seat")) as link:
        announce_to_home_assistant(link, Settings(), PADS, lambda: None)
        link.start()
        link.tried.wait(60)
        link.publish("smartseat/seat/alarms", msgspec.json.encode(Standing()), 1, retain=True)
        for t in range(15):
            link.publish("smartseat/seat/reading", msgspec.json.encode(Reading(t=t)))
        link.publish("smartseat/seat/alarms", msgspec.json.encode(Standing(alarms=[an_alarm()])))
        wait_for(lambda: [s for s in listener.objects(standing) if s["alarms"]])
        assert len(listener.objects(values)) == 15
        assert len(listener.objects(standing)) == 1 + 5 + 1  # repeated, and changed at once
        assert listener.texts(alive)[-1] == "online"
        with Listener(broker.port) as latecomer:
            latecomer.publish("end", "x")
            wait_for(lambda: latecomer.texts("end"))
        kept = {m.topic: m.payload for m in latecomer.messages if m.retain}
    assert kept[alive] == b"offline"
    assert not kept.keys() & {values, standing}


def test_a_drifting_number_is_held_but_a_jump_or_a_loss_shows_at_once():
    numbers = SteadyNumbers(60, {"heart_bpm": 10})

    def shown(t, heart_bpm):
        reading = Reading(t=t, heart_bpm=heart_bpm, pads={"chest_left": 1 + t})
        steady = numbers.apply(reading.as_message())
        return steady["heart_bpm"], steady["pads"]["chest_left"]

    assert {shown(t, 70 + t / 10) for t in range(60)} == {(70, 1)}
    assert shown(60, 76) == (76, 61)
    assert shown(61, 40) == (40, 61)
    assert shown(62, None) == (None, 61)
    assert shown(81, 42) == (None, 61)
    assert shown(82, 43) == (43, 61)


def test_a_fidgeting_sitter_makes_few_changes():
    numbers, shown = SteadyNumbers(60, {}), []
    for t in range(615):
        moving = t < 600 and t % 4 == 3
        heart = {} if moving else {"heart_bpm": 70 + t % 3, "heart_source": "seat"}
        shown.append(numbers.apply(Reading(t=t, moving=moving, **heart).as_message()))
    changes = [key for old, new in pairwise(shown) for key in old if old[key] != new[key]]
    assert changes.count("moving") == 2
    assert 0 < changes.count("heart_bpm") == changes.count("heart_source") <= 60


def test_a_flickering_condition_makes_few_changes_and_trouble_is_never_held_back():
    assert "asking" in COMPONENTS["condition"]["options"]
    numbers = SteadyNumbers(60, {})
    actual = [*["well", "unknown"] * 300, "asking", "well", "unknown", "not_breathing"]
    shown = [
        numbers.apply(Reading(t=t, condition=condition).as_message())["condition"]
        for t, condition in enumerate(actual)
    ]
    assert 10 < sum(old != new for old, new in pairwise(shown[:600])) <= 60
    assert all(now == said for now, said in zip(actual, shown, strict=True) if now != "well")
