"""Heart rate without contact (ballistocardiography), from the vibration channels and the IMU.

A heartbeat shakes the body in a shape that differs with every person, posture and sensor, so single
beats cannot be matched to a template. But it always repeats, which puts harmonics of the heart rate
into the spectrum of the signal and of its envelope.

For each frame, the channels' spectra are whitened and merged, and each candidate rate is scored by
a harmonic comb. A Viterbi search follows the best rate from frame to frame. The result is withheld
if a motor, breathing, a multiple of the true rate or random knocks could explain it.
"""

from collections import deque
from functools import cache
from typing import NamedTuple

import numpy as np

from drivers.channels import ACCEL, GYRO, is_vibration
from edge.reading import Reading, Reason
from edge.settings.heart import HeartSettings
from edge.signals.blocks import Floats, Indices
from edge.signals.filters import standardised, taper
from edge.signals.history import History
from edge.vitals.heart.estimate import (
    AVERAGE_S,
    FASTEST_BPM,
    FRAME_S,
    HOP_S,
    SLOWEST_BPM,
    Estimate,
    live_rows,
)

RATE_HZ = 50.0
RATES_BPM = np.geomspace(SLOWEST_BPM, FASTEST_BPM, 211)  # 1 % apart
HARMONICS = 5

_COUNT = round(FRAME_S * RATE_HZ)
_PADDED = 1024
_HZ = np.fft.rfftfreq(_PADDED, 1 / RATE_HZ)[:330]  # up to 16 Hz
_LOWEST_HZ = 0.4  # breathing dominates the spectrum below this
_TAPER = taper(_COUNT, 0.5)
_ENVELOPE_BAND_HZ = (3.5, 22.0)
_WHITENING_HZ = 1.0
_LOUDEST_LINE = 100.0  # caps a bin's power over the noise floor, so that hum cannot dominate
_NOISE_SCORE = 0.45  # the standard deviation of an unscaled comb's score on Gaussian noise

_REACH = 11  # the Viterbi path's largest move between frames, in states; more is a jump
_JUMP_COST = 14.0
_MOVES = np.arange(-_REACH, _REACH + 1)
_MOVE_COSTS = np.abs(_MOVES) / 5 + (_MOVES / 5) ** 2 / 2

_FRAMES = round((AVERAGE_S - FRAME_S) / HOP_S) + 1
_LEAST_FRAMES = 5
_RECENT_FRAMES = 4
_LEAST_RATE_HZ = 16.0  # a channel sampled more slowly has lost the harmonics
_CLARITY_MEMORY = 0.85  # a channel's clarity is the moving average of its best score
_NOISE_CLARITY = 2.5  # the best of all rates' scores in a frame of noise
_CLEAR_SCORE = 8.0  # the score that gives a quality of 1
# Twice and three times the true rate fit its harmonics too, so a fast rate has to fit better.
_PREFERENCE = np.interp(np.log(RATES_BPM), np.log([90, 150]), [1.0, 0.8])
_FAST_BPM = 100.0
_SLOW_BPM = 48.0  # breathing and its first overtones reach this far
_LEAST_OVERTONE_SCORE = 2.0
# Limits that tell a heartbeat from random knocks. They hold at a quality of 1 and shrink in
# proportion below it, so a faint rhythm must be more regular.
_MOST_UNEVENNESS = 1.2
_MOST_WANDER = 4.0  # steps of RATES_BPM in a hop


class Spectra(NamedTuple):
    """`whitened` and `coherence` have a row for each channel, then one for each envelope."""

    whitened: Floats  # how far each bin stands above the floor around it
    coherence: Floats  # between each pair, from 0 to 1
    energies: Floats  # of each channel through the frame, with a mean of 1


def whitened_spectra(signals: Floats) -> Spectra:
    # Differencing keeps breathing, which is far stronger, from leaking over the harmonics.
    slopes = standardised(np.diff(signals, prepend=signals[:, :1]))
    envelopes = np.abs(np.fft.ifft(np.fft.rfft(slopes) * _envelope_gain(), _COUNT))
    rows = np.concatenate((slopes, standardised(envelopes)))
    spectra = np.fft.rfft(rows * _TAPER, _PADDED)[:, : len(_HZ)]
    power = (spectra.real**2 + spectra.imag**2 + 1e-12).astype(np.float32)
    floor = np.exp(np.log(power) @ _smoother() + np.euler_gamma)
    phases = spectra[:, ::2] / np.sqrt(power[:, ::2])
    coherence = np.abs(phases @ phases.conj().T / phases.shape[1]) ** 2
    energies = envelopes**2 + 1e-12
    energies /= energies.mean(axis=1, keepdims=True)
    return Spectra(np.log1p(np.minimum(power / floor, _LOUDEST_LINE) / 2), coherence, energies)


