"""Reads a recording as a stream of blocks, in memory that does not grow with its length."""

import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from edge.sampling.recording.columns import TIME, Column, Layout, ignored_columns
from edge.sampling.recording.tables import Table, TableReader
from edge.sampling.recording.timeline import UNIT_HINT, Timeline
from edge.sheets.sheet import Sheet
from edge.signals.blocks import Block, Flags
from smartseat import SmartseatError

MAX_MAGNITUDE = 1e15
SUSPICIOUS_STEP_S = 4.0  # too slow for any channel, but 250 Hz if the times are milliseconds
MIN_USUAL_INTERVAL_MS = 10.0  # below this, beat intervals must be in seconds


def _print_note(note: str) -> None:
    print(note, file=sys.stderr)


class Recording:
    """The header is read at once, and the rows afresh at each call of `blocks`.

    `columns` maps another logger's columns to ours. `note` is told of ignored columns,
    doubtful times and a cut-off end.
    """

    def __init__(
        self, path: Path, columns: Sequence[Column] = (), note: Callable[[str], None] = _print_note
    ) -> None:
        self.path = path
        self.share_read = 0.0  # of the file, as `blocks` goes through it
        self._note = note
        self._layout = Layout(columns)
        with Sheet(path, self._layout.is_header) as sheet:
            self._columns = self._layout.columns(sheet)
            if ignored := ignored_columns(sheet, self._columns):
                note(ignored)
        self.channels = tuple(column.name for _, column in self._columns if column.name != TIME)
        self._timed = self._columns[0][1].name == TIME

    def blocks(self) -> Iterator[Block]:
        positions = [position for position, _ in self._columns]
        self.share_read = 0.0
        with Sheet(self.path, self._layout.is_header) as sheet:
            if self._layout.columns(sheet) != self._columns:
                raise SmartseatError(f"{self.path}: it changed while being read. Try again.")
            reader = TableReader(sheet, positions, self._timed)
            timeline = Timeline(self.channels, lambda n, why: sheet.error(n, why, positions[0]))
            tables = (self._in_our_units(table, sheet) for table in reader.tables())
            for table in tables if self._timed else self._timed_by_beats(tables, sheet):
                if len(table.lines):
                    yield from self._advance(timeline, table, sheet.lines.share_read)
            yield from timeline.finish()
        if not timeline.row_count:
            raise SmartseatError(
                f"{self.path}: no whole row of samples below the header. Record it again."
            )
        if line := sheet.lines.cut_at_line:
            self._note(f"{self.path}: cut off at line {line}, and read up to there.")
        elif line := reader.unfinished_line:
            self._note(
                f"{self.path}: line {line} looks cut off, so it was left out."
                " If it is whole, end it with a line break."
            )

    def _advance(self, timeline: Timeline, table: Table, share_read: float) -> Iterator[Block]:
        t = table.values[:, 0]
        is_first = not timeline.row_count
        blocks = timeline.add(table)
        if is_first and len(t) > 10 and (step_s := np.median(np.diff(t))) >= SUSPICIOUS_STEP_S:
            self._note(f"{self.path}: its rows are {step_s:g} s apart. {UNIT_HINT}.")
        shares = self.share_read, share_read
        for block in blocks:
            self.share_read = float(np.interp(block.until_s, t[[0, -1]], shares))
            yield block

    def _in_our_units(self, table: Table, sheet: Sheet) -> Table:
        """Without the rows that hold nothing."""
        values = table.values
        for index, (_, column) in enumerate(self._columns):
            if (column.multiplier, column.divisor, column.zero) != (1, 1, 0):
                with np.errstate(over="ignore"):
                    cells = values[:, index] - column.zero
                    values[:, index] = cells * column.multiplier / column.divisor
        self._refuse(
            np.abs(values) > MAX_MAGNITUDE,
            table,
            sheet,
            f"is past the limit of {MAX_MAGNITUDE:g}. Empty the cell, or scale it with --column",
        )
        timeless = np.isnan(values[:, 0])
        if not timeless.any():
            return table
        orphans = np.flatnonzero(timeless & ~np.isnan(values).all(axis=1))
        if len(orphans):
            cause = "this row has samples but no time. Fill it in, or delete the row"
            raise sheet.error(table.lines[orphans[0]], cause, self._columns[0][0])
        return Table(table.lines[~timeless], values[~timeless])

    def _timed_by_beats(self, tables: Iterator[Table], sheet: Sheet) -> Iterator[Table]:
        elapsed_ms = 0.0
        for table in tables:
            self._refuse(table.values < 0, table, sheet, "is not a beat interval. Delete the row")
            beats = table.values[:, 0] > 0  # some loggers write 0 for "no beat"
            lines, intervals_ms = table.lines[beats], table.values[beats, 0]
            if not elapsed_ms and len(lines) and np.median(intervals_ms) < MIN_USUAL_INTERVAL_MS:
                cause = "these intervals look like seconds. If they are, use --column rr_ms=rr_ms:s"
                raise sheet.error(lines[0], cause, self._columns[0][0])
            sums_ms = np.cumsum(np.concatenate(([elapsed_ms], intervals_ms)))
            elapsed_ms = sums_ms[-1]
            yield Table(lines, np.column_stack((sums_ms[1:] / 1000, intervals_ms)))

    def _refuse(self, wrong: Flags, table: Table, sheet: Sheet, cause: str) -> None:
        if wrong.any():
            row, index = np.argwhere(wrong)[0]
            message = f"{table.values[row, index]:g} {cause}"
            raise sheet.error(table.lines[row], message, self._columns[index][0])
