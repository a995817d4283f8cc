"""Reading rows that may be damaged.

SQLite checks its own structure but not what a row holds, so a worn SD card can change a value
unseen. A row that no longer makes sense is left out and noted, and the rest are read as usual.
"""

import hashlib
import sqlite3
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import msgspec

T = TypeVar("T")

# msgspec's errors and Unicode's are ValueErrors. An impossible time can give an OSError.
_NONSENSE = (ValueError, TypeError, LookupError, ArithmeticError, OSError, msgspec.DecodeError)


class Database(sqlite3.Connection):
    """A connection that remembers the damaged rows that were met through it."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.row_factory = sqlite3.Row
        self.text_factory = _text_or_bytes
        self.damaged: dict[str, str] = {}  # what each row was, by its fingerprint


def readable(
    connection: sqlite3.Connection,
    what: str,
    rows: Iterable[sqlite3.Row],
    parse: Callable[[sqlite3.Row], T],
) -> list[T]:
    """`what` names such a row for a caregiver: "alarm"."""
    parsed = []
    for row in rows:
        try:
            parsed.append(parse(row))
        except _NONSENSE:
            if isinstance(connection, Database):
                connection.damaged[fingerprint(tuple(row))] = what
    return parsed


def fingerprint(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:16]


def _text_or_bytes(stored: bytes) -> str | bytes:
    """Broken UTF-8 would fail the whole query. As bytes, it fails only its own row's parsing."""
    try:
        return stored.decode()
    except UnicodeDecodeError:
        return stored
