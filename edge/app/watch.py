"""A dead chair cannot call for help, so the app raises the alarm for it."""

import math
from collections.abc import Mapping
from functools import partial

from msgspec.structs import replace

from edge.alarms import heartbeat
from edge.alarms.board import Cause
from edge.alarms.centre import CONTACT_FAULT, AlarmCentre
from edge.alarms.equipment import EquipmentRules, StorageRules
from edge.alarms.limits import AlarmLimits
from edge.alarms.rules import Raiser
from edge.app.seat import Seat
from edge.app.seats import Seats
from edge.clock import DAY_S, Clock
from edge.messages.alarm import Alarm
from edge.settings import Settings
from edge.store.alarms import alarms_between
from edge.store.history import prune
from edge.store.restart import prepare_restart
from edge.store.writer import Store

DATABASE = "app.db"
SEAT_LOST, BROKER_LOST = "seat_lost", "broker_lost"
LOG_LENGTH = 2000
ALARMS = "raises and pages the app's alarms"
CHAIRS = "raises the alarm for a silent chair"


class Watch:
    def __init__(self, settings: Settings, seats: Seats, clock: Clock) -> None:
        self._settings = settings
        self._seats = seats
        self._clock = clock
        self._store = Store(settings.seat.state_dir / DATABASE, clock)
        prepare_restart(self._store, settings.incidents.lapse_s, clock.now())
        # Its alarms are about equipment. The sitter's incident stays with the chair.
        self._centre = AlarmCentre(settings, self._store, clock, keep_incidents=False)
        self.guard = self._centre.guard
        self._board = self._centre.board
        self._heartbeat = heartbeat.Heartbeat(settings.app.heartbeat_url, clock)
        as_app = replace(settings, seat=replace(settings.seat, name="the app"))
        self._raiser = Raiser(self._board, as_app, AlarmLimits, clock)
        self._equipment = EquipmentRules(self._raiser, clock)
        self._storage = StorageRules(self._store, self._raiser, self._equipment)
        self._pruned_s = clock.monotonic_s()

    @property
    def standing(self) -> list[Alarm]:
        """The pages take an alarm's subject for a seat, so the other kinds are given none."""
        alarms = self._board.standing
        return [a if a.kind == SEAT_LOST else replace(a, subject=None) for a in alarms]

    @property
    def problems(self) -> list[str]:
        """The faults that would keep the app's own alarms from being saved or pushed."""
        faults = [*self._centre.faults.values(), self._heartbeat.fault, self._store.fault]
        return list(filter(None, (*faults, *self.guard.faults.values())))

    def start(self) -> None:
        self._centre.start()
        self._heartbeat.start()

    def tick(self, file_faults: Mapping[str, str | None] | None = None) -> None:
        """Never raises: a part that fails is named in an alarm, and the rest carry on."""
        with self.guard.around(CHAIRS):
            self._check_contact()
        with self.guard.around("checks the app's health"):
            self._check_health(file_faults or {})
        with self.guard.around("reports faults"):
            self._equipment.check("software_fault", self.guard.faults)
        with self.guard.around(ALARMS):
            self._centre.tick()

    def report_lost_file(self, name: str, text: str) -> None:
        self._raiser.happened("storage_failing", text, subject=name)

    def acknowledge(self, alarm_id: str, by: str) -> bool:
        return self._board.acknowledge(alarm_id, by)

    def forget(self, seat: Seat) -> None:
        seat.retired = True
        self._answer(SEAT_LOST, seat.id, "forgetting the chair")
        self._board.end(SEAT_LOST, seat.id)

    def log(self, days: int) -> list[Alarm]:
        """Waits for the disk."""
        start_unix = self._clock.now().timestamp() - days * DAY_S
        return self._store.read(
            lambda connection: alarms_between(connection, start_unix, math.inf, limit=LOG_LENGTH)
        )

    def close(self) -> None:
        self._heartbeat.close()
        self._centre.close()
        self._store.close()

    def _check_contact(self) -> None:
        if not self._seats.broker_fault:
            self._end(BROKER_LOST, None, "the broker coming back")
            self._check_seats()
        elif self._seats.broker_lost_s >= self._settings.app.broker_lost_s:
            self._board.begin(self._broker_cause())  # no seat can be judged meanwhile

    def _check_health(self, file_faults: Mapping[str, str | None]) -> None:
        faults = {**self._centre.faults, heartbeat.SUBJECT: self._heartbeat.fault}
        self._equipment.check(CONTACT_FAULT, faults)
        self._storage.check(file_faults)
        cut_off = self._seats.broker_fault or self._centre.cut_off
        self._heartbeat.tick(not cut_off and self.guard.failing.isdisjoint((CHAIRS, ALARMS)))
        if self._clock.monotonic_s() - self._pruned_s >= DAY_S:
            self._pruned_s = self._clock.monotonic_s()
            days, now = self._settings.store.retention_days, self._clock.now()
            self._store.write(partial(prune, days, now.timestamp()))

    def _check_seats(self) -> None:
        missed = {a.subject for a in self.standing if a.kind == SEAT_LOST and a.active}
        for seat in self._seats:
            if seat.unheard_s >= self._patience_s(seat):
                if seat.id not in missed:
                    self._board.begin(self._seat_cause(seat))
            elif seat.id in missed and self._seats.contact(seat) == "live":
                self._end(SEAT_LOST, seat.id, "the chair coming back")

    def _end(self, kind: str, subject: str | None, how: str) -> None:
        """The board keeps a restored alarm until it is answered; this one is known to be over."""
        self._board.end(kind, subject)
        self._answer(kind, subject, how)

    def _answer(self, kind: str, subject: str | None, by: str) -> None:
        for alarm in self.standing:
            if (alarm.kind, alarm.subject) == (kind, subject):
                self._board.acknowledge(alarm.id, by)

    def _patience_s(self, seat: Seat) -> float:
        """A seat that dies in an emergency may have paged nobody, and will not repeat it."""
        app = self._settings.app
        urgent = seat.emergency or seat.unresolved
        return min(app.seat_lost_s, 2 * app.stale_s) if urgent else app.seat_lost_s

    def _seat_cause(self, seat: Seat) -> Cause:
        offline, emergency = seat.online is False, seat.emergency
        sentences = ["It is off the network." if offline else "It is sending no readings."]
        if emergency:
            sentences.append(f"Its last alarm was not answered: {emergency.title}. Go to them now.")
        elif unresolved := seat.unresolved:
            sentences.append(f"An incident there is still open: {unresolved.title}. Check on them.")
        else:
            if seat.reading and seat.reading.values.occupied:
                sentences.append("Somebody was sitting in it.")
            sentences.append("No alarm will come from it. Check its power and its network.")
        return Cause(
            kind=SEAT_LOST,
            subject=seat.id,
            priority="high" if emergency or seat.unresolved else self._settings.app.lost_priority,
            title="Chair offline" if offline else "Chair silent",
            text=" ".join(sentences),
            place=seat.name,
        )

    def _broker_cause(self) -> Cause:
        return Cause(
            kind=BROKER_LOST,
            priority=self._settings.app.lost_priority,
            title="Contact lost",
            text="The app has lost the MQTT broker. Check the computer that runs it, and look in"
            " on people in person.",
            place="all chairs",
        )
