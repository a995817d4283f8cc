"""Times single heartbeats in a pulse wave or an ECG, and marks which of them can be trusted.

The rhythm is what is being measured, so nothing here may assume that beats are evenly spaced. Beats
are the peaks of the pulse's slope, or of the ECG's QRS energy. One is marked clean if it has a
usual size and shape and is clear of gaps, since a false or missed beat would look like an irregular
rhythm.
"""

from typing import NamedTuple

import numpy as np

from edge.signals.blocks import Flags, Floats, Indices, Series
from edge.signals.filters import band_pass, local_maxima, moving_average, resample

_SHORTEST_MS, _LONGEST_MS = 200.0, 3000.0
_PULSE_RATE_HZ = 100.0
_PULSE_BAND_HZ = (0.5, 8.0)
_ECG_RATE_HZ = 200.0
_QRS_BAND_HZ = (8.0, 25.0)
_QRS_S = 0.1
_QRS_OVER_FLOOR = 4.5

_SLICE_S = 2.5  # long enough to hold a beat even at 25 a minute
_EDGE_S = 0.25  # the filters distort this near to a gap or to the window's ends
_REFRACTORY_S = 0.25
# A dicrotic wave or a T wave comes this soon after its beat, and is weaker than this share of it.
_ECHO_S, _ECHO_SHARE = 0.45, 0.6
# Peak heights as multiples of the typical beat's: weaker is noise, and stronger is an artefact.
_WEAKEST, _STRONGEST = 0.25, 3.0
_CENTROID_FLOOR = 0.25  # a peak's centroid is taken over the part above this share of its height
_POLARITY_SKEW = 0.15  # the skew it takes to overrule a sensor's usual polarity


class Beats(NamedTuple):
    t: Floats
    clean: Flags
    skew: float = np.inf  # the wave's asymmetry; near 0 for noise
    likeness: float = 1.0  # the median correlation of a beat with the template

    def intervals_ms(self) -> Floats:
        """NaN where either beat is in doubt."""
        return np.where(self.clean[1:] & self.clean[:-1], 1000 * np.diff(self.t), np.nan)


NO_BEATS = Beats(np.empty(0), np.empty(0, dtype=bool))


class Trace(NamedTuple):
    """A channel on an even grid, with gaps bridged, its level removed and its range made 1."""

    t: Floats
    values: Floats
    missing: Flags


def trace_of(series: Series, rate_hz: float, max_gap_s: float) -> Trace | None:
    """None if the channel is flat, or too short or too broken to hold beats."""
    if len(series.t) < 2:
        return None
    count = int((series.t[-1] - series.t[0]) * rate_hz)
    count -= count % 25  # FFTs are slow at lengths with a large prime factor
    if count < 2 * _SLICE_S * rate_hz:
        return None
    t = series.t[-1] - (np.arange(count, 0, -1) - 0.5) / rate_hz
    values = resample(series, series.t[-1], count, rate_hz, max_gap_s)
    missing = np.isnan(values)
    if missing.mean() > 0.5:
        return None
    values[missing] = np.interp(t[missing], t[~missing], values[~missing])
    span = np.ptp(values)
    return Trace(t, (values - values.mean()) / span, missing) if span > 0 else None


def pulse_beats(series: Series, min_likeness: float, usually_inverted: bool = False) -> Beats:
    """The middle of each upstroke. A clean one correlates with the median by `min_likeness`."""
    rate_hz = _PULSE_RATE_HZ
    trace = trace_of(series, rate_hz, max_gap_s=0.09)
    if trace is None:
        return NO_BEATS
    wave = band_pass(trace.values, rate_hz, *_PULSE_BAND_HZ)
    slope = np.gradient(wave)
    # A pulse rises faster than it falls, and its peaks are narrower than its troughs.
    skew = _typical_skew(slope, rate_hz) + _typical_skew(wave, rate_hz) / 2
    if skew < (_POLARITY_SKEW if usually_inverted else -_POLARITY_SKEW):
        slope = -slope
    peaks, clean = _pick_beats(slope, trace.missing, rate_hz)
    if not len(peaks):
        return NO_BEATS
    shapes = cut_out(slope, peaks, round(0.15 * rate_hz), round(0.25 * rate_hz))
    likeness = _likeness(shapes)
    clean &= likeness >= min_likeness
    t = trace.t[peaks] + _centre_offsets(slope, peaks, round(0.2 * rate_hz)) / rate_hz
    return _with_gaps_marked(Beats(t, clean, abs(skew), float(np.median(likeness))), trace)


