import json
import shutil
import subprocess
from datetime import timedelta
from urllib.request import Request, urlopen

import pytest
from click.testing import CliRunner

from edge.alarms.push.contacts import open_channel
from edge.alarms.push.page import alarm_page
from edge.cli import main
from edge.mqtt.broker import free_port, wait_for_port
from edge.settings.notify import AppriseSettings, NtfySettings, PushoverSettings, WebhookSettings
from edge.settings.secret import SecretSource
from edge.store.courier import DeliveryError
from smartseat import SmartseatError
from tests.support.alarms import an_alarm
from tests.support.push_servers import PushoverServer, WebhookServer
from tests.support.waiting import wait_for

FALL = an_alarm(person="王秀英\r\nX-Evil: 1")
ANSWERED = an_alarm(acknowledged_at=FALL.raised_at + timedelta(minutes=1), acknowledged_by="Zoë")


@pytest.fixture
def pushover(clock):
    with PushoverServer(now_s=clock.monotonic_s) as server:
        yield server


@pytest.fixture
def webhook():
    with WebhookServer() as server:
        yield server


def tap(button):
    """What the phone does."""
    request = Request(button["url"], button["body"].encode(), button.get("headers", {}))
    urlopen(request).close()


def test_a_page_says_who_what_where_and_when():
    page = alarm_page(an_alarm(person="Zoë"))
    assert page.title == "Possible fall: Zoë, Lounge"
    assert f"at {FALL.raised_at.astimezone():%H:%M} on " in page.message
    assert "Acknowledged by Zoë" in alarm_page(ANSWERED).message


def test_a_slump_that_ends_in_a_fall_is_not_titled_as_over():
    slump = an_alarm(id="s", title="Slumping forward", cleared_at=FALL.raised_at)
    assert alarm_page(slump).title.startswith("Over.")
    assert alarm_page(slump, standing=[FALL]).title.startswith("Still unanswered. Possible fall")


def test_ntfy_is_acknowledged_from_its_button(ntfy, clock):
    channel = open_channel(NtfySettings(url=ntfy.url, topic="care"), clock)
    channel.send(alarm_page(FALL))
    (message,) = ntfy.received
    assert (message["priority"], message["sequence_id"]) == (5, "a1")
    assert FALL.person in message["title"]
    assert channel.acknowledged({"a1"}) == set()
    tap(message["actions"][0])
    assert channel.acknowledged({"a1", "a2"}) == {"a1"}
    channel.send(alarm_page(ANSWERED))
    assert ntfy.received[1]["priority"] == 2
    assert "actions" not in ntfy.received[1]


def test_the_ntfy_button_never_carries_the_publishing_token(ntfy, clock, monkeypatch):
    monkeypatch.setenv("TOKEN", "tk_secret")
    ntfy.authorization = "Bearer tk_secret"
    settings = NtfySettings(url=ntfy.url, topic="care", token=SecretSource(env="TOKEN"))
    open_channel(settings, clock).send(alarm_page(FALL))
    assert "tk_secret" not in json.dumps(ntfy.received[0])


def test_long_text_is_cut_to_each_service_s_limit(ntfy, pushover, clock):
    page = alarm_page(an_alarm(text="語" * 5000))
    open_channel(NtfySettings(url=ntfy.url, topic="care"), clock).send(page)
    open_pushover(pushover, clock).send(page)
    assert ntfy.received[0]["message"][-2:] == pushover.received[0]["message"][-2:] == "語…"


def test_ntfy_s_rate_limit_and_quota_ask_for_a_wait(ntfy, clock):
    channel = open_channel(NtfySettings(url=ntfy.url, topic="care"), clock)
    for _ in range(ntfy.BURST):
        channel.send(alarm_page(FALL))
    with pytest.raises(DeliveryError, match="rate limit") as limited:
        channel.send(alarm_page(FALL))
    assert not limited.value.refused
    clock.advance(limited.value.retry_after_s)
    channel.send(alarm_page(FALL))
    ntfy.refusal = 429, {"code": 42908}
    with pytest.raises(DeliveryError) as spent:
        channel.send(alarm_page(FALL))
    assert spent.value.retry_after_s >= 600


