"""What a plot needs of a recording, thinned as it goes so that any length fits in memory."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drivers.channels import BEAT_INTERVALS, ECG, OPTICAL, PADS, WEIGHT, is_vibration
from edge.measurements import MEASUREMENTS
from edge.reading import POSTURES, TRACE_RATE_HZ, Event, Reading
from edge.signals.blocks import Block, Floats

BINS = 4096
MAX_MARKS = 1000  # breaths, or events of a kind: more could not be told apart
MAX_SIGNALS = 4
PLOTTED = {m.field: m.plot for m in MEASUREMENTS if m.plot}  # each panel's label
STATES = ("empty", *POSTURES)


class Envelope:
    """The least and greatest value in each of BINS steps, which double when they are full."""

    def __init__(self, start_s: float) -> None:
        self.step_s = 1 / 64
        self._start_s = start_s
        self._low = np.full(BINS, np.nan)
        self._high = np.full(BINS, np.nan)

    def add(self, t: ArrayLike, values: ArrayLike) -> None:
        elapsed_s = np.maximum(np.atleast_1d(t) - self._start_s, 0)
        while elapsed_s.max(initial=0) >= BINS * self.step_s:
            self.step_s *= 2
            unused = np.full(BINS // 2, np.nan)
            self._low = np.concatenate((np.fmin(self._low[::2], self._low[1::2]), unused))
            self._high = np.concatenate((np.fmax(self._high[::2], self._high[1::2]), unused))
        bins = (elapsed_s / self.step_s).astype(np.intp)
        np.fmin.at(self._low, bins, values)
        np.fmax.at(self._high, bins, values)

    def filled(self) -> tuple[Floats, Floats, Floats]:
        """Seconds from the start, and the least and greatest values, where there are any."""
        bins = np.flatnonzero(~np.isnan(self._low))
        return (bins + 0.5) * self.step_s, self._low[bins], self._high[bins]


class Traces:
    def __init__(self, channels: Sequence[str], start_s: float) -> None:
        self.start_s = self.end_s = start_s
        self.signals = {channel: Envelope(start_s) for channel in _worth_showing(channels)}
        self.breathing = Envelope(start_s)
        self.breaths: list[float] = []
        self.rates = {field: Envelope(start_s) for field in PLOTTED}
        self.states = {state: Envelope(start_s) for state in STATES}
        self.events: dict[str, list[float]] = defaultdict(list)
        self.pages: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
        self._trace: list[int] = []
        self._traced_s = -math.inf

    def add_block(self, block: Block) -> None:
        for channel, envelope in self.signals.items():
            if channel in block.series:
                envelope.add(*block.series[channel])

    def add(self, output: Reading | Event) -> None:
        if isinstance(output, Event):
            if alarm := output.details.get("alarm"):
                self._add_page(alarm, output.t)
            elif len(times := self.events[output.event]) < MAX_MARKS:
                times.append(output.t)
            return
        self.end_s = output.t
        for field, envelope in self.rates.items():
            if (value := getattr(output, field)) is not None:
                envelope.add(output.t, value)
        if state := "empty" if output.occupied is False else output.posture:
            self.states[state].add(output.t, 0)
        self._add_breathing(output)

    def _add_page(self, alarm: dict[str, Any], t: float) -> None:
        """Keeps when each alarm was first paged, by its title and priority and then its id."""
        if alarm["level"]:
            self.pages[alarm["title"], alarm["priority"]].setdefault(alarm["id"], t)

    def _add_breathing(self, reading: Reading) -> None:
        """Successive readings overlap, so take from each only what is new."""
        if reading.breathing_trace and reading.breathing_trace != self._trace:
            self._trace = reading.breathing_trace
            t = reading.t - np.arange(len(self._trace))[::-1] / TRACE_RATE_HZ
            new = t > self._traced_s
            self.breathing.add(t[new], np.array(self._trace)[new])
            self._traced_s = reading.t
        if reading.respiration_bpm and len(self.breaths) < MAX_MARKS:
            half_breath_s = 30 / reading.respiration_bpm
            for breath_s in reading.breath_times:
                if not self.breaths or breath_s > self.breaths[-1] + half_breath_s:
                    self.breaths.append(breath_s)


def _worth_showing(channels: Sequence[str]) -> list[str]:
    """One channel of each kind first, then others while there is room."""
    kinds = (
        [name for name in (WEIGHT, "seat_rear_left", *PADS) if name in channels],
        [name for name in channels if is_vibration(name)],
        [name for name in channels if name in (*OPTICAL, ECG, BEAT_INTERVALS)],
    )
    preferred = [kind[0] for kind in kinds if kind] + kinds[1][-1:]
    return list(dict.fromkeys([*preferred, *channels]))[:MAX_SIGNALS]
