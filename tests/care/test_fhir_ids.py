"""A record system merges resources by id, so an id must mean one thing, and always the same."""

import json
import time
from contextlib import closing
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner

from edge.cli import main
from edge.learnt.people import People
from edge.reading import Event, Reading
from edge.store.recorder import Recorder
from edge.store.schema import DATABASE_NAME, connect
from edge.store.writer import Store


def sit(folder, clock, hour, minute, person_id=None):
    clock.wall = datetime(2026, 3, 2, hour, minute, tzinfo=UTC)
    with closing(Store(folder / DATABASE_NAME, clock, 60)) as store:
        recorder = Recorder(store, clock, lambda: None)
        for _ in range(180):
            recorder.on_reading(Reading(occupied=True, person_id=person_id, heart_bpm=60 + minute))
            clock.advance(1)
        recorder.on_event(Event(0, "stood_up", {"rise_s": 2.0}))
        recorder.flush()


def exported(folder, *options):
    """The resources by id."""
    result = CliRunner().invoke(main, ["export", "--format=fhir", f"--state={folder}", *options])
    resources = [entry["resource"] for entry in json.loads(result.stdout)["entry"]]
    by_id = {resource["id"]: resource for resource in resources}
    assert len(by_id) == len(resources)
    return by_id


def test_two_chairs_with_the_same_settings_share_no_id(tmp_path, clock):
    for chair in "ab":
        sit(tmp_path / chair, clock, 10, 0)
    first, second = exported(tmp_path / "a"), exported(tmp_path / "b")
    assert len(first) == len(second) == 2
    assert not first.keys() & second.keys()


def test_an_hour_keeps_its_ids_as_it_fills_and_as_old_history_goes(tmp_path, clock):
    people = People().add("Ada")
    people.save(tmp_path)
    sit(tmp_path, clock, 10, 0)
    early = exported(tmp_path)
    sit(tmp_path, clock, 10, 10, people.people[0].id)
    sit(tmp_path, clock, 10, 20)
    later = exported(tmp_path)
    assert len(later) == 4
    assert later.keys() == early.keys() | exported(tmp_path, "--person=Ada").keys()
    with closing(connect(tmp_path / DATABASE_NAME)) as database:
        database.execute(
            "DELETE FROM sittings WHERE start_unix = (SELECT min(start_unix) FROM sittings)"
        )
    assert exported(tmp_path).keys() == later.keys()


@pytest.fixture
def in_india():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "IST-5:30")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.usefixtures("in_india")
def test_an_hour_that_spans_midnight_is_the_same_in_every_span(tmp_path, clock):
    for minute in (10, 40):
        sit(tmp_path, clock, 18, minute)
    whole = exported(tmp_path)
    assert exported(tmp_path, "--to=2026-03-02") == whole == exported(tmp_path, "--from=2026-03-03")
