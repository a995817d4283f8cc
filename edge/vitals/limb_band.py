"""Detects limb movement by the vibration that it causes in one frequency band.

Moving limbs shake the chair at higher frequencies than breathing does. Each fast channel's power in
that band is compared with its quiet level, a low quantile of its recent spectra, so that the
sensor's gain does not matter. The band is either set, or learnt from the frequencies that rise
together in the pads under one thigh. The breathing filter removes the same band.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from edge.signals.blocks import Floats, Series
from edge.signals.filters import finite_quantile
from edge.signals.history import History

THIGHS = tuple(
    tuple(f"seat_{row}_{side}" for row in ("front", "mid", "rear")) for side in ("left", "right")
)
# Breathing and body sway lie below this, so the stop band must never reach lower.
LOWEST_HZ = 2.0
NARROWEST_HZ = 1.0

# Long enough to hold a heartbeat, so that the quiet level includes the heart's own vibration.
WINDOW_S = 2.0
HZ = np.arange(101) / WINDOW_S
SLOWEST_RATE_HZ = 22.0
KEPT = 120
# The quiet level is this quantile of the kept spectra, and needs this many of them.
QUIET_QUANTILE = 0.3
FEWEST = 4
# Noise and the harmonics of a clipped breath also reach the band, but are tiny beside the signal.
# To count as a limb, the band must hold this share of the channel's total power, either now or at
# USUAL_QUANTILE, whichever is greater.
LEAST_SHARE = 0.02
USUAL_QUANTILE = 0.8


class Band(NamedTuple):
    low_hz: float
    high_hz: float

    def stop_gain(self, hz: Floats) -> Floats:
        """0 inside the band, rising smoothly to 1 within half of its lower edge on each side."""
        outside = np.maximum(self.low_hz - hz, hz - self.high_hz) / (self.low_hz / 2)
        gain: Floats = np.sin(np.clip(outside, 0, 1) * math.pi / 2) ** 2
        return gain


def raised_band(hz: Floats, power: Floats, quiet_power: Floats, ratio: float) -> Band | None:
    """The run of frequencies, around the strongest, with `ratio` times their quiet amplitude."""
    raised = (power > ratio**2 * quiet_power) & (hz >= LOWEST_HZ)
    if not raised.any():
        return None
    strongest = np.argmax(np.where(raised, power, 0))
    runs = np.cumsum(~raised)
    run_hz = hz[raised & (runs == runs[strongest])]
    band = Band(float(run_hz[0]), float(run_hz[-1]))
    # A narrower run may be a chance fluctuation.
    return band if band.high_hz - band.low_hz >= NARROWEST_HZ else None


def shared_band(bands: Iterable[Band]) -> Band:
    """Between the largest lower edge and the smallest upper edge, whichever way round they fall."""
    lows, highs = zip(*bands, strict=True)
    low_hz, high_hz = sorted((max(lows), min(highs)))
    return Band(low_hz, max(high_hz, low_hz + NARROWEST_HZ))


class LimbSpectra:
    """Power by channel, age and frequency; NaN for a channel that is slow, flat or silent."""

    def __init__(self, history: History, channels: tuple[str, ...]) -> None:
        self._history = history
        self._channels = channels
        self._power = np.full((len(channels), KEPT, len(HZ)), np.nan)
        self._whole = np.full((len(channels), KEPT), np.nan)
        self._newest = 0

    def forget(self) -> None:
        self._power.fill(np.nan)
        self._whole.fill(np.nan)

    def update(self) -> None:
        self._newest = newest = (self._newest + 1) % KEPT
        self._power[:, newest] = self._whole[:, newest] = np.nan
        for row, channel in enumerate(self._channels):
            if found := _spectrum(self._history.window(channel, WINDOW_S)):
                power, self._whole[row, newest] = found
                self._power[row, newest, : len(power)] = power

    def loudest_ratio(self, band: Band) -> float | None:
        """The band's amplitude over its quiet level, on the channel where that is greatest."""
        first, last = HZ.searchsorted(band.low_hz), HZ.searchsorted(band.high_hz, "right")
        energy = self._power[:, :, first:last] @ np.ones(last - first)
        now, quiet = energy[:, self._newest], finite_quantile(energy, QUIET_QUANTILE, FEWEST)
        known = (now >= 0) & (quiet > 0)
        if not known.any():
            return None
        whole = np.maximum(
            self._whole[:, self._newest], finite_quantile(self._whole, USUAL_QUANTILE, FEWEST)
        )
        sizeable = known & (now > LEAST_SHARE * whole)
        return float((now[sizeable] / quiet[sizeable]).max(initial=0) ** 0.5)

    def raised_band(self, channel: str, ratio: float) -> Band | None:
        power = self._power[self._channels.index(channel)]
        if np.isnan(power[self._newest, 0]):
            return None
        # Single frequencies scatter widely from one spectrum to the next, so take the median.
        return raised_band(HZ, power[self._newest], finite_quantile(power.T, 0.5, FEWEST), ratio)


def _spectrum(series: Series) -> tuple[Floats, float] | None:
    """Power at the first frequencies of `HZ`, and in all; None unless samples fill the window."""
    t, values = series
    count = len(t)
    if count < SLOWEST_RATE_HZ * WINDOW_S or t[-1] - t[0] < 0.9 * WINDOW_S:
        return None
    swings = values - values[0]
    swings -= swings.sum() / count
    whole = float(swings @ swings) / count
    if not whole:
        return None
    return np.abs(np.fft.rfft(swings * _taper(count))[: len(HZ)]) ** 2, whole


@lru_cache(maxsize=32)
def _taper(count: int) -> Floats:
    """Scaled so that a spectrum adds up to the signal's variance."""
    taper = np.hanning(count)
    scaled: Floats = taper * np.sqrt(2 / (count * (taper @ taper)))
    return scaled
