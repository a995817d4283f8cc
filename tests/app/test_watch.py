"""The alarms for a lost seat and a lost broker."""

import json
from contextlib import ExitStack, closing

import pytest

from edge.app.seat import Answer
from edge.app.seats import KnownSeats, Seats
from edge.app.watch import Watch
from edge.mqtt.topics import Topic
from edge.settings import Settings
from edge.settings.app import AppSettings
from edge.settings.notify import WebhookSettings
from edge.settings.seat import SeatSettings
from tests.app.stand_in import alarm, reading
from tests.support.push_servers import HeartbeatServer, WebhookServer
from tests.support.waiting import wait_for

BROKER_DOWN = "No connection."


class Watched:
    def __init__(self, state, clock, known, **sections):
        settings = Settings(seat=SeatSettings(state=str(state)), **sections)
        self.clock = clock
        self.seats = Seats(settings.app, clock, known)
        self.watch = Watch(settings, self.seats, clock)

    def run(self, seconds, sending="", fault=None):
        """Returns the alarms that then stand. Each letter of `sending` is a seat."""
        for _ in range(seconds):
            self.clock.advance(1)
            for seat_id in sending:
                self.seats.take(seat_id, Topic.READING, json.dumps(reading()).encode(), False)
            self.seats.tick(fault)
            self.watch.tick()
        return [(alarm.title, alarm.place) for alarm in self.watch.standing]

    def status(self, seat_id, status, retained=False):
        self.seats.take(seat_id, Topic.STATUS, status, retained)

    def stand(self, seat_id, *alarms):
        self.seats.take(seat_id, Topic.ALARMS, json.dumps(alarms).encode(), False)

    def close(self):
        self.watch.close()


@pytest.fixture
def start(state, clock):
    with ExitStack() as stack:
        yield lambda known, **more: stack.enter_context(
            closing(Watched(state, clock, known, **more))
        )


@pytest.fixture
def home(start):
    watched = start(KnownSeats())
    assert watched.run(5, "ab") == []
    return watched


def test_a_silent_seat_alarms_after_the_delay_and_clears_when_it_returns(home):
    assert home.run(59, "a") == []
    assert home.run(1, "a") == [("Chair silent", "b")]
    assert "Somebody was sitting in it." in home.watch.standing[0].text
    assert home.run(600, "a") == [("Chair silent", "b")]
    assert home.run(1, "ab") == []
    assert [alarm.cleared_at is not None for alarm in home.watch.log(1)] == [True]


def test_a_seat_that_dies_in_an_emergency_is_soon_an_urgent_alarm_that_names_it(home):
    home.stand("b", alarm(level=0))
    assert home.run(9, "a") == []
    assert home.run(1, "a") == [("Chair silent", "b")]
    (lost,) = home.watch.standing
    assert lost.priority == "high"
    assert "not answered: Slumping forward" in lost.text


@pytest.mark.parametrize("answered", ["at the seat", "in the app"])
def test_an_answered_alarm_does_not_make_a_lost_seat_urgent(home, answered):
    if answered == "at the seat":
        home.stand("b", alarm(acknowledged_at=home.clock.now().isoformat()))
    else:
        home.stand("b", alarm())
        home.seats.get("b").held_answers["a1"] = Answer("Ola", home.clock.now())
    assert home.run(59, "a") == []
    home.run(1, "a")
    assert [lost.priority for lost in home.watch.standing] == ["medium"]


def test_a_seat_that_keeps_restarting_without_readings_alarms(home):
    for _ in range(6):
        home.status("b", b"online")
        home.run(5, "a")
        home.status("b", b"offline")
        standing = home.run(5, "a")
    assert standing == [("Chair offline", "b")]


def test_a_lost_broker_is_one_alarm_and_the_seats_get_time_to_return(home):
    assert home.run(59, fault=BROKER_DOWN) == []
    assert home.run(600, fault=BROKER_DOWN) == [("Contact lost", "all chairs")]
    assert home.run(30) == []
    assert home.run(30, "a") == [("Chair silent", "b")]


