"""Scores the breathing rate, the heart rate and oxygen saturation against a reference's windows."""

from collections.abc import Collection, Iterator, Sequence
from statistics import fmean

from edge.evaluation.records import Record, Score, answer_for, each_method, percent
from edge.learnt import Learnt
from edge.reading import Reason
from edge.settings import Settings

BREATHING_TOLERANCE_BPM = 2

HEART_TOLERANCE_BPM = 5

OXYGEN_METHOD = "ratio_of_ratios"
OXYGEN_TOLERANCE_PCT = 3


def score_breathing(
    records: Sequence[Record], settings: Settings, learnt: Learnt, methods: Collection[str]
) -> Iterator[Score]:
    for method, chosen in each_method(settings, "breathing", methods):
        if figures := score_windows(
            records, chosen, learnt, "respiration_bpm", BREATHING_TOLERANCE_BPM
        ):
            yield Score("breathing", method, figures)


def score_heart(
    records: Sequence[Record], settings: Settings, learnt: Learnt, methods: Collection[str]
) -> Iterator[Score]:
    for method, chosen in each_method(settings, "heart", methods):
        if figures := score_windows(records, chosen, learnt, "heart_bpm", HEART_TOLERANCE_BPM):
            yield Score("heart", method, figures)


def score_oxygen(
    records: Sequence[Record], settings: Settings, learnt: Learnt, methods: Collection[str]
) -> Iterator[Score]:
    if methods and not {OXYGEN_METHOD, "default"} & set(methods):
        return
    if figures := score_windows(records, settings, learnt, "spo2_pct", OXYGEN_TOLERANCE_PCT):
        yield Score("oxygen", OXYGEN_METHOD, figures)


def score_windows(
    records: Sequence[Record], settings: Settings, learnt: Learnt, field: str, tolerance: float
) -> dict[str, float | None] | None:
    """The error over answered windows, and the share of all windows within `tolerance`.

    None if there is no reference for `field`, or no channel that these settings could use.
    """
    errors: list[float] = []
    windows = 0
    usable = False
    for record in records:
        if not (spans := record.spans(field)):
            continue
        readings = record.readings(settings, learnt)
        usable |= any(r.reasons.get(field) != Reason.NO_SENSOR for r in readings)
        windows += len(spans)
        for span in spans:
            value = getattr(answer_for(span, readings), field, None)
            if value is not None:
                errors.append(abs(value - span.number(field)))
    if not usable:
        return None
    close = sum(error <= tolerance for error in errors)
    return {
        "windows": windows,
        "answered_pct": percent(len(errors), windows),
        "mae": round(fmean(errors), 2) if errors else None,
        f"within_{tolerance:g}_pct": percent(close, windows),
        f"answers_within_{tolerance:g}_pct": percent(close, len(errors)),
    }
