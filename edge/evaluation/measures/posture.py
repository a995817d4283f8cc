"""Scores posture by the mean recall of the five postures, untaught and taught by other people.

`smartseat calibrate postures --from` reads its labelled examples with the same code.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from edge.evaluation.records import Record, Score, percent
from edge.learnt import Learnt
from edge.learnt.postures import Example, TaughtPostures
from edge.reading import POSTURES, Posture, Reading
from edge.settings import Settings
from edge.sitting.posture.teaching import EXAMPLE_EVERY_S, GET_READY_S, teach_all
from smartseat import SmartseatError

FOLDS = 5


class Labelled(NamedTuple):
    posture: Posture
    person: str | None
    reading: Reading


def labelled_readings(record: Record, settings: Settings, learnt: Learnt) -> Iterator[Labelled]:
    """Those from GET_READY_S into each span. Labels that are not postures are passed over."""
    spans = [
        (posture, span)
        for span in record.spans("posture")
        for posture in POSTURES
        if span.truth["posture"].strip().lower() == posture
    ]
    readings = record.readings(settings, learnt, EXAMPLE_EVERY_S) if spans else []
    for posture, span in spans:
        for reading in readings:
            if span.start_s + GET_READY_S <= reading.t <= span.end_s:
                yield Labelled(posture, span.truth.get("person"), reading)


def teach_from(labelled: Iterable[Labelled]) -> TaughtPostures:
    examples: dict[Posture, list[Example]] = {}
    layouts: set[tuple[str, ...]] = set()
    for posture, _, reading in labelled:
        layouts.add(tuple(reading.pads))
        if reading.occupied:
            examples.setdefault(posture, []).append(tuple(reading.pads.values()))
    if () in layouts:
        raise SmartseatError("A recording has no pad channels. Postures are learnt from the pads.")
    if len(layouts) > 1:
        raise SmartseatError("The recordings have different pads. Use recordings of one chair.")
    return teach_all(layouts.pop() if layouts else (), examples)


def score_posture(
    records: Sequence[Record], settings: Settings, learnt: Learnt, methods: Collection[str]
) -> Iterator[Score]:
    if methods and not {"default", "taught"} & set(methods):
        return
    answers = {record: list(labelled_readings(record, settings, learnt)) for record in records}
    everything = [answer for answered in answers.values() for answer in answered]
    if everything and (not methods or "default" in methods):
        yield Score("posture", "default", _figures(everything))
    if not methods or "taught" in methods:
        yield from _score_taught(answers, settings, learnt)


def _score_taught(
    answers: dict[Record, list[Labelled]], settings: Settings, learnt: Learnt
) -> Iterator[Score]:
    """Each group of people is scored on a chair that all of the others have taught."""
    named = [answer for answered in answers.values() for answer in answered if answer.person]
    people = sorted({answer.person or "" for answer in named})
    scored: list[Labelled] = []
    for fold in range(min(FOLDS, len(people))):
        held_out = people[fold::FOLDS]
        try:
            postures = teach_from(answer for answer in named if answer.person not in held_out)
        except SmartseatError:
            continue  # the others do not cover the five postures
        again = [
            answer
            for record, answered in answers.items()
            if any(answer.person in held_out for answer in answered)
            for answer in labelled_readings(record, settings, replace(learnt, postures=postures))
            if answer.person in held_out
        ]
        scored += again
        if len(people) == 2:
            yield Score("posture", f"taught by {people[1 - fold]}", _figures(again))
    if scored:
        yield Score("posture", "taught", _figures(scored))


def _figures(answers: Sequence[Labelled]) -> dict[str, float | None]:
    recalls = {}
    for posture in POSTURES:
        given = [answer.reading.posture for answer in answers if answer.posture == posture]
        recalls[f"{posture}_pct"] = percent(given.count(posture), len(given))
    mean = fmean(recall for recall in recalls.values() if recall is not None)
    return {"mean_recall_pct": round(mean, 1), **recalls}
