"""Small versioned JSON files in the state folder, replaced atomically and private to the owner."""

import logging
import os
import tempfile
from pathlib import Path
from typing import ClassVar, Self

import msgspec

from smartseat import SmartseatError

log = logging.getLogger(__name__)


class _Header(msgspec.Struct):
    version: int


class Document(msgspec.Struct, frozen=True):
    """Every field needs a default: that is the document before anything has been saved."""

    FILE_NAME: ClassVar[str]
    VERSION: ClassVar[int] = 1

    @classmethod
    def load(cls, state_dir: Path) -> Self:
        path = state_dir / cls.FILE_NAME
        try:
            content = path.read_bytes()
            version = msgspec.json.decode(content, type=_Header).version
            if version > cls.VERSION:
                raise SmartseatError(
                    f"{path}: a newer smartseat wrote this (format {version}). Upgrade to read it."
                )
            return msgspec.json.decode(content, type=cls)
        except FileNotFoundError:
            return cls()
        except OSError as error:
            raise SmartseatError(
                f"{path}: cannot read it: {error.strerror}. Run as the user who owns that folder."
            ) from error
        except (msgspec.DecodeError, ValueError, LookupError, RecursionError) as error:
            log.warning("%s: %s", path, error)
            raise SmartseatError(
                f"{path} is damaged. Restore it from a backup, or move it away."
            ) from error

    def save(self, state_dir: Path) -> None:
        content = msgspec.json.encode({"version": self.VERSION, **msgspec.to_builtins(self)})
        write_atomically(state_dir / self.FILE_NAME, msgspec.json.format(content) + b"\n")


def write_atomically(path: Path, content: bytes) -> None:
    """After a power cut, `path` holds either all of the old content or all of the new."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
        try:
            with os.fdopen(descriptor, "wb") as file:
                if os.geteuid() == 0:  # under sudo, the service's user must still own the file
                    folder = path.parent.stat()
                    os.fchown(descriptor, folder.st_uid, folder.st_gid)
                file.write(content)
                file.flush()
                os.fsync(descriptor)
            Path(name).replace(path)
        finally:
            Path(name).unlink(missing_ok=True)
        _sync_folder(path.parent)
    except OSError as error:
        raise SmartseatError(
            f"{path}: cannot save it: {error.strerror}. Check the folder's owner and free space."
        ) from error


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
