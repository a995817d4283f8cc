"""Heart rate from an optical pulse that is disturbed by motion.

Motion artefacts can be larger than the pulse and lie in the same band. The part of the signal that
the accelerometer predicts is removed by ridge regression. A Bayesian filter over the possible rates
then follows the remaining spectral peak from frame to frame, since a heart rate changes gradually.
"""

from functools import cache

import numpy as np

from edge.signals.blocks import Floats
from edge.signals.filters import band_pass, standardised, taper
from edge.vitals.heart.estimate import FASTEST_BPM, FRAME_S, SLOWEST_BPM, Estimate

RATE_HZ = 25.0
COUNT = round(FRAME_S * RATE_HZ)

_RATES_BPM = np.arange(SLOWEST_BPM, FASTEST_BPM + 1)
_PADDED = round(60 * RATE_HZ)  # so that a bin's index is its rate a minute
_BAND_HZ = (0.9, 5.0)  # gently sloped: most artefacts are slower than the pulse
_TAPER = taper(COUNT, 0.25)
# Indices of delayed copies of the acceleration: the artefact lags it by up to a quarter second.
_LAGGED = np.clip(np.arange(COUNT) + np.arange(-6, 5, 2)[:, None], 0, COUNT - 1)
_FIT_MEMORY = 0.6  # the weight of earlier frames in the regression
_RIDGE = 0.1
_SENSOR_NOISE_G = 0.01
_DRIFT_BPM = 3.5  # in one hop
_NEAR_BPM = 6  # the quality is the probability within this of the answer
# A penalty on resting rates, applied as the acceleration rises through _EFFORT_G.
_RESTING = np.interp(_RATES_BPM, [65, 105], [0.5, 0])
_EFFORT_G = (0.2, 0.6)


def shaking(accel: Floats) -> Floats:
    """The part of each axis that can be mistaken for a pulse."""
    return band_pass(accel, RATE_HZ, *_BAND_HZ, order=2)


class MotionTracker:
    """Starts with no belief about the rate, or from one that was counted before the motion."""

    def __init__(self, known_bpm: float | None = None) -> None:
        self._belief = np.ones(len(_RATES_BPM))
        if known_bpm is not None:
            self._belief = np.exp(-0.5 * ((_RATES_BPM - known_bpm) / _DRIFT_BPM) ** 2) + 1e-4
        self._covariance = self._cross = np.zeros((0, 0))

    def update(self, pulses: Floats, shake_g: Floats) -> Estimate:
        """Takes one frame, with a row for each optical channel and each axis from `shaking`."""
        pulses = standardised(band_pass(standardised(pulses), RATE_HZ, *_BAND_HZ, order=2))
        cleaned = standardised(self._without_motion(pulses, shake_g))
        belief = (_transitions() @ self._belief) * _likelihood(cleaned, shake_g)
        self._belief = belief = belief / belief.sum()
        near = np.abs(_RATES_BPM - _RATES_BPM[belief.argmax()]) <= _NEAR_BPM
        confidence = belief[near].sum()
        return Estimate(float(belief[near] @ _RATES_BPM[near] / confidence), float(confidence))

    def _without_motion(self, pulses: Floats, shake_g: Floats) -> Floats:
        # Normalise the amplitude over time, so that one jolt cannot dominate the fit or the
        # spectrum.
        loudness = band_pass((pulses**2).mean(axis=0), RATE_HZ, 0, 0.4, order=2)
        gain = (0.5 + np.maximum(loudness, 0)) ** -0.5
        pulses = pulses * gain
        predictors = shake_g[:, _LAGGED].reshape(-1, COUNT) * gain
        covariance, cross = predictors @ predictors.T, predictors @ pulses.T
        # Earlier frames stay in the fit. Fitted to one frame alone, it would cancel the pulse too
        # whenever the heart rate crossed the rate of the motion.
        if cross.shape == self._cross.shape:
            covariance += _FIT_MEMORY * self._covariance
            cross += _FIT_MEMORY * self._cross
        self._covariance, self._cross = covariance, cross
        ridge = _RIDGE * covariance.diagonal().mean() + COUNT * _SENSOR_NOISE_G**2
        weights = np.linalg.solve(covariance + ridge * np.eye(len(covariance)), cross)
        cleaned: Floats = pulses - weights.T @ predictors
        return cleaned


def _likelihood(pulses: Floats, shake_g: Floats) -> Floats:
    motion = _power(shake_g)
    power = _power(pulses) / (1 + 0.5 * motion / (motion.max() + COUNT * _SENSOR_NOISE_G))
    power /= power[_RATES_BPM].max() + 1e-12
    own = power[_RATES_BPM]
    support = own + 0.3 * np.minimum(power[2 * _RATES_BPM], own) + 0.05
    # A flat spectrum carries little information, so it gets a lower exponent.
    trust = 1.3 * max(1 - 2.5 * own.mean(), 0.2)
    effort = np.interp(shake_g.std(axis=1).max(), _EFFORT_G, (0, 1))
    likelihood: Floats = support**trust * np.exp(-effort * _RESTING)
    return likelihood


def _power(rows: Floats) -> Floats:
    power: Floats = (np.abs(np.fft.rfft(rows * _TAPER, _PADDED)) ** 2).sum(axis=0)
    return power


@cache
def _transitions() -> Floats:
    """Heavy-tailed drift, and a slight chance of any rate so that a lost pulse is found again."""
    change = (_RATES_BPM[:, None] - _RATES_BPM) / _DRIFT_BPM
    drift = (1 + change**2 / 8) ** -4.5
    transitions: Floats = drift / drift.sum(axis=0) + 1e-7
    return transitions
