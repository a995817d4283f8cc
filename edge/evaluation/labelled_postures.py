"""Readings paired with the posture that a recording's reference gives them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from edge.evaluation.records import Record
from edge.learnt import Learnt
from edge.learnt.postures import Example, TaughtPostures
from edge.reading import POSTURES, Posture, Reading
from edge.settings import Settings
from edge.sitting.posture.teaching import EXAMPLE_EVERY_S, GET_READY_S, teach_all
from smartseat import SmartseatError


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
