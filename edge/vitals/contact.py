"""Whether the body is on a sensor: a hand on the optical one, or the back on a piezo."""

from collections.abc import Iterable, Sequence

import numpy as np

from drivers.channels import OPTICAL, PADS, RAW_LIGHT, VIBRATION_PREFIX, WEIGHT
from edge.reading import Reason
from edge.signals.blocks import Flags, Floats
from edge.signals.filters import resample
from edge.signals.history import History
from edge.sitting.pads import BACKREST, PadLoads

_RATE_HZ = 25.0
_SLICE_S = 2.0  # holds a beat even at 30 a minute
_BRIEF_S = 3.0  # noise passes for a hand in one slice now and then, but not in two
# Squared steps between samples over the variance: 2 for white noise, under 1 for any pulse.
_MAX_ROUGHNESS = 1.2
# A hand that arrives or leaves changes the returning light many times over.
_MAX_LEVEL_RATIO = 3.0
# A sensor still feels the body while the pad over it keeps this share of its load.
_KEPT_SHARE = 0.6


class BodyContact:
    """Tells a signal that has stopped from one that the sitter has leant away from."""

    def __init__(self, history: History, pads: PadLoads) -> None:
        self._pads = pads
        self.knows_presence = bool(pads.fitted or history.fitted([WEIGHT]))

    def loads(self, channels: Sequence[str]) -> Floats:
        """The load on each channel's sensor. One under the seat always counts as loaded."""
        loads = np.fmax(self._pads.loads, 0.0)
        # For a piezo with no working pad of its own, the whole backrest stands in.
        loads[np.isnan(self._pads.loads)] = loads[BACKREST].mean()
        by_pad = dict(zip(PADS, loads.tolist(), strict=True))
        places = (channel.removeprefix(VIBRATION_PREFIX) for channel in channels)
        return np.array([by_pad.get(place, 1.0) for place in places])

    def kept(self, channels: Sequence[str], earlier_loads: Floats) -> Flags:
        kept: Flags = self.loads(channels) >= _KEPT_SHARE * earlier_loads
        return kept


def touched_optical_channels(history: History, length_s: float) -> tuple[str, ...]:
    """The optical channels with a hand on them throughout the last `length_s`, cleanest first.

    An uncovered sensor gives a flat line or the white noise of its converter. This does not
    promise a pulse: whatever is measured from these channels needs a quality gate of its own.
    """
    clarities = {
        channel: clarity
        for channel in history.fitted(OPTICAL)
        if (clarity := _clarity(history, channel, length_s)) is not None
    }
    return tuple(sorted(clarities, key=clarities.__getitem__, reverse=True))


def why_untouched(history: History, channels: Iterable[str]) -> Reason:
    """The reason to give when a hand has not been on `channels` for as long as was needed."""
    fitted = history.fitted(channels)
    if not any(len(history.window(channel, _SLICE_S).t) for channel in fitted):
        return Reason.SENSOR_FAULT
    touched = any(_clarity(history, channel, _BRIEF_S) is not None for channel in fitted)
    return Reason.SETTLING if touched else Reason.NO_CONTACT


def _clarity(history: History, channel: str, length_s: float) -> float | None:
    """Higher for less noise beside the pulse, and None without a hand."""
    count = round(max(length_s, _SLICE_S) * _RATE_HZ)
    light = resample(history.window(channel, count / _RATE_HZ), history.now_s, count, _RATE_HZ)
    if np.isnan(light).any() or not _is_smooth(_slices(light)):
        return None
    if channel in RAW_LIGHT and _level_jumps(light):
        return None
    steps = np.diff(light)
    bends = np.diff(steps)
    return -float(bends @ bends) / float(steps @ steps)


def _slices(light: Floats) -> Floats:
    """Rows of equal length that cover the window, overlapping where they must."""
    width = round(_SLICE_S * _RATE_HZ)
    rows = -(-len(light) // width)
    starts = np.arange(rows) * (len(light) - width) // max(rows - 1, 1)
    return light.take(starts[:, None] + np.arange(width))


def _is_smooth(slices: Floats) -> bool:
    steps = slices[:, 1:] - slices[:, :-1]
    swings = slices - slices.mean(axis=1, keepdims=True)
    step_power, power = (steps * steps).sum(axis=1), (swings * swings).sum(axis=1)
    return bool(((step_power > 0) & (step_power < _MAX_ROUGHNESS * power)).all())


def _level_jumps(light: Floats) -> bool:
    """Only unfiltered light, which is never negative, has a level to judge."""
    lowest, highest = light.min(), light.max()
    if lowest < 0 or highest <= _MAX_LEVEL_RATIO * lowest:
        return False
    # A pulse scaled to run from 0 to 1 spans as much, but within every slice.
    return bool(np.ptp(_slices(light), axis=1).min() < highest / 20)
