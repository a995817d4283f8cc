"""What the chair saw around each incident, as files in the state folder named by the alarm's id.

They are not in the database, where a few megabytes of samples would delay the syncing of an
alarm, or fail it on a disk that is nearly full.
"""

import gzip
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from edge.documents import write_atomically
from edge.messages.incident import Clip
from smartseat import SmartseatError
from smartseat.causes import plain_cause

PREFIX = "clip-"
VERSION = 1
CLIP, RAW = ".json.gz", ".raw.npz"

_DAMAGE = (gzip.BadGzipFile, EOFError, zlib.error, msgspec.DecodeError, UnicodeDecodeError)


class _Stored(msgspec.Struct):
    version: int
    clip: msgspec.Raw


class ClipFolder:
    """Every method waits for the disk."""

    def __init__(self, state_dir: Path) -> None:
        self.path = state_dir

    def raw_path(self, alarm_id: str) -> Path:
        return self._path_of(alarm_id, RAW)

    def files(self, suffix: str = "") -> list[Path]:
        return sorted(self.path.glob(f"{PREFIX}*{suffix}"))

    def save(self, alarm_id: str, clip: Clip) -> None:
        content = msgspec.json.encode({"version": VERSION, "clip": clip})
        write_atomically(self._path_of(alarm_id, CLIP), gzip.compress(content, 4))

    def load(self, alarm_id: str) -> Clip:
        """An empty one if none is kept."""
        path = self._path_of(alarm_id, CLIP)
        try:
            stored = msgspec.json.decode(gzip.decompress(path.read_bytes()), type=_Stored)
            if stored.version > VERSION:
                raise SmartseatError(f"{path}: a newer smartseat wrote this. Upgrade to read it.")
            return msgspec.json.decode(stored.clip, type=Clip)
        except FileNotFoundError:
            return Clip()
        except _DAMAGE as error:
            raise SmartseatError(f"{path} is damaged. Restore it from a backup.") from error
        except OSError as error:
            raise SmartseatError(f"Cannot read {path}: {plain_cause(error)}.") from error

    def erase(self, alarm_id: str) -> None:
        self._unlink([self._path_of(alarm_id, suffix) for suffix in (RAW, CLIP)])

    def erase_person(self, person_id: str) -> None:
        """Every clip that they are in, even as the sitter before. A damaged one could be theirs."""
        with self._explaining_errors():
            for path in self.files(CLIP):
                theirs = True
                with suppress(FileNotFoundError, *_DAMAGE):
                    theirs = person_id.encode() in gzip.decompress(path.read_bytes())
                if theirs:
                    self.erase(_id_of(path))

    def erase_raw(self) -> None:
        self._unlink(self.files(RAW))

    def keep_only(self, alarm_ids: Collection[str]) -> None:
        self._unlink([path for path in self.files() if _id_of(path) not in alarm_ids])

    def erase_drafts(self) -> None:
        """What a crash left half written. Call it only while nothing is being saved."""
        self._unlink(list(self.path.glob(f".{PREFIX}*")))

    def trim(self, max_bytes: float) -> None:
        """Raw samples go first, being much the larger, and the oldest of each first."""
        with self._explaining_errors():
            found = {path: path.stat() for path in self.files()}
            excess = sum(status.st_size for status in found.values()) - max_bytes
            for path in sorted(found, key=lambda p: (p.name.endswith(CLIP), found[p].st_mtime_ns)):
                if excess > 0:
                    path.unlink(missing_ok=True)
                    excess -= found[path].st_size

    def _path_of(self, alarm_id: str, suffix: str) -> Path:
        return self.path / f"{PREFIX}{alarm_id}{suffix}"

    def _unlink(self, paths: list[Path]) -> None:
        with self._explaining_errors():
            for path in paths:
                path.unlink(missing_ok=True)

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise SmartseatError(
                f"Cannot erase from {self.path}: {plain_cause(error)}. Check the folder's owner."
            ) from error


def _id_of(path: Path) -> str:
    return path.name.removeprefix(PREFIX).partition(".")[0]
