import errno
import json
import os
import stat

import pytest

from edge.documents import Document
from smartseat import SmartseatError


class Notes(Document, frozen=True):
    FILE_NAME = "notes.json"
    VERSION = 2

    lines: tuple[str, ...] = ()


def test_before_any_save_it_is_the_default_and_nothing_is_created(tmp_path):
    assert Notes.load(tmp_path / "state") == Notes()
    assert not (tmp_path / "state").exists()


def test_it_comes_back_with_its_version_and_is_private(tmp_path):
    Notes(("祖母",)).save(state := tmp_path / "state")
    assert Notes.load(state) == Notes(("祖母",))
    assert json.loads((state / "notes.json").read_bytes())["version"] == 2
    assert [stat.S_IMODE(p.stat().st_mode) for p in (state, *state.iterdir())] == [0o700, 0o600]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"version": 3, "lines": 5}', "a newer smartseat"),
        (b'{"version": 2, "lines": 5}', "damaged"),
        (b'{"version": 2, "lines": ["\xff"]}', "damaged"),
        (b'{"version": 2, "li', "damaged"),
        (bytes(50), "damaged"),
    ],
)
def test_an_unreadable_one_is_explained_and_left_alone(tmp_path, content, cause):
    (tmp_path / "notes.json").write_bytes(content)
    with pytest.raises(SmartseatError, match=cause):
        Notes.load(tmp_path)
    assert (tmp_path / "notes.json").read_bytes() == content


def test_a_failed_save_leaves_the_old_one_and_no_litter(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    Notes(("old",)).save(tmp_path)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(SmartseatError, match="No space left"):
        Notes(("new",)).save(tmp_path)
    assert Notes.load(tmp_path) == Notes(("old",))
    assert [path.name for path in tmp_path.iterdir()] == ["notes.json"]
