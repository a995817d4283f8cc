"""What a seat publishes, and how surely each kind of message is delivered."""

import uuid
from collections.abc import Mapping
from datetime import datetime
from queue import Empty, SimpleQueue
from typing import Any

import msgspec

from edge.alarms.board import ALARM_EVENTS, Change
from edge.clock import Clock, rfc3339
from edge.messages.alarm import Alarm
from edge.messages.incident import Incident
from edge.messages.payloads import Health, Reply, Standing
from edge.mqtt.link import Link
from edge.mqtt.topics import Topic
from edge.reading import Reading
from edge.store.courier import Courier, DamagedMessageError, DeliveryError
from edge.store.writer import Store, Urgency

ANSWER_S = 5.0
# After an outage, alarms and the events behind them go ahead of the rest. Health goes last, so
# that an ACL which leaves out its topic holds up nothing else.
URGENT, ORDINARY, LAST = 0, 1, 2
URGENT_EVENTS = ("fall_warning", "recovered", "possible_fall")


class Publisher:
    def __init__(self, link: Link, seat_id: str, store: Store, clock: Clock) -> None:
        self._link = link
        self._seat_id = seat_id
        self._clock = clock
        self.courier = Courier("MQTT", self._deliver, store, clock)
        self._retained: dict[Topic, Health | Standing] = {}
        self._now_s = 0.0
        link.on_connect(self.repeat_retained)

    @property
    def fault(self) -> str | None:
        return self._link.fault or (self.courier.fault if self.courier.retrying else None)

    def reading(self, reading: Reading) -> None:
        """Dropped while there is no connection: a late reading would pass for a fresh one."""
        self._now_s = reading.t
        message = {**reading.as_message(), "time": rfc3339(self._clock.now())}
        self._link.publish(Topic.READING.of(self._seat_id), msgspec.json.encode(message))

    def event(self, message: Mapping[str, Any], person_id: str | None) -> None:
        self._now_s = message["t"]
        rank = URGENT if message["event"] in URGENT_EVENTS else ORDINARY
        self.courier.post(message["id"], _body(Topic.EVENT, message), rank, Urgency.SOON, person_id)

    def alarm_change(self, change: Change, incident: Incident | None = None) -> None:
        what, alarm = change
        if what in ALARM_EVENTS:
            time = alarm.raised_at if what == "raised" else self._clock.now()
            self._alarm_event(ALARM_EVENTS[what], time, alarm=alarm)
        elif what == "closed" and incident:
            self._alarm_event("incident_closed", self._clock.now(), incident=incident)

    def retain(self, topic: Topic, state: Health | Standing) -> None:
        """Publishes it if it has changed. The outbox holds it back until its alarms are synced."""
        if self._retained.get(topic) != state:
            self._retained[topic] = state
            rank = URGENT if topic is Topic.ALARMS else LAST
            self.courier.post(topic, _body(topic, state), rank, Urgency.LATER)

    def reply(self, reply: Reply) -> None:
        self._link.publish(Topic.REPLY.of(self._seat_id), msgspec.json.encode(reply), qos=1)

    def repeat_retained(self) -> None:
        """The broker may have lost it. Each state is posted again at its next `retain`."""
        self._retained = {}
        self.courier.retry_now()

    def _alarm_event(self, name: str, time: datetime, **about: Alarm) -> None:
        event_id = uuid.uuid4().hex
        message = {"type": "event", "t": self._now_s, "event": name, "id": event_id}
        body = _body(Topic.EVENT, {**message, "time": rfc3339(time), **about})
        (alarm,) = about.values()
        self.courier.post(event_id, body, URGENT, Urgency.SYNCED, alarm.person_id)

    def _deliver(self, body: str) -> None:
        name, _, payload = body.partition(" ")
        try:
            topic = Topic(name).of(self._seat_id)
            msgspec.json.decode(payload)
        except (ValueError, msgspec.DecodeError) as error:
            raise DamagedMessageError from error
        self._link.tried.wait(ANSWER_S)
        answers: SimpleQueue[bool] = SimpleQueue()
        if not self._link.publish(topic, payload, 1, name != Topic.EVENT, answers.put):
            raise DeliveryError("Messages are waiting for the broker.")
        try:
            accepted = answers.get(timeout=ANSWER_S)
        except Empty:
            raise DeliveryError("The broker is not confirming messages. Check it.") from None
        if not accepted:
            raise DeliveryError(f"The broker refuses messages on {topic}. Check its ACL.")


def _body(topic: Topic, message: object) -> str:
    return f"{topic} {msgspec.json.encode(message).decode()}"
