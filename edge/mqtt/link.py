"""A connection to the broker that looks after itself.

Each connection gets a new paho client. That leaves nothing in paho's own queue to be sent twice,
and replaces a client whose thread has died while it still claims to be connected.
"""

import logging
import ssl
import threading
import time
from collections.abc import Callable

from paho.mqtt.enums import MQTTProtocolVersion

from edge.mqtt.session import INTERNAL_ERROR, WRONG_VERSION, Answered, Incoming, Session, guarded
from edge.mqtt.topics import OFFLINE, ONLINE
from edge.settings.mqtt import MqttSettings
from edge.settings.secret import reveal
from smartseat import SmartseatError

__all__ = ["Answered", "Incoming", "Link"]

log = logging.getLogger(__name__)

FIRST_RETRY_S = 0.25
LONGEST_RETRY_S = 5.0
FAREWELL_S = 2.0
STOPPED = "The link to the broker has stopped working. Restart smartseat."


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
        self._observers: dict[str, Callable[[bytes | str], None]] = {}
        self._session: Session | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_connected, name="mqtt", daemon=True)
        self.tried = threading.Event()  # set once the first attempt has succeeded or failed
        self._fault: str | None = f"Not yet connected to {self._address}."

    @property
    def fault(self) -> str | None:
        """Why there is no connection, in words for the caregiver."""
        has_ended = self._thread.ident is not None and not self._thread.is_alive()
        return STOPPED if has_ended and not self._closing.is_set() else self._fault

    @property
    def connected(self) -> bool:
        return self.fault is None

    def subscribe(self, topic_filter: str, handler: Callable[[Incoming], None]) -> None:
        """Call before `start`. The subscription is made again at every connection."""
        self._subscriptions[topic_filter] = handler

    def on_connect(self, handler: Callable[[], None]) -> None:
        self._connect_handlers.append(handler)

    def on_publish(self, topic: str, observer: Callable[[bytes | str], None]) -> None:
        """Calls back with each payload that this link sends on the topic, on the same thread."""
        self._observers[topic] = observer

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
        if observer := self._observers.get(topic):
            guarded(observer, payload)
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
            cause = self._hold_connection(MQTTProtocolVersion.MQTTv5)
            if cause == WRONG_VERSION and not self._closing.is_set():
                # MQTT 5 is tried first, because 3.1.1 does not report a message that an ACL drops.
                cause = self._hold_connection(MQTTProtocolVersion.MQTTv311)
            lasted = time.monotonic() - began_s > 2 * LONGEST_RETRY_S
            if self._status_topic and self.connected and not lasted:
                cause += " If this keeps happening, check that no other chair has this [seat] id."
            fault = f"No connection to {self._address}. {cause}"
            if fault != self._fault and not (self._quiet or self._closing.is_set()):
                log.warning("%s Still trying.", fault)
            self._fault = fault
            self.tried.set()
            retry_s = FIRST_RETRY_S if lasted else min(2 * retry_s, LONGEST_RETRY_S)
            self._closing.wait(retry_s)

    def _hold_connection(self, protocol: MQTTProtocolVersion) -> str:
        """Returns why the connection failed or ended."""
        settings = self._settings
        try:
            self._session = session = Session(self._client_id, protocol, self._greet)
            client = session.client
            if settings.username is not None:
                client.username_pw_set(settings.username, self._password)
            if self._tls:
                client.tls_set_context(self._tls)
            if self._status_topic:
                client.will_set(self._status_topic, OFFLINE, qos=1, retain=True)
            return session.run(settings.host, settings.port, settings.keepalive_s)
        except Exception:  # whatever it is, the next connection may work
            log.exception("The connection to %s failed", self._address)
            return INTERNAL_ERROR

    def _greet(self, session: Session) -> None:
        session.listen(self._subscriptions.items())
        if self._status_topic:
            session.publish(self._status_topic, ONLINE, 1, True, None)
        self._fault = None
        log.info("Connected to %s.", self._address)
        for handler in self._connect_handlers:
            guarded(handler)
        self.tried.set()


def _tls_context(settings: MqttSettings) -> ssl.SSLContext:
    path = settings.ca_file
    try:
        context = ssl.create_default_context(cafile=path)
        if path := settings.cert_file:
            context.load_cert_chain(path, settings.key_file)
    except OSError as error:
        cause = "it or its key is not valid" if isinstance(error, ssl.SSLError) else error.strerror
        raise SmartseatError(
            f"{path}: cannot use this certificate: {cause}. Check that the files named in [mqtt]"
            " are readable and in PEM form."
        ) from error
    return context
