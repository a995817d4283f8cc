"""The profiles of the people who use the chair. Free of numpy.

Every operation returns a new `People`, which the caller saves and puts in `Learnt.people`.
A refusal is a SmartseatError.
"""

import secrets
import unicodedata
from collections.abc import Iterable
from statistics import median
from typing import Annotated, ClassVar

import msgspec
from msgspec.structs import replace

from edge.documents import Document
from smartseat import SmartseatError

MOST_PEOPLE = 100
# Older sittings drop out, which is how a profile follows slow change.
KEPT_SITTINGS = 20
FINGERPRINT_SLOTS = range(200)
LIGHTEST_KG, HEAVIEST_KG = 10.0, 350.0

# A sitting whose weight differs from the person's usual one by more than this share is not learnt.
_LARGEST_WEIGHT_STEP = 0.1
_SLOWEST_BPM, _FASTEST_BPM = 5.0, 45.0
_WAKING_RATE_GAIN = 0.2

_Positive = Annotated[float, msgspec.Meta(gt=0)]

LONGEST_NAME = 64

_CONTROL_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
# These reorder the text around a name. Joiners are allowed: Persian and Indic names need them.
_DIRECTION_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


class SitDown(msgspec.Struct, frozen=True):
    """How somebody sat down."""

    duration_s: _Positive  # from a tenth of their load to nine tenths
    impact: float  # the overshoot on landing, as a share of the settled load
    half_rise: float  # the deepest dip afterwards, likewise
    rocking: float | None = None  # sway from front to rear of the cushion, where pads show it
    shuffling: float | None = None  # and from side to side


class Traits(msgspec.Struct, frozen=True):
    """What was measured of one sitting. Each part is missing if the chair could not see it."""

    weight_kg: _Positive | None = None  # on the seat
    sit_down: SitDown | None = None
    pads: dict[str, float] = msgspec.field(default_factory=dict)
    fresh: bool = False  # the pads were read just after sitting down, before they could creep


class Person(msgspec.Struct, frozen=True):
    id: str
    name: str
    typed_weight_kg: _Positive | None = None  # the whole body; used until a sitting is weighed
    sittings: tuple[Traits, ...] = ()  # oldest first
    fingerprint_slot: int | None = None
    waking_respiration_bpm: _Positive | None = None

    @property
    def seat_weight_kg(self) -> float | None:
        """The usual weight on the seat in their latest sittings."""
        weights = [sitting.weight_kg for sitting in self.sittings if sitting.weight_kg]
        return median(weights[-5:]) if weights else None


