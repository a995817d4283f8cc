"""Every seat found on the broker."""

import logging
from collections import Counter
from collections.abc import Iterator
from typing import Literal

from msgspec import field

from edge.app.payloads import MalformedError
from edge.app.seat import Seat
from edge.clock import Clock
from edge.documents import Document
from edge.mqtt.topics import Topic
from edge.settings.app import AppSettings
from edge.settings.seat import SEAT_ID

log = logging.getLogger(__name__)

# If the app itself stalls, only this much of the stall counts as a seat's silence.
LONGEST_TICK_S = 5.0

Contact = Literal["live", "waiting", "silent", "offline", "unknown"]
Flaw = Literal["malformed", "oversized", "too_many_seats"]


class KnownSeats(Document, frozen=True):
    """The seats seen so far, saved so that one that never returns from a power cut is missed."""

    FILE_NAME = "app-seats.json"

    names: dict[str, str] = field(default_factory=dict)  # by id
    retired: tuple[str, ...] = ()


class Seats:
    def __init__(self, settings: AppSettings, clock: Clock, known: KnownSeats) -> None:
        self._settings = settings
        self._clock = clock
        self._seats = {key: Seat(key, clock, name) for key, name in known.names.items()}
        for seat in self._seats.values():
            seat.retired = seat.id in known.retired
        self._ticked_s = clock.monotonic_s()
        self.broker_fault: str | None = None
        self.broker_lost_s = 0.0
        self.dropped: Counter[Flaw] = Counter()

    def __iter__(self) -> Iterator[Seat]:
        return (seat for seat in self._seats.values() if not seat.retired)

    def get(self, seat_id: str) -> Seat | None:
        seat = self._seats.get(seat_id)
        return None if seat is None or seat.retired else seat

    def known(self) -> KnownSeats:
        return KnownSeats(
            names={seat.id: seat.name for seat in self._seats.values()},
            retired=tuple(seat.id for seat in self._seats.values() if seat.retired),
        )

    def contact(self, seat: Seat) -> Contact:
        if self.broker_fault:
            return "unknown"
        if seat.online is False:
            return "offline"
        age_s = seat.reading_age_s
        if age_s is not None and age_s <= self._settings.stale_s:
            return "live"
        return "waiting" if seat.unheard_s <= self._settings.stale_s else "silent"

    def tick(self, broker_fault: str | None) -> None:
        now_s = self._clock.monotonic_s()
        elapsed_s, self._ticked_s = min(now_s - self._ticked_s, LONGEST_TICK_S), now_s
        self.broker_fault = broker_fault
        if broker_fault:
            self.broker_lost_s += elapsed_s
            return
        self.broker_lost_s = 0.0
        for seat in self._seats.values():
            age_s = seat.reading_age_s
            seat.unheard_s += elapsed_s if age_s is None else min(elapsed_s, age_s)

    def take(self, seat_id: str, topic: Topic, payload: bytes, retained: bool) -> None:
        # An empty payload only wipes a retained one, and a retained reading is of unknown age.
        if not payload or (retained and topic in (Topic.READING, Topic.EVENT)):
            return
        if not SEAT_ID.fullmatch(seat_id):
            raise MalformedError("that is not a seat's id")
        seat = self._seats.get(seat_id) or Seat(seat_id, self._clock)
        seat.take(topic, payload)
        if seat_id in self._seats or self._make_room():
            self._seats[seat_id] = seat
        else:
            self.drop("too_many_seats", topic.of(seat_id), "raise `max_seats` in [app] to see it")

    def drop(self, flaw: Flaw, topic: str, cause: str) -> None:
        self.dropped[flaw] += 1
        if (count := self.dropped[flaw]).bit_count() == 1:  # log the 1st, 2nd, 4th, 8th...
            log.warning("Dropped a message on %.100r: %s (%d so far).", topic, cause, count)

    def _make_room(self) -> bool:
        if len(self._seats) >= self._settings.max_seats:
            self._seats.pop(next((s.id for s in self._seats.values() if s.retired), ""), None)
        return len(self._seats) < self._settings.max_seats
