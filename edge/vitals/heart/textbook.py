"""The textbook heart rate methods, which `[heart] method` can select for comparison.

- `optical_peaks`: the median interval between the peaks of the optical pulse.
- `optical_motion`: the highest peak in the pulse's spectrum, or the second highest when the
  accelerometer suggests that the first is motion.
- `two_pass`: the two-pass peak count on the accelerometer's z axis.

Each would give a rate for any input, noise included, so each runs behind a check that there is a
heartbeat to measure.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from edge.reading import Reading, Reason
from edge.settings.heart import HeartSettings
from edge.signals.blocks import Floats
from edge.signals.filters import band_pass, local_maxima, moving_average, refine_peaks, standardised
from edge.signals.history import History
from edge.vitals.heart.armrest import acceleration_g, is_noise, pulse_channels
from edge.vitals.heart.estimate import (
    AVERAGE_S,
    FASTEST_BPM,
    FRAME_S,
    SLOWEST_BPM,
    Estimate,
    live_rows,
)
from edge.vitals.heart.motion import RATE_HZ
from edge.vitals.heart.seat import SeatRate
from edge.vitals.two_pass import two_pass_rate_bpm

_BASELINE_S = 1.0
_SMOOTHING_S = 0.2
_NEIGHBOURS = 3

_CLOSE_BPM = 12

TWO_PASS_AXIS = "accel_z"

_TWO_PASS_RATE_HZ = 50.0
_TWO_PASS_BAND_HZ = (1.0, 10.0)
_FIRST_WINDOW_S = 0.2


class TextbookOptical(ABC):
    """What the optical methods share: one frame of one channel, and the checks on it."""

    def __init__(self, history: History, settings: HeartSettings) -> None:
        self._history = history
        self._settings = settings

    def update(self, reading: Reading, seated_s: float) -> Estimate | Reason:
        channels = pulse_channels(self._history, seated_s)
        if isinstance(channels, Reason):
            return channels
        light = live_rows(self._history, channels[:1], FRAME_S, RATE_HZ)[channels[0]]
        estimate = None if is_noise(light, RATE_HZ) else self._estimate(light, reading)
        if estimate is None or estimate.quality < self._settings.min_armrest_quality:
            return Reason.POOR_SIGNAL
        return estimate

    @abstractmethod
    def _estimate(self, light: Floats, reading: Reading) -> Estimate | None:
        """From a frame at RATE_HZ that has a hand on it and is not noise."""


def peak_rate(light: Floats) -> Estimate | None:
    """The quality is the share of intervals within a fifth of the median."""
    pulse = light - moving_average(light, round(_BASELINE_S * RATE_HZ))
    pulse = moving_average(pulse, round(_SMOOTHING_S * RATE_HZ))
    around = sliding_window_view(pulse, 2 * _NEIGHBOURS + 1)
    is_peak = (around.argmax(axis=1) == _NEIGHBOURS) & (around[:, _NEIGHBOURS] > pulse.mean())
    intervals_s = np.diff(refine_peaks(pulse, np.flatnonzero(is_peak) + _NEIGHBOURS)) / RATE_HZ
    if len(intervals_s) < 2:
        return None
    usual_s = float(np.median(intervals_s))
    return Estimate(60 / usual_s, float((np.abs(intervals_s / usual_s - 1) < 0.2).mean()))


class OpticalPeaks(TextbookOptical):
    """The `optical_peaks` method."""

    def _estimate(self, light: Floats, reading: Reading) -> Estimate | None:
        return peak_rate(light)


def motion_rule_rate(light: Floats, accel: Floats, last_bpm: float | None) -> Estimate | None:
    """The quality is the chosen peak's height against the highest one's."""
    pulse, motion = _spectrum(light), _spectrum(accel)
    peaks = local_maxima(pulse)
    peaks = peaks[peaks >= SLOWEST_BPM]
    if len(peaks) < 2:
        return None
    highest, second = peaks[np.argsort(-pulse[peaks])[:2]].tolist()
    if pulse[highest] > motion[SLOWEST_BPM:].max():
        return Estimate(float(highest), 1.0)
    was_close = last_bpm is not None and abs(highest - last_bpm) <= _CLOSE_BPM
    bpm = (highest + second) / 2 if was_close else float(second)
    return Estimate(bpm, float(pulse[second] / pulse[highest]))


def _spectrum(signal: Floats) -> Floats:
    """Amplitudes indexed by rate a minute. `band_pass` extends the signal by reflection."""
    filtered = band_pass(standardised(signal), RATE_HZ, SLOWEST_BPM / 60, FASTEST_BPM / 60)
    return np.abs(np.fft.rfft(filtered, round(60 * RATE_HZ)))[: FASTEST_BPM + 1]


class OpticalMotion(TextbookOptical):
    """The `optical_motion` method."""

    def _estimate(self, light: Floats, reading: Reading) -> Estimate | None:
        accel = np.linalg.norm(acceleration_g(self._history), axis=0)
        # Normalising would make a still chair's faint breathing look like motion.
        if accel.std() < self._settings.motion_g:
            accel = np.zeros_like(accel)
        return motion_rule_rate(light, accel, reading.heart_bpm)


class TwoPass:
    """The count gives a rate even for noise, so it is used only while `SeatRate` finds a beat."""

    def __init__(self, history: History, settings: HeartSettings) -> None:
        self._history = history
        self._seat = SeatRate(history, settings)

    def update(self, reading: Reading, seated_s: float) -> Estimate | Reason:
        detected = self._seat.update(reading, seated_s)
        if seated_s < AVERAGE_S:
            return Reason.SETTLING
        if isinstance(detected, Reason):
            return detected
        z = live_rows(self._history, [TWO_PASS_AXIS], AVERAGE_S, _TWO_PASS_RATE_HZ).get(
            TWO_PASS_AXIS
        )
        if z is None:
            return Reason.POOR_SIGNAL
        bpm = two_pass_rate_bpm(
            band_pass(z * z, _TWO_PASS_RATE_HZ, *_TWO_PASS_BAND_HZ),
            _TWO_PASS_RATE_HZ,
            _FIRST_WINDOW_S,
        )
        if bpm is None or not SLOWEST_BPM <= bpm <= FASTEST_BPM:
            return Reason.POOR_SIGNAL
        return Estimate(bpm, detected.quality)
