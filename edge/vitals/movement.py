"""Detects whether the sitter is moving, since movement spoils every vital sign.

There are three signs: a quick change in the pads' loads, a swing in the accelerometer, and
vibration in the limb band. The first two mean that the body moved. The last alone means that only a
limb did, which the breathing filter can remove.
"""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from drivers.channels import ACCEL, is_vibration
from edge.reading import Event, Reading
from edge.settings.movement import MovementSettings
from edge.signals.blocks import Flags, Floats
from edge.signals.history import History
from edge.sitting.pads import PadLoads
from edge.vitals.limb_band import THIGHS, Band, LimbSpectra, shared_band

# In pad units. It keeps the noise of barely loaded pads from counting as a large share.
LEAST_LOAD = 2.0
# Time constants of two moving averages of the loads. The short one removes noise, and the long one
# also follows creep. A large difference between them is a change of posture.
POSTURE_S = 3.0
USUAL_POSTURE_S = 30.0
# A pad's change is taken as a share of its load, or of this if its load is less.
LIGHT_LOAD = 0.5

# A movement may have begun this long before it was noticed, and may ring on after.
BLUR_BEFORE_S = 2.0
BLUR_AFTER_S = 1.0
BLUR_S = BLUR_BEFORE_S + BLUR_AFTER_S
REMEMBERED = 40


class Movement:
    """Sets `moving`, and tells the breathing stage what kind of movement there was and when."""

    period_s = 1.0

    def __init__(self, history: History, pads: PadLoads, settings: MovementSettings) -> None:
        self._history = history
        self._pads = pads
        self._settings = settings
        self._axes = history.fitted(ACCEL)
        learning = settings.limb_band == "learnt"
        self._thighs = [side for side in THIGHS if learning and history.fitted(side) == side]
        shaken = (
            *filter(is_vibration, history.channels),
            *self._axes,
            *(pad for side in self._thighs for pad in side),
        )
        self._spectra = LimbSpectra(history, shaken)
        self.has_input = bool(shaken or pads.fitted)
        self.sees_posture = bool(pads.fitted)
        self._moved_s: deque[float] = deque(maxlen=REMEMBERED)
        self._shifted_s: deque[float] = deque(maxlen=REMEMBERED)
        self.reseated_s = -math.inf  # the last change of posture, however slowly it came
        self._seated = False
        self._start_sitting()

    def step(self, reading: Reading) -> Iterable[Event]:
        if reading.why_nobody():
            reading.moving = None
            self._seated = False
            return ()
        if not self._seated:
            self._seated = True
            self._start_sitting()
        self._follow_posture(reading.t)
        body = (self._load_shifts(), self._imu_swings())
        signs = (*body, self._limb_shakes())
        reading.moving = None if all(sign is None for sign in signs) else any(signs)
        if any(signs):
            self._moved_s.append(reading.t)
        if any(body):
            self._shifted_s.append(reading.t)
        return ()

    def moved(self, times: Floats) -> Flags:
        """At which of these recent times there may have been movement of any kind."""
        return _near(self._moved_s, times)

    def shifted(self, times: Floats) -> Flags:
        """The same for movement of the body alone, which no filter takes out."""
        return _near(self._shifted_s, times)

    def _start_sitting(self) -> None:
        self.stop_band = Band(self._settings.limb_low_hz, self._settings.limb_high_hz)
        unknown = np.full_like(self._pads.loads, np.nan)
        self._last_loads = self._posture = self._usual_posture = unknown
        self._spectra.forget()

    def _follow_posture(self, now_s: float) -> None:
        self._posture = _follow(self._posture, self._pads.loads, POSTURE_S)
        self._usual_posture = _follow(self._usual_posture, self._posture, USUAL_POSTURE_S)
        if _largest_change(self._usual_posture, self._posture) > self._settings.posture_shift:
            self._usual_posture = self._posture
            self.reseated_s = now_s
            # A new posture changes how strongly each sensor picks up the heartbeat, so the quiet
            # levels must be learnt again.
            self._spectra.forget()

    def _load_shifts(self) -> bool | None:
        before, self._last_loads = self._last_loads, self._pads.loads
        change = np.abs(self._last_loads - before)
        known = np.isfinite(change)
        if not known.any():
            return None
        load = max(before[known].sum(), LEAST_LOAD)
        return bool(change[known].sum() > self._settings.load_shift * load)

    def _imu_swings(self) -> bool | None:
        axes = [self._history.window(axis, self.period_s).values for axis in self._axes]
        swings_g = [values.max() - values.min() for values in axes if len(values) > 1]
        return bool(max(swings_g) > self._settings.accel_swing_g) if swings_g else None

    def _limb_shakes(self) -> bool | None:
        self._spectra.update()
        limit = self._settings.limb_ratio
        for side in self._thighs:
            bands = [band for pad in side if (band := self._spectra.raised_band(pad, limit))]
            if len(bands) == len(side):
                self.stop_band = shared_band(bands)
        ratio = self._spectra.loudest_ratio(self.stop_band)
        return None if ratio is None else ratio > limit


def _near(noticed_s: deque[float], times: Floats) -> Flags:
    if not noticed_s or noticed_s[-1] < times[0] - BLUR_AFTER_S:
        return np.zeros(len(times), dtype=bool)
    ago_s = np.array(noticed_s)[:, None] - times
    near: Flags = ((ago_s > -BLUR_AFTER_S) & (ago_s <= BLUR_BEFORE_S)).any(axis=0)
    return near


def _follow(average: Floats, loads: Floats, time_constant_s: float) -> Floats:
    step = (loads - average) * (Movement.period_s / time_constant_s)
    return np.where(np.isnan(average), loads, average + step)


def _largest_change(before: Floats, after: Floats) -> float:
    """Of any one pad, as a share of its load."""
    return float(
        np.fmax.reduce(np.abs(after - before) / np.maximum(before, LIGHT_LOAD), initial=0.0)
    )
