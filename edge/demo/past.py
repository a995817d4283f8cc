"""Two simulated people and their made-up past, so that every page of the app has something."""

import random
import uuid
from contextlib import closing
from datetime import datetime, time, timedelta
from pathlib import Path
from sqlite3 import Connection

from drivers.channels import PADS, WEIGHT
from drivers.virtual.actions import SitDown, StandUp
from drivers.virtual.simulation import Simulation
from drivers.virtual.sitter import DEMO_SITTERS, Sitter
from edge.alarms.sitter import SLUMP_TEXT
from edge.clock import Clock, from_unix, rfc3339
from edge.enrolment import timed_sittings
from edge.learnt.people import People, Person
from edge.messages.alarm import Alarm
from edge.messages.alarm_kinds import KINDS
from edge.messages.payloads import Sitting
from edge.reading import POSTURES, Event
from edge.sampling.ideal import ideal_blocks
from edge.settings import Settings
from edge.store.alarms import save_alarm
from edge.store.events import add_event
from edge.store.minutes import add_minute, summarise
from edge.store.schema import DATABASE_NAME
from edge.store.sittings import save_sitting
from edge.store.writer import Store

DAYS = 7
ENROLMENT_SITTINGS, ENROLMENT_SITTING_S = 5, 30
# A day: who sits, from which hour, for about how many minutes.
SITTINGS = ((0, 8, 55), (1, 10, 40), (0, 11, 80), (1, 14, 65), (0, 16, 95), (1, 19, 85))
SLUMP_CHANCE = 0.12
PAUSE_CHANCE = 0.01  # in each minute


def invent_past(state_dir: Path, place: str, clock: Clock) -> None:
    people = _enrolled()
    people.save(state_dir)
    with closing(Store(state_dir / DATABASE_NAME, clock)) as store:
        store.write(lambda connection: _Past(connection, people, place).write(clock.now()))


def _enrolled() -> People:
    """They sit down five times each, as real people would."""
    people = People()
    for sitter in DEMO_SITTERS:
        people = people.add(sitter.name)
        starts_s = range(3, ENROLMENT_SITTINGS * ENROLMENT_SITTING_S, ENROLMENT_SITTING_S)
        actions = [act for at_s in starts_s for act in (SitDown(at_s, sitter), StandUp(at_s + 20))]
        channels = (*PADS, WEIGHT)
        blocks = ideal_blocks(
            Simulation(actions, seed=1),
            ENROLMENT_SITTINGS * ENROLMENT_SITTING_S,
            channels,
            block_s=30,
        )
        for _, traits in timed_sittings(channels, blocks, Settings()):
            people = people.enrol(people.named(sitter.name).id, traits)
    return people


class _Past:
    def __init__(self, connection: Connection, people: People, place: str) -> None:
        self._connection = connection
        self._people = people.people
        self._place = place
        self._random = random.Random(0)

    def write(self, now: datetime) -> None:
        first_day = now.astimezone().date() - timedelta(DAYS)
        watched = datetime.combine(first_day, time()).astimezone()
        for offset in range(DAYS + 1):
            for who, hour, minutes in SITTINGS:
                start = datetime.combine(first_day + timedelta(offset), time(hour)).astimezone()
                start += timedelta(minutes=self._random.randint(0, 15))
                end = start + timedelta(minutes=round(minutes * self._random.uniform(0.7, 1.1)))
                if end < now:
                    self._empty_chair(watched, start)
                    self._sitting(DEMO_SITTERS[who], self._people[who], start, end)
                    watched = end
        self._empty_chair(watched, now)

    def _empty_chair(self, start: datetime, end: datetime) -> None:
        for start_unix in _minutes(start, end):
            add_minute(summarise([], start_unix, None) | {"monitored_s": 60}, self._connection)

    def _sitting(self, sitter: Sitter, person: Person, start: datetime, end: datetime) -> None:
        vary = self._random.gauss
        seated_s = (end - start).total_seconds()
        sitting = Sitting(
            id=uuid.uuid4().hex,
            start=start,
            end=end,
            seated_s=seated_s,
            person_id=person.id,
            weight_kg=round(vary(person.seat_weight_kg or sitter.weight_kg, 0.4), 1),
            weight_shifts=round(seated_s / vary(900, 120)),
            rise_s=round(vary(1.3 * sitter.style.duration_s, 0.15), 1),
        )
        save_sitting(sitting, None, self._connection)
        self._event("sat_down", start, sitting)
        self._event("stood_up", end, sitting)
        breathing_bpm, heart_bpm = vary(sitter.respiration_bpm, 0.8), vary(sitter.heart_bpm, 3)
        for start_unix in _minutes(start, end):
            (posture,) = self._random.choices(POSTURES, weights=(12, 2, 4, 1, 1))
            minute = summarise([], start_unix, sitting.id) | {
                "monitored_s": 60,
                "seated_s": 60,
                f"{posture}_s": 60,
                "respiration_bpm": vary(breathing_bpm, 0.7),
                "heart_bpm": vary(heart_bpm, 2),
                "spo2_pct": vary(sitter.spo2_pct, 0.5),
                "weight_kg": sitting.weight_kg,
            }
            add_minute(minute, self._connection)
            if self._random.random() < PAUSE_CHANCE:
                self._event("breathing_resumed", from_unix(start_unix), sitting, pause_s=14.0)
        if self._random.random() < SLUMP_CHANCE:
            self._slump(person, sitting, start + (end - start) * 0.8)

    def _slump(self, person: Person, sitting: Sitting, moment: datetime) -> None:
        answered = moment + timedelta(seconds=self._random.randint(15, 50))
        over = answered + timedelta(seconds=20)
        self._event("fall_warning", moment, sitting)
        self._event("recovered", over, sitting)
        alarm = Alarm(
            id=uuid.uuid4().hex,
            kind="slump",
            priority=KINDS["slump"].rule.priority,
            title=KINDS["slump"].title,
            text=SLUMP_TEXT,
            place=self._place,
            person=person.name,
            person_id=person.id,
            raised_at=moment,
            active=False,
            level=1,
            acknowledged_at=answered,
            acknowledged_by="Simulated caregiver",
            cleared_at=over,
        )
        save_alarm(alarm, self._connection)

    def _event(self, name: str, moment: datetime, sitting: Sitting, **details: float) -> None:
        stamp = {"id": uuid.uuid4().hex, "time": rfc3339(moment)}
        message = Event(0.0, name, details).as_message() | stamp
        add_event(message, moment.timestamp(), sitting.id, self._connection)


def _minutes(start: datetime, end: datetime) -> range:
    return range(round(start.timestamp()), round(end.timestamp()) - 59, 60)
