"""The life cycle of incidents, as the contacts hear of it."""

import pytest

from edge.messages.alarm import BUTTON
from tests.support.alarms import a_cause
from tests.support.incidents import FALL, SLUMP
from tests.support.push_servers import tap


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
