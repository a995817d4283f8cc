"""Home Assistant's device discovery: one retained message that describes every entity."""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from typing import Any, NamedTuple, get_args

from drivers.channels import PADS
from edge.messages.alarm_kinds import KINDS
from edge.messages.commands import ALL_ALARMS
from edge.mqtt.home_assistant_states import ALIVE, STANDING, VALUES, StateFeed
from edge.mqtt.link import Incoming, Link
from edge.mqtt.publisher import ALARM_EVENTS
from edge.mqtt.topics import ONLINE, Topic
from edge.reading import EVENTS, POSTURES, Degree
from edge.settings import Settings

Config = dict[str, Any]

BY = "Home Assistant"


class Field(NamedTuple):
    """An entity that shows one field of a reading."""

    key: str
    name: str
    unit: str | None = None  # empty for a plain number
    device_class: str | None = None
    options: tuple[str, ...] = ()
    shown: bool = True  # enabled by default
    jump: float = math.inf  # a number that changes this much does not wait for `refresh_s`


SENSORS = (
    Field("person", "Person"),
    Field("posture", "Posture", options=POSTURES),
    Field("seated_s", "Seated for", "s", "duration"),
    Field("weight_kg", "Weight on the seat", "kg", "weight", jump=10),
    Field("respiration_bpm", "Breathing", "breaths/min", jump=4),
    Field("heart_bpm", "Heart rate", "bpm", jump=10),
    Field("heart_source", "Heart rate source"),
    Field("spo2_pct", "Oxygen", "%", jump=3),
    Field("rmssd_ms", "Heart rate variability (RMSSD)", "ms"),
    Field("sdnn_ms", "Heart rate variability (SDNN)", "ms"),
    Field("systolic_mmhg", "Systolic pressure (experimental)", "mmHg"),
    Field("diastolic_mmhg", "Diastolic pressure (experimental)", "mmHg"),
    Field("pitch_deg", "Pitch", "°", jump=10),
    Field("roll_deg", "Roll", "°", jump=10),
    Field("yaw_deg", "Yaw", "°"),
    Field("lean", "Lean", options=POSTURES, shown=False),
    Field("lean_degree", "Lean degree", options=get_args(Degree), shown=False),
    Field("turn", "Turn", options=("left", "right"), shown=False),
    Field("turn_degree", "Turn degree", options=get_args(Degree), shown=False),
    Field("breathing_pause_s", "Breathing pause", "s", "duration", shown=False, jump=5),
    Field("premature_beats", "Premature beats", "beats", shown=False),
    Field("transit_ms", "Pulse transit time", "ms", shown=False),
    Field("respiration_quality", "Breathing quality", "", shown=False),
    Field("heart_quality", "Heart rate quality", "", shown=False),
    Field("posture_confidence", "Posture confidence", "", shown=False),
    Field("person_confidence", "Person confidence", "", shown=False),
)
BINARY_SENSORS = (
    Field("occupied", "Occupied", device_class="occupancy"),
    Field("moving", "Moving", device_class="moving"),
    Field("slumped", "Slumped", device_class="safety"),
    Field("af", "Irregular pulse (possible AF)", device_class="problem"),
    Field("spo2_calibrated", "Oxygen calibrated", shown=False),
)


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
        jumps = {field.key: field.jump for field in SENSORS}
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
    for field in SENSORS:
        yield field.key, _entity("sensor", field, f"value_json.{field.key}")
    rhythm = "value_json.rhythm | join(', ') or None"
    yield "rhythm", _entity("sensor", Field("rhythm", "Rhythm findings", shown=False), rhythm)
    for pad in (pad for pad in PADS if pad in channels):
        field = Field(pad, f"Load {pad.replace('_', ' ')}", "", shown=False)
        yield pad, _entity("sensor", field, f"value_json.pads.{pad}")
    for field in BINARY_SENSORS:
        value = f"value_json.{field.key}"
        yield (
            field.key,
            _entity("binary_sensor", field, f"None if {value} is none else {_on(value)}"),
        )


def _alarms() -> Iterator[tuple[str, Config]]:
    unanswered = "value_json.alarms | rejectattr('acknowledged_at') | list"
    fields = {
        Field("alarm", "Alarm waiting for an answer", device_class="problem"): unanswered,
        Field("paused", "Alarms paused"): "value_json.paused_until",
    }
    for name, kind in KINDS.items():
        standing = f"value_json.alarms | selectattr('kind', 'eq', '{name}') | list"
        fields[Field(f"alarm_{name}", f"Alarm: {kind.title}", device_class="problem")] = standing
    for field, test in fields.items():
        yield field.key, _entity("binary_sensor", field, _on(test))


def _buttons() -> Iterator[tuple[str, Config]]:
    for name, command in (
        ("Acknowledge", {"command": "acknowledge", "alarm": ALL_ALARMS, "by": BY}),
        ("Pause alarms", {"command": "pause", "by": BY}),
    ):
        config = {"platform": "button", "name": name, "payload_press": json.dumps(command)}
        yield command["command"], config


def _on(test: str) -> str:
    return f"('ON' if {test} else 'OFF')"


def _entity(platform: str, field: Field, expression: str) -> Config:
    config = {
        "platform": platform,
        "name": field.name,
        "value_template": f"{{{{ {expression} }}}}",
        "unit_of_measurement": field.unit,
        "state_class": None if field.unit is None else "measurement",
        "device_class": "enum" if field.options else field.device_class,
        "options": list(field.options),
    }
    given = {key: value for key, value in config.items() if value}
    return given | {"enabled_by_default": field.shown}
