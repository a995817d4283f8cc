"""The state machine on its own, fed with evidence rather than signals."""

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.judgement import Judgement, Limits, State
from edge.reading import Event, Reading, Reason
from edge.settings import Settings
from edge.sitting.fall import FallWarning

WELL = {"breathing": True, "heartbeat": True, "position": "supported"}
DOWN = {**WELL, "position": "collapsed"}


class Stages:
    """Stands in for both the fall warning and the stage that judges leaving."""

    has_input, is_listening = True, False
    warning = doubted = None
    footsteps = False

    def hears_footsteps(self, now_s):
        return self.footsteps

    def just_fell(self, now_s):
        return False

    def settle(self, reading, cause):
        self.doubted = None
        return [Event(reading.t, "possible_fall" if cause else "stood_up")]


class Sitter:
    def __init__(self, **alarms):
        settings = msgspec.convert({"alarms": alarms}, Settings)
        limits = Limits(settings.alarms.rules(), "delay_s" in alarms.get("no_breathing", {}))
        self.stages = Stages()
        self.judgement = Judgement(settings.judgement, limits, self.stages, self.stages, True)
        self.t, self.events, self.first_s = -1, [], {}
        self.sit(1, **WELL)

    def sit(self, seconds, **evidence):
        """A piece of evidence may be a function of the seconds so far."""
        for elapsed_s in range(1, seconds + 1):
            self.t += 1
            now = {k: v(elapsed_s) if callable(v) else v for k, v in evidence.items()}
            reasons = {"respiration_bpm": now.pop("why", Reason.POOR_SIGNAL)}
            self.reading = Reading(**{"t": self.t, "occupied": True, "reasons": reasons} | now)
            self.events += self.judgement.step(self.reading)
            self.first_s.setdefault(self.reading.condition, self.t)
        return self.reading.condition

    def pause(self, seconds, heartbeat):
        return self.sit(seconds, breathing=False, breathing_pause_s=float, heartbeat=heartbeat)

    def times(self, name):
        return [event.t for event in self.events if event.event == name]


def test_no_breath_and_no_heartbeat_skips_the_asking():
    sitter = Sitter()
    sitter.sit(60, **WELL)
    sitter.sit(25, breathing=False, heartbeat=False, breathing_pause_s=lambda s: s + 8)
    assert (sitter.first_s["not_breathing"], sitter.events) == (60 + 22, [])


@pytest.mark.parametrize(("heartbeat", "asks_s"), [(True, 55), (None, 25)])
def test_a_heartbeat_that_goes_on_buys_time_and_one_that_fades_does_not(heartbeat, asks_s):
    sitter = Sitter()
    sitter.sit(60, **WELL)
    sitter.t = sitter.judgement._stepped_s = 0
    sitter.pause(100, heartbeat)
    assert sitter.first_s == {
        "well": 0,
        "unknown": 1,
        "asking": asks_s,
        "unresponsive": asks_s + 20,
        "not_breathing": 90,
    }


def test_a_heart_that_was_never_felt_leaves_the_usual_wait():
    sitter = Sitter()
    sitter.sit(70, breathing=True)
    sitter.pause(40, None)
    assert sitter.times("check_in") == [70 + 33]


@pytest.mark.parametrize("heartbeat", [True, False, None])
@pytest.mark.parametrize("delay_s", [20, 120])
def test_a_delay_that_the_user_has_set_is_kept_to(delay_s, heartbeat):
    sitter = Sitter(no_breathing={"delay_s": delay_s})
    sitter.pause(130, heartbeat)
    lag_s = 8 if heartbeat is False else 0  # the heartbeat is reported gone that much late
    assert sitter.first_s["not_breathing"] == delay_s - lag_s
    assert "unresponsive" not in sitter.first_s


def test_a_lost_heartbeat_is_asked_about_only_if_breathing_cannot_be_told():
    assert Sitter().sit(100, breathing=True, heartbeat=False) == "well"
    sitter = Sitter()
    assert sitter.sit(40, heartbeat=False) == "unresponsive"
    assert sitter.reading.concern == "no_heartbeat"


def test_gasps_are_not_breathing():
    sitter = Sitter()
    assert sitter.sit(30, breathing=False, heartbeat=True, why=Reason.TOO_SLOW) == "unresponsive"
    assert sitter.sit(30, heartbeat=True, why=Reason.SETTLING) == "unresponsive"
    assert sitter.sit(1, **WELL) == "well"


def test_nothing_to_go_on_is_unknown_and_never_well_or_an_emergency():
    sitter = Sitter()
    assert (sitter.sit(700), sitter.reading.unmeasured_s, sitter.events) == ("unknown", 700, [])


def test_a_rate_from_noise_now_and_then_is_no_measurement():
    sitter = Sitter()
    sitter.sit(1000, respiration_bpm=lambda s: 12 if s % 50 == 0 else None)
    assert sitter.reading.unmeasured_s > 800


@pytest.mark.parametrize(
    ("moving_s", "condition"),
    [
        ({5, 6}, "unresponsive"),
        ({5, 8}, "unresponsive"),
        ({5, 8, 9}, "well"),
        ({1, 2, 5}, "unresponsive"),
    ],
)
def test_movement_answers_but_a_bounce_does_not(moving_s, condition):
    sitter = Sitter()
    assert sitter.sit(25, **DOWN) == "asking"
    assert sitter.sit(21, **DOWN, voluntary_movement=moving_s.__contains__) == condition


