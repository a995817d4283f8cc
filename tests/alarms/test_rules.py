from datetime import datetime, time

import msgspec
import pytest

from edge.alarms.board import AlarmBoard
from edge.alarms.equipment import EquipmentRules
from edge.alarms.limits import AlarmLimits
from edge.alarms.rules import Raiser
from edge.alarms.sitter import SitterRules
from edge.messages.alarm_kinds import Rule, RuleChange
from edge.reading import Event, Reading, Reason
from edge.settings import Settings
from smartseat import SmartseatError
from tests.support.alarms import an_alarm
from tests.support.clock import FakeClock

BASE = Settings().alarms.rules()


class Chair:
    def __init__(self, limits=None, hour=14, **alarms):
        self.clock = FakeClock(datetime(2026, 3, 2, hour).astimezone())
        settings = msgspec.convert({"alarms": alarms}, Settings)
        self.limits = limits or AlarmLimits()
        self.board = AlarmBoard(settings.alarms, (), self.clock)
        raiser = Raiser(self.board, settings, lambda: self.limits, self.clock)
        self.rules = SitterRules(raiser)
        self.equipment = EquipmentRules(raiser, self.clock)
        self.log = []

    def event(self, name, **details):
        self.rules.on_event(Event(self.clock.elapsed_s, name, details))
        self._note()

    def sit(self, seconds, **fields):
        """A field may be a function of the time."""
        for _ in range(seconds):
            self.clock.advance(1)
            t = self.clock.elapsed_s
            now = {name: value(t) if callable(value) else value for name, value in fields.items()}
            self.rules.on_reading(Reading(**{"t": t, "occupied": True} | now))
            self._note()

    def run(self, seconds, faults):
        for _ in range(seconds):
            self.clock.advance(1)
            self.equipment.check("sensor_fault", faults)
            self._note()

    def _note(self):
        changes = self.board.take_changes()
        self.log += [
            (self.clock.elapsed_s, what, alarm.kind)
            for what, alarm in changes
            if what not in ("updated", "repeated")
        ]


@pytest.mark.parametrize(
    ("rule", "slumped_s", "paged_s"), [({}, 19, None), ({}, 25, 21), ({"delay_s": 10}, 15, 11)]
)
def test_a_slump_chimes_at_once_and_pages_after_its_delay(rule, slumped_s, paged_s):
    chair = Chair(slump=rule)
    chair.sit(slumped_s, condition="asking", concern="slump", asked_s=lambda t: t - 1)
    chair.sit(1)
    pages = [(paged_s, "paged", "slump")] if paged_s else []
    assert chair.log == [(1, "raised", "slump"), *pages, (slumped_s + 1, "cleared", "slump")]


def test_a_fall_names_who_was_sitting_and_latches():
    chair = Chair()
    chair.sit(2, person="Zoë", person_id="p")
    chair.sit(1, occupied=False)
    chair.event("possible_fall")
    chair.sit(600)
    (alarm,) = chair.board.standing
    assert (alarm.kind, alarm.priority, alarm.person) == ("possible_fall", "high", "Zoë")


@pytest.mark.parametrize(
    ("condition", "kind"), [("not_breathing", "no_breathing"), ("unresponsive", "unresponsive")]
)
def test_an_emergency_pages_at_once_and_latches(condition, kind):
    chair = Chair()
    chair.sit(10, condition=condition, concern="collapsed")
    chair.sit(60, condition="well")
    (alarm,) = chair.board.standing
    assert (alarm.kind, alarm.level, alarm.active) == (kind, 1, False)


@pytest.mark.parametrize("kind", ["slump", "no_breathing", "unresponsive", "cannot_measure"])
def test_a_restored_alarm_stays_active_until_there_is_evidence(kind):
    chair = Chair()
    chair.board.restore(an_alarm(kind=kind, latching=True))
    chair.sit(30, occupied=None)
    chair.sit(30, position="leaning")
    assert chair.board.standing[0].active
    chair.sit(1, condition="well", position="supported")
    assert not chair.board.standing[0].active


def test_a_blind_chair_ends_no_reminder():
    chair = Chair()
    chair.sit(2, seated_s=8000)
    chair.sit(60, occupied=None)
    assert [(what, kind) for _, what, kind in chair.log] == [("raised", "sitting_too_long")]


