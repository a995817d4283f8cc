"""An open incident outlives a database that has lost it."""

import shutil
from contextlib import closing

import pytest

from edge.clock import DAY_S
from edge.messages.incident import Incident
from edge.service.incident_copy import IncidentCopy, OpenIncidents
from edge.store.schema import connect
from tests.support.alarms import an_alarm
from tests.support.waiting import wait_for


def copied(state):
    return wait_for(lambda: OpenIncidents.load(state).incidents)


def answered_fall(seat):
    fall = seat.start_with_a_fall()
    seat.ask("acknowledge", alarm=fall, by="Ola")
    wait_for(lambda: any(i.id == fall and i.responder for i in copied(seat.state)))
    return fall


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM incidents; DELETE FROM alarms",
        "UPDATE incidents SET open = 0",
        "ALTER TABLE incidents RENAME body TO bodz",
        "PRAGMA user_version = 66",
    ],
    ids=["log cut short", "flag", "column", "header"],
)
def test_a_fall_that_the_database_has_lost_is_paged_again(seat, clock, damage):
    fall = answered_fall(seat)
    seat.stop()
    with closing(connect(seat.state / "history.db")) as connection:
        connection.executescript(damage)
    seat.start(clock=clock)
    assert seat.open_incident()["responder"] == "Ola"
    clock.advance(600)
    assert seat.alarm("possible_fall")["id"] == fall


def test_a_stale_copy_does_not_open_a_closed_incident(seat, tmp_path):
    fall = answered_fall(seat)
    stale = shutil.copy(seat.state / OpenIncidents.FILE_NAME, tmp_path)
    seat.ask("close", alarm=fall, outcome="real")
    seat.stop()
    shutil.copy(stale, seat.state)
    seat.start()
    assert fall not in [incident["id"] for incident in seat.standing["incidents"]]


def test_a_jump_of_the_clock_is_not_taken_for_days_switched_off(seat, clock):
    fall = answered_fall(seat)
    clock.wall = OpenIncidents.load(seat.state).saved_at
    seat.stop()
    seat.start(clock=clock)
    clock.jump_wall(3 * DAY_S)
    wait_for(lambda: OpenIncidents.load(seat.state).saved_at == clock.now())
    seat.stop()
    with closing(connect(seat.state / "history.db")) as connection:  # as a kill would leave it
        for table in ("minutes", "events", "outbox"):
            connection.execute(f"DELETE FROM {table}")
    seat.start(clock=clock)
    assert (seat.open_incident()["id"], seat.open_incident()["cause"]) == (fall, "unseen")


def test_the_copy_names_nobody_and_lapses(tmp_path, clock):
    with closing(IncidentCopy(tmp_path, DAY_S, clock)) as copy:
        copy.thread.start()
        copy.keep([Incident.of(an_alarm(person="Zoë", person_id="p"))])
        assert copied(tmp_path) == (Incident.of(an_alarm()),)
    assert IncidentCopy(tmp_path, DAY_S, clock).found
    clock.advance(DAY_S + 1)
    assert not IncidentCopy(tmp_path, DAY_S, clock).found


def test_a_damaged_copy_is_made_again(seat):
    fall = answered_fall(seat)
    seat.stop()
    (seat.state / OpenIncidents.FILE_NAME).write_text("{")
    seat.start()
    wait_for(lambda: fall in (seat.state / OpenIncidents.FILE_NAME).read_text())
