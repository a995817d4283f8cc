"""Finds a file's header and delimiter, and splits the lines below it into cells."""

import csv
import re
import unicodedata
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple, Self

from edge.sheets.lines import Chunk, Lines
from edge.sheets.numbers import Numbers
from edge.text import quoted
from smartseat import SmartseatError

MAX_HEADER_LINE = 200
MAX_COLUMNS = 1000
MAX_EMPTY_ROWS = 1_100_000  # in a row; Excel can save a whole sheet of them

_DELIMITERS = ",;\t|"
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+[,;\t|])")  # but not a spreadsheet's #DIV/0!
_SPACE_AFTER_QUOTE = re.compile(r'" +(?=[,;\t|\n])')


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed, and as many as the header has


def column_name(heading: str) -> str:
    """The form in which headings are compared: "Seat Front-Left " is seat_front_left."""
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading).casefold()))


class Sheet:
    """One pass over a table, whose header is the first line with names that `is_header` accepts.

    If there is none, `found` is false and `headings` are those of the likeliest line.
    """

    def __init__(self, path: Path, is_header: Callable[[list[str]], bool]) -> None:
        self.path = path
        self.lines = Lines(path)
        self.header_line = 1
        self.headings: list[str] = []
        self.names: list[str] = []
        self.delimiter = ","
        self._source = self.lines.chunks()
        self.chunks: Iterator[Chunk] = self._source  # those below the header
        self._empty_rows = 0
        self.found = self._find_header(is_header)
        self.numbers = Numbers(self.delimiter)
        if len(self.headings) > MAX_COLUMNS:
            self.close()
            raise self.error(
                self.header_line, f"more than {MAX_COLUMNS:,} columns. Delete those not needed"
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._source.close()

    def place(self, line: int, column: int | None = None) -> str:
        place = f"{self.path}, line {line}"
        if column is None:
            return place
        return f"{place}, column {column + 1} ({quoted(self.headings[column])})"

    def error(self, line: int, message: str, column: int | None = None) -> SmartseatError:
        return SmartseatError(f"{self.place(line, column)}: {message}.")

    def rows(self, chunk: Chunk) -> Iterator[Row]:
        """The chunk's rows that hold data. A quoted line break may draw in the next chunk."""
        waiting = deque(_split(chunk))
        reader = csv.reader(
            self._drain(waiting), delimiter=self.delimiter, skipinitialspace=True, strict=True
        )
        while waiting:
            line = chunk.first_line + reader.line_num
            if _COMMENT.match(waiting[0]):
                waiting[0] = "\n"
            try:
                cells = [cell.strip() for cell in next(reader)]
            except csv.Error:
                raise self.error(
                    line, "a quotation mark here has no partner at the cell's end. Add or remove it"
                ) from None
            if any(cells) and not self._repeats_header(cells):
                self._empty_rows = 0
                yield Row(line, self._to_width(cells, line))
            else:
                self._count_empty_row(line)

    def _drain(self, waiting: deque[str]) -> Iterator[str]:
        while True:
            if not waiting:
                if (chunk := next(self.chunks, None)) is None:
                    return
                waiting.extend(_split(chunk))
            yield waiting.popleft()

    def _repeats_header(self, cells: list[str]) -> bool:
        """Whether the row is another copy of the header, as in files that were concatenated."""
        return cells[0].lstrip("\ufeff") == self.headings[0] and cells[1:] == self.headings[1:]

    def _count_empty_row(self, line: int) -> None:
        self._empty_rows += 1
        if self._empty_rows > MAX_EMPTY_ROWS:
            raise self.error(line, f"more than {MAX_EMPTY_ROWS:,} empty rows. Delete them")

    def _to_width(self, cells: list[str], line: int) -> list[str]:
        width = len(self.headings)
        if any(cells[width:]):
            remedy = "Give every column a heading"
            if self.delimiter == ",":
                remedy += ", and if these are decimal commas, separate the cells with semicolons"
            raise self.error(line, f"{len(cells)} cells under {width} headings. {remedy}")
        return cells if len(cells) == width else (cells + [""] * width)[:width]

    def _find_header(self, is_header: Callable[[list[str]], bool]) -> bool:
        most_words = 0
        for first_line, text in self._source:
            for line in range(first_line, MAX_HEADER_LINE + 1):
                head, _, text = text.partition("\n")
                for delimiter, headings in _readings_of(head.lstrip("\ufeff")):
                    names = [column_name(heading) for heading in headings[: MAX_COLUMNS + 1]]
                    words = sum(name[:1].isalpha() for name in names)
                    if (found := is_header(names)) or words > most_words:
                        self.header_line, self.delimiter = line, delimiter
                        self.headings, self.names, most_words = headings, names, words
                    if found:
                        self.chunks = chain([Chunk(line + 1, text)] if text else [], self._source)
                        return True
                if not text:
                    break
            else:
                break
        return False


def _readings_of(line: str) -> Iterator[tuple[str, list[str]]]:
    """The line's cells by each delimiter in it, the commonest first."""
    present = sorted((d for d in _DELIMITERS if d in line), key=line.count, reverse=True)
    for delimiter in present or ["\t"]:  # in a lone column, a comma belongs to the number
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            continue
        yield delimiter, [cell.strip() for cell in cells]


def _split(chunk: Chunk) -> list[str]:
    text = _SPACE_AFTER_QUOTE.sub('"', chunk.text.removesuffix("\n") + "\n")
    return [line + "\n" for line in text[:-1].split("\n")]
