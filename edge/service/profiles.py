"""Keeps the profiles up to date as people come and go."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from statistics import median

import msgspec

from edge.clock import Clock
from edge.learnt.people import People, Traits
from edge.reading import Event, Reading
from edge.sampling.live import LiveChair
from edge.service.pending import PendingTasks
from edge.service.people import erase_history
from edge.service.state import StateFolder
from edge.sitting.identity import Identity
from edge.store.writer import Store
from edge.threads import BackgroundWorker

AWAKE_S = 180.0  # somebody who has just sat down is awake
FEWEST_WAKING_RATES = 30
ERASE_RETRY_S = 60.0


@dataclass
class ProfileUpdater:
    """`forget` drops what is held in memory about a person who has been removed."""

    identity: Identity
    state: StateFolder
    store: Store
    chair: LiveChair | None
    worker: BackgroundWorker
    clock: Clock
    forget: Callable[[str], None]

    def __post_init__(self) -> None:
        self._forgotten: set[str] = set()
        self._enrolling: str | None = None  # the id of the person whom this sitting enrols
        self._waking_bpm: list[float] = []
        self._erase_at_s = -math.inf

    def traits_json(self) -> str | None:
        traits = self.identity.sitting
        return None if traits is None else msgspec.json.encode(traits).decode()

    def on_event(self, event: Event) -> None:
        if event.event == "sat_down":
            enrolment = self.state.pending.open_enrolment(self.clock.now())
            self._enrolling = enrolment.person_id if enrolment else None
            self._waking_bpm = []
        elif event.event == "stood_up":
            self._enrolling = None
            if self.identity.is_sure and (person_id := self.identity.person_id):
                learn = partial(_with_sitting, person_id, self.identity.sitting, self._waking_bpm)
                self.worker.add(partial(self.state.change, People, learn))

    def on_reading(self, reading: Reading) -> None:
        if reading.respiration_bpm and reading.seated_s and reading.seated_s <= AWAKE_S:
            self._waking_bpm.append(reading.respiration_bpm)
        if self._enrolling and self.identity.sitting:
            self.identity.correct(self._enrolling)
            self.worker.add(partial(self._enrol, self._enrolling, self.identity.sitting))
            self._enrolling = None

    def check(self) -> None:
        """Finishes removals, whether they came from the app or from the command line."""
        # Being missing from the profiles is not enough: that file may only have been moved away.
        for person_id in set(self.state.pending.people_to_erase) - self._forgotten:
            if self.state.learnt.people.get(person_id) is None:
                self._forgotten.add(person_id)
                self.forget(person_id)
                self.worker.add(partial(self._erase_history, person_id))
        slots = self.state.pending.slots_to_erase
        if slots and self.chair and self.clock.monotonic_s() >= self._erase_at_s:
            self._erase_at_s = self.clock.monotonic_s() + ERASE_RETRY_S
            for slot in slots:
                self.chair.delete_finger(slot).add_done_callback(partial(self._erased, slot))

    def _enrol(self, person_id: str, traits: Traits) -> None:
        def count_down(pending: PendingTasks) -> PendingTasks:
            enrolment = pending.enrolment
            if enrolment is None or enrolment.person_id != person_id:
                return pending
            return pending.enrolling(person_id, enrolment.sittings_wanted - 1, self.clock.now())

        self.state.change(People, lambda people: people.enrol(person_id, traits))
        self.state.change(PendingTasks, count_down)

    def _erase_history(self, person_id: str) -> None:
        erase_history(self.store, person_id)
        self.state.change(PendingTasks, lambda pending: pending.erased_person(person_id))

    def _erased(self, slot: int, outcome: Future[str]) -> None:
        if outcome.exception() is None:
            self.worker.add(lambda: self.state.change(PendingTasks, lambda e: e.erased_slot(slot)))


def _with_sitting(
    person_id: str, traits: Traits | None, waking_bpm: list[float], people: People
) -> People:
    people = people.follow(person_id, traits, sure=True)
    if len(waking_bpm) >= FEWEST_WAKING_RATES and people.get(person_id):
        people = people.update_waking_rate(person_id, median(waking_bpm))
    return people
