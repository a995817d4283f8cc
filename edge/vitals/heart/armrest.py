"""Heart rate from the armrest's optical sensor (photoplethysmography).

While the chair is still, single beats are counted (`counting`), which works for an irregular pulse
too. Motion distorts the beats, so the rate is then tracked in the spectrum (`motion`). A tracker
finds a peak even in noise, so its answer is used only while the spectrum is unlike that of noise.
"""

import math

import numpy as np

from drivers.channels import ACCEL, OPTICAL
from edge.reading import Reading, Reason
from edge.settings.heart import HeartSettings
from edge.signals.blocks import Floats
from edge.signals.filters import standardised, taper
from edge.signals.history import History
from edge.vitals.contact import touched_optical_channels, why_untouched
from edge.vitals.heart import counting, motion
from edge.vitals.heart.estimate import AVERAGE_S, FRAME_S, HOP_S, Estimate, live_rows

_COUNTED_S = 36.0
# `_pulse_evidence` adds up how far each frame's spectrum is from noise, within these limits. The
# tracked rate is used while it is above the lower one, which bridges a few noisy frames.
_LEAST_PULSE_EVIDENCE = 0.2
_MOST_PULSE_EVIDENCE = 1.5

_BAND_HZ = (0.1, 8.0)
_STEEPEST = -2.2  # the steepest spectral slope that counts as noise; brown noise has -2
MOST_FROM_NOISE = 0.22  # about the highest `structure` that a frame of noise reaches


def pulse_channels(history: History, seated_s: float) -> tuple[str, ...] | Reason:
    """The optical channels that a hand has been on for a whole frame, or why there are none."""
    if seated_s < FRAME_S:
        return Reason.SETTLING
    return touched_optical_channels(history, FRAME_S) or why_untouched(history, OPTICAL)


def acceleration_g(history: History) -> Floats:
    """A frame with a row for each axis, which is zero if that axis is missing or dead."""
    rows = live_rows(history, history.fitted(ACCEL), FRAME_S, motion.RATE_HZ)
    return np.array([rows.get(axis, np.zeros(motion.COUNT)) for axis in ACCEL])


class ArmrestRate:
    def __init__(self, history: History, settings: HeartSettings) -> None:
        self._history = history
        self._settings = settings
        self._tracker = motion.MotionTracker()
        self._pulse_evidence = 0.0
        self._counted: Estimate | None = None
        self._still_s = 0.0  # for how long the hand has lain there undisturbed
        self._touched_at_s = self._shaken_at_s = -math.inf

    def update(self, reading: Reading, seated_s: float) -> Estimate | Reason:
        channels = pulse_channels(self._history, seated_s)
        if isinstance(channels, Reason):
            self._still_s = 0.0
            return channels
        if reading.t - self._touched_at_s > AVERAGE_S:
            self._tracker, self._pulse_evidence = motion.MotionTracker(), 0.0
        self._touched_at_s = reading.t
        shake_g = self._shake_g()
        if shake_g.std(axis=1).max() > self._settings.motion_g:
            self._still_s, self._shaken_at_s = 0.0, reading.t
        elif counted := self._count(channels):
            self._tracker, self._pulse_evidence = (
                motion.MotionTracker(counted.bpm),
                _MOST_PULSE_EVIDENCE,
            )
            return counted
        # Track only during or just after motion. Beats that cannot be counted on a still hand are
        # probably not a pulse, whatever peak their spectrum has.
        shaken = reading.t - self._shaken_at_s < AVERAGE_S
        return (shaken and self._track(channels, shake_g)) or Reason.POOR_SIGNAL

    def _shake_g(self) -> Floats:
        windows = (self._history.window(axis, FRAME_S) for axis in self._history.fitted(ACCEL))
        # Skip the filtering when the raw range is already too small to be motion.
        if all(len(t) == 0 or np.ptp(g) < 2 * self._settings.motion_g for t, g in windows):
            return np.zeros((len(ACCEL), motion.COUNT))
        return motion.shaking(acceleration_g(self._history))

    def _count(self, channels: tuple[str, ...]) -> Estimate | None:
        self._still_s = max(self._still_s + HOP_S, FRAME_S)
        # A mean over the full length changes slowly, so it is recomputed only every other hop.
        if self._counted and self._still_s > _COUNTED_S and self._still_s % (2 * HOP_S):
            return self._counted
        length_s = min(self._still_s, _COUNTED_S)
        counts = (
            counting.counted_rate(light)
            for channel in channels
            for light in live_rows(self._history, [channel], length_s, counting.RATE_HZ).values()
        )
        self._counted = next(filter(self._if_good, counts), None)
        return self._counted

    def _track(self, channels: tuple[str, ...], shake_g: Floats) -> Estimate | None:
        pulses = list(live_rows(self._history, sorted(channels), FRAME_S, motion.RATE_HZ).values())
        excess = max(structure(pulse, motion.RATE_HZ) for pulse in pulses) - MOST_FROM_NOISE
        self._pulse_evidence = min(max(self._pulse_evidence + excess, 0.0), _MOST_PULSE_EVIDENCE)
        estimate = self._tracker.update(np.array(pulses), shake_g)
        return self._if_good(estimate) if self._pulse_evidence > _LEAST_PULSE_EVIDENCE else None

    def _if_good(self, estimate: Estimate | None) -> Estimate | None:
        good = estimate is not None and estimate.quality >= self._settings.min_armrest_quality
        return estimate if good else None


def is_noise(light: Floats, rate_hz: float) -> bool:
    return structure(light, rate_hz) < 2 * MOST_FROM_NOISE


def structure(light: Floats, rate_hz: float) -> float:
    """How far the spectrum departs from a power law: about 0 for white, pink and brown noise.

    A pulse and a moving limb both raise a hump or peaks above any such line, and score about 1.
    """
    slope = standardised(np.diff(light))
    hz = np.fft.rfftfreq(len(slope), 1 / rate_hz)
    band = (hz > _BAND_HZ[0]) & (hz < _BAND_HZ[1])
    power = np.abs(np.fft.rfft(slope * taper(len(slope), 0.5))[band]) ** 2
    level = np.log(power / np.sin(np.pi * hz[band] / rate_hz) ** 2 + 1e-12)
    log_hz = np.log(hz[band]) - np.log(hz[band]).mean()
    exponent = max(level @ log_hz / (log_hz @ log_hz), _STEEPEST)
    residual = level - level.mean() - exponent * log_hz
    # For pure noise the first term equals Euler's constant, so noise scores 0.
    return float(np.log(np.exp(residual).mean()) - np.euler_gamma)
