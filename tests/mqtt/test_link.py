import socket
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
import trustme

from edge.mqtt.broker import PrivateBroker
from edge.mqtt.link import Link
from edge.settings.mqtt import MqttSettings
from smartseat import SmartseatError
from tests.support.mqtt import Listener, is_accepted
from tests.support.waiting import wait_for

ACL = Path(__file__).parents[2] / "config" / "mosquitto.acl"


def started(port, heard=None, **settings):
    link = Link(MqttSettings(port=port, **settings), "client", "smartseat/lounge/status")
    if heard is not None:
        link.subscribe("smartseat/+/command", heard.append)
    link.start()
    assert link.tried.wait(60)
    return closing(link)


def test_it_starts_without_a_broker_and_listens_again_after_every_restart(broker):
    broker.stop()
    heard = []
    with started(broker.port, heard) as link:
        assert not link.publish("smartseat/lounge/reading", "dropped")
        for count in (1, 2):
            broker.start()
            with Listener(broker.port) as listener:
                wait_for(lambda: listener.texts("/status") == ["online"])
                listener.publish("smartseat/lounge/command", "x")
                wait_for(lambda count=count: len(heard) == count)
            broker.stop()
            wait_for(lambda: link.fault)


def test_a_clean_close_says_offline(broker, listener):
    with started(broker.port):
        pass
    wait_for(lambda: listener.texts("/status") == ["online", "offline"])


def test_a_failing_callback_does_not_end_the_connection(broker, listener):
    link = Link(MqttSettings(port=broker.port), "client")
    link.on_connect(lambda: 1 / 0)
    with closing(link):
        link.start()
        link.tried.wait(60)
        assert is_accepted(link, "anything")


def test_a_server_that_never_answers_is_given_up():
    with (
        socket.create_server(("127.0.0.1", 0)) as mute,
        started(mute.getsockname()[1], keepalive_s=2) as link,
    ):
        assert link.fault.startswith("No connection")


@pytest.fixture
def guarded(tmp_path):
    passwords = tmp_path / "passwords"
    passwords.write_text("lounge:right\nsmartseat-app:right\n")
    subprocess.run(["mosquitto_passwd", "-U", passwords], check=True)
    with PrivateBroker(tmp_path, f"password_file {passwords}\nacl_file {ACL}") as broker:
        yield broker


def test_a_wrong_password_is_named(guarded):
    with started(guarded.port, username="lounge", password="wrong") as link:
        assert "username and password" in link.fault


def test_the_shipped_acl_confines_a_seat_to_its_own_topics(guarded):
    heard = []
    with (
        started(guarded.port, heard, username="lounge", password="right") as link,
        Listener(guarded.port, login=("smartseat-app", "right")) as app,
    ):
        assert is_accepted(link, "smartseat/lounge/event")
        assert is_accepted(link, "homeassistant/device/lounge/config")
        assert not is_accepted(link, "smartseat/hall/event")
        assert not is_accepted(link, "smartseat/hall/command")
        assert not is_accepted(link, "homeassistant/device/hall/config")
        app.publish("smartseat/hall/command", "theirs")
        app.publish("smartseat/lounge/command", "ours")
        assert [incoming.payload for incoming in wait_for(lambda: heard)] == [b"ours"]


def test_tls_checks_the_broker_s_certificate(tmp_path):
    authority, ca_file, pem = trustme.CA(), tmp_path / "ca.pem", tmp_path / "broker.pem"
    authority.cert_pem.write_to_path(ca_file)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    with PrivateBroker(tmp_path, f"allow_anonymous true\ncertfile {pem}\nkeyfile {pem}") as broker:
        with started(broker.port, tls=True, ca_file=str(ca_file)) as link:
            assert is_accepted(link, "anything")
        with started(broker.port, tls=True) as link:
            assert "CERTIFICATE_VERIFY_FAILED" in link.fault
    with pytest.raises(SmartseatError, match=r"missing\.pem: cannot use"):
        Link(MqttSettings(tls=True, ca_file=str(tmp_path / "missing.pem")), "client")


def test_two_seats_with_one_id_are_told_so(broker, caplog):
    with started(broker.port), started(broker.port):
        wait_for(lambda: "no other chair has this [seat] id" in caplog.text)
