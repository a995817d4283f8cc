"""Numbers as different countries and programs spell them."""

import math
import re
from collections.abc import Iterable

from edge.text import quoted

_MISSING = frozenset(("", "-", "na", "n/a", "#n/a", "nan", "-nan", "null", "none"))
_MARK_NAMES = {".": "point", ",": "comma"}
_PLAIN_SPELLING = str.maketrans(dict.fromkeys("\u00a0\u202f\u2009'’", " ") | {"−": "-"})
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:[{}]\d{{3}})+"
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_LAST_MARK = re.compile(r"[+-]?[\d .,]*([.,])\d+(?:[eE][+-]?\d+)?")
_WITH_THOUSANDS = {
    ".": re.compile(_GROUPED.format(", ") + r"(?:\.\d*)?"),
    ",": re.compile(_GROUPED.format(". ") + r"(?:,\d*)?"),
}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


class Numbers:
    """Reads one file's numbers. A file has one decimal mark; the other can only group digits."""

    def __init__(self, delimiter: str) -> None:
        self.mark: str | None = None
        self._delimiter = delimiter

    def learn(self, cells: Iterable[str]) -> None:
        """Settle the decimal mark by the first cell that can be read in only one way."""
        if self.mark is not None:
            return
        doubtful = set()
        for cell in cells:
            cell = cell.translate(_PLAIN_SPELLING)
            if match := _LAST_MARK.fullmatch(cell):
                if _COULD_BE_THOUSANDS.fullmatch(cell):
                    doubtful.add(match[1])
                elif cell.count(match[1]) == 1:
                    self.mark = match[1]
                    return
        if doubtful == {"."}:
            self.mark = "."
        # semicolons are used where the decimal mark is a comma
        elif doubtful == {","} and self._delimiter == ";":
            self.mark = ","

    def read(self, cell: str) -> float:
        """NaN for a missing value. A ValueError gives the cause and the remedy."""
        if is_missing(cell):
            return math.nan
        text = cell if cell.isascii() and "'" not in cell else cell.translate(_PLAIN_SPELLING)
        mark = self.mark or "."
        other = "," if mark == "." else "."
        if self.mark is None and _COULD_BE_THOUSANDS.fullmatch(text):
            raise ValueError(
                f"{quoted(cell)} could hold a decimal mark or a thousands separator."
                " Save the file with decimal points and no separators"
            )
        if other in text or " " in text:
            if _WITH_THOUSANDS[mark].fullmatch(text):
                text = text.replace(other, "").replace(" ", "")
            elif other in text and mark not in text and _LAST_MARK.fullmatch(text):
                raise ValueError(
                    f"{quoted(cell)} has a decimal {_MARK_NAMES[other]}, but other numbers have"
                    f" a decimal {_MARK_NAMES[mark]}. Use one throughout"
                )
        try:
            return float(text.replace(mark, ".").replace("_", "?"))  # float() would allow 1_0
        except ValueError:
            raise ValueError(
                f"{quoted(cell)} is not a number. Correct it, or leave the cell empty"
            ) from None
