from datetime import timedelta

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from edge.alarms.board import AlarmBoard
from edge.messages.alarm import MOST_URGENT_FIRST
from edge.settings.alarms import AlarmsSettings
from edge.settings.notify import Contact
from tests.support.alarms import a_cause, an_alarm
from tests.support.clock import FakeClock


@pytest.fixture
def board(clock):
    return AlarmBoard(AlarmsSettings(), [Contact(level=n) for n in (1, 1, 3)], clock)


def changes(board):
    return [change.what for change in board.take_changes()]


def timeline(board, clock, seconds):
    """What happens, and when, over the coming seconds."""
    happened = []
    for _ in range(seconds):
        clock.advance(1)
        happened += [(clock.elapsed_s, c.what, c.alarm.level) for c in board.take_changes()]
    return happened


def test_one_episode_is_one_alarm(board):
    for _ in range(5):
        board.begin(a_cause())
    assert changes(board) == ["raised"]
    board.end("possible_fall")
    assert changes(board) == ["cleared"]
    assert board.standing == []


def test_a_latching_alarm_outlasts_its_cause_until_acknowledged(board):
    board.begin(a_cause(latching=True))
    board.end("possible_fall")
    (alarm,) = board.standing
    assert not alarm.active
    board.take_changes()
    assert board.acknowledge(alarm.id, "night nurse")
    acknowledged, cleared = board.take_changes()
    assert acknowledged.alarm.acknowledged_by == "night nurse"
    assert cleared.what == "cleared"


def test_an_acknowledged_alarm_stands_quietly_while_its_cause_lasts(board, clock):
    board.begin(a_cause())
    board.acknowledge_all("daughter")
    board.take_changes()
    assert timeline(board, clock, 900) == []
    assert not board.acknowledge(board.standing[0].id, "son")
    assert board.standing[0].acknowledged_by == "daughter"


def test_it_repeats_then_escalates(board, clock):
    board.begin(a_cause())
    board.take_changes()
    assert timeline(board, clock, 250) == [
        (60, "repeated", 1),
        (120, "repeated", 1),
        (180, "paged", 3),
        (240, "repeated", 3),
    ]


def test_a_day_of_repeats_fits_a_free_push_quota(board, clock):
    board.begin(a_cause())
    assert 100 < len(timeline(board, clock, 86_400)) < 200


def test_low_priority_is_said_once(board, clock):
    board.begin(a_cause(priority="low"))
    board.take_changes()
    assert timeline(board, clock, 7200) == []


def test_paging_can_wait_and_never_happens_if_the_cause_ends_first(board, clock):
    board.begin(a_cause("slump", page_in_s=10))
    assert timeline(board, clock, 10) == [(1, "raised", 0), (10, "paged", 1)]
    board.begin(a_cause("other", page_in_s=10))
    board.end("other")
    assert [(c.what, c.alarm.level) for c in board.take_changes()] == [
        ("raised", 0),
        ("cleared", 0),
    ]


def test_a_jump_of_the_wall_clock_fires_nothing(board, clock):
    board.begin(a_cause())
    board.start_pause(100, "nurse")
    board.take_changes()
    clock.jump_wall(86_400)
    assert changes(board) == []
    assert board.pause


def test_a_pause_holds_alarms_back_and_then_lets_them_out(board, clock):
    board.start_pause(120, "nurse")
    board.begin(a_cause("left_chair", "medium"))
    assert timeline(board, clock, 121) == [(1, "raised", 0), (120, "paged", 1)]
    assert board.pause is None


@pytest.mark.parametrize(
    ("standing", "new", "announced"),
    [
        ("high", "high", True),
        ("medium", "high", True),
        ("technical", "medium", True),
        ("medium", "medium", False),
        ("high", "medium", False),
    ],
)
def test_a_graver_alarm_breaks_through_a_pause(board, standing, new, announced):
    board.begin(a_cause("first", standing))
    board.start_pause(120, "nurse")
    board.begin(a_cause("second", new))
    silenced = {alarm.kind: board.is_silenced(alarm) for alarm in board.standing}
    assert silenced == {"first": True, "second": not announced}


@pytest.mark.parametrize("paused_s", [0, 3600])
def test_a_second_fall_is_announced_although_the_first_is_unanswered(board, clock, paused_s):
    board.begin(a_cause(latching=True, active=False))
    timeline(board, clock, 1000)
    board.start_pause(paused_s, "nurse")
    board.begin(a_cause(latching=True, active=False))
    assert changes(board) == ["repeated"]
    assert not board.is_silenced(board.standing[0])


def test_a_restored_slump_is_paged_and_a_fresh_monitor_cannot_clear_it(board):
    board.restore(an_alarm(kind="slump", level=0))
    board.end("slump")
    assert "paged" in changes(board)
    assert [alarm.id for alarm in board.standing] == ["a1"]


@pytest.mark.parametrize("priority", ["high", "medium"])
def test_a_restored_alarm_outlasts_a_fresh_monitor_until_it_is_answered(board, clock, priority):
    board.restore(an_alarm(kind="heart_slow", priority=priority))
    board.end("heart_slow")
    assert "repeated" in [what for _, what, _ in timeline(board, clock, 180)]
    board.acknowledge("a1", "nurse")
    assert board.standing == []