def test_the_last_of_ntfy_s_daily_quota_is_kept_for_new_and_grave_alarms(ntfy, clock):
    channel = open_channel(NtfySettings(url=ntfy.url, topic="care"), clock)
    for _ in range(170):
        clock.advance(60)
        channel.send(alarm_page(an_alarm(priority="medium"), repeat=True))
    assert len(ntfy.received) == 150
    channel.send(alarm_page(an_alarm(id="unheard", priority="medium"), repeat=True))
    channel.send(alarm_page(FALL, repeat=True))
    assert len(ntfy.received) == 152


@pytest.mark.skipif(not shutil.which("ntfy"), reason="needs the ntfy server on the PATH")
def test_against_a_real_ntfy(clock):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    with subprocess.Popen(["ntfy", "serve", "--listen-http", f"127.0.0.1:{port}"]) as server:
        try:
            assert wait_for_port(port, server)
            channel = open_channel(NtfySettings(url=url, topic="care"), clock)
            channel.send(alarm_page(FALL))
            with urlopen(f"{url}/care/json?poll=1") as reply:
                message = json.loads(reply.readline())
            assert (message["priority"], message["title"][:18]) == (5, "Possible fall: 王秀英")
            tap(message["actions"][0])
            assert wait_for(lambda: channel.acknowledged({"a1"})) == {"a1"}
        finally:
            server.terminate()


def open_pushover(server, clock, token=PushoverServer.TOKEN):
    return open_channel(PushoverSettings(url=server.url, token=token, user=server.USER), clock)


def test_a_pushover_emergency_rings_once_and_is_acknowledged_by_receipt(pushover, clock):
    channel = open_pushover(pushover, clock)
    channel.send(alarm_page(FALL))
    channel.send(alarm_page(FALL, repeat=True))
    (receipt,) = pushover.receipts.values()
    assert channel.acknowledged({"a1"}) == set()
    receipt["acknowledged"] = 1
    clock.advance(5)
    assert channel.acknowledged({"a1"}) == {"a1"}


def test_an_answer_from_elsewhere_stops_pushover_ringing_even_after_a_restart(pushover, clock):
    open_pushover(pushover, clock).send(alarm_page(FALL))
    open_pushover(pushover, clock).send(alarm_page(ANSWERED))
    assert [receipt["ringing"] for receipt in pushover.receipts.values()] == [False]
    assert pushover.received[-1]["priority"] == "-1"


def test_a_wrong_token_is_a_refusal_that_does_not_show_it(pushover, clock):
    with pytest.raises(DeliveryError, match="HTTP 400") as failure:
        open_pushover(pushover, clock, token="wrongsecret").send(alarm_page(FALL))
    assert failure.value.refused
    assert "wrongsecret" not in str(failure.value)


def test_a_webhook_gets_the_alarm_and_is_never_redirected(webhook, clock):
    channel = open_channel(WebhookSettings(url=webhook.url, token="t"), clock)
    channel.send(alarm_page(FALL))
    assert (webhook.received[0]["alarm"]["id"], webhook.authorization) == ("a1", "Bearer t")
    webhook.refusal = 302, "", {"Location": f"{webhook.url}/elsewhere"}
    with pytest.raises(DeliveryError, match="HTTP 302"):
        channel.send(alarm_page(FALL))
    assert webhook.requests == 2


def test_apprise(webhook, clock):
    channel = open_channel(AppriseSettings(url=f"json://127.0.0.1:{webhook.port}"), clock)
    channel.send(alarm_page(an_alarm()))
    assert webhook.received[0]["title"] == "Possible fall: Lounge"
    webhook.refusal = 500, ""
    with pytest.raises(DeliveryError):
        channel.send(alarm_page(FALL))
    with pytest.raises(SmartseatError, match="does not understand"):
        open_channel(AppriseSettings(url="nonsense"), clock)


def test_alarm_test_says_what_became_of_each_contact(ntfy, webhook, tmp_path):
    webhook.stop()
    config = tmp_path / "seat.toml"
    config.write_text(
        f'[[notify]]\nkind = "ntfy"\nname = "Daughter"\nurl = "{ntfy.url}"\ntopic = "care"\n'
        f'[[notify]]\nkind = "webhook"\nurl = "{webhook.url}"\n'
    )
    result = CliRunner().invoke(main, ["alarm", "test", "--config", str(config)])
    assert result.exit_code == 1
    assert "Daughter: sent." in result.output
    assert "webhook: FAILED. Cannot reach 127.0.0.1" in result.output
    assert ntfy.received[0]["title"].startswith("Test alert")
    assert "[[notify]]" in CliRunner().invoke(main, ["alarm", "test"]).output
