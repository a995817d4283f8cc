"""Compares a sitting's traits with each enrolled person's, and names the likeliest.

Weight, the way of sitting down and the pattern of load each give a log likelihood ratio of "this
person" against "a stranger", and the ratios are added. A trait is modelled as Student's t around
the person's mean, so that one odd value counts against them without ruling them out. Its spread is
estimated from their own sittings, pooled with the household's while they have few.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from drivers.channels import CUSHION_PADS
from edge.learnt.people import People, Person, Traits
from edge.settings.identity import IdentitySettings

_PEAK_DENSITY = 0.39  # of Student's t at its centre, approximately
_HOUSEHOLD_SITTINGS = 3  # the weight of the household's spread, as a number of sittings
_WIDEST = 3.0  # times the assumed spread, so that one wrong sitting cannot let everybody in
_SEAT_SHARE_SPREAD = 0.07
# People do not show their habit at every sit-down, so its absence costs at most these log odds.
_SKIPPED_HABIT = -2.5
_NO_HABIT = 0.7  # a habit's `_compressed` value below this counts as absent

# Spreads are of asinh(load). A back is placed less repeatably than a seat.
_ASSUMED_SPREAD = 0.1
_ASSUMED_SITTINGS = 0.2  # the prior's weight; low, as each sitting gives data from many pads
_LEAST_SPREAD = 0.025
_BACKREST_SPREAD = 1.5
_CREPT_SPREAD = 0.06
_MOST_CREEP = 2.0
# The mean `surprise` per pad at which the pattern favours neither the person nor a stranger.
_EVEN_SURPRISE = 1.8
# Neighbouring pads are correlated, so they count as at most this many independent ones.
_INDEPENDENT_PADS = 6

# The chair itself shapes much of the pattern, so its evidence against a stranger is capped.
_MOST_PATTERN_EVIDENCE = 1.4


class Trait(NamedTuple):
    """One measured quantity, and how it varies within a person and between people."""

    value: Callable[[Traits], float | None]
    assumed: float  # the spread of one person's sittings, until there are several
    least: float  # a floor on the spread, in case those few sittings agree by chance
    population: float  # the range over which strangers are spread

    def evidence(self, sitting: Traits, person: Person, everyone: Sequence[Person]) -> float | None:
        """None if the sitting or the profile lacks this trait."""
        value, known = self.value(sitting), self._known(person)
        if value is None or not known:
            return None
        spread = self._spread(known, [values for p in everyone if (values := self._known(p))])
        return self.log_odds(value - fmean(known), spread, len(known))

    def log_odds(self, error: float, spread: float, sittings: int) -> float:
        match = math.log(_PEAK_DENSITY * self.population / spread)
        return match - surprise(error / spread, sittings)

    def _known(self, person: Person) -> list[float]:
        return [value for value in map(self.value, person.sittings) if value is not None]

    def _spread(self, own: list[float], household: list[list[float]]) -> float:
        repeats = sum(len(values) - 1 for values in household)
        typical = (self.assumed**2 + sum(map(_squares, household))) / (1 + repeats)
        weight = _HOUSEHOLD_SITTINGS
        spread = math.sqrt((weight * typical + _squares(own)) / (weight + len(own) - 1))
        return min(max(spread, self.least), _WIDEST * self.assumed) * math.sqrt(1 + 1 / len(own))


def surprise(deviations: float, sittings: int) -> float:
    """The fall in Student's t log density from its peak. Its tails thin with more sittings."""
    freedom = min(2 + 2 * sittings, 12)
    return (freedom + 1) * math.log(math.hypot(1, deviations / math.sqrt(freedom)))


def _squares(values: list[float]) -> float:
    mean = fmean(values)
    return sum((value - mean) ** 2 for value in values)


def _compressed(field: str, knee: float) -> Callable[[Traits], float | None]:
    """Reads a sit-down field on an asinh scale: linear below `knee` and logarithmic above."""

    def value(sitting: Traits) -> float | None:
        measured = getattr(sitting.sit_down, field, None)
        return None if measured is None else math.asinh(measured / knee)

    return value


def _log_cushion_load(sitting: Traits) -> float | None:
    """None once the pads may have crept."""
    loads = [load for pad, load in sitting.pads.items() if pad in CUSHION_PADS]
    return math.log(fmean(loads)) if sitting.fresh and sum(loads) > 0 else None


_WEIGHT_KG = Trait(lambda sitting: sitting.weight_kg, assumed=1.2, least=0.6, population=40.0)
# `population` is set low, because the pattern's evidence already includes part of this.
_CUSHION_LOAD = Trait(_log_cushion_load, assumed=0.04, least=0.02, population=0.4)
_LANDING = (
    Trait(_compressed("duration_s", 0.2), assumed=0.2, least=0.09, population=1.4),
    Trait(_compressed("impact", 0.15), assumed=0.2, least=0.09, population=1.4),
)
# `population` is low: most people have none of these habits, so a match on that is weak evidence.
_HABITS = (
    Trait(_compressed("half_rise", 0.1), assumed=0.3, least=0.15, population=0.7),
    Trait(_compressed("rocking", 0.08), assumed=0.3, least=0.15, population=0.7),
    Trait(_compressed("shuffling", 0.08), assumed=0.3, least=0.15, population=0.7),
)


