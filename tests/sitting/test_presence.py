import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.channels import BACKREST_PADS, CUSHION_PADS, PADS, WEIGHT
from drivers.virtual import actions as act
from drivers.virtual.chair import Chair, Foam
from drivers.virtual.simulation import Simulation
from drivers.virtual.sitter import Build, SitDownStyle, Sitter
from edge.evaluation.records import Record
from edge.reading import Reason
from tests.support.sitting import names, offset, recorded, silenced, times_of, watch
from tests.support.streams import block_of, whole

EVERYTHING = (*PADS, WEIGHT)
LAYOUTS = pytest.mark.parametrize(
    "channels", [EVERYTHING, PADS, CUSHION_PADS, [WEIGHT]], ids=["all", "pads", "cushion", "weight"]
)
LIGHT = Sitter(weight_kg=40, build=Build(shoulder_contact=False))


def acted(*actions, seconds=40, channels=EVERYTHING):
    return whole(Simulation(actions), seconds, channels)


@LAYOUTS
@pytest.mark.parametrize("sitter", [LIGHT, Sitter(weight_kg=130)], ids=["40 kg", "130 kg"])
def test_sitting_down_and_standing_up_are_told_within_two_seconds(channels, sitter):
    readings, events = watch(acted(act.SitDown(5, sitter), act.StandUp(30), channels=channels))
    sat, stood = events
    assert names(events) == ["sat_down", "stood_up"]
    assert 5 < sat.t < 7
    assert 31 < stood.t < 33.5
    assert stood.details["sitting_s"] == pytest.approx(stood.t - sat.t)
    assert [readings[t].occupied for t in (4, 8, 30, 34)] == [False, True, True, False]
    assert [readings[t].seated_s for t in (4, 20)] == [None, pytest.approx(20 - sat.t)]


def test_somebody_already_there_is_seated_at_once_and_did_not_sit_down():
    readings, events = watch(acted(act.SitDown(-60), seconds=5))
    assert (readings[0].occupied, events) == (True, [])
    assert readings[0].weight_kg == pytest.approx(57.4, abs=2)


def test_sensors_that_start_late_do_not_invent_a_sitting_down():
    readings, events = watch(silenced(acted(act.SitDown(-60), seconds=5), EVERYTHING, 0, 2))
    assert (readings[1].reasons["occupied"], readings[3].occupied) == (Reason.SETTLING, True)
    assert events == []


@LAYOUTS
def test_moving_about_is_one_sitting(channels):
    sitter = Sitter(weight_kg=45, style=SitDownStyle(habit="half_rising"))
    script = act.SitDown(1, sitter), act.WeightShift(12), act.Reach(24), act.Slouch(30, 3, 3)
    readings, events = watch(acted(*script, channels=channels))
    assert times_of("stood_up", events) == []
    assert all(reading.occupied for reading in readings[3:])


@LAYOUTS
@pytest.mark.parametrize("weight_kg", [3, 15])
def test_a_bag_is_not_a_sitter(channels, weight_kg):
    readings, events = watch(acted(act.Bag(3, weight_kg), seconds=15, channels=channels))
    assert ({reading.occupied for reading in readings}, events) == ({False}, [])


@LAYOUTS
def test_a_bag_left_behind_does_not_keep_the_chair_occupied(channels):
    block = acted(act.SitDown(-60), act.Bag(-30, 12), act.StandUp(30), channels=channels)
    assert names(watch(block)[1]) == ["stood_up"]


@pytest.mark.parametrize("channels", [EVERYTHING, PADS])
def test_a_slower_rise_is_measured_as_slower(channels):
    def rise_s(over_s):
        _, (stood,) = watch(acted(act.SitDown(-60), act.StandUp(25, over_s), channels=channels))
        return stood.details["rise_s"]

    # An eased movement spends 43 % of its time on the middle 60 % of the way.
    assert [rise_s(s) for s in (1, 2, 5)] == pytest.approx([0.7, 1.4, 3.6], rel=0.25)


def test_the_zero_follows_drift_on_the_empty_chair():
    simulation = Simulation([act.SitDown(400)])
    block = offset(whole(simulation, 410, EVERYTHING), PADS, lambda t: t / 800)
    readings, events = watch(offset(block, [WEIGHT], lambda t: np.minimum(t, 200) / 50))
    assert times_of("sat_down", events) == [pytest.approx(401, abs=0.5)]
    assert readings[-1].weight_kg == pytest.approx(simulation.truth(410).seat_kg, abs=0.4)


def test_neither_a_still_sitter_nor_a_bag_becomes_the_zero():
    sitting, _ = watch(acted(act.SitDown(-60, LIGHT), seconds=300))
    assert sitting[-1].weight_kg == pytest.approx(sitting[0].weight_kg, abs=0.3)
    simulation = Simulation([act.Bag(0, 8, length_s=200), act.SitDown(201)])
    after_bag, _ = watch(whole(simulation, 210, EVERYTHING))
    assert after_bag[-1].weight_kg == pytest.approx(simulation.truth(210).seat_kg, abs=0.4)


