from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from drivers.channels import FINGERPRINT, NO_MATCH, PADS, WEIGHT
from drivers.virtual.actions import SitDown, StandUp, TakePosture
from drivers.virtual.simulation import Simulation
from drivers.virtual.sitter import SITTER_A, SITTER_B, Build, SitDownStyle, Sitter
from edge.enrolment import sittings_in, timed_sittings
from edge.evaluation.measures.identity import score_identity
from edge.evaluation.records import find_sets
from edge.learnt import Learnt
from edge.learnt.people import People, Person, Traits
from edge.monitor import Monitor
from edge.reading import Event, Reason
from edge.sampling.recording import Recording
from edge.settings import Settings
from edge.signals.blocks import Series
from edge.sitting.identity.match import recognise
from tests.support import households
from tests.support.files import write_recording
from tests.support.streams import block_of, monitor_output, split, whole

pytestmark = pytest.mark.filterwarnings("error")

BOTH = (*PADS, WEIGHT)
TWIN = replace(SITTER_A, name="Twin", weight_kg=61.5, style=SitDownStyle(0.8, 0.3))
STRANGER = Sitter("Stranger", 72, Build(pattern=9), SitDownStyle(2.4, 0.2, "half_rising"))


def record(*actions, channels=BOTH, seconds=17, seed=99, fingers=None):
    block = whole(Simulation(actions, seed=seed), seconds, channels)
    if fingers:
        block.series[FINGERPRINT] = Series(*np.array(list(fingers.items()), dtype=float).T)
    return block


@cache
def sittings_of(sitter, channels=BOTH, count=5):
    blocks = [record(SitDown(2, sitter), channels=channels, seed=seed) for seed in range(count)]
    return [timed_sittings(channels, [block], Settings())[0][1] for block in blocks]


def enrolled(*sitters):
    """Each has the fingerprint slot of their place in the list."""
    people = People()
    for slot, sitter in enumerate(sitters):
        people = people.add(sitter.name)
        person_id = people.named(sitter.name).id
        people = people.set_fingerprint_slot(person_id, slot)
        for sitting in sittings_of(sitter):
            people = people.enrol(person_id, sitting)
    return people


def watch(block, people):
    readings, events = monitor_output(block, learnt=Learnt(people=people))
    return readings, [e for e in events if e.event in ("identified", "fingerprint_matched")]


@pytest.mark.parametrize("channels", [BOTH, PADS, (WEIGHT,)])
@pytest.mark.parametrize("sitter", [SITTER_A, TWIN, SITTER_B])
def test_members_are_named_once_within_15_s(sitter, channels):
    people = enrolled(SITTER_A, TWIN, SITTER_B)
    readings, (event,) = watch(record(SitDown(2, sitter), channels=channels), people)
    assert (event.details["person"], event.details["by"]) == (sitter.name, "traits")
    assert readings[-1].person_id == event.details["person_id"] == people.named(sitter.name).id
    assert readings[-1].person_confidence > 0.6
    assert [readings[n].reasons["person"] for n in (0, 5)] == [Reason.EMPTY, Reason.SETTLING]


@pytest.mark.parametrize("channels", [BOTH, PADS, (WEIGHT,)])
@pytest.mark.parametrize("stranger", [STRANGER, TWIN])
def test_a_stranger_is_unknown_in_a_household_of_one(stranger, channels):
    readings, events = watch(record(SitDown(2, stranger), channels=channels), enrolled(SITTER_A))
    assert (readings[-1].reasons["person"], events) == (Reason.NOT_RECOGNISED, [])


def test_with_nobody_enrolled():
    readings, _ = watch(record(SitDown(2, SITTER_A)), People())
    assert readings[-1].reasons["person"] == Reason.NOBODY_ENROLLED


@pytest.mark.parametrize("channels", [BOTH, PADS, (WEIGHT,)])
def test_somebody_long_seated_at_the_start_is_named_despite_creep(channels):
    block = record(SitDown(-900, SITTER_B), channels=channels, seconds=8)
    assert watch(block, enrolled(SITTER_A, SITTER_B))[0][-1].person == SITTER_B.name


def test_two_who_cannot_be_told_apart_are_not_guessed_at():
    people = People().add("One", 61).add("Other", 61.5)
    assert watch(record(SitDown(2, SITTER_A)), people)[0][-1].person is None


@pytest.mark.parametrize(("sitter", "name"), [(SITTER_A, "Typed"), (SITTER_B, None)])
def test_a_typed_weight_names_but_is_never_sure(sitter, name):
    monitor = Monitor(BOTH, Settings(), Learnt(people=People().add("Typed", SITTER_A.weight_kg)))
    assert monitor.feed(record(SitDown(2, sitter)))[-1].person == name
    assert not monitor.identity.is_sure


def test_a_sitter_who_began_leaning_is_named_once_upright():
    actions = SitDown(-9, SITTER_A), TakePosture(-3, "left"), TakePosture(8, "upright")
    readings, _ = watch(record(*actions), enrolled(SITTER_A))
    assert (readings[6].person, readings[-1].person) == (None, SITTER_A.name)


def test_a_finger_overrides_the_rest_and_a_failed_read_does_not():
    block = record(SitDown(2, SITTER_A), seconds=20, fingers={15: NO_MATCH, 16: 7, 18: 1})
    readings, events = watch(block, enrolled(SITTER_A, SITTER_B))
    assert readings[16].person == SITTER_A.name
    assert (readings[-1].person, readings[-1].person_confidence) == (SITTER_B.name, 1)
    assert [e.event for e in events] == ["identified", "fingerprint_matched", "identified"]


