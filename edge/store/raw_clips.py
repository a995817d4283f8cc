"""A clip's raw samples, as numpy's .npz: for each channel, a row of times and a row of values.

Writing CSV would keep the interpreter busy for many seconds in the middle of an emergency.
"""

import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from edge.documents import write_atomically
from edge.signals.blocks import Block, Series
from smartseat import SmartseatError
from smartseat.causes import plain_cause

VERSION = b"1"  # the archive's comment
BLOCK_S = 5.0


def save_raw(path: Path, channels: Sequence[str], blocks: Sequence[Block]) -> None:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.comment = VERSION
        for channel in channels:  # one at a time, so that the samples are never all held twice
            parts = [block.series[channel] for block in blocks if channel in block.series]
            with archive.open(f"{channel}.npy", "w") as file:
                np.save(file, np.stack(Series.joined(parts)) if parts else np.empty((2, 0)))
    write_atomically(path, content.getvalue())


def load_raw(path: Path) -> dict[str, Series]:
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.comment != VERSION:
                raise SmartseatError(f"{path}: a newer smartseat wrote this. Upgrade to read it.")
            return {
                name.removesuffix(".npy"): Series(*np.load(io.BytesIO(archive.read(name))))
                for name in archive.namelist()
            }
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError) as error:
        raise SmartseatError(f"{path} is damaged. Restore it from a backup.") from error
    except OSError as error:
        raise SmartseatError(f"Cannot read {path}: {plain_cause(error)}.") from error


def as_blocks(series: dict[str, Series]) -> Iterator[Block]:
    last_s = max((float(t[-1]) for t, _ in series.values() if len(t)), default=0.0)
    whole = Block(last_s, series)
    after_s = -np.inf
    for until_s in (*np.arange(whole.first_s + BLOCK_S, last_s, BLOCK_S).tolist(), last_s):
        yield whole.between(after_s, until_s)
        after_s = until_s
