"""Cuts the stream of samples into seconds, and says of each whether the seat was loaded."""

import math
from collections.abc import Iterable, Iterator, Mapping
from statistics import median
from typing import NamedTuple

import numpy as np

from drivers.channels import CUSHION_PADS, PADS, WEIGHT
from edge.signals.blocks import Block, Floats, Series

# Means over a tenth of a second cancel both 50 Hz and 60 Hz mains.
MEANS_PER_S = 10
EMPTY_PAD = 0.2
LOADED_PAD = 0.4


class Vibration(NamedTuple):
    means: Floats  # MEANS_PER_S of them
    variance: float  # of the samples themselves, which keep what is too fast for the means


class Frame(NamedTuple):
    """One second of the chair. A sensor that gave no samples in it is left out."""

    loads: Mapping[str, float]
    weight_kg: float | None
    piezos: Mapping[str, Vibration]

    @property
    def cushion(self) -> dict[str, float]:
        return {pad: load for pad, load in self.loads.items() if pad in CUSHION_PADS}

    @property
    def seat_load(self) -> float:
        """The median, which neither a bag nor a few stuck pads can move. NaN with no pads."""
        return median(self.cushion.values() or [math.nan])


class Framer:
    def __init__(self, piezos: Iterable[str]) -> None:
        self._piezos = tuple(piezos)
        self._channels = {*PADS, WEIGHT, *self._piezos}
        self._held: dict[str, list[Series]] = {}
        self._start_s = 0

    def feed(self, block: Block) -> Iterator[Frame]:
        """A frame for each second that this block completes."""
        for channel in self._channels & block.series.keys():
            self._held.setdefault(channel, []).append(block.series[channel])
        if block.until_s < self._start_s + 1:
            return
        series = {channel: Series.joined(parts) for channel, parts in self._held.items()}
        while self._start_s + 1 <= block.until_s:
            yield self._frame(series, self._start_s)
            self._start_s += 1
        self._held = {c: [s.between(self._start_s, math.inf)] for c, s in series.items()}

    def _frame(self, series: Mapping[str, Series], start_s: int) -> Frame:
        means, piezos = {}, {}
        for channel, whole in series.items():
            t, values = whole.between(start_s, start_s + 1)
            if channel in self._piezos:
                bins = np.minimum((t - start_s) * MEANS_PER_S, MEANS_PER_S - 1).astype(np.intp)
                counts = np.bincount(bins, minlength=MEANS_PER_S)
                if counts.all():  # a gap may be a transient that was clipped, and so dropped
                    piezos[channel] = Vibration(np.bincount(bins, values) / counts, values.var())
            elif len(values):
                means[channel] = float(values.sum()) / len(values)
        weight_kg = means.pop(WEIGHT, None)
        return Frame(means, weight_kg, piezos)
