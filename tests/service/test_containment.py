"""One broken part of the daemon never keeps a fall from being paged, and is itself named."""

import threading
from contextlib import closing

import pytest

from edge import threads
from edge.signals.blocks import Block
from edge.store.schema import connect
from tests.support.push_servers import WebhookServer
from tests.support.seat import FALL
from tests.support.waiting import wait_for


@pytest.fixture
def phone():
    with WebhookServer() as server:
        server.settings = f'[[notify]]\nkind = "webhook"\nurl = "{server.url}"'
        yield server


def paged(phone, kind, words=""):
    def matching():
        return [p for p in phone.received if p["alarm"]["kind"] == kind and words in p["message"]]

    return wait_for(matching)[0]


def fail(*_):
    raise KeyError("a developer's text")


BREAKAGES = {
    "edge.store.recorder.Recorder.on_reading": "records the history",
    "edge.store.recorder.Recorder.on_event": "records the history",
    "edge.service.profiles.ProfileUpdater.on_event": "learns about people",
    "edge.service.daily_review.DailyReview.check": "reviews each day",
    "edge.mqtt.publisher.Publisher.reading": "publishes to the app",
    "edge.mqtt.publisher.Publisher.alarm_change": "publishes alarms",
    "edge.service.health.HealthCheck.check": "checks the chair's health",
    "edge.service.clip_buffer.ClipBuffer.add_block": "keeps the clips",
    "edge.store.clips.ClipFolder.save": "keeps the clips",
    "edge.alarms.incidents.IncidentBook.follow": "follows up incidents",
    "edge.alarms.annunciator.Annunciator.show": "sounds the buzzer",
}


@pytest.mark.parametrize(("method", "part"), BREAKAGES.items())
def test_a_part_that_raises_is_contained_and_named(seat, phone, monkeypatch, method, part):
    seat.start(FALL, phone.settings)
    monkeypatch.setattr(method, fail)
    seat.source.play_until(60)
    paged(phone, "possible_fall")
    assert "developer" not in paged(phone, "software_fault", part)["message"]


@pytest.mark.parametrize(
    ("method", "kind", "part"),
    [
        ("edge.store.clips.ClipFolder.save", "software_fault", "keeps the clips"),
        ("edge.service.state.StateFolder.refresh", "software_fault", "follows changes"),
        ("edge.store.writer.Store._transact", "storage_failing", "saves the history"),
    ],
)
def test_a_stuck_thread_is_named_and_holds_up_no_page(seat, phone, monkeypatch, method, kind, part):
    for name in ("edge.threads.STALLED_S", "edge.store.writer.STALLED_S"):
        monkeypatch.setattr(name, 1.0)
    monkeypatch.setattr("edge.store.courier.SAVE_PATIENCE_S", 0.1)
    monkeypatch.setattr("edge.service.state.WATCH_S", 0.1)
    seat.start(FALL, phone.settings)
    freed = threading.Event()
    monkeypatch.setattr(method, lambda *_: freed.wait())
    try:
        seat.source.play_until(60)
        paged(phone, "possible_fall")
        assert threads.STOPPED in paged(phone, kind, part)["message"]
    finally:
        freed.set()


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_any_thread_that_dies_is_named(seat):
    seat.start()
    threading.Thread(target=fail, name="mqtt").start()
    assert "mqtt" in seat.alarm("software_fault")["text"]


def test_the_alarm_ends_once_the_part_works_again(seat, clock, monkeypatch):
    seat.start(clock=clock)
    with monkeypatch.context() as broken:
        broken.setattr("edge.service.daily_review.DailyReview.check", fail)
        seat.alarm("software_fault")
    wait_for(lambda: clock.advance(10) or not seat.standing["alarms"])


def test_a_failing_command_is_answered_in_plain_words(seat, monkeypatch):
    seat.start()
    monkeypatch.setattr("edge.store.recorder.Recorder.flush", fail)
    assert seat.ask("history")["message"].endswith("an unexpected fault, which the log describes.")


def test_a_damaged_message_does_not_hold_up_the_outbox(seat):
    seat.start()
    seat.stop()
    with closing(connect(seat.state / "history.db")) as connection:
        for key, body in enumerate(("evenu {}", "event{}", 'event {"t"; 1}')):
            connection.execute(
                "INSERT INTO outbox VALUES ('MQTT', ?, 'i', 9e9, 0, NULL, ?)", (key, body)
            )
    seat.start()
    assert "stored message" in seat.alarm("storage_failing")["text"]
    assert all(event["id"] for event in seat.listener.objects("/event"))


def test_pads_that_fall_silent_with_no_chip_at_fault_are_an_alarm(seat, clock):
    seat.start(FALL, clock=clock)
    read = seat.source.read
    seat.play_until(10)
    seat.source.read = lambda wait_s: (block := read(wait_s)) and Block(block.until_s, {})
    assert seat.play_until(20)["occupied"] is None
    wait_for(lambda: clock.advance(2) or seat.standing["alarms"])
    assert "The pads give no samples" in seat.alarm("sensor_fault")["text"]