def rate_scores(spectra: Floats) -> Floats:
    """The evidence for each of RATES_BPM, in standard deviations of what noise would score."""
    return spectra.astype(np.float32) @ _combs().T


def harmonic_scores(spectra: Floats, rate_indices: Indices) -> Floats:
    """The mean score of one rate for each spectrum, split among the harmonics."""
    harmonic = np.rint(_HZ * 60 / RATES_BPM[rate_indices, None]).astype(np.intp)
    parts = np.bincount(harmonic.ravel(), (spectra * _combs()[rate_indices]).ravel())
    return parts[1 : HARMONICS + 1] / len(spectra)


def energy_unevenness(energies: Floats, bpm: float) -> Floats:
    """For each row, how much the energy in one beat's time varies, as a share of its mean."""
    period = round(60 / bpm * RATE_HZ)
    totals = energies.cumsum(axis=1)
    by_beat = totals[:, period:] - totals[:, :-period]
    shares: Floats = by_beat.std(axis=1) / by_beat.mean(axis=1)
    return shares


@cache
def _combs() -> Floats:
    """A row for each rate: positive at its harmonics, and as much negative between them."""
    beat_hz = RATES_BPM[:, None] / 60
    multiple = _HZ / beat_hz
    # A tooth of the comb is as wide as the frame's resolution, plus the rate's variation, which
    # grows with frequency.
    width_hz = np.hypot(0.5 / FRAME_S, 0.012 * _HZ)
    combs = np.zeros_like(multiple)
    for harmonic in range(1, HARMONICS + 1):
        near = (np.rint(multiple) == harmonic) & (multiple > 0.6) & (_HZ > _LOWEST_HZ)
        tooth = near * np.exp(-0.5 * ((_HZ - harmonic * beat_hz) / width_hz) ** 2)
        level = tooth.sum(axis=1, keepdims=True) / np.maximum(near.sum(axis=1, keepdims=True), 1)
        combs += (tooth - near * level) * harmonic**-0.4
    combs /= np.linalg.norm(combs, axis=1, keepdims=True) * _NOISE_SCORE
    return combs.astype(np.float32)


@cache
def _smoother() -> Floats:
    weights = np.exp(-0.5 * ((_HZ[:, None] - _HZ) / _WHITENING_HZ) ** 2)
    weights[_HZ < _LOWEST_HZ] = 0
    weights[weights < 1e-6] = 0  # subnormal numbers would slow every product
    smoother: Floats = (weights / weights.sum(axis=0)).astype(np.float32)
    return smoother


@cache
def _envelope_gain() -> Floats:
    low_hz, high_hz = _ENVELOPE_BAND_HZ
    hz = np.maximum(np.fft.rfftfreq(_COUNT, 1 / RATE_HZ), 1e-3)
    gain: Floats = ((1 + (low_hz / hz) ** 8) * (1 + (hz / high_hz) ** 8)) ** -0.5
    return gain


class BestPath:
    """A Viterbi search for the smoothest high-scoring path, using only past frames.

    Costs are in the evidence's units, which should be standard deviations of noise.
    """

    def __init__(self, states: int, frames: int) -> None:
        self._totals = np.zeros(states)
        self._states = np.arange(states)
        self._neighbours = np.clip(self._states[:, None] + _MOVES, 0, states - 1)
        self._origins: deque[Indices] = deque(maxlen=frames - 1)
        self._started = False

    def add(self, evidence: Floats) -> None:
        arrivals = self._totals[self._neighbours] - _MOVE_COSTS
        moves = arrivals.argmax(axis=1)
        best = arrivals[self._states, moves]
        origins = np.where(best < -_JUMP_COST, -1, self._neighbours[self._states, moves])
        if self._started:
            self._origins.append(origins)
        self._started = True
        totals = np.maximum(best, -_JUMP_COST) + evidence
        self._totals = totals - totals.max()

    def states(self) -> list[int]:
        """The best path's state in each frame, newest first, back as far as its last jump."""
        path = [int(self._totals.argmax())]
        for origins in reversed(self._origins):
            if origins[path[-1]] < 0:
                break
            path.append(int(origins[path[-1]]))
        return path


class _Frame(NamedTuple):
    spectrum: Floats
    scores: Floats
    energy: Floats


def seat_channels(history: History) -> tuple[str, ...]:
    return (*filter(is_vibration, history.channels), *history.fitted(ACCEL + GYRO))


