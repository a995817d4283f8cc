"""Puts rows in time order and cuts them into blocks, refusing times that cannot be right."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from edge.clock import DAY_S
from edge.sampling.recording.tables import Table
from edge.signals.blocks import Block, Floats, Series
from smartseat import SmartseatError

MAX_TIME_S = 1e10  # Unix time in seconds fits; in milliseconds it does not
MAX_DISORDER_S = 2.0
MAX_ROWS_PER_S = 20_000
# The monitor takes as long over a gap as over samples, so a wrong time could stall it. One gap may
# last this long, and all of them together this plus MAX_MEAN_INTERVAL_S for each row.
MAX_GAP_S = 3 * DAY_S
MAX_MEAN_INTERVAL_S = 60.0
MAX_BLOCK_S = 300.0  # bounds the readings that one block can give rise to

UNIT_HINT = "If the times are not seconds, give their unit, as in --column t=t:ms"


class Timeline:
    """Takes tables whose first column is time, and holds back the newest rows to reorder them."""

    def __init__(
        self, channels: Sequence[str], error: Callable[[int, str], SmartseatError]
    ) -> None:
        self.row_count = 0
        self._channels = channels
        self._error = error
        self._waiting = Table(np.empty(0, np.intp), np.empty((0, 1 + len(channels))))
        self._first_s = self._latest_s = self._until_s = -math.inf

    def add(self, table: Table) -> Iterator[Block]:
        self._check_times(table)
        lines = np.concatenate((self._waiting.lines, table.lines))
        values = np.concatenate((self._waiting.values, table.values))
        if (np.diff(values[:, 0]) < 0).any():
            order = np.argsort(values[:, 0], kind="stable")
            lines, values = lines[order], values[order]
        t = values[:, 0]
        crowded = np.flatnonzero(t[MAX_ROWS_PER_S:] - t[:-MAX_ROWS_PER_S] < 0.999)
        if len(crowded):
            raise self._error(
                lines[crowded[0] + MAX_ROWS_PER_S],
                f"more than {MAX_ROWS_PER_S:,} rows in a second. Check that the times are"
                " seconds, or lower the sample rate",
            )
        settled = t.searchsorted(self._latest_s - MAX_DISORDER_S)
        self._waiting = Table(lines[settled:], values[settled:])
        return self._blocks(values[:settled])

    def finish(self) -> Iterator[Block]:
        return self._blocks(self._waiting.values)

    def _check_times(self, table: Table) -> None:
        t = table.values[:, 0]
        if not self.row_count:
            self._first_s = self._latest_s = t[0]
        latest = np.maximum.accumulate(np.concatenate(([self._latest_s], t)))
        rows_so_far = self.row_count + np.arange(len(t))
        too_large = np.abs(t) > MAX_TIME_S
        backwards = t < latest[:-1] - MAX_DISORDER_S
        gap = t > latest[:-1] + MAX_GAP_S
        sparse = t > self._first_s + MAX_GAP_S + rows_so_far * MAX_MEAN_INTERVAL_S
        if (wrong := too_large | backwards | gap | sparse).any():
            row = int(wrong.argmax())
            step = f"from {latest[row]:.13g} to {t[row]:.13g} s"
            if too_large[row]:
                cause = f"{t[row]:.13g} s is past the limit of {MAX_TIME_S:g}. {UNIT_HINT}"
            elif backwards[row]:
                cause = f"time goes back {step}. Sort the rows by time, or split the file here"
            elif gap[row]:
                days = MAX_GAP_S / DAY_S
                cause = f"time jumps {step}, over {days:g} days. Split the file here. {UNIT_HINT}"
            else:
                cause = f"under a row a minute so far. Split the file at its gaps. {UNIT_HINT}"
            raise self._error(table.lines[row], cause)
        self._latest_s = latest[-1]
        self.row_count += len(t)

    def _blocks(self, values: Floats) -> Iterator[Block]:
        if not len(values):
            return
        t, *columns = np.ascontiguousarray(values.T)
        series = {}
        for channel, column in zip(self._channels, columns, strict=True):
            present = ~np.isnan(column)
            series[channel] = Series(t[present], column[present])
        whole = Block(float(t[-1]), series)
        while (after_s := self._until_s) < t[-1]:
            from_s = t[0] if after_s == -math.inf else after_s
            self._until_s = until_s = float(min(from_s + MAX_BLOCK_S, t[-1]))
            yield whole.between(after_s, until_s)
