"""Incidents as the contacts hear of them, through a real store and an ntfy stand-in."""

from contextlib import ExitStack, closing

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from edge.alarms.board import AlarmBoard
from edge.alarms.centre import AlarmCentre
from edge.alarms.incidents import IncidentBook
from edge.clock import DAY_S
from edge.messages.alarm import BUTTON
from edge.settings import Settings
from edge.settings.notify import NtfySettings
from edge.store.alarms import standing_alarms
from edge.store.backup import back_up
from edge.store.restart import prepare_restart
from edge.store.writer import Store, Urgency
from tests.support.alarms import a_cause, step
from tests.support.clock import FakeClock
from tests.support.push_servers import tap

FALL = a_cause(latching=True, active=False)
SLUMP = a_cause("slump", title="Slump")
LOUD = 5


class Chair:
    def __init__(self, ntfy, folder, clock, stack):
        self.ntfy, self.folder, self.clock, self._stack = ntfy, folder, clock, stack
        contacts = tuple(
            NtfySettings(name=name, url=ntfy.url, topic=name, level=level)
            for level, name in enumerate(("Ola", "Ben"), start=1)
        )
        self.settings = Settings(notify=contacts)
        self.restart()

    def restart(self):
        self._stack.close()
        self.store = self._stack.enter_context(closing(Store(self.folder / "h.db", self.clock)))
        prepare_restart(self.store, self.settings.incidents.lapse_s, self.clock.now())
        self.centre = AlarmCentre(self.settings, self.store, self.clock)
        self.board, self.book = self.centre.board, self.centre.incidents

    def run(self, seconds=0, cause=None):
        """Returns when, and to whom, a page that sounds was sent."""
        pages = []
        for passed_s in range(0, seconds + 1, 10):
            self.clock.advance(10 if passed_s else 0)
            before = len(self.ntfy.received)
            if cause:
                self.board.begin(cause)
            step(self.centre)
            sent = self.ntfy.received[before:]
            pages += [(passed_s, m["topic"]) for m in sent if m["priority"] == LOUD]
        return pages

    def answered(self, cause, by="Ola"):
        self.run(cause=cause)
        alarm_id = self.board.standing[0].id
        self.board.acknowledge(alarm_id, by)
        self.run()
        return alarm_id

    @property
    def last_push(self):
        return f"{self.ntfy.received[-1]['title']}\n{self.ntfy.received[-1]['message']}"


@pytest.fixture
def chair(ntfy, tmp_path, clock):
    with ExitStack() as stack:
        yield Chair(ntfy, tmp_path / "state", clock, stack)


def test_a_fall_that_nobody_closes_is_paged_again_and_escalates(chair):
    alarm_id = chair.answered(FALL)
    assert chair.board.standing == []
    assert [(i.id, i.responder) for i in chair.book.open] == [(alarm_id, "Ola")]
    assert "still open" in chair.last_push
    assert chair.run(600) == [(600, "Ola")]
    assert "Still open. Possible fall" in chair.last_push
    assert "Ola answered at" in chair.last_push
    assert chair.run(180)[-1] == (180, "Ben")
    assert [alarm.id for alarm in chair.board.standing] == [alarm_id]


def test_an_old_press_on_the_phone_does_not_answer_the_new_page(chair):
    chair.run(cause=FALL)
    first_page = chair.ntfy.received[0]
    tap(first_page)
    chair.run(620)
    tap(first_page)
    chair.run(30)
    assert chair.board.standing[0].needs_answer
    tap(chair.ntfy.received[-1])
    chair.run(30)
    assert chair.board.standing == []


def test_closing_ends_the_pages_and_tells_the_contacts_once(chair):
    chair.run(cause=FALL)
    assert chair.book.close(chair.book.open[0].id, "false", "The cat", "Ben")
    assert chair.run(1300) == []
    assert "Closed as a false alarm by Ben" in chair.last_push
    assert (len(chair.ntfy.received), chair.board.standing, chair.book.open) == (2, [], [])


def test_saying_that_one_is_going_lengthens_the_wait_once_and_across_a_restart(chair):
    fall = chair.answered(FALL, by=BUTTON)
    assert "Nobody has said that they are going" in chair.last_push
    chair.run(100)
    assert [chair.book.respond(fall, by) for by in ("Ben", "Ola")] == [True, False]
    assert chair.run(300) == []
    assert "Ben answered at" in chair.last_push
    chair.restart()
    assert chair.run(300) == [(300, "Ola")]


def test_an_answered_incident_is_closed_once(chair):
    fall = chair.answered(FALL)
    closed = [chair.book.close(each, "real", None, "Ben") for each in (fall, fall, "unknown")]
    assert closed == [True, False, False]
    chair.run()
    assert chair.last_push.startswith("Closed.")
    assert "still open" not in chair.last_push
    assert chair.book.get(fall) is None


