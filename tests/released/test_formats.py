"""What a release stored must open whole in every later one. Never edit these folders; add one."""

import gzip
import json
import sqlite3
from contextlib import closing
from datetime import timedelta
from functools import partial
from pathlib import Path

import msgspec
import pytest

from edge.alarms.limits import AlarmLimits
from edge.alarms.push.page import Page
from edge.app.access import _Sessions
from edge.app.password import Password
from edge.app.seats import KnownSeats
from edge.care.fhir import ChairId
from edge.learnt.cuffs import Cuffs
from edge.learnt.people import People, Traits
from edge.learnt.postures import TaughtPostures
from edge.sampling.calibration.document import Calibration
from edge.service.checkpoint import Checkpoint
from edge.service.incident_copy import OpenIncidents
from edge.service.pending import PendingTasks
from edge.store.answers import AnswerCodes, Receipts
from edge.store.clips import ClipFolder
from edge.store.courier import waiting_messages
from edge.store.history import read_history
from edge.store.incidents import open_incidents, timeline_of
from edge.store.persons import find_sitting
from edge.store.raw_clips import load_raw
from edge.store.writer import Store

FORMAT_1 = Path(__file__).parent / "format-1"
# The database, and the files that are new in it. The other documents are as in format 1.
FORMAT_2 = Path(__file__).parent / "format-2"
KINDS = (
    AlarmLimits,
    Calibration,
    Cuffs,
    PendingTasks,
    Password,
    People,
    KnownSeats,
    TaughtPostures,
    _Sessions,
)


def holds(loaded, stored):
    """Everything that was stored is there; a later release may have added to it."""
    if isinstance(stored, dict):
        return all(key in loaded and holds(loaded[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(loaded) == len(stored) and all(map(holds, loaded, stored))
    return loaded == stored


@pytest.mark.parametrize(
    ("folder", "kind"),
    [
        *((FORMAT_1, kind) for kind in KINDS),
        (FORMAT_2, Checkpoint),
        (FORMAT_2, ChairId),
        (FORMAT_2, OpenIncidents),
    ],
)
def test_a_document_opens_whole(folder, kind):
    stored = json.loads((folder / kind.FILE_NAME).read_bytes())
    del stored["version"]
    assert holds(json.loads(msgspec.json.encode(kind.load(folder))), stored)


def test_the_password_still_matches():
    assert Password.load(FORMAT_1).matches("a test password")


def test_the_database_opens_whole(tmp_path, clock):
    with closing(sqlite3.connect(tmp_path / "history.db")) as connection:
        connection.executescript((FORMAT_1 / "history.sql").read_text())
    (person,) = People.load(FORMAT_1).people
    with closing(Store(tmp_path / "history.db", clock)) as store:
        span = (clock.now(), clock.now() + timedelta(hours=1))
        history = store.read(partial(read_history, *span, 3600, person.id))
        _, traits = store.read(partial(find_sitting, None))
        (page,) = store.read(partial(waiting_messages, "push to webhook"))
        assert len(store.read(partial(waiting_messages, "MQTT"))) == 2
    (bucket,), (alarm,) = history.buckets, history.alarms
    assert (bucket.seated_s, bucket.heart_bpm, history.sittings[0].weight_kg) == (90, 72, 50.2)
    assert [event["event"] for event in history.events] == ["sat_down", "stood_up", "possible_fall"]
    assert alarm.needs_answer
    assert msgspec.json.decode(page.body, type=Page).alarm == alarm
    assert msgspec.json.decode(traits, type=Traits) == person.sittings[0]


def test_an_incident_opens_whole_with_its_clip_and_the_ways_to_answer_it(tmp_path, clock):
    with closing(sqlite3.connect(tmp_path / "history.db")) as connection:
        connection.executescript((FORMAT_2 / "history.sql").read_text())
    with closing(Store(tmp_path / "history.db", clock)) as store:
        (incident,) = store.read(open_incidents)
        steps = store.read(partial(timeline_of, incident.id))
        (receipt,) = Receipts("pushover", store).all()
        assert AnswerCodes(store).alarm_id(receipt.code) == incident.id
    assert (incident.kind, [step.what for step in steps]) == ("slump", ["raised", "paged"])
    clips = ClipFolder(FORMAT_2)
    stored = json.loads(gzip.decompress(clips.files(".json.gz")[0].read_bytes()))["clip"]
    assert len(stored["readings"]) == 66
    assert holds(json.loads(msgspec.json.encode(clips.load(incident.id))), stored)
    raw = load_raw(clips.raw_path(incident.id))
    assert (len(raw), len(raw["lumbar_left"].t)) == (5, 661)
