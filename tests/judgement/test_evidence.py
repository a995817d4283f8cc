"""What raises, ends and holds back each doubt, one piece of evidence at a time."""

from unittest.mock import Mock

import pytest

from edge.judgement import State
from edge.judgement.doubts import is_over
from edge.reading import Reading, Reason
from tests.judgement.test_machine import DOWN, WELL, Sitter

SETTLING = {"reasons": {"respiration_bpm": Reason.SETTLING}}
GASPS = {"breathing": False, "why": Reason.TOO_SLOW}


@pytest.mark.parametrize(
    ("concern", "fields", "over"),
    [
        ("no_heartbeat", {}, False),
        ("no_heartbeat", {"breathing": True}, True),
        ("no_heartbeat", {"heartbeat": True}, True),
        ("breathing_pause", {"heartbeat": True}, False),
        ("breathing_pause", {"breathing": True}, True),
        ("breathing_pause", SETTLING, True),
        ("breathing_pause", SETTLING | {"heartbeat": False}, False),
        ("breathing_pause", SETTLING | {"occupied": None}, False),
        ("gasping", SETTLING, False),
        ("gasping", {"breathing": True}, True),
        ("collapsed", {}, False),
        ("collapsed", {"position": "leaning"}, True),
        ("collapsed", {"position": "supported", "slumped": True}, False),
        ("slump", {"slumped": True}, False),
        ("slump", {"slumped": False}, True),
    ],
)
def test_only_evidence_ends_a_doubt(concern, fields, over):
    assert is_over(concern, Reading(**{"occupied": True} | fields)) == over


@pytest.mark.parametrize("sign", ["breathing", "heartbeat", "voluntary_movement"])
def test_any_sign_of_life_is_well_and_ends_the_time_unmeasured(sign):
    sitter = Sitter()
    assert (sitter.sit(20), sitter.reading.unmeasured_s) == ("unknown", 20)
    assert (sitter.sit(1, **{sign: True}), sitter.reading.unmeasured_s) == ("well", 0)


def test_a_doubtful_rate_only_takes_back_some_of_the_time_unmeasured():
    sitter = Sitter()
    sitter.sit(20)
    sitter.sit(1, respiration_bpm=12.0)
    assert 0 < sitter.reading.unmeasured_s < 20


def test_a_chair_with_no_vital_sensors_does_not_count_the_time_unmeasured():
    sitter = Sitter()
    sitter.judgement.can_measure = False
    sitter.sit(5)
    assert sitter.reading.unmeasured_s is None


@pytest.mark.parametrize("sign", ["breathing", "heartbeat"])
def test_spells_without_a_heartbeat_do_not_add_up_across_a_sign_of_life(sign):
    sitter = Sitter()
    for _ in range(4):
        sitter.sit(10, heartbeat=False)
        sitter.sit(1, **{sign: True})
    assert sitter.events == []


def test_a_heartbeat_that_can_no_longer_be_told_is_not_an_arrest():
    sitter = Sitter()
    sitter.sit(25, heartbeat=False)
    assert sitter.sit(1, breathing=False) != "not_breathing"


def test_breathing_again_ends_not_breathing_and_a_twitch_from_before_does_not():
    sitter = Sitter()
    sitter.pause(17, heartbeat=False)
    gone = {"breathing": False, "heartbeat": False}
    sitter.sit(4, **gone, voluntary_movement=True)
    assert sitter.sit(1, **gone) == "not_breathing"
    assert sitter.sit(1, **gone, voluntary_movement=True) == "not_breathing"
    assert sitter.sit(3) == "not_breathing"
    assert sitter.sit(1, **WELL) == "well"


@pytest.mark.parametrize("evidence", [GASPS, {"heartbeat": False}], ids=["gasps", "no heartbeat"])
def test_a_long_delay_holds_back_every_doubt_about_life(evidence):
    sitter = Sitter(no_breathing={"delay_s": 100})
    assert sitter.sit(70, **evidence) == "unknown"
    assert sitter.sit(12, **evidence) == "asking"


