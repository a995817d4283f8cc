"""Renders signals a stretch at a time, so that reading a few samples costs almost nothing."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from drivers.virtual.body.tracks import Floats

_STRETCH_S = 10


class Tape:
    """Channels that are rendered together on one grid, with white noise added to each."""

    def __init__(
        self,
        render: Callable[[Floats], Floats],
        rate_hz: int,
        noise: Sequence[float],
        seed: tuple[int, int],
    ) -> None:
        self._render = render
        self._rate_hz = rate_hz
        self._steps = _STRETCH_S * rate_hz
        self._noise = np.array(noise)[:, np.newaxis]
        self._seed = seed
        self._stretch = lru_cache(maxsize=2)(self._render_stretch)

    def read(self, rows: slice, t: Floats) -> Floats:
        """The chosen channels at any times, a row for each."""
        if len(t) == 0:
            return np.empty((len(self._noise[rows]), 0))
        # The small offset stops a rounding error in `t` from selecting a different noise sample.
        position = t * self._rate_hz + 1e-4
        step = np.floor(position)
        numbers, offsets = np.divmod(step.astype(np.int64), self._steps)
        fractions = position - step
        bounds = [0, *(np.flatnonzero(numbers[1:] != numbers[:-1]) + 1).tolist(), len(t)]
        parts = []
        for first, last in pairwise(bounds):
            levels, slopes = self._stretch(int(numbers[first]))
            at = offsets[first:last]
            parts.append(levels[rows, at] + slopes[rows, at] * fractions[first:last])
        return parts[0] if len(parts) == 1 else np.hstack(parts)

    def _render_stretch(self, number: int) -> tuple[Floats, Floats]:
        clean = self._render((number * self._steps + np.arange(self._steps + 1)) / self._rate_hz)
        rng = np.random.default_rng((*self._seed, number % 2**32))
        # Noise is held between grid points: interpolated, its strength would beat with the
        # reader's clock, and that looks like a pulse.
        noise = self._noise * rng.standard_normal((len(clean), self._steps))
        return clean[:, :-1] + noise, np.diff(clean)