def test_an_earlier_fall_is_paged_again_once_a_later_one_is_closed(chair):
    first = chair.answered(FALL)
    chair.run(590)
    chair.run(cause=FALL)
    chair.run(20)
    chair.book.close(chair.board.standing[0].id, "false", None, "Ben")
    assert chair.run(600)
    assert chair.board.standing[0].id == first


@pytest.mark.parametrize("table", ["alarms", "incidents"])
def test_an_alarm_and_its_incident_each_rebuild_the_other(chair, table):
    chair.run(cause=SLUMP)
    chair.store.write(lambda connection: connection.execute(f"DELETE FROM {table}"))
    chair.restart()
    assert [(i.cause, i.responder) for i in chair.book.open] == [("lasting", None)]
    assert chair.run(60) == [(60, "Ola")]


def test_a_database_that_is_deleted_is_given_what_stands(chair):
    slump = chair.answered(SLUMP)
    fall = chair.answered(FALL)
    chair.store.read(standing_alarms)
    for path in chair.folder.iterdir():
        path.unlink()
    chair.store.write(lambda _: None, Urgency.SYNCED).wait()
    chair.run()
    assert [alarm.id for alarm in chair.store.read(standing_alarms)] == [slump]
    chair.restart()
    assert {incident.id for incident in chair.book.open} == {slump, fall}


def test_a_slump_that_was_never_paged_is_no_incident_and_one_that_ended_comes_last(chair):
    chair.answered(a_cause("slump", page_in_s=20))
    chair.board.end("slump")
    assert (chair.run(700), chair.book.open) == ([], [])
    chair.answered(FALL)
    chair.run(cause=SLUMP)
    chair.board.end("slump")
    chair.run()
    assert [incident.cause for incident in chair.book.open] == ["unseen", "ended"]


def slump_then(chair, cause, gap_s=0):
    """Returns the ids of a slump and of what followed it."""
    chair.run(cause=SLUMP)
    if not cause.active:
        chair.board.end("slump")
    chair.run(gap_s)
    chair.clock.advance(1)
    chair.run(cause=cause)
    return [incident.id for incident in sorted(chair.book.open, key=lambda i: i.raised_at)]


@pytest.mark.parametrize("graver", [FALL, a_cause("no_breathing", latching=True)])
def test_closing_an_emergency_closes_the_slump_that_led_to_it(chair, graver):
    _, later = slump_then(chair, graver)
    chair.book.close(later, "real", None, "Ben")
    assert (chair.run(590), chair.book.open) == ([], [])


def test_closing_a_slump_leaves_the_fall_that_followed_it(chair):
    slump, fall = slump_then(chair, FALL)
    chair.book.close(slump, "false", None, "Ben")
    assert [incident.id for incident in chair.book.open] == [fall]
    assert chair.run(60) == [(60, "Ola")]


@pytest.mark.parametrize(("later", "gap_s"), [(FALL, 70), (a_cause("no_breathing"), 910)])
def test_a_slump_of_another_episode_stays_open(chair, later, gap_s):
    slump, other = slump_then(chair, later, gap_s)
    chair.book.close(other, "real", None, "Ben")
    assert [incident.id for incident in chair.book.open] == [slump]


def test_closing_a_fall_leaves_a_slump_that_came_after_it(chair):
    fall = chair.answered(FALL)
    chair.clock.advance(30)
    chair.run(cause=SLUMP)
    chair.book.close(fall, "real", None, "Ben")
    assert [incident.kind for incident in chair.book.open] == ["slump"]


@pytest.mark.parametrize("cause", [FALL, SLUMP])
def test_pressing_the_button_every_time_only_brings_more_help(chair, cause):
    chair.answered(cause, BUTTON)
    assert chair.book.open[0].responder is None
    assert chair.run(180) == [(180, "Ola")]
    chair.board.acknowledge_all(BUTTON)
    assert chair.run(180) == [(180, "Ola"), (180, "Ben")]


@pytest.mark.parametrize("active", [True, False], ids=["slump", "delayed fall"])
@pytest.mark.parametrize("restarts", [False, True])
def test_an_answer_before_the_page_only_puts_it_off(chair, active, restarts):
    chair.answered(a_cause(active=active, latching=not active, page_in_s=10), BUTTON)
    if restarts:
        chair.restart()
    assert chair.run(180) == [(180, "Ola")]
    assert len(chair.book.open) == 1


def test_a_cause_that_ends_stays_open_but_pages_no_more(chair):
    chair.answered(SLUMP)
    chair.board.end("slump")
    assert chair.run(1300) == []
    assert [incident.cause for incident in chair.book.open] == ["ended"]


def test_an_alarm_that_is_never_paged_or_not_urgent_is_no_incident(chair):
    chair.run(cause=a_cause("slump", page_in_s=10))
    chair.board.end("slump")
    chair.answered(a_cause("heart_slow", "medium"))
    chair.run(700)
    assert (chair.book.open, chair.board.standing[0].needs_answer) == ([], False)