def test_a_blind_chair_does_not_say_that_they_are_not_back():
    chair = Chair(not_back={"enabled": True, "delay_s": 60})
    chair.event("stood_up")
    chair.sit(100, occupied=None)
    assert chair.log == []
    chair.sit(1, occupied=False)
    assert chair.log == [(101, "raised", "not_back")]


def test_a_sitter_who_cannot_be_measured_is_a_technical_alarm():
    chair = Chair()
    chair.sit(610, unmeasured_s=lambda t: t)
    assert chair.board.standing[0].priority == "technical"
    chair.sit(1, condition="well", unmeasured_s=0)
    assert chair.log == [(600, "raised", "cannot_measure"), (611, "cleared", "cannot_measure")]


@pytest.mark.parametrize(("every_s", "notices"), [(120, 1), (300, 0)])
def test_many_pauses_in_an_hour_make_one_calm_notice(every_s, notices):
    chair = Chair()
    for _ in range(40):
        chair.sit(every_s)
        chair.event("breathing_resumed", pause_s=15)
        chair.event("breathing_resumed", pause_s=0)
        assert not any(alarm.sound for alarm in chair.board.standing)
        chair.board.acknowledge_all("nurse")
    assert [kind for _, what, kind in chair.log if what == "raised"] == [
        "frequent_pauses"
    ] * notices


@pytest.mark.parametrize(
    ("field", "kind"), [("respiration_bpm", "breathing_slow"), ("heart_bpm", "heart_slow")]
)
def test_a_rate_too_slow_to_count_is_under_any_limit(field, kind):
    chair = Chair()
    chair.sit(130, reasons={field: Reason.TOO_SLOW})
    (alarm,) = chair.board.standing
    assert (alarm.kind, "too slow to count" in alarm.text) == (kind, True)


def test_missing_vitals_are_never_an_alarm():
    chair = Chair()
    chair.sit(600)
    chair.sit(600, occupied=False)
    assert chair.log == []


@pytest.mark.parametrize(
    ("fields", "kind", "after_s"),
    [
        ({"respiration_bpm": 8}, "breathing_slow", 120),
        ({"respiration_bpm": 25}, "breathing_fast", 120),
        ({"heart_bpm": 40}, "heart_slow", 60),
        ({"heart_bpm": 131}, "heart_fast", 60),
    ],
)
def test_a_lasting_rate_raises_one_alarm(fields, kind, after_s):
    chair = Chair()
    chair.sit(200, **fields)
    chair.sit(100)
    chair.sit(30, respiration_bpm=15, heart_bpm=70)
    assert chair.log == [(after_s + 1, "raised", kind), (330, "cleared", kind)]


