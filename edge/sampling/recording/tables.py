"""Turns a sheet's lines into tables of numbers: quickly where they are plain, else cell by cell."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from edge.sheets.lines import Chunk
from edge.sheets.numbers import is_missing
from edge.sheets.sheet import Row, Sheet
from edge.signals.blocks import Floats, Indices
from edge.text import quoted

_BATCH_ROWS = 2048
_RECENT_CHARS = 32_768
_PRECEDENTS = 10  # earlier cells needed to judge whether the last one was cut short
_DATE_OR_TIME = re.compile(r".*\d:\d\d|\d{4}-\d\d-\d\d")


class Table(NamedTuple):
    lines: Indices  # where each row is in the file
    values: Floats  # a column for each position asked for; NaN is an empty cell


class TableReader:
    """Reads the columns at `positions`. If `timed`, the first of them may hold timestamps."""

    def __init__(self, sheet: Sheet, positions: Sequence[int], timed: bool) -> None:
        self.unfinished_line: int | None = None
        self._sheet = sheet
        self._positions = list(positions)
        self._time_position = positions[0] if timed else None
        self._wanted = np.isin(np.arange(len(sheet.headings)), positions)
        self._first_time: datetime | None = None
        self._has_numeric_time = False

    def tables(self) -> Iterator[Table]:
        previous = ""
        for chunk in self._sheet.chunks:
            if not chunk.text.endswith("\n") and self._looks_unfinished(chunk.text, previous):
                self.unfinished_line = chunk.first_line
            elif table := self._read_plain(chunk):
                yield table
            else:
                rows = self._sheet.rows(chunk)
                while batch := list(islice(rows, _BATCH_ROWS)):
                    yield self._read_rows(batch)
            previous = (previous + chunk.text)[-_RECENT_CHARS:]

    def _read_plain(self, chunk: Chunk) -> Table | None:
        """The fast path, for full rows of unquoted numbers. None if the chunk has anything else."""
        if self._first_time is not None or any(char in chunk.text for char in '" #'):
            return None
        content, delimiter = chunk.text.encode(), self._sheet.delimiter.encode()
        width = len(self._wanted)
        chars = np.frombuffer(content, np.uint8)
        is_line_end = chars == ord("\n")
        ends = np.flatnonzero(is_line_end | (chars == ord(delimiter)))
        rows = int(np.count_nonzero(is_line_end))
        if not rows or len(ends) != rows * width or not is_line_end[ends[width - 1 :: width]].all():
            return None
        filled = (np.diff(ends, prepend=-1) > 1).reshape(rows, width)
        content = content.translate(bytes.maketrans(delimiter + b"\t\v\f", b" ???"))
        if not self._wanted.all():
            wanted = np.broadcast_to(self._wanted, filled.shape)[filled]
            content = b" ".join(compress(content.split(), wanted.tolist()))
            filled &= self._wanted
        if not filled.any(axis=1).all() or (numbers := self._plain_numbers(content)) is None:
            return None
        values = np.full(filled.shape, np.nan)
        values[filled] = numbers
        self._has_numeric_time = True
        return Table(chunk.first_line + np.arange(rows), values[:, self._positions])

    def _plain_numbers(self, content: bytes) -> Floats | None:
        spelling = self._sheet.numbers
        if spelling.mark is None and (b"." in content or b"," in content):
            spelling.learn(cell[0].decode() for cell in re.finditer(rb"\S+", content))
        if b"_" in content or (spelling.mark != "." and b"." in content):
            return None
        if spelling.mark == ",":
            content = content.replace(b",", b".")
        cells = content.split()
        try:
            return np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            return None

    def _read_rows(self, rows: list[Row]) -> Table:
        numbers = self._sheet.numbers
        numbers.learn(row.cells[position] for row in rows for position in self._positions)
        readers = [
            (index, position, self._time if position == self._time_position else numbers.read)
            for index, position in enumerate(self._positions)
        ]
        values = np.full((len(rows), len(readers)), np.nan)
        for row_values, (line, cells) in zip(values, rows, strict=True):
            for index, position, read in readers:
                if cells[position]:
                    try:
                        row_values[index] = read(cells[position])
                    except ValueError as error:
                        raise self._sheet.error(line, str(error), position) from None
        return Table(np.array([row.line for row in rows]), values)

    def _time(self, cell: str) -> float:
        if is_missing(cell):
            return math.nan
        if self._first_time is None and (self._has_numeric_time or not _DATE_OR_TIME.match(cell)):
            self._has_numeric_time = True
            return self._sheet.numbers.read(cell)
        try:
            moment = datetime.fromisoformat(cell.upper().replace(" UTC", "Z"))
        except ValueError:
            raise ValueError(
                f"{quoted(cell)} is not an ISO timestamp. Write every time like"
                " 2026-01-31T18:30:00.25, or every time as seconds"
            ) from None
        first = self._first_time = self._first_time or moment
        if (moment.tzinfo is None) != (first.tzinfo is None):
            raise ValueError("some timestamps have a time zone and some do not. Give all or none")
        return (moment - first).total_seconds()

    def _looks_unfinished(self, last_line: str, previous: str) -> bool:
        """Whether a last line with no line end was cut off: it is shorter than those above it."""
        delimiter = self._sheet.delimiter
        if not last_line.replace(delimiter, "").strip():
            return False
        cells = last_line.split(delimiter)
        above = [line.split(delimiter) for line in previous.rsplit("\n", 200)[1:] if line.strip()]
        if len(cells) < min([len(self._wanted), *map(len, above)]) or last_line.count('"') % 2:
            return True
        column, cell = len(cells) - 1, cells[-1].strip()
        if column not in self._positions or (cell.strip("-") and is_missing(cell)):
            return False
        lengths = [len(row[column].strip()) if column < len(row) else 0 for row in above]
        if cell:  # in a sparse column, the empty cells say nothing of a number's length
            lengths = [length for length in lengths if length]
        is_short = len(lengths) >= _PRECEDENTS and len(cell) < min(lengths)
        return is_short or cell.endswith(tuple("+-.,eE"))