@pytest.mark.parametrize("restarts", [False, True])
def test_a_cause_that_outlasts_the_closing_is_a_new_incident(chair, restarts):
    first_id = chair.answered(SLUMP)
    chair.book.close(first_id, "false", None, "Ola")
    chair.run()
    if restarts:
        chair.restart()
    assert chair.run(610, SLUMP) == [(610, "Ola")]
    assert [incident.id != first_id for incident in chair.book.open] == [True]


def test_a_sitter_who_has_been_found_may_stay_away(chair):
    away = a_cause("left_chair")
    chair.book.close(chair.answered(away), "real", None, "Ola")
    assert chair.run(1300, away) == []


def test_a_pause_puts_the_next_page_off_until_it_ends(chair):
    chair.board.start_pause(900, "Ola", [chair.answered(FALL)])
    assert chair.run(900) == [(900, "Ola")]


def test_two_open_falls_page_as_one(chair):
    chair.answered(FALL)
    chair.answered(FALL)
    assert chair.run(610) == [(600, "Ola")]
    assert len(chair.book.open) == 2


def test_a_fast_replay_brings_the_next_page_forward(chair):
    chair.book.on_sample_time(5000)
    chair.answered(SLUMP)
    chair.book.on_sample_time(5179)
    assert chair.run() == []
    chair.book.on_sample_time(5180)
    assert chair.run() == [(0, "Ola")]


@pytest.mark.parametrize(("cause", "wait_s"), [(FALL, 600), (SLUMP, 180)])
def test_restarts_neither_lose_an_incident_nor_put_its_page_off(chair, cause, wait_s):
    """Nothing reports on the cause afterwards, as when the monitor cannot tell."""
    chair.answered(cause)
    before, pages = chair.book.open[0], []
    for _ in range(wait_s // 60):
        chair.restart()
        assert (chair.book.open[0].id, chair.book.open[0].responder) == (before.id, "Ola")
        pages += chair.run(60)
    assert pages == [(60, "Ola")]


def unsent_fall(chair):
    chair.ntfy.refusal = 503, ""
    chair.run(cause=FALL)
    chair.store.read(lambda _: None)
    chair.ntfy.refusal = None


def test_an_outage_of_hours_does_not_lose_an_emergency(chair):
    unsent_fall(chair)
    chair.clock.advance(9 * 3600)
    chair.restart()
    assert chair.run()[0] == (0, "Ola")


@pytest.mark.parametrize(
    ("marked", "age_s", "pages"),
    [(True, 300, True), (True, 3600, False), (False, 3 * DAY_S, False)],
)
def test_an_old_backup_pages_nobody_but_shows_its_incident(
    chair, tmp_path, monkeypatch, marked, age_s, pages
):
    unsent_fall(chair)
    if marked:
        monkeypatch.setattr("edge.store.backup.Clock", lambda: chair.clock)
        back_up(chair.folder, tmp_path / "backup")
        chair.folder = tmp_path / "backup"
    chair.clock.advance(age_s)
    chair.restart()
    chair.run(700)
    assert bool(chair.ntfy.received) == pages
    assert [incident.cause for incident in chair.book.open] == ["unseen" if pages else "lapsed"]


def test_a_restored_backup_is_an_ordinary_database_from_then_on(chair, tmp_path):
    back_up(chair.folder, tmp_path / "backup")
    chair.folder = tmp_path / "backup"
    chair.restart()
    unsent_fall(chair)
    chair.clock.advance(3600)
    chair.restart()
    assert chair.run()[0] == (0, "Ola")


@pytest.mark.parametrize("table", ["alarms", "incidents", "outbox"])
def test_one_damaged_row_does_not_lose_an_emergency(chair, table):
    unsent_fall(chair)
    chair.store.write(lambda db: db.execute(f"UPDATE {table} SET body = 'z' || substr(body, 2)"))
    chair.restart()
    assert chair.run(60)
    assert len(chair.book.open) == 1
    assert chair.store.damaged_rows
    assert not chair.centre.faults


def test_an_emergency_is_salvaged_from_a_database_that_is_set_aside(chair):
    chair.run(cause=FALL)
    page = chair.store.read(
        lambda db: db.execute(
            "SELECT rootpage FROM sqlite_schema WHERE name = 'minutes'"
        ).fetchone()
    )[0]
    chair.store.close()
    with chair.store.path.open("r+b") as file:
        file.seek((page - 1) * 1024)
        file.write(b"\xff")
    chair.restart()
    assert chair.store.set_aside
    assert chair.run(60) == [(60, "Ola")]


def test_a_full_disk_loses_no_page(chair):
    def fill(connection):
        connection.execute("PRAGMA max_page_count = 1")
        connection.execute("INSERT INTO damaged_rows VALUES (zeroblob(100000))")

    chair.store.write(fill)
    chair.answered(FALL)
    assert chair.run(600) == [(600, "Ola")]
    assert "full" in chair.store.fault
    assert [message["priority"] for message in chair.ntfy.received] == [LOUD, 2, LOUD]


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
