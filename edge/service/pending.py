"""Work that waits for the daemon, left by the command line or from an earlier run."""

from datetime import date, datetime, timedelta
from typing import ClassVar, Self

import msgspec
from msgspec.structs import replace

from edge.documents import Document
from edge.learnt.people import Person
from edge.messages.alarm import Moment
from edge.messages.commands import Close

# Left open for longer, an enrolment would learn whoever happened to sit down.
ENROLMENT_LASTS = timedelta(minutes=30)


class Enrolment(msgspec.Struct, frozen=True):
    person_id: str
    sittings_wanted: int
    expires: Moment


class PendingTasks(Document, frozen=True):
    FILE_NAME: ClassVar[str] = "errands.json"

    enrolment: Enrolment | None = None
    slots_to_erase: tuple[int, ...] = ()  # in the fingerprint reader
    people_to_erase: tuple[str, ...] = ()  # by id: what a running daemon may still hold of them
    last_round: date | None = None  # the day of the last daily summary and look for trends
    closings: tuple[Close, ...] = ()  # of incidents

    def open_enrolment(self, now: datetime) -> Enrolment | None:
        if not (enrolment := self.enrolment):
            return None
        # Bounded on both sides, as the clock may have been set back.
        return enrolment if timedelta(0) < enrolment.expires - now <= ENROLMENT_LASTS else None

    def enrolling(self, person_id: str, sittings: int, now: datetime) -> Self:
        enrolment = Enrolment(person_id, sittings, now + ENROLMENT_LASTS)
        return replace(self, enrolment=enrolment if sittings > 0 else None)

    def removing(self, person: Person) -> Self:
        theirs = self.enrolment and self.enrolment.person_id == person.id
        slots = set() if person.fingerprint_slot is None else {person.fingerprint_slot}
        return replace(
            self,
            enrolment=None if theirs else self.enrolment,
            slots_to_erase=tuple(sorted({*self.slots_to_erase, *slots})),
            people_to_erase=tuple(sorted({*self.people_to_erase, person.id})),
        )

    def erased_slot(self, slot: int) -> Self:
        return replace(self, slots_to_erase=tuple(s for s in self.slots_to_erase if s != slot))

    def erased_person(self, person_id: str) -> Self:
        others = tuple(other for other in self.people_to_erase if other != person_id)
        return replace(self, people_to_erase=others)

    def closing(self, request: Close) -> Self:
        return replace(self, closings=(*self.closed(request.alarm).closings, request))

    def closed(self, alarm_id: str) -> Self:
        return replace(self, closings=tuple(c for c in self.closings if c.alarm != alarm_id))