@pytest.mark.parametrize("pad", ["seat_rear_centre", "lumbar_left"])
def test_one_pad_dead_or_stuck_high_changes_nothing(pad):
    block = acted(act.SitDown(5), act.StandUp(30), channels=PADS)
    for faulty in (silenced(block, [pad], 15), offset(block, [pad], lambda t: 5)):
        assert names(watch(faulty)[1]) == ["sat_down", "stood_up"]


def test_load_cells_stuck_at_nothing_are_outvoted():
    block = acted(act.SitDown(-60), seconds=5)
    assert watch(offset(block, [WEIGHT], lambda t: -57.4))[0][-1].occupied


@pytest.mark.parametrize("dead", [PADS, PADS[:12]], ids=["every pad", "one chip"])
def test_dead_pads_never_read_as_an_empty_chair(dead):
    block = acted(act.SitDown(-60), act.TakePosture(-5, "forward"), channels=PADS)
    readings, events = watch(silenced(block, dead, 10, 30))
    assert False not in {reading.occupied for reading in readings}
    assert (readings[20].occupied, readings[20].reasons["occupied"]) == (None, Reason.SENSOR_FAULT)
    assert (readings[35].seated_s, events) == (35, [])


def test_what_still_works_keeps_presence_going():
    block = acted(act.SitDown(-60), seconds=20)
    assert watch(silenced(block, PADS, 5))[0][-1].occupied
    last = watch(silenced(block, [*CUSHION_PADS, WEIGHT], 5))[0][-1]
    assert (last.occupied, last.weight_kg) == (True, None)
    assert last.reasons["weight_kg"] == Reason.SENSOR_FAULT


def test_leaving_during_a_fault_is_told_when_it_ends():
    block = silenced(acted(act.SitDown(-60), act.StandUp(15)), EVERYTHING, 10, 30)
    _, (stood,) = watch(block)
    assert (stood.event, stood.t, stood.details["rise_s"]) == ("stood_up", 30, None)


def test_a_backrest_alone_does_not_take_a_lean_for_leaving():
    script = act.SitDown(2, LIGHT), act.QuickLean(10, hold_s=8), act.StandUp(30)
    readings, events = watch(acted(*script, seconds=70, channels=BACKREST_PADS))
    assert [readings[t].occupied for t in (1, 8, 15, 25, 69)] == [False, True, None, True, False]
    assert names(events) == ["sat_down", "stood_up"]


@given(st.lists(st.sampled_from([0, 0.25, 1, -3, 1e12, np.nan]), min_size=1, max_size=8))
def test_events_alternate_whatever_the_sensors_say(levels):
    loads = np.repeat([0, *levels], 8)
    readings, events = watch(block_of(2, seat_mid_left=loads, lumbar_left=loads, weight_kg=loads))
    told = [name for name in names(events) if name in ("sat_down", "stood_up")]
    assert told == (["sat_down", "stood_up"] * len(told))[: len(told)]
    assert all(r.occupied is not None or "occupied" in r.reasons for r in readings)


def test_real_people_are_seen_to_sit_down_and_rise(recordings):
    paths = sorted(recordings.glob("pads_fgv/*_pose*.csv.gz"))
    assert paths
    for path in paths:
        _, events = watch(recorded(path))
        empty = [s for s in Record(path).spans("posture") if s.truth["posture"] == "empty"]
        assert times_of("stood_up", events)[-1] == pytest.approx(empty[-1].start_s, abs=2)
        if empty[0].start_s == 0:
            assert times_of("sat_down", events)[-1] == pytest.approx(empty[0].end_s + 0.5, abs=2)


@pytest.mark.parametrize("channels", [EVERYTHING, [WEIGHT]], ids=["all", "weight"])
def test_a_load_cell_that_has_crept_does_not_keep_the_chair_occupied(channels):
    block = acted(
        act.SitDown(5), act.StandUp(100), act.SitDown(130), seconds=140, channels=channels
    )
    readings, events = watch(offset(block, [WEIGHT], lambda t: np.clip(t / 2 - 5, 0, 45)))
    assert names(events) == ["sat_down", "stood_up", "sat_down"]
    assert {reading.occupied for reading in readings[107:130]} == {False}


def test_a_dent_does_not_keep_the_chair_occupied_or_hide_the_next_sitter():
    script = act.SitDown(5, Sitter(weight_kg=110)), act.StandUp(60), act.SitDown(100, LIGHT)
    chair = Chair(Foam(slow_share=0.25, lag_s=4, dent=0.35))
    _, events = watch(whole(Simulation(script, chair=chair), 110))
    assert names(events) == ["sat_down", "stood_up", "sat_down"]


def test_the_jolt_of_landing_does_not_make_the_sitter_look_like_a_dent():
    block = acted(act.SitDown(-60), channels=PADS)
    jolted = offset(block, PADS, lambda t: 3.0 * (np.abs(t - 20) < 0.3))
    assert watch(jolted)[1] == []