def test_renewing_a_pause_does_not_hold_an_emergency_back_for_good(board, clock):
    board.begin(a_cause())
    board.take_changes()
    happened = []
    for _ in range(7):
        board.start_pause(600, "an automation")
        happened += timeline(board, clock, 590)
    assert happened[0] == (3600, "paged", 3)


def test_forgetting_a_person_keeps_their_urgent_alarm_without_the_name(board):
    board.begin(a_cause(person="Zoë", person_id="p"))
    board.begin(a_cause("trend", "low", person="Zoë", person_id="p"))
    board.forget("p")
    assert [(alarm.kind, alarm.person) for alarm in board.standing] == [("possible_fall", None)]


KINDS = st.sampled_from(["a", "b", "c"])


class LifeCycle(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.clock = FakeClock()
        self.board = AlarmBoard(AlarmsSettings(), (Contact(), Contact(level=2)), self.clock)
        self.last = {}

    @rule(kind=KINDS, priority=st.sampled_from(MOST_URGENT_FIRST), latching=st.booleans())
    def begin(self, kind, priority, latching):
        self.board.begin(a_cause(kind, priority, latching=latching))

    @rule(kind=KINDS)
    def end(self, kind):
        self.board.end(kind)

    @rule()
    def acknowledge(self):
        self.board.acknowledge_all("nurse")

    @rule(seconds=st.sampled_from([0, 30, 600]))
    def pause(self, seconds):
        self.board.start_pause(seconds, "nurse")

    @rule(seconds=st.sampled_from([1, 61, 700]))
    def wait(self, seconds):
        self.clock.advance(seconds)

    @invariant()
    def no_alarm_is_lost_or_doubled(self):
        for what, alarm in self.board.take_changes():
            assert (what == "raised") == (alarm.id not in self.last)
            assert what == "raised" or self.last[alarm.id].cleared_at is None
            assert not (what == "cleared" and alarm.latching and alarm.acknowledged_at is None)
            self.last[alarm.id] = alarm
        standing = self.board.standing
        assert set(standing) == {a for a in self.last.values() if a.cleared_at is None}
        assert len({alarm.kind for alarm in standing}) == len(standing)
        assert all(a.level or self.board.pause for a in standing if a.needs_answer)


TestLifeCycle = LifeCycle.TestCase


@pytest.mark.parametrize(
    ("priority", "stands"), [("high", True), ("medium", True), ("technical", False)]
)
def test_a_restored_urgent_alarm_waits_for_an_answer_though_its_cause_is_gone(
    board, priority, stands
):
    board.restore(an_alarm(kind="heart_slow", priority=priority))
    board.end("heart_slow")
    assert bool(board.standing) == stands


def test_a_latching_alarm_that_was_answered_ends_with_its_cause(board):
    board.begin(a_cause(latching=True))
    board.acknowledge_all("Ola")
    board.end("possible_fall")
    assert board.standing == []
    assert not board.acknowledge("long gone", "Ola")


def test_a_latched_cause_that_returns_is_not_cleared_by_the_answer(board):
    board.begin(a_cause(latching=True))
    board.end("possible_fall")
    board.begin(a_cause(latching=True))
    board.acknowledge_all("Ola")
    assert [alarm.active for alarm in board.standing] == [True]


def test_a_page_that_is_held_back_can_come_sooner_but_never_later(board, clock):
    for page_in_s in (20, 5, 30):
        board.begin(a_cause("slump", page_in_s=page_in_s))
    board.take_changes()
    assert timeline(board, clock, 30) == [(5, "paged", 1)]


def test_an_alarm_takes_the_first_name_that_is_known_and_can_be_corrected(board):
    for name in (None, "Zoë", None, "Ben"):
        board.begin(a_cause(person=name, person_id=name))
    board.begin(a_cause("slump"))
    fall, slump = board.standing
    board.attribute([slump.id], "Ola", "o")
    assert [alarm.person for alarm in board.standing] == [fall.person, "Ola"] == ["Zoë", "Ola"]


def test_a_pause_lets_through_what_is_graver_than_everything_that_was_waiting(board, clock):
    board.begin(a_cause("heart_slow", "medium"))
    board.start_pause(600, "Ola")
    assert (board.pause.until - clock.now()).total_seconds() == 600
    board.begin(a_cause("sensor_fault", "technical"))
    board.start_pause(600, "Ola")
    board.begin(a_cause("heart_fast", "medium"))
    assert all(board.is_silenced(alarm) for alarm in board.standing)


@pytest.mark.parametrize(
    ("age_s", "reminded", "expected"),
    [
        (70, False, [(50, "repeated", 1), (110, "paged", 3)]),
        (70, True, [(50, "repeated", 1), (110, "paged", 3)]),
        (900, False, [(10, "paged", 3)]),
    ],
)
def test_a_restored_alarm_keeps_its_schedule(board, clock, age_s, reminded, expected):
    paged_at = clock.now() - timedelta(seconds=age_s)
    raised_at = paged_at - timedelta(hours=reminded)
    board.restore(an_alarm(raised_at=raised_at, reminded_at=paged_at if reminded else None))
    assert timeline(board, clock, 120) == expected
