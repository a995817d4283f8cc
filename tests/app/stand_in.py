"""A seat that says what a test tells it to, over a real broker."""

import json
import math
import threading
from datetime import UTC, date, datetime, timedelta

from drivers.channels import PADS
from tests.support.mqtt import Listener
from tests.support.waiting import wait_for


def stamp(offset_s=0):
    return (datetime.now(UTC) + timedelta(seconds=offset_s)).isoformat()


def alarm(**fields):
    return {
        "id": "a1",
        "kind": "slump",
        "priority": "high",
        "title": "Slumping forward",
        "text": "They are sinking forward and have not sat up.",
        "place": "Lounge",
        "raised_at": stamp(-12),
        "level": 1,
    } | fields


def reading(**fields):
    return {
        "type": "reading",
        "occupied": True,
        "seated_s": 1500,
        "posture": "upright",
        "person": "Sitter A",
        "pads": {pad: 0.3 + index % 5 / 4 for index, pad in enumerate(PADS)},
        "respiration_bpm": 14.2,
        "breathing_trace": [round(80 * math.sin(n / 2.7)) for n in range(120)],
        "heart_bpm": 68.4,
        "heart_source": "armrest",
        "spo2_pct": 96.0,
        "af": False,
        "reasons": {"systolic_mmhg": "switched_off", "weight_kg": "no_sensor"},
    } | fields


def history(command, **counts):
    """Three stretches with the chair off for the fourth, of which the first two are neighbours."""
    start, bucket_s = datetime.fromisoformat(command["start"]), command["bucket_s"]
    buckets = [
        {
            "start": (start + timedelta(seconds=index * bucket_s)).isoformat(),
            "monitored_s": 900,
            "seated_s": 600,
            "posture_s": {"upright": 450, "left": 150},
            "respiration_bpm": 13 + index,
            "heart_bpm": None,
            **counts,
        }
        for index in (0, 1, 3)
    ]
    sitting = {"id": "s1", "start": stamp(-900), "end": stamp(), "seated_s": 900, "person_id": "p1"}
    answered = alarm(id="old", acknowledged_by="Night nurse", acknowledged_at=stamp(30))
    return {
        "bucket_s": bucket_s,
        "buckets": buckets,
        "sittings": [sitting],
        "events": [{"event": "stood_up", "time": buckets[1]["start"]}],
        "alarms": [answered],
        "truncated": False,
    }


def care_day(day: date):
    return {
        "day": day.isoformat(),
        "seated_s": 5400,
        "sit_to_stands": 6,
        "posture_s": {"upright": 5400},
        "respiration_bpm": 15.5,
        "alarms": {"Slumping forward": 2},
        "notices": ["Breathing is faster than usual."],
    }


class StandInSeat:
    """Sends `reading` a few times a second while it is not None, and answers from `results`."""

    def __init__(self, port, seat_id="lounge"):
        self.id = seat_id
        self.reading = reading()
        self.commands = []
        self.results = {"history": history}
        self._peer = Listener(port, f"smartseat/{seat_id}/command")
        self._peer.client.on_message = lambda _c, _u, message: self._answer(message.payload)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_sending)
        self.say("status", "online", retain=True)
        self._thread.start()

    def say(self, topic, content, retain=False):
        payload = content if isinstance(content, str | bytes) else json.dumps(content)
        self._peer.client.publish(f"smartseat/{self.id}/{topic}", payload, 1, retain)

    def describe(self, **fields):
        health = {"name": "Lounge", "source": "chips", "calibrated": True, "contacts": 1}
        self.say("health", health | {"parts": {"pads": None}} | fields, retain=True)

    def stand(self, *alarms, **fields):
        self.say("alarms", {"alarms": alarms, **fields}, retain=True)

    def die(self):
        self.reading = None
        self.say("status", "offline", retain=True)

    def heard(self, name, /, **fields):
        """Waits for such a command, and returns it."""
        wanted = {"command": name, **fields}.items()
        return wait_for(lambda: [c for c in self.commands if wanted <= c.items()])[-1]

    def close(self):
        self._closing.set()
        self._thread.join()
        self._peer.__exit__()

    def _answer(self, payload):
        command = json.loads(payload)
        self.commands.append(command)
        result = self.results.get(command["command"])
        result = result(command) if callable(result) else result
        refused = isinstance(result, Exception)
        message, result = (str(result), None) if refused else ("Done.", result)
        reply = {"id": command.get("id"), "ok": not refused, "message": message, "result": result}
        self.say("reply", reply)

    def _keep_sending(self):
        while not self._closing.wait(0.25):
            if content := self.reading:
                self.say("reading", content | {"time": stamp()})
