"""Turns the stream of readings and events into history."""

import uuid
from collections import deque
from collections.abc import Callable
from copy import copy
from functools import partial
from statistics import median
from typing import Any

from edge.clock import Clock, rfc3339
from edge.messages.payloads import Sitting
from edge.reading import LONGEST_BLIND_S, Event, Reading
from edge.store.events import add_event
from edge.store.minutes import add_minute, summarise
from edge.store.sittings import save_rise, save_sitting
from edge.store.writer import Store, Urgency

READINGS_A_MINUTE = 60
# An event this soon after the chair empties, such as a rise or a fall, belongs to that sitting.
AFTERMATH_S = 30.0


class Recorder:
    """Expects a reading each second. `traits` gives the present sitting's, as JSON."""

    def __init__(self, store: Store, clock: Clock, traits: Callable[[], str | None]) -> None:
        self._store = store
        self._clock = clock
        self._traits = traits
        self.sitting: Sitting | None = None
        self._last_sitting: tuple[str | None, float] = (None, 0.0)  # its id, and when it ended
        self._readings: list[Reading] = []
        self._minute_unix = 0.0
        self._blind_s = 0
        self._weights_kg: deque[float] = deque(maxlen=240)  # one a minute

    def on_reading(self, reading: Reading) -> None:
        self._blind_s = self._blind_s + 1 if reading.occupied is None else 0
        if reading.occupied is False or self._blind_s >= LONGEST_BLIND_S:
            self._end_sitting(reading.t)
        elif reading.occupied:
            sitting = self._begin_sitting()
            sitting.seated_s += 1
            sitting.person_id = reading.person_id
        if not self._readings:
            self._minute_unix = self._clock.now().timestamp()
        self._readings.append(reading)
        if len(self._readings) == READINGS_A_MINUTE:
            self.flush()

    def stamp(self, event: Event) -> dict[str, Any]:
        """The event as it is stored and published: with its time, and an id."""
        return {**event.as_message(), "id": uuid.uuid4().hex, "time": rfc3339(self._clock.now())}

    def on_event(self, event: Event, stamped: dict[str, Any] | None = None) -> None:
        if event.event == "sat_down":
            self._begin_sitting()
        elif self.sitting and event.event == "weight_shift":
            self.sitting.weight_shifts += 1
        elif event.event == "stood_up":
            self._end_sitting(event.t)
        last, ended_s = self._last_sitting
        recent = last if event.t - ended_s < AFTERMATH_S else None
        if recent and event.event == "stood_up":
            self._store.write(partial(save_rise, recent, event.details.get("rise_s")))
        sitting_id = self.sitting.id if self.sitting else recent
        message, now_unix = stamped or self.stamp(event), self._clock.now().timestamp()
        self._store.write(partial(add_event, message, now_unix, sitting_id), Urgency.SOON)

    def flush(self) -> None:
        """Ends the present minute, and brings the sitting's row up to date."""
        sitting = self.sitting
        readings, self._readings = self._readings, []  # first, so that a failure loses only these
        if readings:
            minute = summarise(readings, self._minute_unix, sitting.id if sitting else None)
            self._store.write(partial(add_minute, minute))
            if sitting and isinstance(weight_kg := minute["weight_kg"], float):
                self._weights_kg.append(weight_kg)
                sitting.weight_kg = round(median(self._weights_kg), 1)
        if sitting:
            sitting.end = max(sitting.start, self._clock.now())
            self._store.write(partial(save_sitting, copy(sitting), self._traits()))

    def forget(self, person_id: str) -> None:
        """Drops what is not yet stored of a sitting that is being erased."""
        if self.sitting and self.sitting.person_id == person_id:
            self.sitting, self._readings = None, []

    def _begin_sitting(self) -> Sitting:
        if self.sitting is None:
            self.flush()
            now = self._clock.now()
            self.sitting = Sitting(id=uuid.uuid4().hex, start=now, end=now)
            self._weights_kg.clear()
            self._store.write(partial(save_sitting, copy(self.sitting), None))
        return self.sitting

    def _end_sitting(self, now_s: float) -> None:
        if self.sitting:
            self.flush()
            self._last_sitting = (self.sitting.id, now_s)
            self.sitting = None
