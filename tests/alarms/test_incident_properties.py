"""The board and the incident book, under any order of causes, answers, closings and pauses."""

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from edge.alarms.board import AlarmBoard
from edge.alarms.incidents import IncidentBook
from edge.messages.alarm import BUTTON
from edge.settings import Settings
from tests.support.alarms import a_cause
from tests.support.clock import FakeClock
from tests.support.incidents import FALL


class NeverForgotten(RuleBasedStateMachine):
    """Whatever people do, an emergency that goes on is never left answered for long."""

    def __init__(self):
        super().__init__()
        settings, self.clock = Settings(), FakeClock()
        self.board = AlarmBoard(settings.alarms, (), self.clock)
        self.book = IncidentBook(settings.incidents, self.board, self.clock, lambda _: None)
        self.slumped = False
        self.paged, self.closed = set(), set()

    def tick(self):
        if self.slumped:
            self.board.begin(a_cause("slump", page_in_s=10))
        else:
            self.board.end("slump")
        self.book.page_overdue()
        for change in self.board.take_changes():
            self.book.follow(change)
            self.paged |= {change.alarm.id} if change.alarm.level else set()
        self.book.take_changes()
        self.book.drop_finished()

    @rule(slumped=st.booleans())
    def move(self, slumped):
        self.slumped = slumped

    @rule()
    def fall(self):
        self.board.begin(FALL)

    @rule(by=st.sampled_from([BUTTON, "Ola"]))
    def answer(self, by):
        self.board.acknowledge_all(by)

    @rule()
    def close(self):
        for incident in self.book.open[:1]:
            led_to_it = self.book.precursors(incident)
            assert all(i.kind == "slump" != incident.kind for i in led_to_it)
            self.book.close(incident.id, "real", None, "Ola")
            self.closed |= {i.id for i in (incident, *led_to_it)}

    @rule(seconds=st.sampled_from([0, 120]))
    def pause(self, seconds):
        self.board.start_pause(seconds, "Ola", [incident.id for incident in self.book.open])

    @rule()
    def leave_alone(self):
        for _ in range(24):
            self.clock.advance(30)
            self.tick()
        calling = {a.kind for a in self.board.standing if a.needs_answer and a.level}
        assert ("slump" in calling) == self.slumped
        assert ("possible_fall" in calling) == any(i.cause == "unseen" for i in self.book.open)

    @invariant()
    def each_paged_alarm_is_open_until_closed(self):
        self.tick()
        assert {incident.id for incident in self.book.open} == self.paged - self.closed
        assert len({a.kind for a in self.board.standing}) == len(self.board.standing)


TestNeverForgotten = NeverForgotten.TestCase
