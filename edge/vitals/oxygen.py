"""Oxygen saturation (SpO2) by the ratio of ratios.

Oxygenated and deoxygenated blood absorb red and infrared light differently. Each colour's pulse is
divided by its steady level, and a calibration curve turns the ratio of the two into a percentage.
Motion moves both colours alike and would read as a low saturation, so a frame counts only while the
sitter is still and the armrest has a pulse.
"""

import math
from collections import deque
from collections.abc import Iterable
from statistics import median

import numpy as np

from drivers.channels import RAW_LIGHT
from edge.reading import Event, Reading, Reason
from edge.settings.oxygen import OxygenSettings
from edge.signals.blocks import Floats
from edge.signals.filters import band_pass, resample
from edge.signals.history import History
from edge.vitals.contact import touched_optical_channels, why_untouched

TEXTBOOK_CURVE = (110.0, -25.0)

_RATE_HZ = 25.0
_FRAME_S = 8.0
_MEMORY_S = 30.0  # the answer is the median of this long
_STALE_S = 10.0
_LEAST_FRAMES = 2
# The pulse's slope is used: it weighs the upstroke above breathing and drift.
_BAND_HZ = (0.5, 4.0)
# The accepted perfusion index: the pulse's RMS as a share of the light. Above it the hand is
# moving, or the channel has had its steady level removed.
_PERFUSION = (2e-5, 0.05)
# A result outside these limits is more likely a sensor fault than a true saturation.
_PLAUSIBLE_PCT = (70.0, 105.0)
_WORST_FIRST = (Reason.SENSOR_FAULT, Reason.NO_CONTACT, Reason.SETTLING)


def ratio_of_ratios(light: Floats, rate_hz: float, min_correlation: float) -> float | None:
    """(AC/DC of the first row) / (AC/DC of the second), or None unless both show one pulse."""
    if not light.min() > 0:
        return None
    pulses = band_pass(light / light.mean(axis=1, keepdims=True), rate_hz, *_BAND_HZ)
    if not _PERFUSION[0] < pulses[1].std() < _PERFUSION[1]:
        return None
    slopes = np.diff(pulses)
    (red, shared), (_, infrared) = slopes @ slopes.T
    if shared <= min_correlation * math.sqrt(red * infrared):
        return None
    # A regression, so that noise in the red light, which is the fainter, does not inflate it.
    return float(shared / infrared)


class Oxygen:
    period_s = 4.0

    def __init__(self, history: History, settings: OxygenSettings) -> None:
        self._history = history
        self._settings = settings
        self.has_input = history.fitted(RAW_LIGHT) == RAW_LIGHT
        self._ratios: deque[tuple[float, float]] = deque()  # with the time of each
        self._settled_s: float | None = None  # when the first whole frame ends

    def step(self, reading: Reading) -> Iterable[Event]:
        result = self._measure(reading)
        if isinstance(result, Reason):
            reading.withhold(result, "spo2_pct")
            reading.spo2_calibrated = None
        else:
            reading.spo2_pct = round(result, 1)
            reading.spo2_calibrated = self._settings.curve is not None
        return ()

    def _measure(self, reading: Reading) -> float | Reason:
        if reason := reading.why_nobody():
            self._settled_s = None
            return reason
        if self._settled_s is None:
            self._settled_s = reading.t + _FRAME_S
            self._ratios.clear()
        if reading.t < self._settled_s:
            return Reason.SETTLING
        if not self._is_touched():
            self._ratios.clear()
            reasons = {why_untouched(self._history, [channel]) for channel in RAW_LIGHT}
            return next(reason for reason in _WORST_FIRST if reason in reasons)
        self._add_frame(reading)
        if not self._ratios or reading.t - self._ratios[-1][0] > _STALE_S:
            return Reason.MOVING if reading.moving else Reason.POOR_SIGNAL
        if len(self._ratios) < _LEAST_FRAMES:
            return Reason.SETTLING
        ratio = median(ratio for _, ratio in self._ratios)
        curve = self._settings.curve or TEXTBOOK_CURVE
        percent = sum(coefficient * ratio**power for power, coefficient in enumerate(curve))
        plausible = _PLAUSIBLE_PCT[0] <= percent <= _PLAUSIBLE_PCT[1]
        return min(percent, 100.0) if plausible else Reason.POOR_SIGNAL

    def _is_touched(self) -> bool:
        return set(RAW_LIGHT) <= set(touched_optical_channels(self._history, _FRAME_S))

    def _add_frame(self, reading: Reading) -> None:
        while self._ratios and reading.t - self._ratios[0][0] > _MEMORY_S - _FRAME_S:
            self._ratios.popleft()
        # Without a pulse in it, whatever moves both colours alike would read as about 85 %.
        if reading.moving or reading.heart_source != "armrest":
            return
        count = round(_FRAME_S * _RATE_HZ)
        windows = (self._history.window(channel, _FRAME_S) for channel in RAW_LIGHT)
        light = np.array([resample(window, reading.t, count, _RATE_HZ) for window in windows])
        ratio = ratio_of_ratios(light, _RATE_HZ, self._settings.min_correlation)
        if ratio is not None:
            self._ratios.append((reading.t, ratio))
