"""One connection to the broker, from its opening to its end, and why it ended in plain words.

Those words reach the caregiver's phone, so they never quote an exception.
"""

import errno
import logging
import socket
import ssl
import threading
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

log = logging.getLogger(__name__)

STOP_S = 1.0

WRONG_VERSION = "It speaks neither MQTT 5 nor 3.1.1. Use a broker that does, such as Mosquitto."
INTERNAL_ERROR = "The connection failed inside smartseat. The log has the details."
_NO_GREETING = (
    "It does not answer as an MQTT 5 broker does. Check `port` and `tls` in [mqtt]. If they are"
    " right, use a newer broker, such as Mosquitto 2."
)
_WRONG_LOGIN = "It refused the login. Check the username and password in [mqtt]."
_REFUSALS = {  # by the standard's names for them
    "Unsupported protocol version": WRONG_VERSION,
    "Bad user name or password": _WRONG_LOGIN,
    "Not authorized": _WRONG_LOGIN,
}

Answered = Callable[[bool], None]  # is told whether the broker accepted a message


class Incoming(NamedTuple):
    topic: str
    payload: bytes
    retained: bool


class Session:
    def __init__(
        self, client_id: str, protocol: MQTTProtocolVersion, greet: Callable[["Session"], None]
    ) -> None:
        self._answered = threading.Event()
        self.client = client = Client(
            CallbackAPIVersion.VERSION2, client_id, protocol=protocol, reconnect_on_failure=False
        )
        client.suppress_exceptions = True
        client.on_socket_open = _send_without_delay
        client.on_connect = lambda _c, _u, _f, reason, _p: self._connected(reason)
        client.on_disconnect = lambda *_: self._disconnected()
        client.on_publish = lambda _c, _u, mid, reason, _p: self._meet(mid, not reason.is_failure)
        client.on_unsubscribe = lambda *_: self._answered.set()
        self._greet = greet
        self._accepted = threading.Event()
        self._ended = threading.Event()
        self._cause = ""
        self._lock = threading.Lock()
        self._waiting: dict[int, Answered | bool | None] = {}

    def run(self, host: str, port: int, keepalive_s: int) -> str:
        """Returns why the connection failed or ended."""
        try:
            self.client.connect(host, port, keepalive_s)
        except (OSError, ValueError) as error:
            log.debug("Cannot connect to %s:%s: %s", host, port, error)
            return _why_unreachable(error)
        try:
            self.client.loop_start()
            self._probe(keepalive_s)
        finally:
            self.client.disconnect()
            # paho joins its thread with no timeout, and that thread may be the thing that is stuck.
            stopper = threading.Thread(target=self.client.loop_stop, daemon=True)
            stopper.start()
            stopper.join(STOP_S)
        return self._cause

    def end(self, cause: str) -> None:
        self._cause = self._cause or cause
        self._ended.set()

    def listen(self, subscriptions: Iterable[tuple[str, Callable[[Incoming], None]]]) -> None:
        for topic_filter, handler in subscriptions:

            def deliver(_c: Client, _u: Any, message: MQTTMessage, to: Any = handler) -> None:
                guarded(to, Incoming(message.topic, bytes(message.payload), message.retain))

            self.client.message_callback_add(topic_filter, deliver)
            self.client.subscribe(topic_filter, qos=1)

    def publish(
        self, topic: str, payload: bytes | str, qos: int, retain: bool, answered: Answered | None
    ) -> None:
        self._meet(self.client.publish(topic, payload, qos, retain).mid, answered)

    def _probe(self, every_s: float) -> None:
        """Until the session ends. Silence means a dead connection, or a dead thread in paho."""
        while not self._ended.wait(every_s):
            if self._answered.is_set():
                self._ask()
            else:
                self.end("It stopped answering." if self._accepted.is_set() else _NO_GREETING)

    def _ask(self) -> None:
        self._answered.clear()
        self.client.unsubscribe("smartseat-probe")  # any broker answers this, whatever its ACL

    def _connected(self, reason: ReasonCode) -> None:
        if reason.is_failure:
            name = str(reason)
            self.end(_REFUSALS.get(name, f"It refused the connection ({name}). Check its log."))
            return
        self._accepted.set()
        try:
            self._ask()
            self._greet(self)
        except Exception:
            log.exception("Could not set up the connection to the broker")
            self.end(INTERNAL_ERROR)

    def _disconnected(self) -> None:
        self.end("The connection was lost." if self._accepted.is_set() else _NO_GREETING)

    def _meet(self, mid: int, half: Answered | bool | None) -> None:
        """Pairs a callback with the broker's answer, which can come before `publish` returns."""
        with self._lock:
            if mid not in self._waiting:
                self._waiting[mid] = half
                return
            other = self._waiting.pop(mid)
        callback, accepted = (other, half) if isinstance(half, bool) else (half, other)
        if callable(callback):
            guarded(callback, accepted)


def guarded(callback: Callable[..., None], *arguments: object) -> None:
    try:
        callback(*arguments)
    except Exception:
        log.exception("An MQTT callback failed")


def _send_without_delay(_client: Client, _userdata: Any, connection: Any) -> None:
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


def _why_unreachable(error: OSError | ValueError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            "Its certificate is not trusted. Check `host` and `ca_file` in [mqtt], the"
            " certificate's dates, and this machine's clock."
        )
    if isinstance(error, ssl.SSLError | ConnectionResetError):
        return "It refused a secure connection. Check `port`, `tls` and the certificates in [mqtt]."
    if isinstance(error, ConnectionRefusedError):
        return "Nothing is listening there. Check that it is running, and the [mqtt] settings."
    if isinstance(error, socket.gaierror | ValueError):
        return "No machine of that name was found. Check the network, and `host` in [mqtt]."
    if error.errno in (errno.ENETUNREACH, errno.ENETDOWN):
        return "The network is down. Check the Wi-Fi or the cable."
    return "It cannot be reached. Check that its machine is on, and the network."
