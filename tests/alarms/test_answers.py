"""Acknowledgements coming back from phones, through the alarm centre."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest
from msgspec.structs import replace

from edge.alarms.centre import AlarmCentre
from edge.settings import Settings
from edge.settings.app import AppSettings
from edge.settings.notify import NtfySettings, PushoverSettings
from edge.store.writer import Store
from tests.support.alarms import a_cause, step
from tests.support.push_servers import tap

APP = "http://chair.local:8080/"


@pytest.fixture
def start(store, clock):
    """Starts a centre, or restarts it on the same store."""

    def started(*contacts):
        return AlarmCentre(Settings(notify=contacts, app=AppSettings(url=APP)), store, clock)

    return started


def fall(centre):
    centre.board.begin(a_cause())
    step(centre)
    return centre


def run(centre, clock, seconds):
    for _ in range(0, seconds, 5):
        clock.advance(5)
        step(centre)


def answered_by(centre):
    return centre.board.standing[0].acknowledged_by


def on_ntfy(server, topics, **more):
    return [NtfySettings(name=topic, url=server.url, topic=topic, **more) for topic in topics]


def on_pushover(server):
    return PushoverSettings(url=server.url, token=server.TOKEN, user=server.USER)


def need_an_answer_again(centre):
    centre.board.restore(
        replace(centre.board.standing[0], acknowledged_at=None, acknowledged_by=None)
    )


@pytest.mark.parametrize("logins", ["one", "one each"])
def test_an_unanswered_hour_leaves_half_of_ntfy_s_allowance(start, ntfy, clock, logins):
    tokens = {topic: None if logins == "one" else f"tk_{topic}" for topic in "abcd"}
    centre = fall(start(*(on_ntfy(ntfy, [topic], token=t)[0] for topic, t in tokens.items())))
    for _ in range(60):
        run(centre, clock, 60)
        assert centre.faults == {}
        assert ntfy.allowance > ntfy.BURST / 2
    assert len(ntfy.received) == 4 * 16
    assert ntfy.requests < 3600 / ntfy.REFILL_S / 2
    tap(next(message for message in ntfy.received if message["topic"] == "c"))
    run(centre, clock, 40 if logins == "one each" else 10)
    assert answered_by(centre) == "c"


def polls_s(centre, server, clock, seconds):
    """When the server is asked for answers, over the coming seconds."""
    times_s = []
    for passed_s in range(5, seconds + 1, 5):
        clock.advance(5)
        before = server.requests
        centre.pollers[0].poll_if_due()
        times_s += [passed_s] * (server.requests - before)
    return times_s


def test_polls_are_eager_only_just_after_an_urgent_page(start, ntfy, clock):
    clock.advance(1000)
    centre = start(*on_ntfy(ntfy, "ab"))
    assert polls_s(centre, ntfy, clock, 60) == []
    centre.board.begin(a_cause("sensor_fault", "technical"))
    step(centre)
    assert polls_s(centre, ntfy, clock, 120) == [60, 120]
    assert polls_s(fall(centre), ntfy, clock, 170) == [*range(10, 111, 10), 140, 170]


@pytest.mark.parametrize(("headers", "retry_s"), [({}, 40), ({"Retry-After": 70}, 80)])
def test_a_failing_poll_is_named_backs_off_and_recovers(start, ntfy, clock, headers, retry_s):
    centre = fall(start(*on_ntfy(ntfy, "ab")))
    ntfy.refusal = 503, "", headers
    assert polls_s(centre, ntfy, clock, retry_s) == [10, retry_s]
    assert list(centre.faults) == ["a", "b"]
    ntfy.refusal = None
    centre.board.acknowledge_all("Ola")
    run(centre, clock, 80)
    assert centre.faults == {}


def test_an_unanswered_hour_on_a_real_ntfy(start, start_real_ntfy, clock):
    speed = 500  # of both our clock and the server's refill
    server = start_real_ntfy(**{"visitor-request-limit-replenish": f"{5000 // speed}ms"})
    centre = fall(start(*on_ntfy(server, "abc")))
    for _ in range(0, 3600, 5):
        time.sleep(5 / speed)
        run(centre, clock, 5)
        assert centre.faults == {}
    messages = server.messages("b")
    assert (len(messages), messages[-1]["click"]) == (16, APP)
    tap(messages[-1])
    run(centre, clock, 10)
    assert answered_by(centre) == "b"


def test_a_forbidden_topic_is_named_and_hides_no_other_answer(start, private_ntfy, clock):
    token = private_ntfy.add_user("chair", **{"a": "rw", "b*": "rw"})
    centre = fall(start(*on_ntfy(private_ntfy, "ab", token=token, ack_token=token)))
    tap(private_ntfy.messages("b", token)[0])
    run(centre, clock, 20)
    assert answered_by(centre) == "b"
    assert list(centre.faults) == ["a"]
    assert "Acknowledgements from a cannot be read" in centre.faults["a"]
    private_ntfy.command("access", "chair", "a-ack", "rw")
    run(centre, clock, 60)
    assert centre.faults == {}


@pytest.mark.parametrize("restart", [False, True])
def test_an_old_ntfy_answer_does_not_answer_a_later_page(start, start_real_ntfy, clock, restart):
    server = start_real_ntfy()
    contacts = on_ntfy(server, "a")
    centre = fall(start(*contacts))
    tap(server.messages("a")[0])
    run(centre, clock, 10)
    assert answered_by(centre) == "a"
    centre = start(*contacts) if restart else centre
    need_an_answer_again(centre)
    run(centre, clock, 90)
    assert answered_by(centre) is None
    tap(server.messages("a")[-1])
    run(centre, clock, 10)
    assert answered_by(centre) == "a"


@pytest.mark.parametrize("stood_down", [True, False])
def test_an_old_receipt_does_not_answer_a_later_page(start, pushover, clock, stood_down):
    centre = fall(start(on_pushover(pushover)))
    (old,) = pushover.receipts.values()
    old["acknowledged"] = 1
    if stood_down:
        run(centre, clock, 10)
    else:  # the note of the answer is overtaken in the outbox by the next page
        centre.board.acknowledge_all("Ola")
        centre.tick()
    need_an_answer_again(centre)
    clock.advance(60)
    run(centre, clock, 20)
    _, new = pushover.receipts.values()
    assert (answered_by(centre), old["ringing"], new["ringing"]) == (None, False, True)
    new["acknowledged"] = 1
    run(centre, clock, 10)
    assert answered_by(centre) == "pushover"


def test_a_receipt_survives_a_restart(start, pushover, clock):
    fall(start(on_pushover(pushover)))
    assert pushover.received[0]["url"] == APP
    restarted = start(on_pushover(pushover))
    run(restarted, clock, 90)
    (receipt,) = pushover.receipts.values()  # the repeat has not rung a second time
    receipt["acknowledged"] = 1
    run(restarted, clock, 10)
    assert (answered_by(restarted), receipt["ringing"]) == ("pushover", False)
    assert start(on_pushover(pushover)).pagers[0].channel._receipts.all() == []


@pytest.mark.parametrize("sign", ["Pushover says so", "the clock went back"])
def test_a_restored_receipt_that_may_have_stopped_ringing_rings_again(start, pushover, clock, sign):
    fall(start(on_pushover(pushover)))
    (receipt,) = pushover.receipts.values()
    if sign == "Pushover says so":
        receipt["expired"] = 1
    else:
        clock.jump_wall(-3600)
    run(start(on_pushover(pushover)), clock, 70)
    assert [receipt["ringing"] for receipt in pushover.receipts.values()] == [False, True]


def test_a_button_sent_by_the_first_release_still_works_after_upgrading(tmp_path, ntfy, clock):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        released = Path(__file__).parents[1] / "released" / "format-1" / "history.sql"
        connection.executescript(released.read_text())
    with closing(Store(tmp_path / "old.db", clock)) as store:
        centre = AlarmCentre(Settings(notify=tuple(on_ntfy(ntfy, "a"))), store, clock)
        (alarm,) = centre.board.standing
        tap({"actions": [{"url": f"{ntfy.url}/a-ack", "body": alarm.id}]})
        step(centre)
        assert not any(alarm.needs_answer for alarm in centre.board.standing)
