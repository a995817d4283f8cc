"""Adding and removing people, the same way from the command line and from the app."""

from datetime import datetime
from functools import partial

from edge.alarms.limits import AlarmLimits
from edge.learnt.cuffs import Cuffs
from edge.learnt.people import People, Person
from edge.messages.payloads import PersonResult
from edge.service.checkpoint import Checkpoint
from edge.service.pending import PendingTasks
from edge.service.state import StateFolder
from edge.store.clips import ClipFolder
from edge.store.incidents import ids_with_clips
from edge.store.persons import empty_log, erase_person
from edge.store.writer import Store, Urgency
from smartseat import SmartseatError


def add_person(state: StateFolder, name: str, weight_kg: float | None) -> Person:
    """Or finds them, if they are enrolled already."""

    def edit(people: People) -> People:
        if (person := people.find(name)) is None:
            return people.add(name, weight_kg)
        return people if weight_kg is None else people.set_typed_weight(person.id, weight_kg)

    return state.change(People, edit).named(name)


def remove_person(state: StateFolder, person: Person) -> None:
    """Erases all but their history. The daemon erases their fingerprint and its own memory."""
    state.change(PendingTasks, lambda pending: pending.removing(person))
    state.change(Cuffs, lambda cuffs: cuffs.without(person.id))
    state.change(AlarmLimits, lambda limits: limits.without(person.id))
    Checkpoint.erase_if_about(person.id, state.path)
    state.change(People, lambda people: people.remove(person.id))


def erase_history(store: Store, person_id: str) -> None:
    store.write(partial(erase_person, person_id), Urgency.SYNCED)
    store.read(empty_log)
    if store.fault:
        raise SmartseatError(f"Their history is not erased. {store.fault}")
    clips = ClipFolder(store.path.parent)
    clips.erase_person(person_id)
    clips.keep_only(store.read(ids_with_clips))


def people_results(state: StateFolder, now: datetime) -> list[PersonResult]:
    enrolment = state.pending.open_enrolment(now)
    wanted = {enrolment.person_id: enrolment.sittings_wanted} if enrolment else {}
    return [
        PersonResult(
            id=person.id,
            name=person.name,
            weight_kg=person.seat_weight_kg or person.typed_weight_kg,
            sittings=len(person.sittings),
            sittings_wanted=wanted.get(person.id, 0),
            fingerprint=person.fingerprint_slot is not None,
        )
        for person in state.learnt.people.people
    ]