def weight_evidence(
    sitting: Traits, person: Person, everyone: Sequence[Person], seat_share: float
) -> float | None:
    """None if the two have no weight to compare. The cushion stands in for load cells."""
    trait = _CUSHION_LOAD if sitting.weight_kg is None else _WEIGHT_KG
    measured = trait.evidence(sitting, person, everyone)
    if measured is None and sitting.weight_kg and (body_kg := person.typed_weight_kg):
        error_kg = sitting.weight_kg - seat_share * body_kg
        return _WEIGHT_KG.log_odds(error_kg, _SEAT_SHARE_SPREAD * body_kg, sittings=1)
    return measured


def sit_down_evidence(sitting: Traits, person: Person, everyone: Sequence[Person]) -> float | None:
    if not (sitting.sit_down and any(known.sit_down for known in person.sittings)):
        return None
    landing, habits = (
        sum(trait.evidence(sitting, person, everyone) or 0.0 for trait in traits)
        for traits in (_LANDING, _HABITS)
    )
    settled_at_once = all((habit.value(sitting) or 0.0) < _NO_HABIT for habit in _HABITS)
    return landing + (max(habits, _SKIPPED_HABIT) if settled_at_once else habits)


def pattern_evidence(sitting: Traits, person: Person) -> float | None:
    """A log of the odds, or None if the two have no pad in common."""
    with_pads = [known for known in person.sittings if known.pads.keys() & sitting.pads.keys()]
    alike = [known for known in with_pads if known.fresh == sitting.fresh]
    known = alike or with_pads
    pads = [pad for pad in sitting.pads if any(pad in other.pads for other in known)]
    if not pads:
        return None
    usual = {pad: [other.pads[pad] for other in known if pad in other.pads] for pad in pads}
    gain = 1.0 if alike else _creep_gain(sitting, {pad: fmean(usual[pad]) for pad in pads})
    errors = [math.asinh(gain * sitting.pads[p]) - np.arcsinh(usual[p]).mean() for p in pads]
    spreads = _spreads(usual, _LEAST_SPREAD if alike else _CREPT_SPREAD)
    mean = fmean(surprise(deviations, len(known)) for deviations in np.divide(errors, spreads))
    return (_EVEN_SURPRISE - mean) * min(len(pads), _INDEPENDENT_PADS)


def _creep_gain(sitting: Traits, usual: Mapping[str, float]) -> float:
    """Pads read higher the longer they are sat on. This undoes as much as creep could explain."""
    now, then = sum(sitting.pads[pad] for pad in usual), sum(usual.values())
    if now <= 0 or then <= 0:
        return 1.0
    lowest, highest = (1.0, _MOST_CREEP) if sitting.fresh else (1 / _MOST_CREEP, 1.0)
    return min(max(then / now, lowest), highest)


def _spreads(usual: Mapping[str, list[float]], least: float) -> list[float]:
    """Each pad's standard deviation, with its variance shrunk halfway to the median pad's."""
    counts = np.array([len(loads) for loads in usual.values()])
    squares = np.array([np.arcsinh(loads).var() for loads in usual.values()]) * counts
    assumed = _ASSUMED_SPREAD * np.where(np.isin(list(usual), CUSHION_PADS), 1, _BACKREST_SPREAD)
    own = (_ASSUMED_SITTINGS * assumed**2 + squares) / (_ASSUMED_SITTINGS + counts - 1)
    variances = np.maximum((own + np.median(own)) / 2, least**2)
    spreads: list[float] = np.sqrt(variances * (1 + 1 / counts)).tolist()
    return spreads


class Match(NamedTuple):
    person: Person
    confidence: float


class _Candidate(NamedTuple):
    person: Person
    against_others: float
    against_stranger: float


def recognise(sitting: Traits, people: People, settings: IdentitySettings) -> Match | None:
    """The likeliest person, or None if this may well be somebody else or a stranger."""
    candidates = [c for person in people.people if (c := _weigh(sitting, person, people, settings))]
    if not candidates:
        return None
    best = max(candidates, key=lambda candidate: candidate.against_others)
    rivals = sum(math.exp(c.against_others - best.against_others) for c in candidates)
    confidence = 1 / (rivals + math.exp(min(-best.against_stranger, 100)))
    return Match(best.person, confidence) if confidence >= settings.name_confidence else None


def _weigh(
    sitting: Traits, person: Person, people: People, settings: IdentitySettings
) -> _Candidate | None:
    weight = weight_evidence(sitting, person, people.people, settings.seat_share)
    sit_down = sit_down_evidence(sitting, person, people.people)
    pattern = pattern_evidence(sitting, person)
    if weight is None and sit_down is None and pattern is None:
        return None
    body, pattern = (weight or 0.0) + (sit_down or 0.0), pattern or 0.0
    return _Candidate(person, body + pattern, body + min(pattern, _MOST_PATTERN_EVIDENCE))
