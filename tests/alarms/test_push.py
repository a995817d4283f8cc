"""Pages, and each channel on its own."""

import json
import socket
import ssl
import threading
from datetime import timedelta

import pytest
import trustme
from msgspec.structs import replace

from edge.alarms.push import web
from edge.alarms.push.channel import MAX_OVERRUNS
from edge.alarms.push.page import alarm_page
from edge.alarms.push.pager import make_channels
from edge.settings.notify import AppriseSettings, NtfySettings, PushoverSettings, WebhookSettings
from edge.settings.secret import SecretSource
from edge.store.courier import DeliveryError
from smartseat import SmartseatError
from tests.support.alarms import an_alarm, open_channel
from tests.support.push_servers import PushoverServer, TricklingServer, tap
from tests.support.waiting import wait_for

FALL = an_alarm(person="王秀英\r\nX-Evil: 1")
ANSWERED = an_alarm(acknowledged_at=FALL.raised_at + timedelta(minutes=1), acknowledged_by="Zoë")
APP = "http://chair.local:8080/"


def acknowledged(channel, codes):
    return set(channel.answers(codes, [channel]))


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
    assert acknowledged(channel, {"a1"}) == set()
    tap(message)
    assert acknowledged(channel, {"a1", "a2"}) == {"a1"}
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


def test_contacts_on_one_server_share_its_daily_quota(ntfy, clock):
    contacts = {topic: NtfySettings(url=ntfy.url, topic=topic) for topic in "abc"}
    channels = make_channels(contacts, clock).values()
    for _ in range(60):
        clock.advance(60)
        for channel in channels:
            channel.prepare()
            channel.send(alarm_page(an_alarm(priority="medium"), repeat=True))
    assert len(ntfy.received) == 150


def test_against_a_real_ntfy(start_real_ntfy, clock):
    server = start_real_ntfy()
    channel = open_channel(NtfySettings(url=server.url, topic="care"), clock)
    channel.send(replace(alarm_page(replace(FALL, text="語" * 5000)), link=APP))
    (message,) = server.messages("care")
    assert (message["priority"], message["title"][:18]) == (5, "Possible fall: 王秀英")
    assert message["click"] == APP
    tap(message)
    assert wait_for(lambda: acknowledged(channel, {"a1"})) == {"a1"}


def open_pushover(server, clock, token=PushoverServer.TOKEN):
    return open_channel(PushoverSettings(url=server.url, token=token, user=server.USER), clock)


def test_a_pushover_emergency_rings_once_and_is_acknowledged_by_receipt(pushover, clock):
    channel = open_pushover(pushover, clock)
    channel.send(alarm_page(FALL))
    channel.send(alarm_page(FALL, repeat=True))
    (receipt,) = pushover.receipts.values()
    assert acknowledged(channel, {"a1"}) == set()
    receipt["acknowledged"] = 1
    clock.advance(5)
    assert acknowledged(channel, {"a1"}) == {"a1"}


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


@pytest.mark.parametrize(
    ("alarm", "own", "priority"),
    [
        (FALL, "", 5),
        (an_alarm(priority="medium"), "", 4),
        (ANSWERED, "", 2),
        (FALL, "&priority=high", 4),
    ],
)
def test_apprise_carries_the_priority_and_the_link(start_real_ntfy, clock, alarm, own, priority):
    server = start_real_ntfy()
    url = f"{server.url.replace('http', 'ntfy')}/care?mode=private&image=no{own}"
    open_channel(AppriseSettings(url=url), clock).send(replace(alarm_page(alarm), link=APP))
    (message,) = server.messages("care")
    assert (message["priority"], message["message"].splitlines()[-1]) == (priority, APP)


def test_apprise_gives_the_priority_as_a_type_to_a_service_that_has_none(webhook, clock):
    channel = open_channel(AppriseSettings(url=f"json://127.0.0.1:{webhook.port}"), clock)
    for alarm in (FALL, an_alarm(priority="medium"), ANSWERED):
        channel.send(alarm_page(alarm))
    assert [message["type"] for message in webhook.received] == ["failure", "warning", "info"]


def test_a_page_holds_no_developer_s_text():
    page = alarm_page(an_alarm(text=f"[Errno 111] Refused. It fails with {KeyError('x')!r}."))
    assert page.alarm.text.startswith("Refused. It fails with an unexpected fault")
    assert page.message.startswith(page.alarm.text)


@pytest.fixture
def short_deadline(monkeypatch):
    monkeypatch.setattr(web, "DEADLINE_S", 0.3)


@pytest.mark.usefixtures("short_deadline")
@pytest.mark.parametrize(
    ("scheme", "at_once"),
    [
        pytest.param("http", b"HTTP/1.1 200 ", id="status line"),
        pytest.param("http", b"HTTP/1.1 200 OK\r\nX-Slow: ", id="headers"),
        pytest.param("http", b"HTTP/1.1 200 OK\r\nContent-Length: 9999\r\n\r\n", id="body"),
        pytest.param("http", b"HTTP/1.1 500 No\r\nContent-Length: 9999\r\n\r\n", id="error"),
        pytest.param("https", b"\x16\x03\x03\x10\x00", id="handshake"),
    ],
)
def test_a_trickled_reply_is_cut_off_at_the_deadline(scheme, at_once, monkeypatch):
    if scheme == "https":
        monkeypatch.setattr(web, "DEADLINE_S", 2.0)  # loading the system's certificates counts
    with TricklingServer(at_once) as server:
        with pytest.raises(DeliveryError, match="did not answer in time") as failure:
            web.fetch(f"{scheme}://127.0.0.1:{server.port}", b"page")
        assert not failure.value.refused
        assert server.hung_up.wait(5)


@pytest.mark.usefixtures("short_deadline")
def test_a_hanging_name_lookup_meets_the_deadline_and_sends_nothing_late(webhook, monkeypatch):
    resume, look_up, threads = threading.Event(), socket.getaddrinfo, []

    def hanging(*arguments):
        threads.append(threading.current_thread())
        resume.wait(10)
        return look_up(*arguments)

    monkeypatch.setattr(socket, "getaddrinfo", hanging)
    with pytest.raises(DeliveryError, match="did not answer in time"):
        web.fetch(webhook.url, b"{}")
    resume.set()
    wait_for(lambda: threads)[0].join()
    assert webhook.requests == 0


def test_apprise_has_the_deadline_too_and_its_stuck_threads_do_not_pile_up(clock, monkeypatch):
    with TricklingServer(b"HTTP/1.1 200 ") as server:
        channel = open_channel(AppriseSettings(url=f"json://127.0.0.1:{server.port}"), clock)
        monkeypatch.setattr(web, "DEADLINE_S", 0.1)
        before = set(threading.enumerate())
        for _ in range(MAX_OVERRUNS + 2):
            with pytest.raises(DeliveryError, match="did not answer in time"):
                channel.send(alarm_page(FALL))
        assert sum(t.name == "request" for t in {*threading.enumerate()} - before) == MAX_OVERRUNS


def test_https_works_and_checks_the_certificate(webhook, tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    webhook.stop()
    webhook.start(context)
    url = webhook.url.replace("http", "https")
    with pytest.raises(DeliveryError, match="certificate is not trusted"):
        web.fetch(url, b"1")
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    web.fetch(url, b"2")
    assert webhook.received == [2]
