"""Logins, loudness and odd replies, for each push service."""

import base64

import pytest

from edge.alarms.push.channel import MAX_OVERRUNS
from edge.alarms.push.page import alarm_page
from edge.settings.notify import AppriseSettings, NtfySettings, PushoverSettings
from edge.store.courier import DeliveryError
from tests.support.alarms import an_alarm, open_channel

FALL = alarm_page(an_alarm())


@pytest.fixture
def phone(pushover, clock):
    settings = PushoverSettings(url=pushover.url, token=pushover.TOKEN, user=pushover.USER)
    return open_channel(settings, clock)


def test_ntfy_takes_a_username_and_password(ntfy, clock):
    ntfy.authorization = f"Basic {base64.b64encode(b'zoe:pw').decode()}"
    contact = NtfySettings(url=ntfy.url, topic="care", username="zoe", password="pw")
    open_channel(contact, clock).send(FALL)
    assert len(ntfy.received) == 1


def test_apprise_goes_on_sending(webhook, clock):
    channel = open_channel(AppriseSettings(url=f"json://127.0.0.1:{webhook.port}"), clock)
    for _ in range(MAX_OVERRUNS + 1):
        channel.send(FALL)
    assert len(webhook.received) == MAX_OVERRUNS + 1


def test_pushover_rings_only_for_high_priority(phone, pushover):
    phone.send(alarm_page(an_alarm(priority="medium")))
    assert (pushover.received[0]["priority"], pushover.receipts) == ("1", {})


def test_a_refusal_by_pushover_counts_even_with_a_status_of_success(phone, pushover):
    pushover.refusal = 200, {"status": 0}
    with pytest.raises(DeliveryError) as raised:
        phone.send(FALL)
    assert raised.value.refused


def test_a_ringing_that_cannot_be_stopped_is_tried_again_unless_it_was_refused(phone, pushover):
    pushover.refusal = pushover.REFUSED
    phone.stop_ringing(FALL.id)
    pushover.refusal = 503, ""
    with pytest.raises(DeliveryError):
        phone.stop_ringing(FALL.id)


def test_a_page_that_needs_an_answer_keeps_its_own_title_and_names_who_is_missing():
    other = an_alarm(id="a2", title="Not responding")
    page = alarm_page(an_alarm(), standing=[other], unreachable=["Ben"])
    assert page.title == "Possible fall: Lounge"
    assert "not reaching Ben" in page.message
