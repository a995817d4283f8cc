"""The power in each band of the chair's fast channels, ten times a second.

Heartbeats, working muscles and a body hitting the floor all show as brief bursts above 3 Hz. They
ride on breathing and on changes of load that are a hundred times larger, so each channel is
differenced twice before its spectrum is taken, and the band's gain then undoes the differencing.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from drivers.channels import ACCEL, is_vibration
from edge.signals.blocks import Floats
from edge.signals.filters import resample
from edge.signals.history import History

POINTS_PER_S = 10
RATE_HZ = 50
SLOWEST_SENSOR_HZ = 35.0
# The filter's edge effect at the end of the window looks like a burst, so this much is left out.
DELAY_S = 0.3

_STRIDE = RATE_HZ // POINTS_PER_S
_MARGIN = round(DELAY_S * RATE_HZ)

BandHz = tuple[float, float]


def fast_channels(history: History) -> tuple[str, ...]:
    return (*filter(is_vibration, history.channels), *history.fitted(ACCEL))


class Vibration:
    """The spectra of the last `length_s`, worked out once however many stages ask for them."""

    def __init__(self, history: History, channels: Sequence[str], length_s: float) -> None:
        self.channels = tuple(channels)
        self._history = history
        self._count = round(length_s * RATE_HZ) + 2 * _MARGIN
        self._spectra = np.empty((0, 0), dtype=complex)
        self._spectra_s = -math.inf

    def over(self, length_s: float) -> "Vibration":
        return Vibration(self._history, self.channels, length_s)

    def power(self, band: BandHz) -> Floats:
        """Mean square by channel and point, ending DELAY_S ago. NaN for a dead or slow channel."""
        if self._spectra_s != self._history.now_s:
            self._spectra_s = self._history.now_s
            rows = np.array([self._row(channel) for channel in self.channels])
            self._spectra = np.fft.rfft(np.diff(rows.reshape(-1, self._count + 2), 2))
        # Without its negative frequencies the signal is analytic, and its size is the envelope.
        analytic = np.fft.ifft(self._spectra * _gain(self._count, band), self._count)
        squares = 2 * np.abs(analytic[:, _MARGIN:-_MARGIN]) ** 2
        points = squares.shape[1] // _STRIDE
        power: Floats = squares.reshape(len(self.channels), points, _STRIDE).mean(axis=2)
        return power

    def _row(self, channel: str) -> Floats:
        count = self._count + 2
        length_s = count / RATE_HZ
        window = self._history.window(channel, length_s)
        if len(window.t) < SLOWEST_SENSOR_HZ * length_s or np.ptp(window.values) == 0:
            return np.full(count, np.nan)
        return resample(window, self._history.now_s, count, RATE_HZ, max_gap_s=0.5)


@lru_cache(maxsize=16)
def _gain(count: int, band: BandHz) -> Floats:
    hz = np.maximum(np.fft.rfftfreq(count, 1 / RATE_HZ), 1e-3)
    # Soft band edges limit pre-ringing, which would look like muscle activity just before an
    # impact.
    shape = np.exp(-0.35 * ((band[0] / hz) ** 4 + (hz / band[1]) ** 4))
    gain: Floats = shape / (2 * np.sin(np.pi * hz / RATE_HZ)) ** 2
    return gain
