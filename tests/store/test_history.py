from datetime import timedelta
from functools import partial

import pytest

from edge.clock import DAY_S
from edge.reading import Event, Reading
from edge.store.alarms import save_alarm, standing_alarms
from edge.store.history import prune, read_history
from edge.store.recorder import Recorder
from smartseat import SmartseatError
from tests.support.alarms import an_alarm


class Chair:
    def __init__(self, store, clock):
        self.store, self.clock, self.began = store, clock, clock.now()
        self.recorder = Recorder(store, clock, lambda: None)

    def event(self, name, **details):
        self.recorder.on_event(Event(self.clock.elapsed_s, name, details))

    def read(self, seconds, **fields):
        for _ in range(seconds):
            self.recorder.on_reading(Reading(t=self.clock.elapsed_s, **fields))
            self.clock.advance(1)

    def history(self, bucket_s=600, person_id=None):
        self.recorder.flush()
        end = self.clock.now() + timedelta(seconds=1)
        return self.store.read(partial(read_history, self.began, end, bucket_s, person_id))

    def prune(self, days):
        self.store.write(partial(prune, days, self.clock.now().timestamp()))


@pytest.fixture
def chair(store, clock):
    return Chair(store, clock)


def test_a_sitting_is_summarised_and_belongs_to_whoever_was_named(chair):
    chair.read(30, occupied=False)
    chair.event("sat_down")
    chair.read(10, occupied=True, posture="upright")
    chair.event("weight_shift")
    chair.read(5, occupied=None)
    chair.read(140, occupied=True, posture="left", person_id="p", heart_bpm=61, weight_kg=55.5)
    chair.event("stood_up", rise_s=2.5)
    chair.read(1, occupied=False)
    chair.event("possible_fall")

    history = chair.history(person_id="p")
    (sitting,), (bucket,) = history.sittings, history.buckets
    assert (sitting.seated_s, sitting.weight_shifts, sitting.rise_s) == (150, 1, 2.5)
    assert (sitting.weight_kg, (sitting.end - sitting.start).seconds) == (55.5, 155)
    assert (bucket.monitored_s, bucket.seated_s, bucket.posture_s["left"]) == (181, 150, 140)
    assert (bucket.heart_bpm, bucket.respiration_bpm) == (61, None)
    assert [event["event"] for event in history.events][-2:] == ["stood_up", "possible_fall"]

    others = chair.history(person_id="q")
    assert (others.sittings, others.events, others.buckets[0].heart_bpm) == ([], [], None)


def test_whoever_is_seated_after_a_long_fault_does_not_inherit_the_sitting(chair):
    chair.read(100, occupied=True, person_id="p")
    chair.read(600, occupied=None)
    chair.read(50, occupied=True, person_id="q")
    assert [(s.person_id, s.seated_s) for s in chair.history().sittings] == [("p", 100), ("q", 50)]


def test_time_that_was_not_watched_is_a_gap(chair):
    chair.read(60, occupied=False)
    chair.clock.advance(60)
    chair.read(60, occupied=None)
    chair.read(60, occupied=False)
    assert [(b.start - chair.began).seconds for b in chair.history(60).buckets] == [0, 180]


def test_too_many_buckets_are_refused(chair):
    chair.clock.advance(30 * DAY_S)
    with pytest.raises(SmartseatError, match="larger `bucket_s`"):
        chair.history(60)


def test_retention_spares_recent_history_and_standing_alarms(chair):
    chair.store.write(partial(save_alarm, an_alarm()))
    for _ in range(2):
        chair.clock.advance(20 * DAY_S)
        chair.event("sat_down")
        chair.read(60, occupied=True)
        chair.event("stood_up")
    chair.prune(10)
    history = chair.history(DAY_S)
    assert (len(history.buckets), len(history.sittings), len(history.events)) == (1, 1, 2)
    assert len(chair.store.read(standing_alarms)) == 1


def test_a_wild_clock_does_not_empty_the_history(chair):
    for _ in range(1500):
        chair.read(1, occupied=False)
        chair.recorder.flush()
        chair.clock.advance(59)
    chair.clock.jump_wall(1000 * DAY_S)
    chair.prune(30)
    assert sum(bucket.monitored_s for bucket in chair.history(DAY_S).buckets) == 1500
