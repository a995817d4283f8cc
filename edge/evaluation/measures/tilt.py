"""The angle between the true and the reported up vector."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from drivers.channels import GYRO
from edge.evaluation.records import Record, Score, each_method, percent
from edge.learnt import Learnt
from edge.sampling.recording import Recording
from edge.settings import Settings
from edge.signals.blocks import Floats

EVERY_S = 0.1
# At faster turns, readings that far apart cannot be interpolated.
FASTEST_DPS = 60.0


def score_tilt(
    records: Sequence[Record], settings: Settings, learnt: Learnt, methods: Collection[str]
) -> Iterator[Score]:
    references = [(r, _reference(r)) for r in records if r.spans("pitch_deg")]
    if not references:
        return
    for method, chosen in each_method(settings, "tilt", methods):
        errors = np.concatenate([_errors_deg(r, truth, chosen, learnt) for r, truth in references])
        answered = errors[np.isfinite(errors)]
        rms_deg = round(float(np.sqrt(np.mean(answered**2))), 2) if len(answered) else None
        figures = {"moments": len(errors), "answered_pct": percent(len(answered), len(errors))}
        yield Score("tilt", method, {**figures, "rms_deg": rms_deg})


def _reference(record: Record) -> Floats:
    """Rows of time, pitch and roll, for the moments when the IMU turns slowly enough."""
    spans = [span for span in record.spans("pitch_deg") if "roll_deg" in span.truth]
    rows = [(span.end_s, span.number("pitch_deg"), span.number("roll_deg")) for span in spans]
    truth = np.array(rows).reshape(-1, 3)
    rates_dps = np.zeros((len(GYRO), len(truth)))
    for block in Recording(record.path).blocks():
        for rate_dps, channel in zip(rates_dps, GYRO, strict=True):
            if (series := block.series.get(channel)) and len(series.t):
                reached = truth[:, 0] >= series.t[0]
                rate_dps[reached] = np.interp(truth[reached, 0], *series)
    slow: Floats = truth[np.linalg.norm(rates_dps, axis=0) < FASTEST_DPS]
    return slow


def _errors_deg(record: Record, truth: Floats, settings: Settings, learnt: Learnt) -> Floats:
    """NaN where there was no answer."""
    readings = record.readings(settings, learnt, EVERY_S)
    if not readings:
        return np.full(len(truth), np.nan)
    t, pitch, roll = np.array([(r.t, r.pitch_deg, r.roll_deg) for r in readings], dtype=float).T
    reported = np.array([np.interp(truth[:, 0], t, axis) for axis in _up(pitch, roll)])
    true = _up(truth[:, 1], truth[:, 2])
    across = np.linalg.norm(np.cross(reported, true, axis=0), axis=0)
    errors: Floats = np.degrees(np.arctan2(across, (reported * true).sum(axis=0)))
    return errors


def _up(pitch_deg: Floats, roll_deg: Floats) -> Floats:
    pitch, roll = np.radians(pitch_deg), np.radians(roll_deg)
    return np.array([-np.sin(pitch), np.cos(pitch) * np.sin(roll), np.cos(pitch) * np.cos(roll)])
