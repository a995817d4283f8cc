"""The mean of the postures' recalls: as the chair stands, and taught by other people."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from edge.evaluation.labelled_postures import Labelled, labelled_readings, teach_from
from edge.evaluation.records import Record
from edge.evaluation.scores import Score, percent
from edge.learnt import Learnt
from edge.reading import POSTURES
from edge.settings import Settings
from smartseat import SmartseatError

FOLDS = 5


def score(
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
        pupils = people[fold::FOLDS]
        try:
            postures = teach_from(answer for answer in named if answer.person not in pupils)
        except SmartseatError:
            continue  # the others do not cover the five postures
        again = [
            answer
            for record, answered in answers.items()
            if any(answer.person in pupils for answer in answered)
            for answer in labelled_readings(record, settings, replace(learnt, postures=postures))
            if answer.person in pupils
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