def test_rates_just_inside_or_hovering_about_the_limits_raise_nothing():
    chair = Chair()
    chair.sit(600, respiration_bpm=8.1, heart_bpm=130)
    chair.sit(1200, respiration_bpm=lambda t: 25.5 if t // 10 % 2 else 24.5)
    assert chair.log == []


def test_gaps_and_stray_values_do_not_hide_a_lasting_rate():
    chair = Chair()
    chair.sit(240, respiration_bpm=lambda t: None if t % 20 < 5 else 12 if t % 20 == 9 else 6)
    assert [kind for _, _, kind in chair.log] == ["breathing_slow"]


def test_time_for_which_the_chair_was_blind_does_not_count_towards_a_rate():
    chair = Chair()
    chair.sit(5, heart_bpm=70)
    chair.sit(300, occupied=None)
    chair.sit(5, heart_bpm=35)
    assert chair.log == []


def test_switching_a_rule_off_ends_its_alarm_even_while_the_value_is_missing():
    chair = Chair()
    chair.sit(70, heart_bpm=35)
    chair.limits = AlarmLimits(chair={"heart_slow": RuleChange(enabled=False)})
    chair.sit(1)
    assert [what for _, what, _ in chair.log] == ["raised", "cleared"]


def test_a_delay_on_a_sudden_alarm_holds_back_only_the_page():
    chair = Chair(possible_fall={"delay_s": 20})
    chair.event("possible_fall")
    chair.sit(30, occupied=False)
    assert chair.log == [(0, "raised", "possible_fall"), (20, "paged", "possible_fall")]


@pytest.mark.parametrize(("empty_s", "named"), [(0, "Zoë"), (60, "Zoë"), (7200, None)])
def test_a_call_for_help_does_not_name_somebody_who_left_long_ago(empty_s, named):
    chair = Chair()
    chair.sit(2, person="Zoë", person_id="p")
    chair.sit(empty_s, occupied=False)
    chair.rules.call_for_help()
    assert chair.board.standing[0].person == named


def test_limits_are_per_person():
    limits = AlarmLimits().changed(BASE, "p", {"breathing_fast": RuleChange(limit=30)}, False)
    chair = Chair(limits)
    chair.sit(200, respiration_bpm=27, person_id="p")
    assert chair.log == []
    chair.sit(200, respiration_bpm=27, person_id="q")
    assert len(chair.log) == 1


@pytest.mark.parametrize(
    "changes",
    [
        {"slmup": RuleChange()},
        {"slump": RuleChange(limit=3)},
        {"heart_slow": RuleChange(limit=140)},
    ],
)
def test_senseless_limits_are_refused(changes):
    with pytest.raises(SmartseatError, match="Nothing was changed"):
        AlarmLimits().changed(BASE, None, changes, False)


def leave(chair, seconds):
    chair.sit(1)
    chair.event("stood_up")
    chair.sit(seconds, occupied=False)
    chair.sit(1)
    return [(what, kind) for _, what, kind in chair.log]


def test_leaving_the_chair_is_no_alarm_until_switched_on():
    assert leave(Chair(), 2000) == []
    on = {"enabled": True}
    assert leave(Chair(left_chair=on), 5) == [("raised", "left_chair"), ("cleared", "left_chair")]
    assert leave(Chair(not_back=on), 890) == []
    assert leave(Chair(not_back=on), 910) == [("raised", "not_back"), ("cleared", "not_back")]


def test_leaving_before_its_hours_does_not_sound_when_they_begin():
    night = {"enabled": True, "hours": "22:00-07:00"}
    assert leave(Chair(hour=21, left_chair=night), 4000) == []
    assert leave(Chair(hour=3, left_chair=night), 5) != []


def test_not_coming_back_sounds_even_if_its_hours_end_meanwhile():
    night = {"enabled": True, "hours": "22:00-06:05"}
    assert ("raised", "not_back") in leave(Chair(hour=6, not_back=night), 1000)


@pytest.mark.parametrize(
    ("hours", "hour", "applies"),
    [("9:00-17:00", 9, True), ("9:00-17:00", 17, False), ("22:00-07:00", 12, False)],
)
def test_hours(hours, hour, applies):
    assert Rule("low", hours=hours).applies_at(time(hour)) == applies


def test_reminders_follow_sitting_time_and_weight_shifts():
    chair = Chair()
    seated = {"seated_s": lambda t: t, "pads": {"seat_mid_left": 1.0}}
    chair.sit(3700, **seated)
    chair.event("weight_shift")
    chair.sit(3550, **seated)
    assert chair.log == [
        (3602, "raised", "no_weight_shift"),
        (3701, "cleared", "no_weight_shift"),
        (7201, "raised", "sitting_too_long"),
    ]


def test_a_flickering_chip_is_one_alarm_and_a_brief_fault_none():
    chair = Chair()
    chair.run(5, {"imu": "silent"})
    chair.run(20, {"imu": None})
    assert chair.log == []
    for _ in range(5):
        chair.run(15, {"imu": "silent"})
        chair.run(3, {"imu": None})
    chair.run(10, {"imu": None})
    assert [what for _, what, _ in chair.log] == ["raised", "cleared"]


def test_an_acknowledged_fault_does_not_hide_the_next_one():
    chair = Chair()
    chair.run(15, {"imu": "silent"})
    chair.board.acknowledge_all("nurse")
    chair.run(15, {"imu": "silent", "cushion": "silent"})
    assert [a.subject for a in chair.board.standing if a.needs_answer] == ["cushion"]


def test_a_restored_fault_of_a_part_that_is_gone_clears():
    chair = Chair()
    chair.board.restore(an_alarm(kind="sensor_fault", subject="imu", priority="technical"))
    chair.run(12, {})
    assert chair.board.standing == []
