"""Reads what seats publish.

A seat may be older, newer or home-made, so a field that does not fit is left out and the rest is
kept. Everything is cut to a size that can be held for hundreds of seats.
"""

import json
import math
from contextlib import suppress
from typing import Any, TypeVar

import msgspec

from drivers.channels import PADS
from edge.messages.alarm import Moment, Priority, rank
from edge.mqtt.topics import Topic
from edge.reading import EXPLAINED_FIELDS, REASON_WORDS, TRACE_RATE_HZ, Condition, Reading

MAX_BYTES = {
    Topic.STATUS: 64,
    Topic.READING: 32_768,
    Topic.EVENT: 65_536,
    Topic.HEALTH: 65_536,
    Topic.ALARMS: 262_144,
    Topic.REPLY: 2_097_152,
}
MAX_ALARMS = 40
MAX_INCIDENTS = 20
MAX_PARTS = 60
LONGEST_NAME = 100
LONGEST_TEXT = 500
TRACE_S = 60

_WORDS = {str(reason): words for reason, words in REASON_WORDS.items()}

S = TypeVar("S", bound=msgspec.Struct)
A = TypeVar("A", "SeenAlarm", "SeenIncident")


class MalformedError(ValueError):
    pass


class SeenAlarm(msgspec.Struct, kw_only=True):
    """An `Alarm` whose defaults make it urgent, so that a damaged one is heard and not lost."""

    id: str = ""
    kind: str = "alarm"
    priority: Priority = "high"
    title: str = ""
    text: str = ""
    person: str | None = None
    raised_at: Moment | None = None
    level: int = 1
    acknowledged_at: Moment | None = None
    acknowledged_by: str | None = None
    cleared_at: Moment | None = None
    reminders: int = 0


class SeenIncident(msgspec.Struct, kw_only=True):
    id: str = ""
    kind: str = "alarm"
    title: str = ""
    person: str | None = None
    raised_at: Moment | None = None
    cause: str = "unseen"
    responder: str | None = None
    responding_since: Moment | None = None


class SeenStanding(msgspec.Struct, kw_only=True):
    alarms: list[Any] = []
    incidents: list[Any] = []  # a seat of release 0.1 has none
    silenced: list[str] = []
    paused_until: Moment | None = None
    paused_by: str | None = None


class SeenHealth(msgspec.Struct, kw_only=True):
    name: str | None = None
    source: str | None = None
    calibrated: bool | None = None
    parts: dict[str, str | None] = {}
    contacts: int | None = None


class SeenEvent(msgspec.Struct, kw_only=True):
    id: str | None = None
    event: str = ""
    time: Moment | None = None
    cause: str | None = None
    af: bool | None = None  # these two are the answer of `rhythm_checked`
    reason: str | None = None


class _Stamp(msgspec.Struct):
    time: Moment | None = None


class SeenReading(msgspec.Struct):
    values: Reading
    reasons: dict[str, str]  # in plain words
    time: Moment | None
    condition: Condition | None  # None from a seat that does not judge it, as in release 0.1


def read_reading(payload: bytes) -> SeenReading:
    fields = _object(_decode(payload))
    if not any(name in fields for name in EXPLAINED_FIELDS):
        raise MalformedError("it has none of a reading's fields")
    reasons, pads = fields.pop("reasons", None), fields.pop("pads", None)
    values = _salvage(Reading, fields)
    values.breath_times = []
    values.breathing_trace = values.breathing_trace[-TRACE_S * TRACE_RATE_HZ :]
    values.rhythm = [finding[:LONGEST_NAME] for finding in values.rhythm[:8]]
    if isinstance(pads, dict):
        values.pads = {pad: _load(pads[pad]) for pad in PADS if pad in pads}
    given = reasons if isinstance(reasons, dict) else {}
    words = {
        name: _in_words(reason)
        for name in EXPLAINED_FIELDS
        if isinstance(reason := given.get(name), str)
    }
    condition = values.condition if "condition" in fields else None
    return SeenReading(values, words, _salvage(_Stamp, fields).time, condition)