def test_a_flapping_broker_does_not_hide_a_dead_seat(home):
    for _ in range(3):
        home.run(20, fault=BROKER_DOWN)
        standing = home.run(20, "a")
    assert standing == [("Chair silent", "b")]


def test_neither_a_jump_of_the_wall_clock_nor_a_stalled_app_alarms(home):
    home.clock.jump_wall(86_400)
    home.clock.advance(600)
    assert home.run(1) == []


def test_a_restart_keeps_the_alarm_and_misses_a_seat_that_the_broker_forgot(home, start):
    home.run(60, "a")
    (before,) = home.watch.standing
    home.close()
    again = start(home.seats.known())
    assert again.run(60) == [("Chair silent", "b"), ("Chair silent", "a")]
    assert again.watch.standing[0].id == before.id
    assert again.run(1, "ab") == []


def test_a_forgotten_seat_stays_forgotten_until_it_sends_a_reading(home, start):
    home.run(60, "a")
    home.watch.forget(home.seats.get("b"))
    assert home.run(1, "a") == []
    home.close()
    again = start(home.seats.known())
    again.status("b", b"offline", retained=True)
    assert again.run(100, "a") == []
    assert again.seats.get("b") is None
    again.run(1, "ab")
    assert again.run(60, "a") == [("Chair silent", "b")]


def test_it_alarms_and_says_so_when_its_folder_cannot_be_used(state, start):
    state.write_text("a file where the folder should be")
    home = start(KnownSeats())
    assert home.run(60, fault=BROKER_DOWN) == [
        ("Contact lost", "all chairs"),
        ("Storage failing", "the app"),
    ]
    assert "app.db" in home.watch.problems[0]


def test_a_broken_contact_is_an_alarm_that_the_others_get(start):
    with WebhookServer() as nurse:
        contacts = (WebhookSettings(name="Zoë", url="oops"), WebhookSettings(url=nurse.url))
        home = start(KnownSeats(), notify=contacts)
        home.watch.start()
        assert home.run(61) == [("Alerts not getting through", "the app")]
        assert home.watch.standing[0].subject is None
        assert "not reaching Zoë" in wait_for(lambda: nurse.received)[0]["message"]


@pytest.mark.parametrize("trouble", [None, "no broker", "no contact"])
def test_the_heartbeat_is_sent_only_while_the_app_could_raise_an_alarm(start, trouble):
    contacts = (WebhookSettings(url="oops"),) if trouble == "no contact" else ()
    with HeartbeatServer() as service:
        home = start(KnownSeats(), app=AppSettings(heartbeat_url=service.url), notify=contacts)
        home.run(30, fault=BROKER_DOWN if trouble == "no broker" else None)
        home.watch._heartbeat.send_if_asked()
        assert len(service.received) == (0 if trouble else 1)


def test_a_seat_that_dies_with_a_fall_answered_but_open_is_urgent(home):
    standing = {"alarms": [], "incidents": [alarm(title="Possible fall", cause="unseen")]}
    home.seats.take("b", Topic.ALARMS, json.dumps(standing).encode(), False)
    home.run(10, "a")
    (lost,) = home.watch.standing
    assert (lost.priority, "still open: Possible fall" in lost.text) == ("high", True)
    home.watch.acknowledge(lost.id, "nurse")
    home.run(3600, "a")
    assert home.watch.standing[0].acknowledged_by == "nurse"  # it is no incident itself


def test_a_failing_part_is_named_and_a_dead_chair_still_noticed(home, monkeypatch):
    monkeypatch.setattr("edge.alarms.heartbeat.Heartbeat.tick", lambda *_: 1 / 0)
    assert home.run(60, "a") == [("Chair silent", "b"), ("Software fault", "the app")]
    assert "checks the app's health" in home.watch.standing[1].text
