"""What every measure works with: a recording with its `.ref.csv`, and the score that it gives."""

import math
import re
from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, get_args, get_type_hints

from msgspec.structs import replace

from edge.learnt import Learnt
from edge.monitor import Monitor, Output
from edge.reading import Reading
from edge.sampling.recording import Recording
from edge.settings import Settings
from edge.sheets.numbers import Numbers, is_missing
from edge.sheets.sheet import Row, Sheet
from edge.text import UNDECODABLE, quoted
from smartseat import SmartseatError

REFERENCE_SUFFIX = ".ref.csv"

_RECORDING_SUFFIX = re.compile(r"(\.csv)?(\.gz)?$", re.IGNORECASE)
_BOUNDS = ("start", "end")
_TEXT_FIELDS = ("person",)  # taken as written, even if it is "007" or "Nan"
_FLAGS = {"true": "1", "false": "0"}


@dataclass(frozen=True)
class Span:
    """One row of a reference. `truth` holds its cells that are not empty.

    Numbers there have decimal points, flags are 1 or 0, and words are in lower case.
    """

    start_s: float
    end_s: float
    truth: dict[str, str]
    place: str

    def number(self, field: str) -> float:
        return _number(self.truth[field], field, self.place)


@dataclass(frozen=True)
class Record:
    path: Path

    @property
    def reference_path(self) -> Path:
        stem = _RECORDING_SUFFIX.sub("", self.path.name)
        return self.path.with_name(stem + REFERENCE_SUFFIX)

    def spans(self, field: str) -> list[Span]:
        """The reference's rows that give a value for `field`."""
        return [span for span in self._spans if field in span.truth]

    def run(self, settings: Settings, learnt: Learnt, every_s: float = 1.0) -> list[Output]:
        recording = Recording(self.path)
        return list(Monitor(recording.channels, settings, learnt, every_s).run(recording.blocks()))

    def readings(self, settings: Settings, learnt: Learnt, every_s: float = 1.0) -> list[Reading]:
        return [out for out in self.run(settings, learnt, every_s) if isinstance(out, Reading)]

    @cached_property
    def _spans(self) -> list[Span]:
        path = self.reference_path
        if not path.exists():
            raise SmartseatError(f"{path}: the labels are missing. Put them beside the recording.")
        with Sheet(path, lambda names: set(_BOUNDS) <= set(names)) as sheet:
            if not sheet.found:
                raise SmartseatError(
                    f"{path}: no header with `start` and `end`. Begin the file with a line such as"
                    " start,end,respiration_bpm."
                )
            for position, name in enumerate(sheet.names):
                if name and name in sheet.names[:position]:
                    raise sheet.error(sheet.header_line, f"two columns give {name}. Delete one")
            rows = [row for chunk in sheet.chunks for row in sheet.rows(chunk)]
        if line := sheet.lines.cut_at_line:
            raise sheet.error(line, "the labels are cut off here. Restore the file from a copy")
        sheet.numbers.learn(cell for row in rows for cell in row.cells)
        return [_span(row, sheet) for row in rows]


def find_sets(folder: Path) -> dict[str, list[Record]]:
    """The records that have a reference, in `folder` or below it, by the folder they are in."""
    sets: dict[str, list[Record]] = {}
    for path in sorted(folder.rglob("*")):
        record = Record(path)
        if path.name.lower().endswith((".csv", ".csv.gz")) and record.reference_path.exists():
            name = "/".join(path.parent.relative_to(folder).parts) or folder.resolve().name
            sets.setdefault(name, []).append(record)
    return sets


def without_references(paths: Iterable[Path]) -> list[Path]:
    """Drops the .ref.csv files, which a wildcard such as *.csv also matches."""
    return [path for path in paths if not path.name.endswith(REFERENCE_SUFFIX)]


def answer_for(span: Span, readings: Sequence[Reading]) -> Reading | None:
    """A window's answer: the last reading at or before its end."""
    count = bisect_right(readings, span.end_s, key=lambda reading: reading.t)
    return readings[count - 1] if count else None


def _span(row: Row, sheet: Sheet) -> Span:
    truth = {}
    for position, (name, cell) in enumerate(zip(sheet.names, row.cells, strict=True)):
        if name in _TEXT_FIELDS and cell:
            if UNDECODABLE in cell:
                cause = "it has letters in an unknown encoding. Save the file as UTF-8"
                raise sheet.error(row.line, cause, position)
            truth[name] = cell
        elif name and not is_missing(cell):
            truth[name] = _plain(cell, sheet.numbers)
    place = sheet.place(row.line)
    start_s, end_s = (_number(truth.pop(key, ""), key, place) for key in _BOUNDS)
    if end_s < start_s:
        raise sheet.error(row.line, "`end` is before `start`. Correct one of them")
    return Span(start_s, end_s, truth, place)


def _plain(cell: str, numbers: Numbers) -> str:
    try:
        return repr(numbers.read(cell)).removesuffix(".0")
    except ValueError:
        return _FLAGS.get(cell.lower(), cell.lower())


def _number(cell: str, column: str, place: str) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise SmartseatError(
            f"{place}: `{column}` needs a number, not {quoted(cell) if cell else 'an empty cell'}."
            " Write one, with a decimal point and no separators."
        )
    return value


class Score(NamedTuple):
    measure: str
    method: str
    figures: dict[str, float | None]  # names carry their units; None where nothing was answered


def each_method(
    settings: Settings, section_name: str, wanted: Collection[str]
) -> Iterator[tuple[str, Settings]]:
    """Settings for each value that a section's `method` can take, the configured one first.

    `wanted` narrows them by name, with "default" for the configured one; empty means all.
    """
    section = getattr(settings, section_name)
    choices = get_args(get_type_hints(type(section))["method"])
    for method in sorted(choices, key=lambda choice: choice != section.method):
        if not wanted or method in wanted or (method == section.method and "default" in wanted):
            yield method, replace(settings, **{section_name: replace(section, method=method)})


def percent(count: float, total: float) -> float | None:
    return round(100 * count / total, 1) if total else None