def read_health(payload: bytes) -> SeenHealth:
    health = _salvage(SeenHealth, _object(_decode(payload)))
    faults_first = sorted(health.parts.items(), key=lambda part: part[1] is None)
    health.parts = {
        name[:LONGEST_NAME]: fault and fault[:LONGEST_TEXT]
        for name, fault in faults_first[:MAX_PARTS]
    }
    return health


def read_standing(payload: bytes) -> SeenStanding:
    content = _decode(payload)
    fields = {"alarms": content} if isinstance(content, list) else _object(content)
    if not isinstance(fields.get("alarms"), list):  # or it would pass for "no alarms"
        raise MalformedError("it has no list of alarms")
    standing = _salvage(SeenStanding, fields)
    alarms = [_titled(SeenAlarm, entry) for entry in standing.alarms if isinstance(entry, dict)]
    if standing.alarms and not alarms:
        raise MalformedError("its alarms are not objects")
    alarms.sort(key=lambda alarm: (alarm.acknowledged_at is not None, rank(alarm.priority)))
    standing.alarms = alarms[:MAX_ALARMS]
    incidents = [entry for entry in standing.incidents if isinstance(entry, dict)]
    standing.incidents = [_titled(SeenIncident, entry) for entry in incidents[:MAX_INCIDENTS]]
    standing.silenced = [alarm.id for alarm in standing.alarms if alarm.id in standing.silenced]
    return standing


def read_event(payload: bytes) -> tuple[SeenEvent, SeenAlarm | None]:
    fields = _object(_decode(payload))
    event = _salvage(SeenEvent, fields)
    event.reason = event.reason and _in_words(event.reason)
    if isinstance(alarm := fields.get("alarm"), dict):
        return event, _titled(SeenAlarm, alarm)
    if not event.event:
        raise MalformedError("it names no event")
    return event, None


def _titled(kind: type[A], fields: dict[str, Any]) -> A:
    alarm = _salvage(kind, fields)
    alarm.id = (alarm.id or str(fields.get("id") or alarm.kind))[:LONGEST_NAME]
    alarm.title = alarm.title or alarm.kind.replace("_", " ").capitalize()
    return alarm


def _in_words(reason: str) -> str:
    return _WORDS.get(reason) or reason[:LONGEST_NAME].replace("_", " ")


def _load(value: object) -> float | None:
    return value if isinstance(value, int | float) and abs(value) < 1e6 else None


def _salvage(kind: type[S], fields: dict[str, Any]) -> S:
    """Every field of `kind` needs a default."""
    known = {
        name: value[:LONGEST_TEXT] if isinstance(value, str) else value
        for name in kind.__struct_fields__
        if (value := fields.get(name)) is not None
    }
    with suppress(msgspec.ValidationError):
        return msgspec.convert(known, kind)
    return msgspec.convert(
        {name: value for name, value in known.items() if _fits(kind, name, value)}, kind
    )


def _fits(kind: type[msgspec.Struct], name: str, value: object) -> bool:
    try:
        msgspec.convert({name: value}, kind)
    except msgspec.ValidationError:
        return False
    return True


def _object(content: object) -> dict[str, Any]:
    if not isinstance(content, dict):
        raise MalformedError("it is not a JSON object")
    return content


def _decode(payload: bytes) -> object:
    try:
        with suppress(msgspec.DecodeError, UnicodeDecodeError):
            return msgspec.json.decode(payload)
        return msgspec.json.decode(_repaired(payload))
    except (ValueError, msgspec.DecodeError, RecursionError) as error:
        raise MalformedError("it is not JSON") from error


def _repaired(payload: bytes) -> bytes:
    """Mends the slips of other JSON writers: NaN, numbers out of range and broken characters."""
    content = json.loads(
        payload.decode("utf-8-sig", errors="replace"),
        strict=False,
        parse_constant=lambda _: None,
        parse_float=lambda text: float(text) if math.isfinite(float(text)) else None,
    )
    return json.dumps(content, ensure_ascii=False).encode(errors="replace")