def test_twitches_do_not_answer_for_a_heart_or_end_an_arrest():
    twitching = {"heartbeat": False, "voluntary_movement": lambda s: s % 8 == 0}
    sitter = Sitter()
    assert sitter.sit(40, **twitching) == "unresponsive"
    assert sitter.sit(600, breathing=False, **twitching) == "not_breathing"
    assert sitter.sit(6, voluntary_movement=True) == "well"


def test_a_fit_that_answers_does_not_hide_the_arrest_after_it():
    sitter = Sitter()
    sitter.sit(20, heartbeat=False)
    sitter.sit(10, heartbeat=False, voluntary_movement=True)
    assert sitter.times("check_in_answered")
    assert sitter.sit(41, heartbeat=False) == "unresponsive"


def test_sensors_that_fail_are_no_answer():
    for trouble in (DOWN, {"heartbeat": False}, {"breathing": False, "breathing_pause_s": 60}):
        sitter = Sitter()
        while sitter.sit(1, **trouble) != "asking":
            pass
        assert sitter.sit(20, occupied=None, why=Reason.SETTLING) == "unresponsive"


def test_the_button_answers_a_check_in_but_does_not_end_an_emergency():
    sitter = Sitter()
    sitter.sit(30, **DOWN)
    sitter.judgement.press_button()
    assert sitter.sit(599, **DOWN) == "well"
    assert sitter.sit(25, **DOWN) == "unresponsive"
    sitter.judgement.press_button()
    assert sitter.sit(5, **DOWN) == "unresponsive"


def test_somebody_who_keeps_answering_is_asked_less_and_less():
    sitter = Sitter()
    for _ in range(3600):
        sitter.sit(1, **DOWN, voluntary_movement=sitter.reading.condition == "asking")
    asked_s = sitter.times("check_in")
    assert len(asked_s) == 6
    sitter.sit(1, **WELL)
    assert sitter.sit(25, **DOWN) == "asking"


def test_a_sleeper_is_not_woken_twice_for_pauses_of_one_length():
    sitter = Sitter()
    for _ in range(10):
        sitter.pause(60, heartbeat=True)
        sitter.sit(30, **WELL)
    assert len(sitter.times("check_in")) == 1
    assert sitter.pause(90, heartbeat=True) == "not_breathing"


def test_a_warning_is_asked_about_at_once_and_only_once():
    sitter = Sitter()
    sitter.stages.warning = FallWarning("slump")
    sitter.sit(300, **WELL | {"position": "leaning"}, slumped=True, voluntary_movement=True)
    assert (sitter.times("check_in"), len(sitter.times("check_in_answered"))) == ([1], 1)


@pytest.mark.parametrize("kind", ["slump", "unresponsive"])
def test_an_alarm_that_is_off_is_not_asked_about(kind):
    assert Sitter(**{kind: {"enabled": False}}).sit(100, **DOWN) == "well"


def test_no_breathing_switched_off_is_never_a_clear_case():
    assert Sitter(no_breathing={"enabled": False}).pause(200, heartbeat=False) == "unknown"


@pytest.mark.parametrize(
    ("answer", "told"),
    [(None, "possible_fall"), ("button", "stood_up"), ("steps", "stood_up"), ("sits", "stood_up")],
)
def test_a_doubtful_exit_is_a_fall_unless_it_is_answered(answer, told):
    sitter = Sitter(unresponsive={"delay_s": 300})
    sitter.stages.doubted = "forward"
    assert sitter.sit(10, occupied=False) == "asking"
    sitter.stages.footsteps = answer == "steps"
    if answer == "button":
        sitter.judgement.press_button()
    sitter.sit(11, occupied=answer == "sits")
    assert [e.event for e in sitter.events if not e.event.startswith("check_in")] == [told]


def test_a_doubtful_exit_is_a_fall_at_once_where_the_chair_may_not_ask():
    sitter = Sitter(unresponsive={"enabled": False})
    sitter.stages.doubted = "forward"
    sitter.sit(1, occupied=False)
    assert [event.event for event in sitter.events] == ["possible_fall"]


maybe = st.sampled_from([True, False, None])
evidence = st.fixed_dictionaries(
    {
        "occupied": maybe,
        "breathing": maybe,
        "heartbeat": maybe,
        "voluntary_movement": maybe,
        "position": st.sampled_from([None, "supported", "bent", "collapsed"]),
    }
)


@given(st.lists(st.tuples(st.integers(1, 40), evidence), max_size=8))
def test_whatever_came_before_an_arrest_is_paged_and_the_state_can_be_stored(spans):
    sitter = Sitter()
    for seconds, fields in spans:
        condition = sitter.sit(seconds, **fields)
        assert (condition == "empty") == (fields["occupied"] is False)
        state = sitter.judgement.state
        assert msgspec.json.decode(msgspec.json.encode(state), type=State) == state
    assert sitter.pause(23, heartbeat=False) == "not_breathing"
