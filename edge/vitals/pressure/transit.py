"""Pulse transit time: the delay from a sensor near the heart to one further away.

Beats are timed in both sensors, each far pulse is paired with the near beat that caused it, and the
median delay is taken. A few milliseconds matter, so the result is refused if the beats disagree. On
a chair with only the optical sensor, the near beat is the body's recoil, felt in the seat.
"""

from typing import NamedTuple

import numpy as np

from drivers.channels import CHAIR_VIBRATION, ECG, OPTICAL, PULSE_PIEZOS, RAW_LIGHT
from edge.reading import Reason
from edge.settings.pressure import PressureSettings, SensorPair
from edge.signals.blocks import Flags, Floats, Series
from edge.signals.filters import band_pass, refine_peaks
from edge.signals.history import History
from edge.vitals.beats import NO_BEATS, Beats, cut_out, ecg_beats, pulse_beats, trace_of, unit_rows
from edge.vitals.contact import touched_optical_channels

_NEAR_PIEZO, _FAR_PIEZO = PULSE_PIEZOS
# Most direct first: the channels that can be the near sensor, and the far one.
_PAIRS: dict[SensorPair, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "piezos": ((_NEAR_PIEZO,), (_FAR_PIEZO,)),
    "ecg_optical": ((ECG,), OPTICAL),
    "piezo_optical": (PULSE_PIEZOS, OPTICAL),
    "seat_optical": (CHAIR_VIBRATION[:1], OPTICAL),
}
_SHORTEST_FROM_ECG_MS = 100.0  # the heart takes about this long to eject the pulse
_LONGEST_MS = 800.0
_LONGEST_BETWEEN_PULSES_MS = 400.0  # any longer, and the "far" sensor is really the near one
_FEWEST_BEATS = 5
_MIN_PAIRED_SHARE = 0.5
_CONTACT_S = 4.0
_IQR_PER_SD = 1.349

_RATE_HZ = 200.0
_BAND_HZ = (3.0, 20.0)
_LONGEST_LEAD_S = 0.5
_HALF_WIDTH_S = 0.15
_MAX_SHIFT_S = 0.04  # under half a cycle of the recoil, so that no beat slips by a whole one
_MIN_LIKENESS = 0.6
_MIN_AGREEMENT = 0.8


class Transit(NamedTuple):
    delay_ms: float  # with the fixed delay still in it
    heart_bpm: float
    optical_swing: float | None


def choose_sensors(history: History, settings: PressureSettings) -> SensorPair | None:
    """Always the same pair on one chair, because a person's curve holds for one pair only."""
    for pair, ends in _PAIRS.items():
        if settings.sensors in ("auto", pair) and all(map(history.fitted, ends)):
            return pair
    return None


def measure_transit(
    history: History, pair: SensorPair, after_s: float, settings: PressureSettings
) -> Transit | Reason:
    optical = _touched_channel(history)
    far_channel = _FAR_PIEZO if pair == "piezos" else optical
    if far_channel is None:
        return Reason.NO_CONTACT
    near_series = history.since(history.fitted(_PAIRS[pair][0])[0], after_s)
    far_series = history.since(far_channel, after_s)
    if not len(near_series.t) or not len(far_series.t):
        return Reason.SENSOR_FAULT
    far = pulse_beats(far_series, settings.min_likeness, far_channel in RAW_LIGHT)
    fewest = max(_FEWEST_BEATS, _MIN_PAIRED_SHARE * len(far.t))
    if far.clean.sum() < fewest:
        return Reason.POOR_SIGNAL
    pulses_s = far.t[far.clean]
    transits_ms = _transits_ms(
        _near_beats(pair, near_series, pulses_s, settings), pulses_s, pair, settings
    )
    if len(transits_ms) < fewest:
        return Reason.POOR_SIGNAL

    lower, median_ms, upper = np.percentile(transits_ms, (25, 50, 75)).tolist()
    allowed_ms = min(settings.max_spread_ms, settings.max_spread_share * median_ms)
    if (upper - lower) / _IQR_PER_SD > allowed_ms:
        return Reason.RETEST
    swing = _optical_swing(history.since(optical, after_s), pulses_s) if optical else None
    heart_bpm = 60 / float(np.median(np.diff(far.t)))
    return Transit(median_ms + settings.fixed_delay_ms, heart_bpm, swing)


