import socket
from contextlib import closing

import pytest

from edge.alarms.centre import AlarmCentre
from edge.alarms.push.page import notice_page
from edge.settings import Settings
from edge.settings.notify import NtfySettings, WebhookSettings
from edge.store.alarms import standing_alarms
from tests.support.alarms import a_cause
from tests.support.push_servers import WebhookServer, tap
from tests.support.waiting import wait_for


def centre_for(ntfy, store, clock):
    contacts = (
        NtfySettings(name="daughter", url=ntfy.url, topic="first"),
        NtfySettings(url=ntfy.url, topic="second", level=2, lowest_priority="medium"),
    )
    return AlarmCentre(Settings(notify=contacts), store, clock)


def pushed(centre, ntfy):
    """Runs the centre and its pagers by hand, and returns what that sent."""
    ntfy.received.clear()
    centre.tick()
    for pager in centre.pagers:
        while pager.courier.deliver_next() == 0:
            pass
    return [(message["topic"], message["priority"]) for message in ntfy.received]


def test_escalation_reaches_the_next_contact_and_an_answer_stands_both_down(ntfy, store, clock):
    centre = centre_for(ntfy, store, clock)
    centre.board.begin(a_cause())
    assert pushed(centre, ntfy) == [("first", 5)]
    clock.advance(180)
    assert pushed(centre, ntfy) == [("first", 5), ("second", 5)]

    tap(ntfy.received[0])
    centre.pollers[0].poll_if_due()
    assert pushed(centre, ntfy) == [("first", 2), ("second", 2)]
    assert store.read(standing_alarms)[0].acknowledged_by == "daughter"


def test_a_contact_gets_nothing_below_their_lowest_priority(ntfy, store, clock):
    centre = centre_for(ntfy, store, clock)
    centre.board.begin(a_cause(priority="technical"))
    clock.advance(86_400)
    centre.notify(notice_page("Summary", "A quiet day."))
    assert pushed(centre, ntfy) == [("first", 3), ("first", 2)]


def test_a_slump_that_ends_before_it_is_paged_disturbs_nobody(ntfy, store, clock):
    centre = centre_for(ntfy, store, clock)
    centre.board.begin(a_cause("slump", page_in_s=10))
    assert pushed(centre, ntfy) == []
    centre.board.end("slump")
    assert pushed(centre, ntfy) == []


def test_repeats_do_not_pile_up_behind_an_outage_and_survive_a_restart(ntfy, store, clock):
    ntfy.refusal = 503, ""
    centre = centre_for(ntfy, store, clock)
    centre.board.begin(a_cause())
    for _ in range(2):
        assert pushed(centre, ntfy) == []
        clock.advance(60)
    ntfy.refusal = None
    restarted = centre_for(ntfy, store, clock)
    assert pushed(restarted, ntfy) == [("first", 5), ("second", 5)]
    assert restarted.board.standing[0].id == centre.board.standing[0].id


def test_a_hung_channel_does_not_delay_another(store, clock):
    with socket.create_server(("127.0.0.1", 0)) as hung, WebhookServer() as working:
        urls = (f"http://127.0.0.1:{hung.getsockname()[1]}", working.url)
        settings = Settings(notify=tuple(WebhookSettings(url=url) for url in urls))
        with closing(AlarmCentre(settings, store, clock)) as centre:
            centre.start()
            centre.board.begin(a_cause())
            centre.tick()
            wait_for(lambda: working.received)
            assert centre.pagers[0].courier.busy


@pytest.mark.parametrize("priority", ["medium", "technical", "low"])
def test_an_alarm_does_not_wait_on_contacts_who_do_not_take_it(ntfy, store, clock, priority):
    contacts = (
        NtfySettings(url=ntfy.url, topic="first", lowest_priority="high"),
        NtfySettings(url=ntfy.url, topic="second", level=2),
    )
    centre = AlarmCentre(Settings(notify=contacts), store, clock)
    centre.board.begin(a_cause(priority=priority))
    assert [topic for topic, _ in pushed(centre, ntfy)] == ["second"]


