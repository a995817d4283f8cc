"""Atrial fibrillation, window by window, and advisories about people who never had it."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from drivers.channels import BEAT_INTERVALS
from edge.clock import DAY_S
from edge.evaluation.records import Record, Score, Span, answer_for, each_method, percent
from edge.learnt import Learnt
from edge.reading import Event, Reading
from edge.sampling.recording import Recording
from edge.settings import Settings

_MANY_ECTOPIC_BEATS = 6


class Verdict(NamedTuple):
    span: Span
    af: bool | None


def score_rhythm(
    records: Sequence[Record], settings: Settings, learnt: Learnt, methods: Collection[str]
) -> Iterator[Score]:
    labelled = [record for record in records if record.spans("af")]
    if not labelled:
        return
    every_s = 1.0
    if all(map(_is_intervals_by_the_minute, labelled)):
        # Judging only on the minute gives these windows the same answers, and sooner.
        every_s = 60.0
        settings = replace(settings, rhythm=replace(settings.rhythm, every_s=60))
    for method, chosen in each_method(settings, "rhythm", methods):
        yield Score("rhythm", method, _score_method(labelled, chosen, learnt, every_s))


def figures_of(verdicts: Sequence[Verdict]) -> dict[str, float | None]:
    """No answer counts as "not AF"."""
    with_af = [v for v in verdicts if v.span.number("af")]
    without = [v for v in verdicts if not v.span.number("af")]
    ectopic = [
        v
        for v in without
        if "ectopic_beats" in v.span.truth and v.span.number("ectopic_beats") >= _MANY_ECTOPIC_BEATS
    ]
    return {
        "windows": len(verdicts),
        "answered_pct": percent(sum(v.af is not None for v in verdicts), len(verdicts)),
        "sensitivity_pct": percent(sum(bool(v.af) for v in with_af), len(with_af)),
        "specificity_pct": percent(sum(not v.af for v in without), len(without)),
        "ectopic_specificity_pct": percent(sum(not v.af for v in ectopic), len(ectopic)),
    }


def _is_intervals_by_the_minute(record: Record) -> bool:
    on_the_minute = all(span.end_s % 60 == 0 for span in record.spans("af"))
    return on_the_minute and Recording(record.path).channels == (BEAT_INTERVALS,)


def _score_method(
    records: Sequence[Record], settings: Settings, learnt: Learnt, every_s: float
) -> dict[str, float | None]:
    verdicts: list[Verdict] = []
    false_advisories, days_without_af = 0, 0.0
    for record in records:
        spans = record.spans("af")
        outputs = record.run(settings, learnt, every_s)
        readings = [out for out in outputs if isinstance(out, Reading)]
        verdicts += [Verdict(s, getattr(answer_for(s, readings), "af", None)) for s in spans]
        if not any(span.number("af") for span in spans):
            days_without_af += sum(span.end_s - span.start_s for span in spans) / DAY_S
            false_advisories += sum(
                isinstance(out, Event) and out.event == "rhythm_advisory" for out in outputs
            )
    # A rate a day means nothing when it comes from a few hours.
    rate = round(false_advisories / days_without_af, 2) if days_without_af >= 1 else None
    return {**figures_of(verdicts), "false_advisories_a_day": rate}
