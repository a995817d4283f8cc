import resource
import sqlite3
import stat
from contextlib import closing
from functools import partial

import pytest
from click.testing import CliRunner

from edge.alarms.centre import AlarmCentre
from edge.cli import main
from edge.settings import Settings
from edge.store import schema
from edge.store.alarms import save_alarm, standing_alarms
from edge.store.courier import Courier, waiting_messages
from edge.store.writer import Store, Urgency
from smartseat import SmartseatError
from tests.support.alarms import a_cause, an_alarm
from tests.support.waiting import wait_for


def save(store, alarm_id, urgency=Urgency.SYNCED, text="x"):
    return store.write(partial(save_alarm, an_alarm(id=alarm_id, text=text)), urgency)


def ids_on_disk(path):
    with closing(schema.connect(path)) as connection:
        return [alarm.id for alarm in standing_alarms(connection)]


def pragma(name):
    return lambda connection: connection.execute(f"PRAGMA {name}").fetchone()[0]


def test_it_is_versioned_private_and_in_wal_mode(store):
    save(store, "a").wait()
    assert (store.read(pragma("journal_mode")), store.read(pragma("user_version"))) == ("wal", 2)
    modes = {stat.S_IMODE(file.stat().st_mode) for file in store.path.parent.iterdir()}
    assert modes == {0o600}


def test_only_alarms_are_synced_and_the_rest_waits_for_them(store):
    levels = []
    for urgency in (Urgency.SOON, Urgency.SYNCED):
        store.write(lambda db: levels.append(pragma("synchronous")(db)), urgency).wait()
    assert levels == [1, 2]
    save(store, "later", Urgency.LATER)
    assert ids_on_disk(store.path) == []
    save(store, "now").wait()
    assert ids_on_disk(store.path) == ["later", "now"]


def test_a_full_disk_is_reported_and_loses_nothing(store):
    store.write(pragma("max_page_count = 1"), Urgency.SOON).wait()
    save(store, "big", text="x" * 100_000).wait()
    assert "full" in store.fault
    store._connection.execute("PRAGMA max_page_count = 10000")
    save(store, "next").wait()
    assert store.fault is None
    assert ids_on_disk(store.path) == ["big", "next"]


def test_standing_alarms_survive_a_restart_on_a_full_disk(store, clock):
    save(store, "a")
    store.close()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (16_384, limits[1]))  # too small for the log's index
    try:
        with closing(Store(store.path, clock)) as reopened:
            assert reopened.fault
            standing = AlarmCentre(Settings(), reopened, clock).board.standing
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [alarm.id for alarm in standing] == ["a"]


def test_an_impossible_write_does_not_block_the_others(store):
    store.write(lambda db: db.execute("INSERT INTO alarms (id) VALUES ('no body')"))
    save(store, "a").wait()
    assert ids_on_disk(store.path) == ["a"]


@pytest.mark.parametrize("offset", [0, 4096])
def test_a_damaged_file_is_set_aside_whole(store, clock, offset):
    save(store, "a")
    store.close()
    content = bytearray(store.path.read_bytes())
    content[offset : offset + 2000] = b"\xff" * 2000
    store.path.write_bytes(content)
    with closing(Store(store.path, clock)) as reopened:
        save(reopened, "b").wait()
        assert [aside.read_bytes() for aside in reopened.set_aside] == [content]
    assert ids_on_disk(store.path) == ["b"]


def test_standing_alarms_move_to_the_new_file_after_damage_while_running(store, clock):
    centre = AlarmCentre(Settings(), store, clock)
    centre.board.begin(a_cause())
    centre.tick()
    store.read(pragma("wal_checkpoint(TRUNCATE)"))
    with store.path.open("r+b") as file:
        file.seek(4096)
        file.write(b"\xff" * 8192)
    with pytest.raises(SmartseatError):
        store.read(standing_alarms)
    wait_for(lambda: store.set_aside)
    centre.tick()
    assert store.read(standing_alarms) == centre.board.standing


@pytest.mark.parametrize("pattern", ["history.db", "*"])
def test_a_database_deleted_while_running_is_begun_again(store, clock, pattern):
    centre = AlarmCentre(Settings(), store, clock)
    courier = Courier("phone", lambda _: 1 / 0, store, clock)
    centre.board.begin(a_cause())
    centre.tick()
    courier.post("k", "fall", 0, Urgency.SYNCED)
    store.read(standing_alarms)
    for file in store.path.parent.glob(pattern):
        file.unlink()
    save(store, "next").wait()
    centre.tick()
    courier.deliver_next()
    assert {a.id for a in store.read(standing_alarms)} == {"next", centre.board.standing[0].id}
    assert [message.body for message in store.read(partial(waiting_messages, "phone"))] == ["fall"]


def test_a_locked_database_is_reported_and_loses_nothing(store):
    with closing(schema.connect(store.path)) as other:
        other.execute("BEGIN IMMEDIATE")
        save(store, "a").wait()
        assert "locked" in store.fault
    save(store, "b").wait()
    assert (store.fault, ids_on_disk(store.path)) == (None, ["a", "b"])


def test_a_newer_format_is_left_alone(tmp_path, clock):
    path = tmp_path / "history.db"
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    with closing(Store(path, clock)) as store:
        save(store, "a").wait()
        assert "Upgrade" in store.fault
    assert path.read_bytes() == before


def test_a_migration_keeps_the_data_and_is_all_or_nothing(store, clock, monkeypatch):
    save(store, "a")
    store.close()
    released, step = schema.MIGRATIONS, "ALTER TABLE events ADD COLUMN note TEXT;"
    for script, version in ((f"{step} DROP TABLE missing;", 0), (step, 1)):
        monkeypatch.setattr(schema, "MIGRATIONS", (*released, script))
        with closing(Store(store.path, clock)) as upgraded:
            assert upgraded.read(pragma("user_version")) == len(released) + version
    assert ids_on_disk(store.path) == ["a"]


def test_backup_copies_a_running_database_and_never_overwrites(store, tmp_path):
    save(store, "a").wait()
    (store.path.parent / "people.json").write_text('{"version": 1}')
    arguments = ["backup", "--state", str(store.path.parent), str(tmp_path / "copy")]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    assert ids_on_disk(tmp_path / "copy" / "history.db") == ["a"]
    assert (tmp_path / "copy" / "people.json").read_text() == '{"version": 1}'
    assert "already in use" in CliRunner().invoke(main, arguments).output
