"""A connection to the broker that looks after itself.

Each connection gets a new paho client. That leaves nothing in paho's own queue to be sent twice,
and replaces a client whose thread has died while it still claims to be connected.
"""

import logging
import socket
import ssl
import threading
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

from edge.mqtt.topics import OFFLINE, ONLINE
from edge.settings.mqtt import MqttSettings
from edge.settings.secret import reveal
from smartseat import SmartseatError

log = logging.getLogger(__name__)

FIRST_RETRY_S = 0.25
LONGEST_RETRY_S = 5.0
FAREWELL_S = 2.0

Answered = Callable[[bool], None]  # is told whether the broker accepted a message


class Incoming(NamedTuple):
    topic: str
    payload: bytes
    retained: bool


class Link:
    """Callbacks run on the network thread, so they should only hand work on."""

    def __init__(
        self,
        settings: MqttSettings,
        client_id: str,
        status_topic: str | None = None,
        quiet: bool = False,
    ) -> None:
        """A `quiet` link does not log its faults."""
        self._quiet = quiet
        self._settings = settings
        self._client_id = client_id
        self._status_topic = status_topic
        self._password = None if settings.password is None else reveal(settings.password)
        self._tls = _tls_context(settings) if settings.tls else None
        self._subscriptions: dict[str, Callable[[Incoming], None]] = {}
        self._connect_handlers: list[Callable[[], None]] = []
        self._session: _Session | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_connected, name="mqtt", daemon=True)
        self.tried = threading.Event()  # set once the first attempt has succeeded or failed
        self.fault: str | None = f"Not yet connected to {self._address}."

    @property
    def connected(self) -> bool:
        return self.fault is None

    def subscribe(self, topic_filter: str, handler: Callable[[Incoming], None]) -> None:
        """Call before `start`. The subscription is made again at every connection."""
        self._subscriptions[topic_filter] = handler

    def on_connect(self, handler: Callable[[], None]) -> None:
        self._connect_handlers.append(handler)

    def start(self) -> None:
        self._thread.start()

    def publish(
        self,
        topic: str,
        payload: bytes | str,
        qos: int = 0,
        retain: bool = False,
        answered: Answered | None = None,
    ) -> bool:
        """Never waits. Returns False, and keeps nothing, while there is no connection."""
        session = self._session
        if session is None or not self.connected:
            return False
        session.publish(topic, payload, qos, retain, answered)
        return True

    def close(self) -> None:
        if self._status_topic:  # a clean disconnection cancels the last will
            said = threading.Event()
            if self.publish(self._status_topic, OFFLINE, 1, True, lambda _: said.set()):
                said.wait(FAREWELL_S)
        self._closing.set()
        if self._session:
            self._session.end("Closed.")
        if self._thread.is_alive():
            self._thread.join(FAREWELL_S)

    @property
    def _address(self) -> str:
        return f"the broker at {self._settings.host}:{self._settings.port}"

    def _keep_connected(self) -> None:
        retry_s = FIRST_RETRY_S
        while not self._closing.is_set():
            began_s = time.monotonic()
            cause = self._hold_connection()
            lasted = time.monotonic() - began_s > 2 * LONGEST_RETRY_S
            if self._status_topic and self.connected and not lasted:
                cause += " If this keeps happening, check that no other chair has this [seat] id."
            fault = f"No connection to {self._address}. {cause}"
            if fault != self.fault and not (self._quiet or self._closing.is_set()):
                log.warning("%s Still trying.", fault)
            self.fault = fault
            self.tried.set()
            retry_s = FIRST_RETRY_S if lasted else min(2 * retry_s, LONGEST_RETRY_S)
            self._closing.wait(retry_s)

    def _hold_connection(self) -> str:
        """Returns why the connection failed or ended."""
        settings = self._settings
        self._session = session = _Session(self._client_id, self._greet)
        client = session.client
        if settings.username is not None:
            client.username_pw_set(settings.username, self._password)
        if self._tls:
            client.tls_set_context(self._tls)
        if self._status_topic:
            client.will_set(self._status_topic, OFFLINE, qos=1, retain=True)
        try:
            client.connect(settings.host, settings.port, settings.keepalive_s)
        except (OSError, ValueError) as error:
            return f"{error}. Check that it is running, and the [mqtt] settings."
        return session.run(settings.keepalive_s)

    def _greet(self, session: "_Session") -> None:
        session.listen(self._subscriptions.items())
        if self._status_topic:
            session.publish(self._status_topic, ONLINE, 1, True, None)
        self.fault = None
        log.info("Connected to %s.", self._address)
        for handler in self._connect_handlers:
            _guarded(handler)
        self.tried.set()


