"""The messages that Home Assistant's entities follow: copies of what the seat publishes.

The seat's own topics do not suit it, for two reasons.

A retained message outlives the chair. After a power cut the broker brings back "online" and an
empty list of alarms, and no last will follows. So the alarms are repeated here without being
retained, and expire like the readings. Buttons and events cannot expire, so all entities also
follow ALIVE, on which only "offline" is ever retained and "online" must come from a live chair.

Its recorder stores a row for every change of every entity. So a number that only drifts is held
steady between refreshes, and what flickers with each small movement is slowed down.
"""

import math
import threading
from collections.abc import Mapping
from typing import Any, NamedTuple

import msgspec

from edge.mqtt.link import Link
from edge.mqtt.topics import OFFLINE, ONLINE, ROOT, Topic
from edge.settings.home_assistant import HomeAssistantSettings

# Each takes the seat's id.
VALUES = ROOT + "/{}/home_assistant/values"
STANDING = ROOT + "/{}/home_assistant/standing"
ALIVE = ROOT + "/{}/home_assistant/alive"

REPEATS_PER_EXPIRY = 5
LOST_FOR_S = 20.0  # a number or a condition that goes missing stays unknown for at least this long
MOVING_FOR_S = 10.0  # `moving` stays on for this long, as a motion sensor does
UNUSED_FIELDS = ("breath_times", "breathing_trace")


class _Shown(NamedTuple):
    value: float
    since_s: float


class SteadyNumbers:
    """Holds each number in a reading for `refresh_s`, unless it jumps or goes missing."""

    def __init__(self, refresh_s: float, jumps: Mapping[str, float]) -> None:
        self._refresh_s = refresh_s
        self._jumps = jumps
        self._shown: dict[str, _Shown] = {}
        self._lost_s: dict[str, float] = {}
        self._moved_s = -math.inf
        self._condition, self._condition_since_s = "empty", -math.inf

    def apply(self, reading: Mapping[str, Any]) -> dict[str, Any]:
        now_s = reading["t"]
        steady = {
            key: self._hold(key, value, now_s)
            for key, value in reading.items()
            if key not in UNUSED_FIELDS
        }
        pads = {pad: self._hold(pad, load, now_s) for pad, load in reading["pads"].items()}
        if steady["heart_bpm"] is None:
            steady["heart_source"] = None
        if reading["moving"]:
            self._moved_s = now_s
        elif reading["moving"] is not None:
            steady["moving"] = now_s - self._moved_s < min(MOVING_FOR_S, self._refresh_s)
        condition = self._hold_condition(reading["condition"], now_s)
        return steady | {"t": now_s, "pads": pads, "condition": condition}

    def _hold_condition(self, condition: str, now_s: float) -> str:
        """A faint signal flips between well and unknown. Only the return to well is delayed."""
        recovering = (self._condition, condition) == ("unknown", "well")
        too_soon = now_s - self._condition_since_s < min(LOST_FOR_S, self._refresh_s)
        if condition != self._condition and not (recovering and too_soon):
            self._condition, self._condition_since_s = condition, now_s
        return self._condition

    def _hold(self, key: str, value: object, now_s: float) -> object:
        if isinstance(value, bool) or not isinstance(value, int | float):
            if self._shown.pop(key, None):
                self._lost_s[key] = now_s
            return value
        if now_s - self._lost_s.get(key, -math.inf) < min(LOST_FOR_S, self._refresh_s):
            return None
        shown = self._shown.get(key)
        if (
            shown is None
            or now_s - shown.since_s >= self._refresh_s
            or abs(value - shown.value) >= self._jumps.get(key, math.inf)
        ):
            shown = self._shown[key] = _Shown(value, now_s)
        return shown.value


class StateFeed:
    """It has no timer: the readings drive the repeats, so a stalled chair falls silent too."""

    def __init__(
        self, link: Link, seat_id: str, settings: HomeAssistantSettings, jumps: Mapping[str, float]
    ) -> None:
        self._link = link
        self._seat_id = seat_id
        self._numbers = SteadyNumbers(settings.refresh_s, jumps)
        self._repeat_s = settings.expire_s // REPEATS_PER_EXPIRY
        self._repeated_s = -math.inf
        self._standing: bytes | str | None = None
        self._lock = threading.Lock()  # or a repeat could overtake a newer list of alarms

    def attach(self) -> None:
        self._link.on_connect(self._on_connect)
        self._link.on_publish(Topic.READING.of(self._seat_id), self._on_reading)
        self._link.on_publish(Topic.ALARMS.of(self._seat_id), self._on_alarms)

    def _on_connect(self) -> None:
        self._link.publish(ALIVE.format(self._seat_id), OFFLINE, qos=1, retain=True)
        self._link.publish(ALIVE.format(self._seat_id), ONLINE, qos=1)

    def _on_reading(self, payload: bytes | str) -> None:
        reading = msgspec.json.decode(payload)
        values = msgspec.json.encode(self._numbers.apply(reading))
        self._link.publish(VALUES.format(self._seat_id), values)
        if reading["t"] - self._repeated_s >= self._repeat_s:
            self._repeated_s = reading["t"]
            with self._lock:
                self._send_standing()

    def _on_alarms(self, payload: bytes | str) -> None:
        with self._lock:
            self._standing = payload
            self._send_standing()

    def _send_standing(self) -> None:
        if self._standing is not None:
            self._link.publish(STANDING.format(self._seat_id), self._standing)
        self._link.publish(ALIVE.format(self._seat_id), ONLINE)
