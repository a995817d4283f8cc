"""What the app makes of the seats' messages, without a broker."""

import json
from contextlib import suppress
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.app import payloads, views
from edge.app.payloads import MalformedError
from edge.app.seat import Answer
from edge.app.seats import KnownSeats, Seats
from edge.mqtt.topics import Topic
from edge.reading import Reading
from edge.settings.app import AppSettings
from tests.app.stand_in import alarm, reading, stamp
from tests.support.clock import FakeClock

JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(10**400) | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=5,
)


class Home:
    def __init__(self, **settings):
        self.clock = FakeClock()
        self.seats = Seats(AppSettings(**settings), self.clock, KnownSeats())

    def hear(self, topic, content, seat_id="lounge", retained=False):
        payload = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.seats.take(seat_id, Topic(topic), payload, retained)

    def change(self, what, **fields):
        self.hear("event", {"id": what, "event": f"alarm_{what}", "alarm": alarm(**fields)})

    def wait(self, seconds):
        for _ in range(seconds):
            self.clock.advance(1)
            self.seats.tick(None)

    def alarms(self):
        return views.standing_alarms(self.seats, [])

    def summary(self, seat_id="lounge"):
        seat = self.seats.get(seat_id)
        own = [view for view in self.alarms() if view.seat == seat_id]
        return views.summary(seat, self.seats.contact(seat), own)


@pytest.fixture
def home():
    return Home()


def test_the_barest_seat_shows(home):
    home.hear("status", b"online")
    assert home.summary()["contact"] == "waiting"
    reasons = {"heart_bpm": "cat_on_lap", "af": "moving", "spo2_pct": 7}
    home.hear("reading", {"occupied": True, "respiration_bpm": 14, "x": [], "reasons": reasons})
    summary = home.summary()
    assert (summary["name"], summary["contact"]) == ("lounge", "live")
    assert (summary["respiration_bpm"], summary["heart_bpm"]) == (14, None)
    assert home.seats.get("lounge").reading.reasons == {
        "heart_bpm": "cat on lap",
        "af": "too much movement to measure",
    }


def test_an_odd_field_costs_only_itself(home):
    odd = reading(posture="sideways", heart_bpm=float("nan"), person="A\ud800", spo2_pct=0)
    home.hear("reading", odd | {"pads": {"seat_mid_left": "x", "seat_mid_right": 1, "other": 1}})
    values = home.seats.get("lounge").reading.values
    assert (values.posture, values.heart_bpm, values.person) == (None, None, "A?")
    assert (values.respiration_bpm, values.spo2_pct) == (14.2, 0)
    assert values.pads == {"seat_mid_left": None, "seat_mid_right": 1}


@given(st.sampled_from([*alarm(), "active", "person", "acknowledged_by", "new"]), JSON, JSON)
def test_no_odd_field_hides_an_alarm(field, value, other):
    odd = alarm(kind="possible_fall") | {field: value}
    for topic, content in (
        ("alarms", {"alarms": [odd, other], "silenced": other, "paused_until": other}),
        ("alarms", [odd]),
        ("event", {"event": "alarm_raised", "id": other, "time": other, "alarm": odd}),
    ):
        home = Home()
        home.hear(topic, content)
        assert home.alarms()[0].audible
        assert home.summary()["rank"] == 0


@given(
    st.sampled_from(["reading", "health", "event", "alarms", "status"]),
    st.dictionaries(
        st.sampled_from([*Reading.__struct_fields__, "parts", "name", "event", "alarm", "time"]),
        JSON,
    )
    | JSON
    | st.binary(),
)
def test_whatever_is_accepted_can_be_shown(topic, content):
    home = Home()
    home.hear("reading", reading())
    with suppress(MalformedError):
        home.hear(topic, content)
    seat = home.seats.get("lounge")
    shown = views.encode([home.summary(), home.alarms(), views.detail(seat), seat.reading])
    assert json.loads(bytes(shown))[0]["id"] == "lounge"


@pytest.mark.parametrize("payload", [b"{", b"7", b"{}", b'{"alarms": 1}', b"[1]", b"[" * 100_000])
def test_a_malformed_list_does_not_pass_for_no_alarms(home, payload):
    home.hear("alarms", [alarm()])
    with pytest.raises(MalformedError):
        home.hear("alarms", payload)
    assert len(home.alarms()) == 1


def test_the_urgent_alarm_survives_a_list_that_is_too_long(home):
    notices = [alarm(id=f"n{n}", priority="low") for n in range(payloads.MAX_ALARMS)]
    home.hear("alarms", [*notices, alarm(id="last")])
    assert [view.id for view in home.alarms()][:2] == ["last", "n0"]


def test_repeated_and_late_events_never_move_an_alarm_back(home):
    home.change("raised", level=0)
    assert not home.alarms()[0].audible  # the chair is still trying to rouse the sitter
    home.change("paged")
    home.change("raised", level=0)
    assert [view.audible for view in home.alarms()] == [True]
    home.change("acknowledged", acknowledged_at="2026-03-02T14:00:00Z", acknowledged_by="Ola")
    home.change("paged")
    assert [view.acknowledged_by for view in home.alarms()] == ["Ola"]
    home.hear("alarms", [])
    home.change("raised")
    assert home.alarms() == []