class _Session:
    """One connection, from its opening to its end."""

    def __init__(self, client_id: str, greet: Callable[["_Session"], None]) -> None:
        self._probe_answered = threading.Event()
        self.client = client = Client(
            CallbackAPIVersion.VERSION2,
            client_id,
            protocol=MQTTProtocolVersion.MQTTv5,
            reconnect_on_failure=False,
        )
        client.suppress_exceptions = True
        client.on_socket_open = _send_without_delay
        client.on_connect = lambda _c, _u, _f, reason, _p: self._connected(reason)
        client.on_disconnect = lambda _c, _u, _f, reason, _p: self.end(f"It ended: {reason}.")
        client.on_publish = lambda _c, _u, mid, reason, _p: self._meet(mid, not reason.is_failure)
        client.on_unsubscribe = lambda *_: self._probe_answered.set()
        self._greet = greet
        self._ended = threading.Event()
        self._cause = ""
        self._lock = threading.Lock()
        self._waiting: dict[int, Answered | bool | None] = {}

    def run(self, probe_s: float) -> str:
        self.client.loop_start()
        while not self._ended.is_set():
            # Any broker answers this, whatever its ACL, so silence means a dead connection.
            self._probe_answered.clear()
            self.client.unsubscribe("smartseat-probe")
            if not self._ended.wait(probe_s) and not self._probe_answered.is_set():
                self.end("It stopped answering.")
        self.client.disconnect()
        # paho joins its thread with no timeout, and that thread may be the thing that is stuck.
        stopper = threading.Thread(target=self.client.loop_stop, daemon=True)
        stopper.start()
        stopper.join(FAREWELL_S / 2)
        return self._cause

    def end(self, cause: str) -> None:
        self._cause = self._cause or cause
        self._ended.set()

    def listen(self, subscriptions: Iterable[tuple[str, Callable[[Incoming], None]]]) -> None:
        for topic_filter, handler in subscriptions:

            def deliver(_c: Client, _u: Any, message: MQTTMessage, to: Any = handler) -> None:
                _guarded(to, Incoming(message.topic, bytes(message.payload), message.retain))

            self.client.message_callback_add(topic_filter, deliver)
            self.client.subscribe(topic_filter, qos=1)

    def publish(
        self, topic: str, payload: bytes | str, qos: int, retain: bool, answered: Answered | None
    ) -> None:
        self._meet(self.client.publish(topic, payload, qos, retain).mid, answered)

    def _connected(self, reason: ReasonCode) -> None:
        if reason.is_failure:
            self.end(f"It refused: {reason}. Check the username and password in [mqtt].")
        else:
            self._greet(self)

    def _meet(self, mid: int, half: Answered | bool | None) -> None:
        """Pairs a callback with the broker's answer, which can come before `publish` returns."""
        with self._lock:
            if mid not in self._waiting:
                self._waiting[mid] = half
                return
            other = self._waiting.pop(mid)
        callback, accepted = (other, half) if isinstance(half, bool) else (half, other)
        if callable(callback):
            _guarded(callback, accepted)


def _send_without_delay(_client: Client, _userdata: Any, connection: Any) -> None:
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


def _guarded(callback: Callable[..., None], *arguments: object) -> None:
    try:
        callback(*arguments)
    except Exception:
        log.exception("An MQTT callback failed")


def _tls_context(settings: MqttSettings) -> ssl.SSLContext:
    path = settings.ca_file
    try:
        context = ssl.create_default_context(cafile=path)
        if path := settings.cert_file:
            context.load_cert_chain(path, settings.key_file)
    except OSError as error:
        raise SmartseatError(
            f"{path}: cannot use this certificate: {error.strerror}. Check that the files named"
            " in [mqtt] are readable and in PEM form."
        ) from error
    return context
