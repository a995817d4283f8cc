import errno
import select
import socket
import socketserver
import ssl
import subprocess
import threading
from contextlib import closing, contextmanager
from pathlib import Path
from unittest.mock import Mock

import pytest
import trustme
from paho.mqtt.client import Client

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
            assert "Its certificate is not trusted" in link.fault
        with started(broker.port) as link:
            assert "Check `port` and `tls`" in link.fault
    with pytest.raises(SmartseatError, match=r"missing\.pem: cannot use"):
        Link(MqttSettings(tls=True, ca_file=str(tmp_path / "missing.pem")), "client")


def test_two_seats_with_one_id_are_told_so(broker, caplog):
    with started(broker.port), started(broker.port):
        wait_for(lambda: "no other chair has this [seat] id" in caplog.text)


@contextmanager
def older_broker(port, version):
    """Mosquitto behind a door that refuses other protocol versions as an older broker does."""

    class Door(socketserver.BaseRequestHandler):
        def handle(self):
            data = self.request.recv(4096)
            if data[data.index(b"MQTT") + 4] != version:
                self.request.sendall(b"\x20\x02\x00\x01")
                return
            with socket.create_connection(("127.0.0.1", port)) as inner:
                other, source = {self.request: inner, inner: self.request}, self.request
                while data:
                    other[source].sendall(data)
                    source = select.select(other, [], [])[0][0]
                    data = source.recv(4096)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Door) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


def test_it_works_with_a_broker_that_speaks_only_3_1_1(guarded):
    heard = []
    with older_broker(guarded.port, version=4) as port:
        with started(port, heard, username="lounge", password="right") as link:
            assert is_accepted(link, "smartseat/lounge/command")
            wait_for(lambda: heard)
        with started(port, username="lounge", password="wrong") as link:
            assert "username and password" in link.fault


def test_a_still_older_broker_is_not_taken_for_a_wrong_password(broker):
    with older_broker(broker.port, version=3) as port, started(port) as link:
        assert "newer broker" in link.fault


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (ConnectionRefusedError(111, "Connection refused"), "Nothing is listening"),
        (socket.gaierror(-2, "Name or service not known"), "No machine of that name"),
        (UnicodeError("label empty or too long"), "No machine of that name"),
        (OSError(errno.ENETUNREACH, "Network is unreachable"), "The network is down"),
        (TimeoutError("timed out"), "cannot be reached"),
        (ssl.SSLError(1, "[SSL: WRONG_VERSION_NUMBER]"), "secure connection"),
        (KeyError("bug"), "failed inside smartseat"),
    ],
)
def test_a_fault_is_in_plain_words_and_the_link_recovers(broker, monkeypatch, error, words):
    monkeypatch.setattr(Client, "connect", Mock(side_effect=error))
    with started(broker.port) as link:
        assert words in link.fault
        assert str(error) not in link.fault
        monkeypatch.undo()
        wait_for(lambda: link.connected)


def test_a_failure_while_subscribing_is_a_fault_and_is_tried_again(broker, monkeypatch):
    monkeypatch.setattr(Client, "subscribe", Mock(side_effect=KeyError))
    with started(broker.port, []) as link:
        assert "failed inside smartseat" in link.fault
        monkeypatch.undo()
        wait_for(lambda: link.connected)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_dead_thread_in_paho_is_replaced(broker, monkeypatch, caplog):
    with started(broker.port, keepalive_s=2) as link:
        monkeypatch.setattr(Client, "loop_misc", Mock(side_effect=KeyError))
        wait_for(lambda: "It stopped answering" in caplog.text)
        monkeypatch.undo()
        wait_for(lambda: link.connected)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_link_whose_own_thread_has_died_does_not_claim_to_be_connected(broker, monkeypatch):
    with started(broker.port) as link:
        monkeypatch.setattr(Client, "disconnect", Mock(side_effect=SystemExit))
        broker.stop()
        wait_for(lambda: "has stopped working" in (link.fault or ""))