def test_a_daemon_that_keeps_restarting_still_repeats_and_escalates(ntfy, store, clock):
    centre = centre_for(ntfy, store, clock)
    centre.board.begin(a_cause())
    topics = []
    for second in range(1, 211):
        topics += [topic for topic, _ in pushed(centre, ntfy)]
        clock.advance(1)
        if second % 32 == 0:
            centre = centre_for(ntfy, store, clock)
    assert topics == ["first"] * 4 + ["second"]


def test_an_answer_given_while_the_daemon_was_down_is_read_before_escalating(ntfy, store, clock):
    centre = centre_for(ntfy, store, clock)
    centre.board.begin(a_cause())
    pushed(centre, ntfy)
    tap(ntfy.received[0])
    clock.advance(3600)
    restarted = centre_for(ntfy, store, clock)
    assert pushed(restarted, ntfy) == []
    restarted.pollers[0].poll_if_due()
    assert pushed(restarted, ntfy) == [("first", 2)]


def test_a_renamed_contact_gets_a_standing_alarm_at_its_next_repeat(ntfy, store, clock):
    centre = centre_for(ntfy, store, clock)
    centre.board.begin(a_cause())
    centre.tick()
    contact = NtfySettings(name="Anna", url=ntfy.url, topic="first")
    restarted = AlarmCentre(Settings(notify=(contact,)), store, clock)
    clock.advance(60)
    assert pushed(restarted, ntfy) == [("first", 5)]


def test_no_choice_of_names_hides_a_contact(ntfy, store, clock):
    contacts = tuple(NtfySettings(name=n, url=ntfy.url, topic="t") for n in ("a", "a 3", "a"))
    assert len(AlarmCentre(Settings(notify=contacts), store, clock).pagers) == 3


def test_a_repeat_says_so_and_a_new_recipient_s_first_page_does_not(ntfy, store, clock):
    centre = centre_for(ntfy, store, clock)
    centre.board.begin(a_cause())
    repeats = []
    for wait_s in (0, 60, 120):
        clock.advance(wait_s)
        pushed(centre, ntfy)
        repeats.append(["Nobody has answered yet" in m["message"] for m in ntfy.received])
    assert repeats == [[False], [True], [True, False]]


@pytest.mark.parametrize(
    ("priority", "answered", "notes"),
    [("medium", False, 1), ("medium", True, 1), ("low", False, 0), ("low", True, 0)],
)
def test_contacts_are_stood_down_once_and_not_for_a_reminder(
    ntfy, store, clock, priority, answered, notes
):
    centre = centre_for(ntfy, store, clock)
    centre.board.begin(a_cause("heart_slow", priority))
    pushed(centre, ntfy)
    if answered:
        centre.board.acknowledge_all("Ola")
    sent = pushed(centre, ntfy)
    centre.board.end("heart_slow")
    assert sent + pushed(centre, ntfy) == [("first", 2)] * notes


def test_the_chair_is_cut_off_only_when_every_contact_is(ntfy, store, clock):
    assert not AlarmCentre(Settings(), store, clock).cut_off
    centre = centre_for(ntfy, store, clock)
    ntfy.refusal = 503, "", {}
    centre.board.begin(a_cause())
    pushed(centre, ntfy)
    assert not centre.cut_off
    pushed(centre, ntfy)
    assert centre.cut_off


def test_a_page_that_needs_an_answer_goes_before_a_note_that_waits(ntfy, store, clock):
    centre = centre_for(ntfy, store, clock)
    centre.board.begin(a_cause())
    centre.board.acknowledge_all("Ola")
    centre.board.begin(a_cause("heart_slow", "medium"))
    assert pushed(centre, ntfy) == [("first", 4), ("first", 2)]