class SeatRate:
    def __init__(self, history: History, settings: HeartSettings) -> None:
        self._history = history
        self._settings = settings
        self._channels = seat_channels(history)
        # Of each channel, and of its envelope.
        self._clarity = np.full((2, len(self._channels)), _NOISE_CLARITY)
        self._start_again()

    def update(self, reading: Reading, seated_s: float) -> Estimate | Reason:
        if seated_s < FRAME_S:
            return Reason.SETTLING
        rows = live_rows(self._history, self._channels, FRAME_S, RATE_HZ, _LEAST_RATE_HZ)
        if not rows:
            self._start_again()
            return Reason.POOR_SIGNAL if self._any_samples() else Reason.SENSOR_FAULT
        spectrum, energy = self._merged(rows)
        scores = rate_scores(spectrum)
        if reading.respiration_bpm:  # fast breathing has harmonics too
            scores[np.abs(RATES_BPM / reading.respiration_bpm - 1) < 0.1] = 0
        self._frames.appendleft(_Frame(spectrum, scores, energy))
        self._path.add(scores * _PREFERENCE)
        if estimate := self._estimate():
            return estimate
        return Reason.SETTLING if seated_s < AVERAGE_S else Reason.POOR_SIGNAL

    def _start_again(self) -> None:
        self._path = BestPath(len(RATES_BPM), _FRAMES)
        self._frames: deque[_Frame] = deque(maxlen=_FRAMES)

    def _any_samples(self) -> bool:
        return any(len(self._history.window(channel, HOP_S).t) for channel in self._channels)

    def _merged(self, rows: dict[str, Floats]) -> tuple[Floats, Floats]:
        """One spectrum and one energy, weighted towards the channels that have been clear."""
        spectra, coherence, energies = whitened_spectra(np.array(list(rows.values())))
        live = [self._channels.index(channel) for channel in rows]
        best_scores = rate_scores(spectra).max(axis=1).reshape(2, -1)
        self._clarity *= _CLARITY_MEMORY
        self._clarity[:, live] += (1 - _CLARITY_MEMORY) * best_scores
        weights = np.maximum(self._clarity[:, live].ravel() - 1, 0.1) ** 2
        # Scale the merged noise to 1, allowing for the noise that channels have in common.
        weights /= max(np.sqrt(weights @ coherence @ weights), np.linalg.norm(weights))
        return weights @ spectra, weights.reshape(2, -1).sum(axis=0) @ energies

    def _estimate(self) -> Estimate | None:
        path = self._path.states()
        if len(path) < _LEAST_FRAMES:
            return None
        bpm = float(RATES_BPM[path].mean())
        scores = np.array([frame.scores[i] for frame, i in zip(self._frames, path, strict=False)])
        # Discount a short path, which noise fits more easily. The median caps the score, because
        # two knocks can give a few frames a very high one.
        score = min(scores.mean(), 1.3 * np.median(scores)) * (len(path) / _FRAMES) ** 0.5
        quality = min(float(score) / _CLEAR_SCORE, 1.0)
        doubtful = (
            quality < self._settings.min_seat_quality
            or scores[:_RECENT_FRAMES].mean() < scores.mean() / 4
            or self._is_one_tone(path, bpm)
            or self._may_be_a_multiple(path, bpm, scores.mean())
            or self._may_be_knocks(path, bpm, quality)
        )
        return None if doubtful else Estimate(bpm, quality)

    def _harmonics_along(self, path: list[int], divisor: int = 1) -> Floats:
        """The mean score of each harmonic of the path's rate, or of a fraction of that rate."""
        indices = RATES_BPM.searchsorted(RATES_BPM[path] / divisor * 0.995)
        spectra = np.array([frame.spectrum for frame in self._frames])[: len(path)]
        return harmonic_scores(spectra, indices)

    def _is_one_tone(self, path: list[int], bpm: float) -> bool:
        """Whether one harmonic carries the score, as with a motor, a tremor or breathing."""
        parts = self._harmonics_along(path)
        if bpm < _SLOW_BPM and parts[1:].sum() < _LEAST_OVERTONE_SCORE:
            return True
        return bool(parts.max() > 0.8 * parts.sum())

    def _may_be_a_multiple(self, path: list[int], bpm: float, score: float) -> bool:
        """Whether half or a third of the rate has harmonics that the rate itself lacks."""
        if bpm < _FAST_BPM:
            return False
        numbers = np.arange(1, HARMONICS + 1)
        unexplained = max(self._harmonics_along(path, n)[numbers % n > 0].sum() for n in (2, 3))
        return bool(unexplained > score / 6)

    def _may_be_knocks(self, path: list[int], bpm: float, quality: float) -> bool:
        """Whether the energy per beat or the rate varies too much, as it does for random knocks."""
        energies = np.array([frame.energy for frame in self._frames])[: len(path)]
        unevenness = np.median(energy_unevenness(energies, bpm))
        wander = np.abs(np.diff(path)).mean()
        return bool(max(unevenness / _MOST_UNEVENNESS, wander / _MOST_WANDER) > quality)