def ecg_beats(series: Series) -> Beats:
    """Each QRS complex, either way up. An ectopic one has its own shape, and is clean too."""
    rate_hz = _ECG_RATE_HZ
    trace = trace_of(series, rate_hz, max_gap_s=0.03)
    if trace is None:
        return NO_BEATS
    qrs = band_pass(trace.values, rate_hz, *_QRS_BAND_HZ, order=2)
    strength = np.sqrt(moving_average(moving_average(qrs**2, round(_QRS_S * rate_hz)), 9))
    peaks, clean = _pick_beats(strength, trace.missing, rate_hz)
    if not len(peaks):
        return NO_BEATS
    reach = round(0.4 * rate_hz)
    # The baseline is a quantile below the median, as a fast heart's complexes fill half the time.
    floor = np.quantile(cut_out(strength, peaks, reach, reach), 1 / 3, axis=1)
    clean &= strength[peaks] > _QRS_OVER_FLOOR * floor
    t = trace.t[peaks] + _centre_offsets(strength, peaks, round(_QRS_S * rate_hz)) / rate_hz
    return _with_gaps_marked(Beats(t, clean), trace)


def plausible(intervals_ms: Floats) -> Floats:
    """NaN in place of each interval that no heart makes."""
    possible = (intervals_ms >= _SHORTEST_MS) & (intervals_ms <= _LONGEST_MS)
    return np.where(possible, intervals_ms, np.nan)


def cut_out(x: Floats, centres: Indices, before: int, after: int) -> Floats:
    """One row for each centre."""
    return x.take(centres[:, None] + np.arange(-before, after + 1), mode="clip")


def unit_rows(rows: Floats) -> Floats:
    """Scaled so that the product of two rows is their correlation."""
    centred = rows - rows.mean(axis=-1, keepdims=True)
    scaled: Floats = centred / (np.linalg.norm(centred, axis=-1, keepdims=True) + 1e-30)
    return scaled


def _slices(x: Floats, rate_hz: float) -> Floats:
    width = round(_SLICE_S * rate_hz)
    return x[len(x) % width :].reshape(-1, width)


def _typical_skew(x: Floats, rate_hz: float) -> float:
    """The median skewness over slices, so that one artefact cannot reverse the polarity."""
    rows = unit_rows(_slices(x, rate_hz))
    return float(np.median((rows * rows * rows).sum(axis=1)) * np.sqrt(rows.shape[1]))


def _pick_beats(strength: Floats, missing: Flags, rate_hz: float) -> tuple[Indices, Flags]:
    """The peaks that are beats, and for each whether it has a usual size and is clear of gaps."""
    typical = np.median(_slices(strength, rate_hz).max(axis=1))
    candidates = local_maxima(strength)
    candidates = candidates[strength[candidates] > max(_WEAKEST * typical, 1e-9)]
    kept: list[int] = []
    last_height = 0.0
    for index, height in zip(candidates.tolist(), strength[candidates].tolist(), strict=True):
        after_s = (index - kept[-1]) / rate_hz if kept else np.inf
        if after_s < _REFRACTORY_S:
            if height > last_height:
                kept[-1], last_height = index, height
        elif after_s > _ECHO_S or height > _ECHO_SHARE * last_height:
            kept.append(index)
            last_height = height
    peaks = np.array(kept, dtype=np.intp)
    edge = round(_EDGE_S * rate_hz)
    unsure = missing.astype(np.float64)
    unsure[[0, -1]] = 1
    whole = ~cut_out(unsure, peaks, edge, edge).any(axis=1)
    # A peak at the very start may be the dicrotic or T wave of a beat before the window.
    whole &= peaks > _ECHO_S * rate_hz
    return peaks, whole & (strength[peaks] < _STRONGEST * typical)


def _likeness(shapes: Floats) -> Floats:
    """Each row's correlation with the median row."""
    rows = unit_rows(shapes)
    likeness: Floats = rows @ unit_rows(np.median(rows, axis=0))
    return likeness


def _centre_offsets(x: Floats, peaks: Indices, reach: int) -> Floats:
    """The offset from each peak to its centroid, which noise moves much less."""
    weights = np.maximum(cut_out(x, peaks, reach, reach) / x[peaks, None] - _CENTROID_FLOOR, 0) ** 2
    for side in (weights[:, reach:], weights[:, reach::-1]):
        side *= np.logical_and.accumulate(side > 0, axis=1)
    offsets: Floats = weights @ np.arange(-reach, reach + 1) / weights.sum(axis=1)
    return offsets


def _with_gaps_marked(beats: Beats, trace: Trace) -> Beats:
    """A gap may hide a beat, so the beat after it is in doubt, and with it the interval."""
    missed_so_far = trace.t[trace.missing].searchsorted(beats.t)
    return beats._replace(clean=beats.clean & (np.diff(missed_so_far, prepend=0) == 0))
