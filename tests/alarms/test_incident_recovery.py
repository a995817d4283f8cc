"""Incidents across restarts, restored backups, and a damaged or full disk."""

import pytest

from edge.clock import DAY_S
from edge.store.alarms import standing_alarms
from edge.store.backup import back_up
from edge.store.writer import Urgency
from tests.support.incidents import FALL, LOUD, SLUMP


@pytest.mark.parametrize(("cause", "wait_s"), [(FALL, 600), (SLUMP, 180)])
def test_restarts_neither_lose_an_incident_nor_put_its_page_off(chair, cause, wait_s):
    """Nothing reports on the cause afterwards, as when the monitor cannot tell."""
    chair.answered(cause)
    before, pages = chair.book.open[0], []
    for _ in range(wait_s // 60):
        chair.restart()
        assert (chair.book.open[0].id, chair.book.open[0].responder) == (before.id, "Ola")
        pages += chair.run(60)
    assert pages == [(60, "Ola")]


def unsent_fall(chair):
    chair.ntfy.refusal = 503, ""
    chair.run(cause=FALL)
    chair.store.read(lambda _: None)
    chair.ntfy.refusal = None


def test_an_outage_of_hours_does_not_lose_an_emergency(chair):
    unsent_fall(chair)
    chair.clock.advance(9 * 3600)
    chair.restart()
    assert chair.run()[0] == (0, "Ola")


@pytest.mark.parametrize(
    ("marked", "age_s", "pages"),
    [(True, 300, True), (True, 3600, False), (False, 3 * DAY_S, False)],
)
def test_an_old_backup_pages_nobody_but_shows_its_incident(
    chair, tmp_path, monkeypatch, marked, age_s, pages
):
    unsent_fall(chair)
    if marked:
        monkeypatch.setattr("edge.store.backup.Clock", lambda: chair.clock)
        back_up(chair.folder, tmp_path / "backup")
        chair.folder = tmp_path / "backup"
    chair.clock.advance(age_s)
    chair.restart()
    chair.run(700)
    assert bool(chair.ntfy.received) == pages
    assert [incident.cause for incident in chair.book.open] == ["unseen" if pages else "lapsed"]


def test_a_restored_backup_is_an_ordinary_database_from_then_on(chair, tmp_path):
    back_up(chair.folder, tmp_path / "backup")
    chair.folder = tmp_path / "backup"
    chair.restart()
    unsent_fall(chair)
    chair.clock.advance(3600)
    chair.restart()
    assert chair.run()[0] == (0, "Ola")


@pytest.mark.parametrize("table", ["alarms", "incidents", "outbox"])
def test_one_damaged_row_does_not_lose_an_emergency(chair, table):
    unsent_fall(chair)
    chair.store.write(lambda db: db.execute(f"UPDATE {table} SET body = 'z' || substr(body, 2)"))
    chair.restart()
    assert chair.run(60)
    assert len(chair.book.open) == 1
    assert chair.store.damaged_rows
    assert not chair.centre.faults


def test_an_emergency_is_salvaged_from_a_database_that_is_set_aside(chair):
    chair.run(cause=FALL)
    page = chair.store.read(
        lambda db: db.execute(
            "SELECT rootpage FROM sqlite_schema WHERE name = 'minutes'"
        ).fetchone()
    )[0]
    chair.store.close()
    with chair.store.path.open("r+b") as file:
        file.seek((page - 1) * 1024)
        file.write(b"\xff")
    chair.restart()
    assert chair.store.set_aside
    assert chair.run(60) == [(60, "Ola")]


def test_a_full_disk_loses_no_page(chair):
    def fill(connection):
        connection.execute("PRAGMA max_page_count = 1")
        connection.execute("INSERT INTO damaged_rows VALUES (zeroblob(100000))")

    chair.store.write(fill)
    chair.answered(FALL)
    assert chair.run(600) == [(600, "Ola")]
    assert "full" in chair.store.fault
    assert [message["priority"] for message in chair.ntfy.received] == [LOUD, 2, LOUD]


@pytest.mark.parametrize("table", ["alarms", "incidents"])
def test_an_alarm_and_its_incident_each_rebuild_the_other(chair, table):
    chair.run(cause=SLUMP)
    chair.store.write(lambda connection: connection.execute(f"DELETE FROM {table}"))
    chair.restart()
    assert [(i.cause, i.responder) for i in chair.book.open] == [("lasting", None)]
    assert chair.run(60) == [(60, "Ola")]


def test_a_database_that_is_deleted_is_given_what_stands(chair):
    slump = chair.answered(SLUMP)
    fall = chair.answered(FALL)
    chair.store.read(standing_alarms)
    for path in chair.folder.iterdir():
        path.unlink()
    chair.store.write(lambda _: None, Urgency.SYNCED).wait()
    chair.run()
    assert [alarm.id for alarm in chair.store.read(standing_alarms)] == [slump]
    chair.restart()
    assert {incident.id for incident in chair.book.open} == {slump, fall}