class People(Document, frozen=True):
    FILE_NAME: ClassVar[str] = "people.json"

    people: tuple[Person, ...] = ()

    def get(self, person_id: str | None) -> Person | None:
        return next((person for person in self.people if person.id == person_id), None)

    def require(self, person_id: str) -> Person:
        if person := self.get(person_id):
            return person
        raise SmartseatError(f"Nobody has the id {person_id!r}. They may have been removed.")

    def find(self, name: str) -> Person | None:
        """By name, in any case."""
        key = name_key(name)
        return next((person for person in self.people if name_key(person.name) == key), None)

    def named(self, name: str) -> Person:
        """Like `find`, for a person who must exist."""
        if person := self.find(name):
            return person
        raise SmartseatError(f"Nobody is called {name!r}. See `smartseat people list`.")

    def with_finger(self, slot: int) -> Person | None:
        return next((person for person in self.people if person.fingerprint_slot == slot), None)

    def add(self, name: str, weight_kg: float | None = None) -> "People":
        """`named(name)` then gives the new person, whose id never changes."""
        if len(self.people) >= MOST_PEOPLE:
            raise SmartseatError(f"A chair knows {MOST_PEOPLE} people at most. Remove one first.")
        person = Person(secrets.token_hex(6), self._free_name(name), _body_weight_kg(weight_kg))
        return People((*self.people, person))

    def rename(self, person_id: str, name: str) -> "People":
        return self._change(person_id, name=self.remove(person_id)._free_name(name))

    def remove(self, person_id: str) -> "People":
        """The caller erases their history, and their template in the fingerprint reader."""
        gone = self.require(person_id)
        return People(tuple(person for person in self.people if person is not gone))

    def set_typed_weight(self, person_id: str, weight_kg: float | None) -> "People":
        return self._change(person_id, typed_weight_kg=_body_weight_kg(weight_kg))

    def enrol(self, person_id: str, sitting: Traits) -> "People":
        """Learn a sitting that a user has confirmed. Learning it twice changes nothing."""
        sittings = self.require(person_id).sittings
        if sitting in sittings:
            return self
        return self._change(person_id, sittings=(*sittings, sitting)[-KEPT_SITTINGS:])

    def follow(self, person_id: str | None, sitting: Traits | None, *, sure: bool) -> "People":
        """Learn a sitting that the chair named itself. Returns `self` if there is any doubt."""
        person = self.get(person_id)
        if not (sure and person and sitting):
            return self
        usual_kg, now_kg = person.seat_weight_kg, sitting.weight_kg
        # A fingerprint match is certain even when the finger was a carer's, so check the weight.
        if usual_kg and now_kg and abs(now_kg / usual_kg - 1) > _LARGEST_WEIGHT_STEP:
            return self
        return self.enrol(person.id, sitting)

    def unlearn(self, sitting: Traits) -> "People":
        """Take a sitting out of whichever profile has it."""
        return People(
            tuple(
                replace(person, sittings=tuple(s for s in person.sittings if s != sitting))
                for person in self.people
            )
        )

    def free_fingerprint_slot(self, avoid: Iterable[int] = ()) -> int:
        taken = {*avoid, *(person.fingerprint_slot for person in self.people)}
        if free := [slot for slot in FINGERPRINT_SLOTS if slot not in taken]:
            return free[0]
        raise SmartseatError("The fingerprint reader is full. Remove somebody first.")

    def set_fingerprint_slot(self, person_id: str, slot: int | None) -> "People":
        if slot is not None:
            if slot not in FINGERPRINT_SLOTS:
                raise SmartseatError(
                    f"The reader has no slot {slot}. Use 0 to {FINGERPRINT_SLOTS[-1]}."
                )
            if (owner := self.with_finger(slot)) and owner.id != person_id:
                raise SmartseatError(f"Slot {slot} holds {owner.name}'s finger. Use a free one.")
        return self._change(person_id, fingerprint_slot=slot)

    def update_waking_rate(self, person_id: str, bpm: float) -> "People":
        """Move towards one sitting's breathing rate while awake. An implausible one is ignored."""
        usual_bpm = self.require(person_id).waking_respiration_bpm or bpm
        if not _SLOWEST_BPM <= bpm <= _FASTEST_BPM:
            return self
        usual_bpm += _WAKING_RATE_GAIN * (bpm - usual_bpm)
        return self._change(person_id, waking_respiration_bpm=round(usual_bpm, 2))

    def _change(self, person_id: str, **changes: object) -> "People":
        old = self.require(person_id)
        return People(tuple(replace(p, **changes) if p is old else p for p in self.people))

    def _free_name(self, text: str) -> str:
        name = clean_name(text)
        if namesake := self.find(name):
            raise SmartseatError(f"{namesake.name} is enrolled already. Choose another name.")
        return name


def _body_weight_kg(weight_kg: float | None) -> float | None:
    if weight_kg is not None and not LIGHTEST_KG <= weight_kg <= HEAVIEST_KG:
        raise SmartseatError(
            f"{weight_kg:g} is not a body weight. Give {LIGHTEST_KG:g} to {HEAVIEST_KG:g} kg."
        )
    return weight_kg


def clean_name(text: str) -> str:
    """The name as it is stored: composed (NFC), and with single spaces between its words."""
    for character in text:
        if (
            unicodedata.category(character) in _CONTROL_CATEGORIES
            or unicodedata.bidirectional(character) in _DIRECTION_CONTROLS
        ):
            raise SmartseatError(
                f"A name cannot hold the control character U+{ord(character):04X}. Type it again."
            )
    name = " ".join(unicodedata.normalize("NFC", text).split())
    if not name_key(name):
        raise SmartseatError("The name is empty. Give at least one letter.")
    if len(name) > LONGEST_NAME:
        raise SmartseatError(f"The name has {len(name)} characters. Use {LONGEST_NAME} or fewer.")
    return name


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing, invisible marks or encoding."""
    visible = "".join(character for character in name if unicodedata.category(character) != "Cf")
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", visible).casefold())
    return " ".join(folded.split())