@pytest.mark.parametrize(("sits_at_s", "name"), [(5, SITTER_B.name), (40, None)])
def test_a_finger_at_the_empty_chair_holds_for_a_while(sits_at_s, name):
    block = record(SitDown(sits_at_s, STRANGER), seconds=sits_at_s + 4, fingers={1: 0})
    readings, events = watch(block, enrolled(SITTER_B))
    assert (events[0].event, readings[1].person) == ("fingerprint_matched", None)
    assert readings[-1].person == name


def test_the_last_sitting_outlasts_the_sitter_until_the_next():
    people = enrolled(SITTER_A)
    person_id = people.named(SITTER_A.name).id
    monitor = Monitor(BOTH, Settings(), Learnt(people=people.update_waking_rate(person_id, 16)))
    actions = SitDown(2, SITTER_A), StandUp(16), SitDown(31, STRANGER)
    seated, empty, next_sitter = split(record(*actions, seconds=35), 15)
    assert monitor.feed(seated)[-1].waking_respiration_bpm == 16
    traits = monitor.identity.sitting
    last = monitor.feed(empty)[-1]
    assert (last.person_id, last.waking_respiration_bpm) == (None, None)
    assert (monitor.identity.sitting, monitor.identity.person_id) == (traits, person_id)
    assert monitor.identity.is_sure
    monitor.feed(next_sitter)
    assert (monitor.identity.sitting, monitor.identity.is_sure) == (None, False)


def test_corrections_renaming_and_removal_take_effect_during_a_sitting():
    learnt = Learnt(people=enrolled(SITTER_A, SITTER_B))
    other_id = learnt.people.named(SITTER_B.name).id
    monitor = Monitor(BOTH, Settings(), learnt)
    blocks = split(record(SitDown(-9, SITTER_A), seconds=40), 8)
    assert monitor.feed(next(blocks))[-1].person == SITTER_A.name
    monitor.identity.correct(None)
    assert monitor.feed(next(blocks))[-1].reasons["person"] == Reason.NOT_RECOGNISED
    monitor.identity.correct(other_id)
    (event,) = (out for out in monitor.feed(next(blocks)) if isinstance(out, Event))
    assert (event.details["person_id"], event.details["by"]) == (other_id, "correction")
    learnt.people = learnt.people.rename(other_id, "Renamed")
    assert monitor.feed(next(blocks))[-1].person == "Renamed"
    learnt.people = learnt.people.remove(other_id)
    assert monitor.feed(next(blocks))[-1].person == SITTER_A.name


@pytest.mark.parametrize(
    ("habit", "trait"),
    [("rocking", "rocking"), ("shuffling", "shuffling"), ("half_rising", "half_rise")],
)
def test_each_habit_shows_in_its_own_trait(habit, trait):
    (plain,), (habitual,) = (
        sittings_of(Sitter(style=SitDownStyle(habit=h)), count=1) for h in ("none", habit)
    )
    assert getattr(plain.sit_down, trait) < 0.03 < 0.15 < getattr(habitual.sit_down, trait)


def test_a_recording_gives_each_of_its_sittings(tmp_path):
    actions = SitDown(-9, SITTER_A), StandUp(8), SitDown(15, SITTER_B), StandUp(30), SitDown(38)
    path = write_recording(tmp_path / "a.csv", BOTH, [record(*actions, seconds=41)])
    first, second = sittings_in(Recording(path), Settings())
    assert (first.sit_down, first.weight_kg) == (None, pytest.approx(50, abs=2))
    assert second.weight_kg == pytest.approx(69, abs=2)
    assert second.sit_down.impact == pytest.approx(SITTER_B.style.impact, abs=0.12)


@pytest.mark.parametrize(("seconds", "count"), [(7, 0), (12, 1)])
def test_a_recording_that_ends_before_the_sitter_is_still_enrols_them(seconds, count):
    t = np.arange(0, seconds, 0.1)
    restless_kg = np.clip(t - 2, 0, 1) * (60 + 4 * np.sin(2 * np.pi * t))
    sittings = timed_sittings([WEIGHT], [block_of(10, weight_kg=restless_kg)], Settings())
    assert [traits.weight_kg for _, traits in sittings] == [pytest.approx(60, abs=1)] * count


def test_the_overshoot_of_a_slow_landing_is_seen_though_it_comes_late():
    t = np.arange(0, 17, 0.05)
    share = np.interp(t, (2, 3, 4.2, 4.4, 4.6), (0, 0.9, 1, 1.2, 1))
    ((_, traits),) = timed_sittings([WEIGHT], [block_of(20, weight_kg=60 * share)], Settings())
    assert traits.sit_down.impact == pytest.approx(0.2, abs=0.03)


def test_without_load_cells_a_little_more_on_every_pad_is_a_stranger():
    def sitting(level):
        loads = level * rng.lognormal(0, 0.08, len(PADS))
        return Traits(pads=dict(zip(PADS, loads.tolist(), strict=True)), fresh=True)

    def times_named(level):
        return sum(bool(recognise(sitting(level), people, Settings().identity)) for _ in range(100))

    rng = np.random.default_rng(0)
    people = People((Person("id", "Member", sittings=tuple(sitting(1) for _ in range(5))),))
    assert times_named(1) >= 85
    assert times_named(1.15) <= 5


def test_households_of_people_who_never_sit_down_twice_alike():
    rng = np.random.default_rng(0)
    counts = sum((households.try_household(BOTH, True, rng) for _ in range(5)), Counter())
    assert counts["right"] >= 0.95 * counts["visits"]
    assert counts["named"] <= 0.05 * counts["strangers"]


def test_accuracy_on_real_people(recordings):
    records = find_sets(recordings / "pads_unibo")["pads_unibo"]
    (score,) = score_identity(records, Settings(), Learnt(), [])
    assert score.figures["named_correctly_pct"] >= 80
