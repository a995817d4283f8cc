"""What the sitter's alarms say, when they end, and what the judgement is told of their rules."""

import pytest

from edge.alarms.limits import AlarmLimits
from edge.alarms.rules import NOBODY
from edge.messages.alarm_kinds import RuleChange
from tests.alarms.test_rules import Chair
from tests.support.alarms import an_alarm

ZOE = {"person": "Zoë", "person_id": "p"}
DELAY = {"no_breathing": RuleChange(delay_s=30)}


def kinds(chair):
    return [alarm.kind for alarm in chair.board.standing]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"concern": "slump"}, "Slumping forward: The sitter has slumped"),
        ({"concern": "sliding"}, "Sliding out of the chair: The sitter is sliding"),
        (
            {"condition": "not_breathing", "heartbeat": False, "breathing_pause_s": 30},
            "no breathing and no heartbeat. ",
        ),
        ({"condition": "not_breathing", "breathing_pause_s": 90}, "no breathing for 90 seconds"),
        ({"condition": "not_breathing", "breathing_pause_s": 180}, "for 3 minutes"),
        ({"condition": "unknown", "unmeasured_s": 3 * 3600}, "for 3 hours"),
        ({"condition": "unresponsive", "concern": "gasping"}, "breaths are very far apart"),
        ({"condition": "unresponsive", "concern": "slump"}, "has slumped"),
    ],
)
def test_one_alarm_says_what_was_seen(fields, words):
    chair = Chair()
    chair.sit(1, **fields)
    (alarm,) = chair.board.standing
    assert words in f"{alarm.title}: {alarm.text}"


def test_a_slump_that_was_asked_about_before_a_restart_is_paged_on_time():
    chair = Chair()
    chair.sit(6, concern="slump", asked_s=lambda t: 14 + t)
    assert chair.log == [(1, "raised", "slump"), (6, "paged", "slump")]


@pytest.mark.parametrize("sign", [{"voluntary_movement": True}, {"occupied": False}])
def test_a_restored_slump_ends_with_movement_or_an_empty_chair(sign):
    chair = Chair()
    chair.board.restore(an_alarm(kind="slump"))
    chair.sit(1, **sign)
    assert not chair.board.standing[0].active


@pytest.mark.parametrize("kind", ["left_chair", "not_back"])
@pytest.mark.parametrize("fall_rule", [{}, {"enabled": False}])
def test_a_fall_raises_one_alarm_even_where_only_absence_is_watched(kind, fall_rule):
    chair = Chair(possible_fall=fall_rule, **{kind: {"enabled": True, "delay_s": 5}})
    chair.sit(2)
    chair.event("possible_fall", cause="forward")
    chair.sit(10, occupied=False)
    assert [alarm.kind for alarm in chair.board.standing] == [
        kind if fall_rule else "possible_fall"
    ]


def test_not_back_waits_for_its_delay_and_ends_when_they_are():
    chair = Chair(not_back={"enabled": True, "delay_s": 20})
    chair.sit(1)
    chair.event("stood_up")
    chair.sit(25, occupied=False)
    assert "got up 20 seconds ago" in chair.board.standing[0].text
    chair.sit(1)
    assert chair.log == [(21, "raised", "not_back"), (27, "cleared", "not_back")]


def test_a_restored_absence_ends_when_somebody_is_in_the_chair():
    chair = Chair(not_back={"enabled": True})
    chair.board.restore(an_alarm(kind="not_back", priority="medium"))
    chair.sit(1, occupied=False)
    assert chair.board.standing[0].active
    chair.sit(1)
    assert not chair.board.standing[0].active


def test_a_rate_neither_outlasts_the_sitting_nor_counts_against_the_next():
    chair = Chair(heart_slow={"delay_s": 10})
    chair.sit(12, heart_bpm=33)
    assert "is now 33" in chair.board.standing[0].text
    chair.sit(1, occupied=False)
    chair.sit(8, heart_bpm=33)
    assert kinds(chair) == []


@pytest.mark.parametrize(("gaps_s", "raised"), [([59], True), ([40, 40], True), ([61], False)])
def test_a_rate_is_forgotten_after_a_minute_without_one(gaps_s, raised):
    chair = Chair(heart_slow={"delay_s": 10})
    chair.sit(7, heart_bpm=33)
    for gap_s in gaps_s:
        chair.sit(gap_s)
        chair.sit(1, heart_bpm=33)
    chair.sit(3, heart_bpm=33)
    assert bool(kinds(chair)) == raised


def test_a_lasting_cause_raises_nothing_outside_its_hours():
    chair = Chair(slump={"hours": "22:00-07:00"})
    chair.sit(1, concern="slump")
    assert kinds(chair) == []
    rules = chair.rules.limits().rules
    assert (rules["slump"].enabled, rules["unresponsive"].enabled) == (False, True)


@pytest.mark.parametrize(
    ("chair_options", "is_set"),
    [
        ({}, False),
        ({"no_breathing": {"sound": False}}, False),
        ({"no_breathing": {"delay_s": 30}}, True),
        ({"limits": AlarmLimits(chair=DELAY)}, True),
        ({"limits": AlarmLimits(people={"p": DELAY})}, True),
        ({"limits": AlarmLimits(people={"other": DELAY})}, False),
    ],
)
def test_the_judgement_is_told_of_a_delay_that_somebody_has_set(chair_options, is_set):
    chair = Chair(**chair_options)
    chair.sit(1, **ZOE)
    assert chair.rules.limits().pause_delay_is_set == is_set


def test_a_fall_and_a_rhythm_advisory_are_over_in_a_moment_and_stand():
    chair = Chair()
    chair.event("rhythm_advisory")
    chair.event("possible_fall")
    standing = [(alarm.kind, alarm.active) for alarm in chair.board.standing]
    assert standing == [("possible_fall", False), ("irregular_rhythm", False)]


def test_only_the_person_who_was_removed_is_forgotten():
    chair = Chair()
    chair.sit(1, **ZOE)
    chair.rules.timers.notices_s = {"p": 60.0}
    chair.rules.forget("other")
    assert chair.rules.who.name == "Zoë"
    chair.rules.forget("p")
    assert (chair.rules.who, chair.rules.timers.notices_s) == (NOBODY, {})


def test_an_equipment_alarm_carries_the_fault_s_text():
    chair = Chair()
    chair.run(12, {"imu": "It is gone."})
    assert chair.board.standing[0].text == "It is gone."