def test_a_repeated_event_is_listed_once(home):
    for event_id in "aab":
        home.hear("event", {"id": event_id, "event": "sat_down"})
    assert [event.id for event in home.seats.get("lounge").events] == ["b", "a"]


def test_staleness_goes_by_the_apps_own_monotonic_clock(home):
    home.hear("reading", reading(time="1999-01-01T00:00:00Z"))
    home.clock.jump_wall(86_400)
    home.wait(5)
    assert home.summary()["contact"] == "live"
    home.wait(1)
    assert home.summary()["contact"] == "silent"
    assert "respiration_bpm" not in home.summary()
    home.hear("reading", reading(), retained=True)
    assert home.summary()["contact"] == "silent"


def test_the_overviews_rates_change_calmly_but_go_at_once(home):
    shown = []
    for rate in (60, 61, 62, 63, 64, 65, None):
        home.hear("reading", reading(heart_bpm=rate))
        shown.append(home.summary()["heart_bpm"])
        home.wait(1)
    assert shown == [60, 60, 60, 60, 60, 65, None]


def test_a_pause_runs_by_the_seats_clock_and_ends_even_if_the_seat_dies(home):
    seats_now = home.clock.now() - timedelta(hours=3)
    until = (seats_now + timedelta(seconds=120)).isoformat()
    home.hear("reading", reading(time=seats_now.isoformat()))
    home.hear("alarms", {"alarms": [alarm()], "silenced": ["a1"], "paused_until": until})
    home.wait(20)
    assert views.detail(home.seats.get("lounge"))["pause_left_s"] == 100
    home.hear("alarms", [alarm(priority="medium")], "study")
    assert [(v.seat, v.audible) for v in home.alarms()] == [("study", True), ("lounge", False)]
    home.wait(100)
    assert [(v.seat, v.audible) for v in home.alarms()] == [("lounge", True), ("study", True)]


def test_the_worst_comes_first(home):
    worst_first = {
        "urgent": [alarm()],
        "answered": [alarm(acknowledged_at="2026-03-02T14:00:00Z")],
        "medium": [alarm(priority="medium")],
        "offline": [],
        "technical": [alarm(priority="technical")],
        "notice": [alarm(priority="low")],
        "seated": [],
        "empty": [],
    }
    for seat_id, alarms in worst_first.items():
        home.hear("reading", reading(occupied=seat_id != "empty"), seat_id)
        home.hear("alarms", alarms, seat_id)
    home.hear("status", b"offline", "offline")
    ranks = [home.summary(seat_id)["rank"] for seat_id in worst_first]
    assert ranks == sorted(set(ranks))


def test_seats_are_capped_and_a_retired_one_gives_way():
    home = Home(max_seats=2)
    for seat_id in "abc":
        home.hear("status", b"online", seat_id)
    assert [seat.id for seat in home.seats] == ["a", "b"]
    assert home.seats.dropped == {"too_many_seats": 1}
    home.seats.get("a").retired = True
    home.hear("status", b"online", "c")
    assert [seat.id for seat in home.seats] == ["b", "c"]


def test_a_chimed_slump_covers_no_sounding_alarm_and_sounds_once_its_seat_is_lost(home):
    home.hear("reading", reading())
    home.hear("alarms", [alarm(level=0), alarm(id="a2", kind="heart_slow", priority="medium")])
    assert [(view.id, view.audible) for view in home.alarms()] == [("a2", True), ("a1", False)]
    home.wait(6)
    assert [(view.id, view.audible) for view in home.alarms()] == [("a1", True), ("a2", True)]


@pytest.mark.parametrize(
    ("events", "warning"),
    [
        (["fall_warning"], "Slumping forward"),
        (["fall_warning", "recovered"], None),
        (["fall_warning", "stood_up"], None),
        (["fall_warning", "possible_fall", "stood_up"], "Possible fall"),
        (["possible_fall", "sat_down"], None),
    ],
)
def test_a_home_made_seat_can_warn_by_its_events_alone(home, events, warning):
    home.hear("reading", {"occupied": True, "posture": "forward"})
    for event in events:
        home.hear("event", {"id": event, "event": event})
    assert home.summary()["warning"] == warning
    home.hear("health", {"source": "chips"})  # this one raises alarms, by its caregiver's rules
    assert home.summary()["warning"] is None


def test_late_events_and_held_answers_do_not_hide_an_alarm_that_is_paged_again():
    home = Home()
    home.hear("alarms", {"alarms": [alarm()]})
    seat = home.seats.get("lounge")
    seat.held_answers["a1"] = Answer("Ola", home.clock.now(), reminders=0)
    home.hear("alarms", {"alarms": [alarm(reminders=1)]})
    home.change("acknowledged", acknowledged_at=stamp())
    home.change("cleared", acknowledged_at=stamp(), cleared_at=stamp())
    assert (seat.emergency.reminders, seat.held_answers) == (1, {})
    home.change("cleared", reminders=1, cleared_at=stamp())
    home.change("paged", reminders=1)
    assert seat.emergency is None
    home.change("paged", reminders=2)
    assert seat.emergency.reminders == 2
