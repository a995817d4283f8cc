"""The monitor's stage for identity.

A sitting is named by a caregiver's correction or a fingerprint if there is one, and otherwise by
matching its traits against the enrolled people.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from drivers.channels import FINGERPRINT, WEIGHT
from edge.learnt import Learnt
from edge.learnt.people import People, Person, Traits
from edge.reading import LONGEST_BLIND_S, Event, Reading, Reason
from edge.settings.identity import IdentitySettings
from edge.signals.history import History
from edge.sitting.identity.match import recognise
from edge.sitting.identity.traits import STEP_S, TraitMeter
from edge.sitting.pads import PadLoads


class _Answer(NamedTuple):
    person_id: str | None
    confidence: float
    by: Literal["traits", "fingerprint", "correction"]


class Identity:
    """Names each sitting. It only reads the profiles; the daemon updates them through `People`.

    `sitting`, `person_id` and `is_sure` are of the present sitting or, once the chair is empty, of
    the last one.
    """

    period_s = STEP_S

    def __init__(
        self, history: History, pads: PadLoads, settings: IdentitySettings, learnt: Learnt
    ) -> None:
        self._history = history
        self._pads = pads
        self._settings = settings
        self._learnt = learnt
        self._has_reader = bool(history.fitted([FINGERPRINT]))
        self._has_loads = bool(pads.fitted or history.fitted([WEIGHT]))
        self.has_input = self._has_loads or self._has_reader
        self.sitting: Traits | None = None  # None until it has been measured
        self._meter: TraitMeter | None = None
        self._answer: _Answer | None = None
        self._announced: str | None = None
        self._compared_with: People | None = None
        self._was_empty = False
        self._stepped_s = self._seated_s = -math.inf
        self._early_finger: tuple[float, _Answer] | None = None

    @property
    def person_id(self) -> str | None:
        return self._answer.person_id if self._answer else None

    @property
    def is_sure(self) -> bool:
        """Whether `sitting` is surely that person's, so that their profile may learn from it."""
        if not (self._answer and self.person_id and self.sitting):
            return False
        return self._answer.confidence >= self._settings.learn_confidence

    def correct(self, person_id: str | None) -> None:
        """Say who this sitting really is, or None for a stranger. It holds until the next one."""
        self._answer = _Answer(person_id, 1.0, "correction")

    def end_of_samples(self) -> None:
        """Measure a sitter who is still restless, as there will be no later chance."""
        if self._has_loads and self._meter and not self.sitting:
            self.sitting = self._meter.cut_short()

    def step(self, reading: Reading) -> Iterable[Event]:
        self._follow_presence(reading)
        events = list(self._read_fingers(reading)) if self._has_reader else []
        self._stepped_s = reading.t
        if reading.occupied:
            self._recognise(reading)
        person = self._learnt.people.get(self.person_id) if reading.occupied else None
        if person and self._answer:
            events += self._report(reading, person, self._answer)
        else:
            reading.withhold(reading.why_nobody() or self._why_unknown(), "person")
            reading.person_id = reading.person_confidence = reading.waking_respiration_bpm = None
        return events

    def _follow_presence(self, reading: Reading) -> None:
        if reading.occupied:
            if self._meter is None:
                self._begin_sitting(reading.t)
            self._seated_s = reading.t
        elif reading.occupied is False or reading.t - self._seated_s > LONGEST_BLIND_S:
            self._meter = None
        self._was_empty = reading.occupied is False

    def _begin_sitting(self, t: float) -> None:
        self._meter = TraitMeter(self._history, self._pads, self._was_empty)
        self.sitting = self._answer = self._announced = None
        if self._early_finger:
            read_s, answer = self._early_finger
            self._answer = answer if t - read_s <= self._settings.fingerprint_valid_s else None
            self._early_finger = None

    def _read_fingers(self, reading: Reading) -> Iterator[Event]:
        for slot in self._history.since(FINGERPRINT, self._stepped_s).values.tolist():
            if person := self._learnt.people.with_finger(slot):
                answer = _Answer(person.id, 1.0, "fingerprint")
                if self._meter:
                    self._answer = answer
                else:
                    self._early_finger = reading.t, answer
                yield Event(reading.t, "fingerprint_matched", _details(person))

    def _recognise(self, reading: Reading) -> None:
        people = self._learnt.people
        if self.person_id and not people.get(self.person_id):
            self._answer = self._compared_with = None
        # Once named, a sitting keeps its traits, so that what was learnt from it can be unlearnt.
        wanted = self._has_loads and not (self.sitting and self._answer)
        if wanted and self._meter and (traits := self._meter.step(reading)):
            self.sitting, self._compared_with = traits, None
        overruled = self._answer and self._answer.by != "traits"
        if self.sitting and people is not self._compared_with and not overruled:
            self._compared_with = people
            match = recognise(self.sitting, people, self._settings)
            self._answer = _Answer(match.person.id, match.confidence, "traits") if match else None

    def _report(self, reading: Reading, person: Person, answer: _Answer) -> Iterator[Event]:
        reading.person, reading.person_id = person.name, person.id
        reading.person_confidence = round(answer.confidence, 2)
        reading.waking_respiration_bpm = person.waking_respiration_bpm
        if person.id != self._announced:
            self._announced = person.id
            how = {"confidence": reading.person_confidence, "by": answer.by}
            yield Event(reading.t, "identified", _details(person) | how)

    def _why_unknown(self) -> Reason:
        if not self._learnt.people.people:
            return Reason.NOBODY_ENROLLED
        measuring = self._has_loads and not (self.sitting or self._answer)
        return Reason.SETTLING if measuring else Reason.NOT_RECOGNISED


def _details(person: Person) -> dict[str, object]:
    return {"person": person.name, "person_id": person.id}
