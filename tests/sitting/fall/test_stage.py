import msgspec
import numpy as np
import pytest

from drivers.channels import ACCEL, BACKREST_PADS, LUMBAR_PADS, PADS, WEIGHT
from drivers.virtual import actions as act
from drivers.virtual.scenarios import simulate
from drivers.virtual.simulation import Simulation
from edge.learnt import Learnt
from edge.monitor import Monitor
from edge.settings import Settings
from edge.settings.fall import FallSettings
from tests.support.sitting import names, silenced, times_of, watch
from tests.support.streams import block_of, monitor_output, split, whole

CHAIR = (*PADS, WEIGHT, *ACCEL)


def told(block):
    about_falls = ("fall_warning", "recovered", "possible_fall")
    return [name for name in names(watch(block)[1]) if name in about_falls]


def acted(*actions, seconds=80, channels=CHAIR):
    return whole(Simulation([act.SitDown(1), *actions]), seconds, channels)


def test_the_evening_has_one_early_slump_and_no_fall():
    readings, events = watch(whole(simulate("evening"), 760, CHAIR))
    (warned_s,), (recovered_s,) = times_of("fall_warning", events), times_of("recovered", events)
    assert warned_s + 20 < recovered_s < 120
    assert all(r.slumped == (warned_s <= r.t < recovered_s) for r in readings)
    assert "possible_fall" not in names(events)


@pytest.mark.parametrize("channels", [CHAIR, PADS])
def test_leaving_the_chair_while_slumped_is_a_possible_fall(channels):
    readings, events = watch(whole(simulate("fall"), 50, channels))
    *_, fell = events
    assert names(events) == ["sat_down", "fall_warning", "possible_fall"]
    assert fell.details == {"cause": "left_while_slumped"}
    assert 40 < fell.t < 42.5
    assert not readings[-1].slumped


def test_standing_up_after_recovering_is_no_fall():
    assert told(acted(act.Slump(10, 12, hold_s=3), act.StandUp(32))) == [
        "fall_warning",
        "recovered",
    ]


def test_a_second_slump_is_warned_too():
    block = acted(act.Slump(10, 12, hold_s=3), act.Slump(32, 12, "stay"))
    assert told(block) == ["fall_warning", "recovered", "fall_warning"]


def test_a_warning_stands_for_as_long_as_the_slump():
    readings, _ = watch(whole(simulate("slump"), 400))
    assert all(reading.slumped for reading in readings[35:])


def test_a_brief_touch_of_the_backrest_is_no_recovery():
    block = acted(act.Slump(10, 12, hold_s=3), act.TakePosture(26.2, "forward", over_s=0.6))
    assert told(block) == ["fall_warning"]


@pytest.mark.parametrize("dead", [CHAIR, PADS, BACKREST_PADS, LUMBAR_PADS, PADS[:12]])
def test_sensors_dying_under_a_warning_neither_end_it_nor_make_it_a_fall(dead):
    block = silenced(whole(simulate("slump"), 70, CHAIR), dead, 33, 55)
    assert told(block) == ["fall_warning"]
    assert watch(block)[0][50].slumped


def test_a_fall_during_a_fault_is_told_when_the_sensors_return():
    _, events = watch(silenced(whole(simulate("fall"), 60), PADS, 36, 50))
    assert times_of("possible_fall", events) == [50]


@pytest.mark.parametrize("angle_deg", [80, -80])
def test_a_chair_that_tips_is_one_possible_fall(angle_deg):
    _, events = watch(acted(act.TipChair(10, angle_deg), seconds=60))
    (fell,) = [event for event in events if event.event == "possible_fall"]
    assert (fell.details, fell.t) == ({"cause": "chair_tipped"}, pytest.approx(11.3, abs=0.7))


def test_slumping_and_tipping_together_are_one_fall():
    block = acted(act.Slump(10, 12, "stay"), act.TipChair(25))
    assert told(block) == ["fall_warning", "possible_fall"]


def test_an_empty_chair_may_be_tipped():
    assert told(acted(act.StandUp(10), act.TipChair(20))) == []


def test_a_knock_is_not_a_tip():
    t = np.arange(0, 10, 0.02)
    knock = 1.0 * (np.abs(t - 5) < 0.15)
    block = block_of(50, seat_mid_left=t * 0 + 1, accel_x=knock, accel_y=t * 0, accel_z=t * 0 + 1)
    assert told(block) == []


def test_an_imu_on_its_own_is_not_a_chair():
    _, events = monitor_output(acted(act.TipChair(10), seconds=20, channels=ACCEL))
    assert "possible_fall" not in names(events)


def test_block_length_does_not_change_the_events():
    block = whole(simulate("fall"), 45, PADS)
    monitor = Monitor(block.series, Settings(), Learnt())
    outputs = monitor.run(split(block, 0.37))
    assert [out for out in outputs if hasattr(out, "event")] == monitor_output(block)[1]


def test_recovery_must_ask_for_more_load_than_the_warning_leaves():
    with pytest.raises(msgspec.ValidationError, match="recovered_share above backrest_share"):
        msgspec.convert({"backrest_share": 0.6}, FallSettings)
