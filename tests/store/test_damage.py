"""One flipped bit in any stored value stops no start, query or export."""

import io
import random
import struct
import sys
import threading
from contextlib import closing
from datetime import timedelta
from functools import partial

import msgspec
import pytest

from edge.alarms.centre import AlarmCentre
from edge.care.days import care_days
from edge.care.selection import Selection
from edge.care.spreadsheet import TABLES, write_csv
from edge.learnt.people import People
from edge.reading import Event, Reading
from edge.settings import Settings
from edge.settings.notify import PushoverSettings
from edge.store.alarms import standing_alarms
from edge.store.answers import Receipt, Receipts
from edge.store.history import read_history
from edge.store.incidents import timeline_of
from edge.store.recorder import Recorder
from edge.store.restart import prepare_restart
from edge.store.schema import connect
from edge.store.writer import Store, Urgency
from tests.support.alarms import a_cause
from tests.support.waiting import wait_for

SETTINGS = Settings(notify=(PushoverSettings(name="Ola", token="t", user="u"),))  # never started
DAMAGEABLE = ("alarms", "incidents", "alarm_steps", "outbox", "events", "sittings", "receipts")
FLIPS = 40


@pytest.fixture
def filled(store, clock):
    recorder, centre = Recorder(store, clock, lambda: None), AlarmCentre(SETTINGS, store, clock)
    for t in range(10):
        recorder.on_reading(Reading(t=t, occupied=True, weight_kg=60.0))
    recorder.on_event(Event(10, "stood_up", {"rise_s": 2.0}))
    centre.board.begin(a_cause(person="Zoë"))
    centre.tick()
    Receipts("Ola", store).keep(Receipt("a1", "code", "r1", clock.now().timestamp()))
    store.close()
    return store.path


def flip_a_bit(connection, table, chance):
    """In a value as SQLite stores it, which keeps its type."""
    row = connection.execute(f"SELECT * FROM {table}").fetchone()
    columns = [name for name, value in dict(row).items() if value is not None]
    column = chance.choice(columns + ["body"] * 4 * ("body" in columns))
    value, slot = row[column], "?"
    if isinstance(value, int):
        value ^= 1 << chance.randrange(8)
    else:
        stored = bytearray(value.encode() if isinstance(value, str) else struct.pack(">d", value))
        stored[chance.randrange(len(stored))] ^= 1 << chance.randrange(8)
        is_text = isinstance(value, str)
        value = bytes(stored) if is_text else struct.unpack(">d", stored)[0]
        slot = "CAST(? AS TEXT)" if is_text else slot
    connection.execute(f"UPDATE OR IGNORE {table} SET {column} = {slot}", (value,))


def use_everything(path, clock):
    now = clock.now()
    with closing(Store(path, clock)) as store:
        prepare_restart(store, 86_400, now)
        centre = AlarmCentre(SETTINGS, store, clock)
        centre.tick()
        assert (len(centre.incidents.open) > 0, centre.guard.faults) == (True, {})
        span = (now - timedelta(1), now + timedelta(1))
        msgspec.json.encode(store.read(partial(read_history, *span, 600, None)))
        store.read(partial(care_days, None, span[0].date(), span[1].date()))
        store.read(partial(timeline_of, centre.incidents.open[0].id))
        for table in TABLES.values():
            store.read(partial(export, table))
        assert store.fault is None
        return store.damaged_rows


def export(table, connection):
    write_csv(table(Selection(People(), None, None, None), connection), io.StringIO())


@pytest.mark.parametrize("table", [*DAMAGEABLE, "answer_codes"])
def test_a_flipped_bit_stops_nothing_and_loses_no_emergency(filled, clock, table):
    sound, chance, noticed = filled.read_bytes(), random.Random(table), 0
    for _ in range(FLIPS):
        filled.write_bytes(sound)
        with closing(connect(filled)) as connection:
            connection.execute("PRAGMA synchronous = OFF")
            flip_a_bit(connection, table, chance)
        noticed += bool(use_everything(filled, clock))
    assert noticed


def test_a_damaged_row_is_told_of_once_and_kept(filled, clock):
    with closing(connect(filled)) as connection:
        connection.execute("UPDATE events SET body = 'rubbish'")
    assert list(use_everything(filled, clock).values()) == ["event"]
    assert use_everything(filled, clock) == {}
    with closing(connect(filled)) as connection:
        assert connection.execute("SELECT body FROM events").fetchone()[0] == "rubbish"


def test_a_job_cannot_end_the_writer(store):
    store.write(lambda _: sys.exit(), Urgency.SOON).wait()
    assert (store.dropped_writes, store.read(standing_alarms), store.fault) == (1, [], None)


def test_a_stuck_writer_is_noticed(tmp_path, clock, monkeypatch):
    monkeypatch.setattr("edge.store.writer.STALLED_S", 0.05)
    freed = threading.Event()
    with closing(Store(tmp_path / "h.db", clock)) as store:
        store.write(lambda _: freed.wait(), Urgency.SOON)
        assert "saves the history has stopped" in wait_for(lambda: store.fault)
        freed.set()
        wait_for(lambda: store.fault is None)
