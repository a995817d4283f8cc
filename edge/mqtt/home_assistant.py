"""Home Assistant's device discovery: one retained message that describes every entity."""

import json
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from typing import Any, get_args

from drivers.channels import PADS
from edge.alarms.board import ALARM_EVENTS
from edge.measurements import MEASUREMENTS, Entity
from edge.messages.alarm_kinds import KINDS
from edge.messages.commands import ALL_ALARMS
from edge.mqtt.home_assistant_states import ALIVE, STANDING, VALUES, StateFeed
from edge.mqtt.link import Incoming, Link
from edge.mqtt.topics import ONLINE, Topic
from edge.reading import EVENTS, POSTURES, Condition, Degree
from edge.settings import Settings

Config = dict[str, Any]

BY = "Home Assistant"

# By the reading's field: the measurements, and what else a reading says.
SENSORS = {
    **{m.field: m.home_assistant for m in MEASUREMENTS if m.home_assistant and not m.is_flag},
    "condition": Entity("Condition", options=get_args(Condition)),
    "person": Entity("Person"),
    "posture": Entity("Posture", options=POSTURES),
    "seated_s": Entity("Seated for", "s", "duration"),
    "heart_source": Entity("Heart rate source"),
    "lean": Entity("Lean", options=POSTURES, enabled=False),
    "lean_degree": Entity("Lean degree", options=get_args(Degree), enabled=False),
    "turn": Entity("Turn", options=("left", "right"), enabled=False),
    "turn_degree": Entity("Turn degree", options=get_args(Degree), enabled=False),
    "breathing_pause_s": Entity("Breathing pause", "s", "duration", enabled=False, jump=5),
    "premature_beats": Entity("Premature beats", "beats", enabled=False),
    "respiration_quality": Entity("Breathing quality", "", enabled=False),
    "heart_quality": Entity("Heart rate quality", "", enabled=False),
    "posture_confidence": Entity("Posture confidence", "", enabled=False),
    "person_confidence": Entity("Person confidence", "", enabled=False),
}
BINARY_SENSORS = {
    **{m.field: m.home_assistant for m in MEASUREMENTS if m.home_assistant and m.is_flag},
    "occupied": Entity("Occupied", device_class="occupancy"),
    "moving": Entity("Moving", device_class="moving"),
    "slumped": Entity("Slumped", device_class="safety"),
    "spo2_calibrated": Entity("Oxygen calibrated", enabled=False),
}


def announce_to_home_assistant(
    link: Link, settings: Settings, channels: Iterable[str], repeat_states: Callable[[], None]
) -> None:
    """At every connection, and whenever Home Assistant starts."""
    prefix, seat_id = settings.home_assistant.prefix, settings.seat.id
    enabled = settings.home_assistant.enabled
    # An empty message removes the device that an earlier run announced.
    payload = json.dumps(discovery(settings, channels)) if enabled else ""

    def announce() -> None:
        link.publish(f"{prefix}/device/{seat_id}/config", payload, qos=1, retain=True)

    def answer_birth(incoming: Incoming) -> None:
        if incoming.payload == ONLINE.encode():
            announce()
            link.publish(Topic.STATUS.of(seat_id), ONLINE, qos=1, retain=True)
            repeat_states()

    link.on_connect(announce)
    if enabled:
        link.subscribe(f"{prefix}/status", answer_birth)
        jumps = {field: entity.jump for field, entity in SENSORS.items()}
        StateFeed(link, seat_id, settings.home_assistant, jumps).attach()


def discovery(settings: Settings, channels: Iterable[str]) -> Config:
    seat_id, release = settings.seat.id, version("smartseat")
    expiring = {"expire_after": settings.home_assistant.expire_s}
    values = expiring | {"state_topic": VALUES.format(seat_id)}
    standing = expiring | {"state_topic": STANDING.format(seat_id)}
    components: dict[str, Config] = {
        **{key: config | values for key, config in _readings(set(channels))},
        **{key: config | standing for key, config in _alarms()},
        **{
            key: config | {"command_topic": Topic.COMMAND.of(seat_id)} for key, config in _buttons()
        },
        "event": {
            "platform": "event",
            "name": "Event",
            "state_topic": Topic.EVENT.of(seat_id),
            "event_types": [*EVENTS, *ALARM_EVENTS.values()],
            "value_template": "{{ dict(value_json, event_type=value_json.event) | tojson }}",
        },
    }
    return {
        "device": {
            "identifiers": [f"smartseat_{seat_id}"],
            "name": settings.seat.label,
            "model": "smartseat",
            "sw_version": release,
        },
        "origin": {"name": "smartseat", "sw_version": release},
        "availability": [{"topic": Topic.STATUS.of(seat_id)}, {"topic": ALIVE.format(seat_id)}],
        "availability_mode": "all",
        "qos": 1,
        "components": {
            key: config | {"unique_id": f"smartseat_{seat_id}_{key}"}
            for key, config in components.items()
        },
    }


def _readings(channels: set[str]) -> Iterator[tuple[str, Config]]:
    for field, entity in SENSORS.items():
        yield field, _config("sensor", entity, f"value_json.{field}")
    rhythm = "value_json.rhythm | join(', ') or None"
    yield "rhythm", _config("sensor", Entity("Rhythm findings", enabled=False), rhythm)
    for pad in (pad for pad in PADS if pad in channels):
        entity = Entity(f"Load {pad.replace('_', ' ')}", "", enabled=False)
        yield pad, _config("sensor", entity, f"value_json.pads.{pad}")
    for field, entity in BINARY_SENSORS.items():
        value = f"value_json.{field}"
        yield field, _config("binary_sensor", entity, f"None if {value} is none else {_on(value)}")


def _alarms() -> Iterator[tuple[str, Config]]:
    def problem(name: str, test: str) -> Config:
        return _config("binary_sensor", Entity(name, device_class="problem"), _on(test))

    unanswered = "value_json.alarms | rejectattr('acknowledged_at') | list"
    yield "alarm", problem("Alarm waiting for an answer", unanswered)
    yield (
        "paused",
        _config("binary_sensor", Entity("Alarms paused"), _on("value_json.paused_until")),
    )
    for name, kind in KINDS.items():
        standing = f"value_json.alarms | selectattr('kind', 'eq', '{name}') | list"
        yield f"alarm_{name}", problem(f"Alarm: {kind.title}", standing)


def _buttons() -> Iterator[tuple[str, Config]]:
    for name, command in (
        ("Acknowledge", {"command": "acknowledge", "alarm": ALL_ALARMS, "by": BY}),
        ("Pause alarms", {"command": "pause", "by": BY}),
    ):
        config = {"platform": "button", "name": name, "payload_press": json.dumps(command)}
        yield command["command"], config


def _on(test: str) -> str:
    return f"('ON' if {test} else 'OFF')"


def _config(platform: str, entity: Entity, expression: str) -> Config:
    config = {
        "platform": platform,
        "name": entity.name,
        "value_template": f"{{{{ {expression} }}}}",
        "unit_of_measurement": entity.unit,
        "state_class": None if entity.unit is None else "measurement",
        "device_class": "enum" if entity.options else entity.device_class,
        "options": list(entity.options),
    }
    given = {key: value for key, value in config.items() if value}
    return given | {"enabled_by_default": entity.enabled}
