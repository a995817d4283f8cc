"""Blood pressure, beside the error of simply repeating the last cuff reading.

A record's references play the cuff: the first two that are far enough apart to fit a curve, among
the windows with a transit time. The windows after them are scored.

`one_cuff` is not a method of the monitor's. It shows what the monitor would say if it trusted the
first cuff reading and a textbook stiffness, and it can be scored on nearly every record.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from msgspec.structs import replace

from edge.evaluation.records import Record, Score, Span, answer_for, each_method, percent
from edge.learnt import Learnt
from edge.learnt.cuffs import Cuffs, is_possible
from edge.monitor import Monitor
from edge.reading import Reading
from edge.sampling.recording import Recording
from edge.settings import Settings

Pressures = tuple[float, float]


class _Reference(NamedTuple):
    span: Span
    truth: Pressures
    transit_ms: float | None


class _Window(NamedTuple):
    truth: Pressures
    last_cuff: Pressures
    answer: Pressures | None


def score_pressure(
    records: Sequence[Record], settings: Settings, learnt: Learnt, methods: Collection[str]
) -> Iterator[Score]:
    settings = replace(settings, pressure=replace(settings.pressure, enabled=True))
    learnt = Learnt(learnt.postures, learnt.people, Cuffs())
    chosen = list(each_method(settings, "pressure", methods))
    one_cuff = not methods or "one_cuff" in methods
    if not chosen and not one_cuff:
        return
    references = {r: found for r in records if (found := _references(r, settings, learnt))}
    if not references:
        return
    for method, method_settings in chosen:
        windows = [
            w
            for r, found in references.items()
            for w in _two_cuffs(r, found, method_settings, learnt)
        ]
        yield Score("pressure", method, _figures(windows))
    if one_cuff:
        alpha = settings.pressure.alpha_per_mmhg
        windows = [w for found in references.values() for w in _one_cuff(found, alpha)]
        yield Score("pressure", "one_cuff", _figures(windows))


def _references(record: Record, settings: Settings, learnt: Learnt) -> list[_Reference]:
    spans = [span for span in record.spans("systolic_mmhg") if "diastolic_mmhg" in span.truth]
    readings = record.readings(settings, learnt) if spans else []
    return [
        _Reference(span, truth, (answer_for(span, readings) or Reading()).transit_ms)
        for span in spans
        if is_possible(*(truth := (span.number("systolic_mmhg"), span.number("diastolic_mmhg"))))
    ]


def _two_cuffs(
    record: Record, references: Sequence[_Reference], settings: Settings, learnt: Learnt
) -> Iterator[_Window]:
    timed = [reference for reference in references if reference.transit_ms]
    pairs = (
        (first, second)
        for count, second in enumerate(timed)
        for first in timed[:count]
        if abs(second.truth[0] - first.truth[0]) >= settings.pressure.min_cuff_gap_mmhg
    )
    if not (cuffs := next(pairs, None)):
        return
    recording = Recording(record.path)
    monitor = Monitor(recording.channels, settings, learnt)
    for cuff in cuffs:
        monitor.pressure.expect_cuff(cuff.span.end_s, *cuff.truth)
    readings = [out for out in monitor.run(recording.blocks()) if isinstance(out, Reading)]
    for span, truth, _ in references[references.index(cuffs[1]) + 1 :]:
        reading = answer_for(span, readings) or Reading()
        systolic, diastolic = reading.systolic_mmhg, reading.diastolic_mmhg
        answer = (systolic, diastolic) if systolic and diastolic else None
        yield _Window(truth, cuffs[1].truth, answer)


def _one_cuff(references: Sequence[_Reference], alpha_per_mmhg: float) -> Iterator[_Window]:
    cuff, cuff_transit_ms = None, 0.0
    for _, truth, transit_ms in references:
        if cuff and transit_ms:
            rise_mmhg = 2 * math.log(cuff_transit_ms / transit_ms) / alpha_per_mmhg
            yield _Window(truth, cuff, (cuff[0] + rise_mmhg, cuff[1] + rise_mmhg))
        elif cuff:
            yield _Window(truth, cuff, None)
        elif transit_ms:
            cuff, cuff_transit_ms = truth, transit_ms


def _figures(windows: Sequence[_Window]) -> dict[str, float | None]:
    """The cuff is scored on the same windows as the answers; without any answer, on them all."""
    ours = [(w.answer, w.truth) for w in windows if w.answer]
    cuffs = [(w.last_cuff, w.truth) for w in windows if w.answer or not ours]
    figures = {"windows": len(windows), "answered_pct": percent(len(ours), len(windows))}
    for prefix, pairs in (("", ours), ("last_cuff_", cuffs)):
        for index, name in enumerate(("systolic", "diastolic")):
            errors = [abs(answer[index] - truth[index]) for answer, truth in pairs]
            figures[f"{prefix}{name}_mae"] = round(fmean(errors), 1) if errors else None
    return figures
