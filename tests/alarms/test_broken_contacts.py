"""One broken contact stops nothing, and is noticed."""

import sys
import threading
from contextlib import closing

import pytest

from edge import threads
from edge.alarms.centre import CONTACT_FAULT, AlarmCentre
from edge.settings import Settings
from edge.settings.loader import load_settings
from edge.settings.notify import NtfySettings, WebhookSettings
from edge.settings.secret import SecretSource
from edge.store.writer import Urgency
from tests.support.alarms import a_cause, step
from tests.support.push_servers import WebhookServer
from tests.support.waiting import wait_for

NTFY = 'kind = "ntfy"\ntopic = "care"\nurl = "URL"\n'
MISTAKES = {
    "no such file": NTFY + 'token = { file = "FOLDER/tokn" }',
    "that is a folder": NTFY + 'ack_token = { file = "FOLDER" }',
    "variable SMARTSEAT_UNSET": NTFY + 'token = { env = "SMARTSEAT_UNSET" }',
    "odd characters": NTFY + 'token = "tk_é"',
    "together": NTFY + 'username = "zoe"',
    "ntfy topic takes": NTFY.replace("care", "care home"),
    "must be an http": 'kind = "webhook"\nurl = "127.0.0.1/hook"',
    "in ASCII": 'kind = "pushover"\ntoken = "t"\nuser = "u"\nurl = "http://127.0.0.1:port"',
    "needs that extra": 'kind = "apprise"\nurl = "json://127.0.0.1"',
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_is_named_and_a_fall_goes_straight_to_the_next_level(
    words, tmp_path, webhook, store, clock, monkeypatch, caplog
):
    monkeypatch.setitem(sys.modules, "apprise", None)
    broken = MISTAKES[words].replace("FOLDER", str(tmp_path)).replace("URL", webhook.url)
    (config := tmp_path / "seat.toml").write_text(
        f'[[notify]]\nname = "Zoë"\n{broken}\n'
        f'[[notify]]\nkind = "webhook"\nlevel = 2\nurl = "{webhook.url}"\n'
    )
    settings = load_settings(config)
    assert 'the contact "Zoë"' in caplog.text
    assert words in caplog.text
    centre = AlarmCentre(settings, store, clock)
    assert list(centre.faults) == ["Zoë"]
    assert words in centre.faults["Zoë"]
    centre.board.begin(a_cause())
    step(centre)
    (page,) = webhook.received
    assert page["message"].endswith("Alerts are not reaching Zoë.")


def test_a_token_file_is_picked_up_when_it_appears_or_is_corrected(tmp_path, ntfy, store, clock):
    ntfy.authorization, file = "Bearer right", tmp_path / "token"
    contact = NtfySettings(url=ntfy.url, topic="care", token=SecretSource(file=str(file)))
    centre = AlarmCentre(Settings(notify=(contact,)), store, clock)
    assert centre.cut_off
    file.write_text("wrong")
    step(centre)
    assert centre.faults == {}
    centre.board.begin(a_cause())
    step(centre)
    assert "HTTP 403" in centre.faults["ntfy"]
    file.write_text("right")
    clock.advance(60)
    step(centre)
    assert (len(ntfy.received), centre.faults) == (1, {})
    file.unlink()  # as a failing card might
    clock.advance(60)
    step(centre)
    assert (len(ntfy.received), centre.faults) == (2, {})


@pytest.fixture
def household(store, clock):
    """Makes a centre with a contact, Zoë, whose server is down, and one more for each argument."""
    with WebhookServer() as dead:
        pass

    def make(*others):
        contacts = (WebhookSettings(name="Zoë", url=dead.url), *others)
        return AlarmCentre(Settings(notify=contacts), store, clock)

    return make


@pytest.mark.parametrize(
    ("priority", "helped", "levels"),
    [
        ("high", True, [1, 2]),
        ("medium", False, [2]),
        ("technical", False, [2]),
        ("technical", True, [1]),
        ("low", False, []),
    ],
)
def test_who_is_paged_at_once_when_a_contact_is_unreachable(
    household, ntfy, priority, helped, levels
):
    others = (1, 2, 3) if helped else (2, 3)
    centre = household(*(NtfySettings(url=ntfy.url, topic=str(n), level=n) for n in others))
    centre.board.begin(a_cause(priority=priority))
    step(centre)
    step(centre)
    assert [int(message["topic"]) for message in ntfy.received] == levels
    assert "it refused the connection" in centre.faults["Zoë"]


def test_a_contact_for_urgent_alarms_only_hears_that_nobody_else_can(household, webhook):
    centre = household(WebhookSettings(url=webhook.url, level=2, lowest_priority="high"))
    centre.board.begin(a_cause("sensor_fault", "technical"))
    step(centre)
    centre.board.begin(a_cause(CONTACT_FAULT, "technical", title="Not getting through"))
    step(centre)
    centre.board.end(CONTACT_FAULT)
    step(centre)
    titles = [page["title"] for page in webhook.received]
    assert titles == ["Not getting through: Lounge", "Over. Not getting through: Lounge"]


def test_a_damaged_page_in_the_outbox_does_not_block_the_next(webhook, store, clock):
    centre = AlarmCentre(Settings(notify=(WebhookSettings(url=webhook.url),)), store, clock)
    centre.pagers[0].courier.post("old", "{damaged", 0, Urgency.SYNCED)
    centre.board.begin(a_cause())
    step(centre)
    assert len(webhook.received) == 1


@pytest.mark.parametrize("part", ["courier", "poller"])
@pytest.mark.parametrize("trouble", ["fails", "exits", "hangs"])
def test_a_thread_in_trouble_is_noticed(ntfy, store, clock, monkeypatch, part, trouble):
    monkeypatch.setattr(threads, "STALLED_S", 0.5 if trouble == "hangs" else 600)
    over = threading.Event()

    def go_wrong():
        if trouble == "hangs":
            over.wait()
        raise SystemExit if trouble == "exits" else KeyError("x")

    centre = AlarmCentre(Settings(notify=(NtfySettings(url=ntfy.url, topic="t"),)), store, clock)
    if part == "courier":
        centre.pagers[0].courier.deliver_next = go_wrong
    else:
        centre.pollers[0].poll_if_due = go_wrong
    with closing(centre):
        centre.start()
        fault = wait_for(lambda: centre.faults)["ntfy"]
    over.set()
    assert ("has stopped" if trouble == "hangs" else "is failing") in fault
    assert ("not reaching" if part == "courier" else "cannot be read") in fault