def _touched_channel(history: History) -> str | None:
    """By a fixed preference, infrared first, because each colour has a swing of its own."""
    return max(touched_optical_channels(history, _CONTACT_S), key=OPTICAL.index, default=None)


def _near_beats(
    pair: SensorPair, series: Series, pulses_s: Floats, settings: PressureSettings
) -> Beats:
    match pair:
        case "ecg_optical":
            return ecg_beats(series)
        case "seat_optical":
            return recoil_beats(series, pulses_s - settings.fixed_delay_ms / 1000)
        case _:
            return pulse_beats(series, settings.min_likeness)


def _transits_ms(
    near: Beats, pulses_s: Floats, pair: SensorPair, settings: PressureSettings
) -> Floats:
    """To each far pulse from the latest near beat that could have caused it."""
    shortest_ms = _SHORTEST_FROM_ECG_MS if pair == "ecg_optical" else 1.0
    longest_ms = _LONGEST_BETWEEN_PULSES_MS if pair.startswith("piezo") else _LONGEST_MS
    arrivals_s = pulses_s - settings.fixed_delay_ms / 1000
    causes = near.t.searchsorted(arrivals_s - shortest_ms / 1000) - 1
    first_guesses_s = np.sort((arrivals_s - near.t[causes])[causes >= 0]) if len(near.t) else ()
    if not len(first_guesses_s):
        return np.empty(0)
    # Pair again using the median delay. Otherwise a delay near the lower limit would pair some
    # pulses with the right beat and some with the one before.
    usual_s = first_guesses_s[len(first_guesses_s) // 2]
    causes = np.abs((arrivals_s - usual_s)[:, None] - near.t).argmin(axis=1)
    transits_ms: Floats = 1000 * (arrivals_s - near.t[causes])
    usable: Flags = near.clean[causes] & (transits_ms > 0) & (transits_ms < longest_ms)
    return transits_ms[usable]


def _optical_swing(light: Series, pulses_s: Floats) -> float | None:
    """The median beat's ln(peak/trough). None for a channel that has lost its level."""
    starts = np.unique(light.t.searchsorted(pulses_s))
    starts = starts[starts < len(light.t)]
    if len(starts) < 2 or light.values.min() <= 0:
        return None
    ratios = np.maximum.reduceat(light.values, starts) / np.minimum.reduceat(light.values, starts)
    return float(np.log(np.median(ratios[:-1]))) or None


def recoil_beats(seat: Series, pulses_s: Floats) -> Beats:
    """The time of the body's recoil before each pulse.

    A single recoil is too faint and has too many lobes for peak picking. So the seat's signal is
    averaged over the moments before each pulse, and each beat is matched to that template.
    """
    trace = trace_of(seat, _RATE_HZ, max_gap_s=0.05)
    if trace is None:
        return NO_BEATS
    wave = band_pass(trace.values, _RATE_HZ, *_BAND_HZ, order=2)
    lead, half, reach = (
        round(s * _RATE_HZ) for s in (_LONGEST_LEAD_S, _HALF_WIDTH_S, _MAX_SHIFT_S)
    )
    pulses = np.rint((pulses_s - trace.t[0]) * _RATE_HZ).astype(np.intp)
    rows = unit_rows(cut_out(wave, pulses, lead, 0))
    if unit_rows(rows[::2].sum(axis=0)) @ unit_rows(rows[1::2].sum(axis=0)) < _MIN_AGREEMENT:
        return NO_BEATS
    centres = pulses - lead + int(np.abs(rows.sum(axis=0)).argmax())
    template = unit_rows(unit_rows(cut_out(wave, centres, half, half)).sum(axis=0))
    # The centre of its energy, because the tallest lobe can change from one window to the next.
    offset = template**4 @ np.arange(-half, half + 1) / (template**4).sum()

    matches = cut_out(np.correlate(wave, template, "same"), centres, reach, reach)
    best = matches.argmax(axis=1)
    row_starts = np.arange(len(best)) * matches.shape[1]
    shifts = refine_peaks(matches.ravel(), row_starts + best) - row_starts - reach
    likeness = unit_rows(cut_out(wave, centres + best - reach, half, half)) @ template
    t = trace.t[0] + (centres + shifts + offset) / _RATE_HZ
    whole = ~cut_out(trace.missing.astype(np.float64), centres, half, half).any(axis=1)
    order = t.argsort()
    return Beats(t[order], (whole & (likeness > _MIN_LIKENESS))[order])