def test_the_time_to_answer_is_that_of_the_alarm_that_would_follow():
    limits = Sitter(slump={"delay_s": 7}, unresponsive={"delay_s": 50}).judgement.limits
    assert [limits.answer_within_s(c) for c in ("sliding", "gasping", "fall")] == [7, 50, 20]


def test_a_slump_is_asked_about_whatever_else_is_switched_off():
    off = {"enabled": False}
    assert Sitter(unresponsive=off, no_breathing=off).judgement.limits.may_ask("slump")
    assert not Sitter(slump=off).judgement.limits.may_ask("slump")


def test_stillness_under_a_warning_is_asked_about_in_any_position():
    sitter = Sitter()
    assert sitter.sit(30, **WELL, slumped=True) == "asking"
    assert sitter.reading.asked_s == 5


def test_a_twitch_does_not_restart_the_wait_for_somebody_who_has_collapsed():
    sitter = Sitter()
    sitter.sit(20, **DOWN)
    sitter.sit(1, **DOWN, voluntary_movement=True)
    assert sitter.sit(6, **DOWN) == "well"
    assert sitter.sit(5, **DOWN) == "asking"


def test_the_button_holds_back_a_doubt_about_life_until_they_have_breathed():
    sitter = Sitter()
    assert sitter.pause(55, heartbeat=True) == "asking"
    sitter.judgement.press_button()
    assert sitter.pause(200, heartbeat=True) == "unknown"
    sitter.sit(1, **WELL)
    assert sitter.pause(95, heartbeat=True) == "not_breathing"


def test_a_habit_of_long_pauses_still_leaves_time_to_answer():
    sitter = Sitter()
    sitter.judgement.state.evidence.longest_pause_s = 85
    assert sitter.pause(70, heartbeat=True) == "asking"


def test_getting_up_answers_a_check_in_once_it_is_known_to_be_no_fall():
    sitter = Sitter()
    assert sitter.sit(26, **DOWN) == "asking"
    sitter.stages.is_listening = True
    assert sitter.sit(1, occupied=False) == "asking"
    sitter.stages.is_listening = False
    assert sitter.sit(3, occupied=False) == "empty"
    assert len(sitter.times("check_in_answered")) == 1


def test_a_fall_does_not_answer_a_check_in():
    sitter = Sitter()
    sitter.sit(26, **DOWN)
    sitter.stages.just_fell = lambda _: True
    assert (sitter.sit(1, occupied=False), sitter.times("check_in_answered")) == ("empty", [])


@pytest.mark.parametrize(("concern", "condition"), [("gasping", "asking"), ("fall", "unknown")])
def test_a_check_in_goes_on_after_a_restart_unless_they_are_back_from_a_fall(concern, condition):
    reading = Reading(occupied=True)
    Sitter().judgement.restore(State("asking", concern, asked_s=5), reading)
    assert reading.condition == condition


def test_a_second_slump_is_asked_about_like_the_first():
    sitter = Sitter()
    for _ in range(2):
        sitter.stages.warning = Mock(cause="slump")
        assert sitter.sit(1, **WELL, slumped=True) == "asking"
        sitter.stages.warning = None
        assert sitter.sit(1, **WELL) == "well"


def test_only_a_second_answer_by_movement_holds_back_a_doubt_about_life():
    sitter = Sitter()

    def is_trusted_after_moving():
        while sitter.sit(1, heartbeat=False) != "asking":
            pass
        sitter.sit(8, heartbeat=False, voluntary_movement=True)
        return "no_heartbeat" in sitter.judgement.state.trusted_s

    assert [is_trusted_after_moving(), is_trusted_after_moving()] == [False, True]
    sitter.sit(1, **WELL)
    assert not is_trusted_after_moving()


@pytest.mark.parametrize(("occupied", "condition"), [(True, "unknown"), (False, "empty")])
def test_the_button_settles_a_doubtful_exit(occupied, condition):
    sitter = Sitter()
    sitter.stages.doubted = "forward"
    assert sitter.sit(1, occupied=False) == "asking"
    sitter.judgement.press_button()
    assert sitter.sit(1, occupied=occupied) == condition
    assert sitter.events[1].details == {"concern": "fall", "by": "button"}
