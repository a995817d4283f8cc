"""The types in which samples travel from any source to the monitor.

Channels have different rates, jitter and gaps, so every sample carries its own time. A `Series` is
one channel's samples, and a `Block` is the next stretch of all the channels.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


class Series(NamedTuple):
    """Finite samples of one channel in time order. A sample that is missing is simply absent."""

    t: Floats
    values: Floats

    def between(self, after_s: float, until_s: float) -> "Series":
        first, last = self.t.searchsorted(after_s, "right"), self.t.searchsorted(until_s, "right")
        return Series(self.t[first:last], self.values[first:last])

    @classmethod
    def joined(cls, parts: Iterable["Series"]) -> "Series":
        """Of one or more parts, which follow one another."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Block(NamedTuple):
    """The next samples of any channels. No later block has one at or before `until_s`."""

    until_s: float
    series: Mapping[str, Series]

    @property
    def first_s(self) -> float:
        """The time of its earliest sample, or `until_s` if it has none."""
        firsts_s = (float(t[0]) for t, _ in self.series.values() if len(t))
        return min(firsts_s, default=self.until_s)

    def between(self, after_s: float, until_s: float) -> "Block":
        return Block(until_s, {n: s.between(after_s, until_s) for n, s in self.series.items()})
