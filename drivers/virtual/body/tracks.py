"""Quantities that a script changes over time, and that can be read at any time."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A script that does not repeat is given this period, which is about thirty years.
NEVER_S = 1e9
EARLIEST_S = -1e5
_LAGS_REMEMBERED = 6


def ease(x: Floats) -> Floats:
    """From 0 to 1 as `x` goes from 0 to 1, starting and ending at rest."""
    x = np.minimum(np.maximum(x, 0.0), 1.0)
    return x * x * (3 - 2 * x)


def _progress(x: Floats, runaway: Floats) -> Floats:
    """How much of a move is done when the share `x` of its time has passed."""
    toppling = runaway > 0
    if not toppling.any():
        return ease(x)
    growth = np.where(toppling, np.clip(runaway, 1e-3, 100), 1.0)  # kept within a float's range
    return np.where(toppling, np.expm1(growth * x) / np.expm1(growth), ease(x))


def lagged(signal: Callable[[Floats], Floats], t: Floats, lag_s: float) -> tuple[Floats, Floats]:
    """A signal's rows at evenly spaced times: as they are, and through a first-order lag.

    The lag is a finite filter over the signal's own past, so that it needs no state.
    """
    step_s = (t[-1] - t[0]) / (len(t) - 1)
    ages_s = step_s * np.arange(round(_LAGS_REMEMBERED * lag_s / step_s) + 1)
    weights = np.exp(-ages_s / lag_s)
    weights /= weights.sum()
    rows = signal(np.concatenate((t[0] - ages_s[:0:-1], t)))
    return rows[:, -len(t) :], np.array([np.convolve(row, weights, "valid") for row in rows])


class Move(NamedTuple):
    start_s: float
    length_s: float
    target: float
    runaway: float = 0.0  # above 0 it topples rather than eases: its speed grows e**runaway times


class Track:
    """Rests at 0, then eases to each move's target. A move cuts short one still under way."""

    def __init__(self, moves: Iterable[Move]) -> None:
        times, values = [EARLIEST_S], [0.0]
        runaways: list[float] = []  # for the span that follows each time
        for start_s, length_s, target, runaway in sorted(moves, key=lambda move: move.start_s):
            value = values[-1]
            if start_s < times[-1]:
                done = np.array((start_s - times[-2]) / (times.pop() - times[-1]))
                values.pop()
                value = values[-1] + (value - values[-1]) * float(
                    _progress(done, np.array(runaways[-1]))
                )
            else:
                runaways.append(0.0)
            runaways.append(runaway)
            times += [start_s, start_s + max(length_s, 1e-3)]
            values += [value, target]
        self._times, self._values = np.array(times), np.array(values)
        self._runaways = np.array([*runaways, 0.0])
        self._ever_moves = any(values)
        self._keys = np.arange(len(times), dtype=float)

    def at(self, t: Floats) -> Floats:
        if not self._ever_moves or len(t) == 0:
            return np.zeros(len(t))
        first, last = self._times.searchsorted((t.min(), t.max()), side="right")
        nearby = self._values[max(first - 1, 0) : last + 1]
        if len(nearby) <= 2 and nearby[0] == nearby[-1]:
            return np.full(len(t), nearby[0])
        position = np.interp(t, self._times, self._keys)
        key = np.floor(position)
        done = _progress(position - key, self._runaways[key.astype(np.intp)])
        values: Floats = np.interp(key + done, self._keys, self._values)
        return values


class Pace:
    """Counts the cycles of something whose rate changes in steps, and repeats with the script."""

    def __init__(self, changes: Iterable[tuple[float, float]], period_s: float) -> None:
        steps = [(EARLIEST_S, 60.0), *(step for step in changes if step[0] < period_s)]
        self._times = np.array([at_s for at_s, _ in steps] + [period_s])
        self._bpm = [bpm for _, bpm in steps]
        cycles = np.concatenate(([0.0], np.cumsum(np.diff(self._times) * self._bpm) / 60))
        self._cycles = cycles - np.interp(0.0, self._times, cycles)

    def bpm(self, script_s: float) -> float:
        return self._bpm[bisect_right(self._times, script_s) - 1]

    def cycles(self, t: Floats) -> Floats:
        return _repeating(t, self._times, self._cycles)

    def times(self, cycles: Floats) -> Floats:
        return _repeating(cycles, self._cycles, self._times)


def _repeating(x: Floats, from_keys: Floats, to_keys: Floats) -> Floats:
    laps = np.floor(np.maximum(x, 0.0) / from_keys[-1])
    mapped: Floats = laps * to_keys[-1] + np.interp(x - laps * from_keys[-1], from_keys, to_keys)
    return mapped


class Wander:
    """Slow random variation around 0 with a deviation of 1, at periods near `period_s`."""

    _TONES = 5

    def __init__(self, rng: np.random.Generator, period_s: float, count: int = 1) -> None:
        shape = (count, self._TONES, 1)
        self._speeds = 2 * np.pi / period_s * np.exp(rng.uniform(-0.9, 0.9, shape))
        self._phases = rng.uniform(0, 2 * np.pi, shape)

    def at(self, t: Floats) -> Floats:
        """One row for each of `count`."""
        tones = np.sin(self._speeds * t + self._phases)
        rows: Floats = tones.sum(axis=1) * np.sqrt(2 / self._TONES)
        return rows
