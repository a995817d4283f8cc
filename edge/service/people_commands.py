"""The commands about people (list, enrol, rename, remove, correct) and their history."""

from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import msgspec

from edge.alarms.centre import AlarmCentre
from edge.care.days import care_days
from edge.clock import Clock
from edge.learnt.people import People, Person, Traits
from edge.messages.commands import Care, Correct, Enrol, History, ListPeople, Remove, Rename
from edge.sampling.live import LiveChair
from edge.service.dispatcher import CommandDispatcher, Done, Outcome, awaited
from edge.service.pending import PendingTasks
from edge.service.people import add_person, erase_history, people_results, remove_person
from edge.service.state import StateFolder
from edge.sitting.identity import Identity
from edge.store.history import read_history
from edge.store.persons import alarms_of, find_sitting, reassign
from edge.store.recorder import Recorder
from edge.store.rows import fingerprint
from edge.store.writer import Store, Urgency
from smartseat import SmartseatError

FIRST_YEAR = 1970


@dataclass
class PeopleCommands:
    identity: Identity
    recorder: Recorder
    centre: AlarmCentre
    state: StateFolder
    store: Store
    chair: LiveChair | None
    clock: Clock

    def register(self, dispatcher: CommandDispatcher) -> None:
        dispatcher.handle(ListPeople, lambda _: self._done("These people are enrolled."))
        dispatcher.handle(Enrol, self._enrol)
        dispatcher.handle(Rename, lambda command: partial(self._rename, command))
        dispatcher.handle(Remove, lambda command: partial(self._remove, command))
        dispatcher.handle(Correct, self._correct)

    def _done(self, message: str) -> Done:
        return Done(message, people_results(self.state, self.clock.now()))

    def _enrol(self, command: Enrol) -> Outcome:
        if not command.fingerprint:
            return partial(self._add, command, None)
        if self.chair is None:
            raise SmartseatError("A recording has no fingerprint reader. Enrol at a running chair.")
        people = self.state.learnt.people
        known = people.find(command.name) or people.add(command.name).named(command.name)
        if (slot := known.fingerprint_slot) is None:
            slot = people.free_fingerprint_slot(avoid=self.state.pending.slots_to_erase)
        taken = self.chair.enrol_finger(slot)

        def finish() -> Done:
            awaited(taken)
            return self._add(command, slot)

        return finish

    def _add(self, command: Enrol, slot: int | None) -> Done:
        person = add_person(self.state, command.name, command.weight_kg)
        if slot is not None:
            self.state.change(People, lambda people: people.set_fingerprint_slot(person.id, slot))
        if not command.sittings:
            return self._done(f"{person.name} is enrolled{'' if slot is None else ' by finger'}.")
        now = self.clock.now()
        self.state.change(PendingTasks, lambda e: e.enrolling(person.id, command.sittings, now))
        return self._done(
            f"Have {person.name} sit down {command.sittings} times in their usual way, staying 20"
            " seconds each time. Keep others out of the chair until then."
        )

    def _rename(self, command: Rename) -> Done:
        self.state.change(People, lambda people: people.rename(command.person_id, command.name))
        return self._done("Renamed.")

    def _remove(self, command: Remove) -> Done:
        person = self.state.learnt.people.require(command.person_id)
        erase_history(self.store, person.id)
        remove_person(self.state, person)
        return self._done(f"{person.name} and their history are erased.")

    def _correct(self, command: Correct) -> Outcome:
        person_id, sitting_id = command.person_id, command.sitting_id
        person = self.state.learnt.people.require(person_id) if person_id else None
        if (present := self.recorder.sitting) and sitting_id in (None, present.id):
            sitting_id = present.id
            self.recorder.flush()
            self.identity.correct(person_id)
        return partial(self._reassign, sitting_id, person)

    def _reassign(self, sitting_id: str | None, person: Person | None) -> Done:
        sitting, traits_json = self.store.read(partial(find_sitting, sitting_id))
        who = (person.name, person.id) if person else (None, None)
        alarm_ids = {alarm.id for alarm in self.store.read(partial(alarms_of, sitting))}
        awaited(self.centre.soon(self.centre.attribute, alarm_ids, *who))
        self.store.write(partial(reassign, sitting, *who), Urgency.SYNCED)
        if traits_json and (traits := self._decoded(traits_json)):
            self.state.change(People, partial(_retaught, traits, person))
        return self._done(f"That sitting is now {person.name if person else 'a visitor'}’s.")

    def _decoded(self, traits_json: str) -> Traits | None:
        try:
            return msgspec.json.decode(traits_json, type=Traits)
        except (msgspec.DecodeError, ValueError, TypeError):
            self.store.report_damage(fingerprint(traits_json), "sitting")
            return None


def _retaught(traits: Traits, person: Person | None, people: People) -> People:
    people = people.unlearn(traits)
    return people.enrol(person.id, traits) if person else people


@dataclass
class HistoryCommands:
    recorder: Recorder
    store: Store
    clock: Clock

    def register(self, dispatcher: CommandDispatcher) -> None:
        dispatcher.handle(History, self._history)
        dispatcher.handle(Care, self._care)

    def _history(self, command: History) -> Outcome:
        end = command.end or self.clock.now()
        if min(end.year, (command.start or end).year) < FIRST_YEAR:
            raise SmartseatError(f"The history begins in {FIRST_YEAR} at the earliest.")
        start = command.start or end - timedelta(days=1)
        self.recorder.flush()
        query = partial(read_history, start, end, command.bucket_s, command.person_id)
        return lambda: Done("Here is the history.", self.store.read(query))

    def _care(self, command: Care) -> Outcome:
        today = self.clock.now().astimezone().date()
        self.recorder.flush()
        query = partial(care_days, command.person_id, today - timedelta(command.days - 1), today)
        return lambda: Done("Here are the days.", self.store.read(query))
