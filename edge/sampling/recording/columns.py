"""Which of a file's columns holds which of our channels, and in what unit."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple, Self

from drivers.channels import ACCEL, BEAT_INTERVALS, FIXED_NAMES, GYRO, WEIGHT, is_channel
from edge.sheets.sheet import MAX_HEADER_LINE, Sheet, column_name
from edge.text import nearest, quoted
from smartseat import SmartseatError

TIME = "t"
MAX_CHANNELS = 256

_KNOWN_NAMES = (TIME, *FIXED_NAMES, BEAT_INTERVALS)
_TIME_WORDS = re.compile(r"^t_|time|date|sec|elapsed|millis|micros")
_NAMES_SHOWN = 8

# What to multiply and divide by. Dividing keeps 1234 ms at exactly the number 1.234.
_UNITS: dict[tuple[str, ...], dict[str, tuple[float, float]]] = {
    (TIME,): {"s": (1, 1), "ms": (1, 1e3), "us": (1, 1e6), "ns": (1, 1e9), "min": (60, 1)},
    (BEAT_INTERVALS,): {"ms": (1, 1), "s": (1e3, 1)},
    ACCEL: {"g": (1, 1), "mg": (1, 1e3), "m/s2": (1, 9.80665)},
    GYRO: {"deg/s": (1, 1), "rad/s": (180, math.pi)},
    (WEIGHT,): {"kg": (1, 1), "g": (1, 1e3), "lb": (0.45359237, 1), "N": (1, 9.80665)},
}


class Column(NamedTuple):
    """Our `name` is (the cell under `heading` − `zero`) × `multiplier` / `divisor`."""

    name: str
    heading: str
    multiplier: float = 1.0
    divisor: float = 1.0
    zero: float = 0.0

    @classmethod
    def parse(cls, text: str) -> Self:
        """From OURS=THEIRS[:UNIT or SCALE[:ZERO]]."""
        ours, _, theirs = text.partition("=")
        heading, *conversion = (part.strip() for part in theirs.split(":"))
        name = column_name(ours)
        try:
            if not column_name(heading) or len(conversion) > 2:
                raise ValueError("write OURS=THEIRS[:UNIT or SCALE[:ZERO]], such as t=Time:ms")
            if name != TIME and not is_channel(name):
                raise ValueError(
                    f"{quoted(ours)} is not one of our columns."
                    f" The nearest is {_nearest_name(name, likeness=0)}"
                )
            multiplier, divisor = _ratio(name, conversion[0]) if conversion else (1, 1)
            zero = _finite(conversion[1]) if len(conversion) == 2 else 0.0
            if zero is None:
                raise ValueError("the zero must be a number")
        except ValueError as error:
            raise SmartseatError(f"--column {quoted(text)}: {error}.") from None
        return cls(name, heading, multiplier, divisor, zero)


class Layout:
    """Matches headers to our names, by the user's mappings first."""

    def __init__(self, mapped: Sequence[Column]) -> None:
        self._mapped = mapped
        self._sources = [column_name(column.heading) for column in mapped]
        self._taken = {*self._sources, *(column.name for column in mapped)}

    def is_header(self, names: list[str]) -> bool:
        ours = {column.name for _, column in self._match(names)}
        return ours == {BEAT_INTERVALS} or (TIME in ours and len(ours) > 1)

    def columns(self, sheet: Sheet) -> list[tuple[int, Column]]:
        """Each column to read and its position, with the time first if there is one."""
        if not sheet.headings:
            raise SmartseatError(
                f"{sheet.path}: no header in the first {MAX_HEADER_LINE} lines, or the file is"
                " empty. Begin it with a line of column names, such as t,vibration_seat."
            )
        columns = sorted(self._match(sheet.names), key=lambda match: match[1].name != TIME)
        if problem := self._problem(sheet, [column.name for _, column in columns]):
            raise sheet.error(sheet.header_line, problem)
        return columns

    def _match(self, names: list[str]) -> list[tuple[int, Column]]:
        matches = []
        for position, name in enumerate(names):
            if name in self._taken:
                pairs = zip(self._sources, self._mapped, strict=True)
                matches += [(position, column) for source, column in pairs if source == name]
            elif name == TIME or is_channel(name):
                matches.append((position, Column(name, name)))
        return matches

    def _problem(self, sheet: Sheet, ours: list[str]) -> str | None:
        among = f"among {_listed([quoted(heading) for heading in sheet.headings])}"
        for source, column in zip(self._sources, self._mapped, strict=True):
            if source not in sheet.names:
                return f"no column {quoted(column.heading)} {among}. Correct that --column"
        if not sheet.found and TIME not in ours:
            pairs = zip(sheet.headings, sheet.names, strict=True)
            guess = next((heading for heading, n in pairs if _TIME_WORDS.search(n)), "HEADING")
            return (
                f"no column t {among}. Call the column of seconds t,"
                f" or map it with --column t={quoted(guess.replace(':', ' '))}"
            )
        if not sheet.found:
            return (
                f"no channel {among}. Use our names, such as vibration_seat or accel_x,"
                " or map one with --column OURS=THEIRS"
            )
        if len(ours) > MAX_CHANNELS + 1:
            return f"more than {MAX_CHANNELS} channels. Delete those not needed"
        if repeated := next((name for name in ours if ours.count(name) > 1), None):
            return f"two columns give {repeated}. Rename or delete one"
        return None


def ignored_columns(sheet: Sheet, columns: list[tuple[int, Column]]) -> str | None:
    """A note on the columns that are not read, each with the name it may have been meant as."""
    used = {position for position, _ in columns}
    present = {column.name for _, column in columns}
    ignored: list[str] = []
    for position, (heading, name) in enumerate(zip(sheet.headings, sheet.names, strict=True)):
        if heading and position not in used:
            guess = _nearest_name(name, likeness=0.6) if len(ignored) < _NAMES_SHOWN else None
            hint = f" (did you mean {guess}?)" if guess and guess not in present else ""
            ignored.append(quoted(heading) + hint)
    if not ignored:
        return None
    return f"{sheet.path}: ignoring {_listed(ignored)}. To read one, use --column OURS=THEIRS."


def _nearest_name(name: str, likeness: float) -> str | None:
    if _TIME_WORDS.search(name):
        return TIME
    vibration = "vibration_" + (name.partition("_")[2] or "seat")
    if nearest(name.partition("_")[0], ["vibration"], likeness=0.5):
        return vibration
    return nearest(name, _KNOWN_NAMES, likeness)


def _listed(items: list[str]) -> str:
    more = f" and {len(items) - _NAMES_SHOWN} more" if len(items) > _NAMES_SHOWN else ""
    return ", ".join(items[:_NAMES_SHOWN]) + more


def _ratio(name: str, unit: str) -> tuple[float, float]:
    units = next((units for names, units in _UNITS.items() if name in names), {})
    if unit in units:
        return units[unit]
    if scale := _finite(unit):
        return scale, 1
    choices = f"{', '.join(units)} or " if units else ""
    raise ValueError(f"after the colon, {name} takes {choices}a number to multiply by, not 0")


def _finite(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None
