"""A consistent copy of the state folder, which can be made while the chair runs."""

import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from edge.clock import Clock
from edge.store.clips import ClipFolder
from edge.store.restart import mark_as_backup
from edge.store.schema import connect
from smartseat import SmartseatError


def back_up(state_dir: Path, destination: Path) -> list[str]:
    """Returns the names of the files. The destination appears whole or not at all."""
    try:
        files = [path for path in sorted(state_dir.iterdir()) if _is_worth_keeping(path)]
        if not files:
            raise SmartseatError(f"{state_dir} has nothing to back up. Check --state or --config.")
        if destination.exists() and (destination.is_file() or any(destination.iterdir())):
            raise SmartseatError(f"{destination} is already in use. Name a new or empty folder.")
        destination.absolute().parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=destination.absolute().parent) as scratch:
            draft = Path(scratch, "backup")
            draft.mkdir(mode=0o700)
            for path in files:
                _copy(path, draft / path.name)
            for path in ClipFolder(state_dir).files():
                with suppress(FileNotFoundError):  # the running chair has just erased it
                    shutil.copy2(path, draft)
                    files.append(path)
            draft.replace(destination)
    except OSError as error:
        raise SmartseatError(
            f"Cannot back up: {error.strerror}: {error.filename}. Check the path, the permissions"
            " and the free space."
        ) from error
    return [path.name for path in files]


def _is_worth_keeping(path: Path) -> bool:
    # These serve a restart. Restored later, they would tell of trouble that is long over.
    lasting = path.name not in ("sitter.json", "open-incidents.json")
    return lasting and path.suffix in (".db", ".json") and ".damaged-" not in path.name


def _copy(source: Path, target: Path) -> None:
    target.touch(mode=0o600)
    if source.suffix != ".db":
        shutil.copyfile(source, target)
        return
    try:
        with closing(connect(source)) as original, closing(connect(target)) as copy:
            original.backup(copy)
            mark_as_backup(Clock().now(), copy)
    except sqlite3.Error as error:
        raise SmartseatError(
            f"Cannot back up {source}: {error}. Run as the user who owns it, and check the space."
        ) from error
