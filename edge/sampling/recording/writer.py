"""Writes blocks as a recording."""

import gzip
import io
import math
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import repeat
from pathlib import Path
from typing import Self

import numpy as np

from edge.signals.blocks import Block, Floats
from smartseat import SmartseatError

DECIMALS = 6
SYNC_INTERVAL_S = 5.0  # the most data that a power failure can lose


class RecordingWriter:
    """Gzipped if the name ends in .gz. The file is readable after every `write`.

    Times and values are rounded to DECIMALS places, and read back exactly so.
    """

    def __init__(self, path: Path, channels: Iterable[str], overwrite: bool = False) -> None:
        self.path = path
        self._columns = {channel: column for column, channel in enumerate(channels, start=1)}
        self._waiting: list[tuple[float, int, float]] = []  # time, column and value
        self._written_s = self._until_s = -math.inf
        self._synced_at_s = time.monotonic()
        with self._explaining_errors(), ExitStack() as files:
            mode = os.O_WRONLY | os.O_CREAT | (os.O_TRUNC if overwrite else os.O_EXCL)
            self._descriptor = os.open(path, mode, 0o600)  # it is health data
            self._file: io.BufferedIOBase = files.enter_context(os.fdopen(self._descriptor, "wb"))
            if path.suffix.lower() == ".gz":
                self._file = files.enter_context(gzip.GzipFile("", "wb", 4, self._file, mtime=0))
            self._put([",".join(("t", *self._columns))])
            self._files = files.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def write(self, block: Block) -> None:
        for channel, (t, values) in block.series.items():
            self._waiting += zip(_rounded(t), repeat(self._columns[channel]), _rounded(values))
        self._until_s = round(block.until_s, DECIMALS)
        with self._explaining_errors():
            self._put(self._rows(self._until_s))

    def close(self) -> None:
        with self._explaining_errors(), self._files:
            if self._file.closed:
                return
            rows = self._rows(math.inf)
            if self._until_s > self._written_s:  # a time alone marks the end of a silent spell
                rows.append(_formatted(self._until_s) + "," * len(self._columns))
            self._synced_at_s = -math.inf
            self._put(rows)

    def _rows(self, until_s: float) -> list[str]:
        """The waiting samples up to `until_s`. Later ones wait, as earlier ones may still come."""
        due = sorted((s for s in self._waiting if s[0] <= until_s), key=lambda sample: sample[0])
        self._waiting = [sample for sample in self._waiting if sample[0] > until_s]
        rows: list[list[str]] = []
        for t, column, value in due:
            if not rows or t != self._written_s or rows[-1][column]:
                rows.append([_formatted(t), *[""] * len(self._columns)])
                self._written_s = t
            rows[-1][column] = _formatted(value)
        return [",".join(row) for row in rows]

    def _put(self, rows: list[str]) -> None:
        self._file.write("".join(row + "\n" for row in rows).encode())
        self._file.flush()
        if time.monotonic() - self._synced_at_s > SYNC_INTERVAL_S and self.path.is_file():
            os.fsync(self._descriptor)
            self._synced_at_s = time.monotonic()

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except FileExistsError as error:
            raise SmartseatError(
                f"{self.path} exists already. Choose another name, or add --overwrite."
            ) from error
        except OSError as error:
            raise SmartseatError(
                f"{self.path}: cannot write it: {error.strerror}. Check the folder and free space."
            ) from error


def _rounded(numbers: Floats) -> list[float]:
    rounded: list[float] = np.round(numbers, DECIMALS).tolist()
    return rounded


def _formatted(number: float) -> str:
    return f"{number:z.{DECIMALS}f}".rstrip("0").rstrip(".")
