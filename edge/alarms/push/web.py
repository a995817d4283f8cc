"""One HTTP request, with a total deadline and every failure put into words that name no secret.

A socket's timeout starts again with each byte, and does not cover the name lookup. So the request
runs on a thread of its own, and at the deadline the caller shuts its socket and moves on.
"""

import socket
import threading
import urllib.error
import urllib.request
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import closing, suppress
from functools import partial
from http import HTTPStatus
from http.client import HTTPException
from typing import Any, TypeVar
from urllib.parse import urlsplit

from edge.settings.secret import Secret, reveal
from edge.store.courier import DeliveryError
from smartseat.causes import plain_cause

T = TypeVar("T")

DEADLINE_S = 10.0
MAX_REPLY_BYTES = 1 << 20
SERVER_ERROR_WAIT_S = 5.0
LONGEST_WAIT_S = 900.0


class StatusError(DeliveryError):
    """The server answered, but not with success."""

    def __init__(self, host: str, status: int, body: bytes, retry_after: str) -> None:
        self.body = body
        passing = status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in (
            HTTPStatus.TOO_MANY_REQUESTS,
            HTTPStatus.REQUEST_TIMEOUT,
        )
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            advice = "Its rate limit or quota is used up."
        elif passing:
            advice = "The trouble is at its end."
        else:
            advice = "Check its address, token and other settings."
        wait_s = float(retry_after) if retry_after.isdecimal() else SERVER_ERROR_WAIT_S
        super().__init__(
            f"{host} answered HTTP {status}. {advice}", min(wait_s, LONGEST_WAIT_S), not passing
        )


def fetch(url: str, body: bytes | None = None, headers: Mapping[str, str] | None = None) -> bytes:
    """POSTs `body`, or GETs without one."""
    request = urllib.request.Request(url, body, {"User-Agent": "smartseat", **(headers or {})})
    try:
        with closing(_Exchange()) as exchange:
            return within_deadline(partial(exchange.run, request))
    except (OSError, HTTPException, UnicodeError) as error:
        raise DeliveryError(
            f"Cannot reach {urlsplit(url).netloc}: {plain_cause(error)}. Check the network and its"
            " address."
        ) from error


def within_deadline(work: Callable[[], T]) -> T:
    """The result of `work`, or TimeoutError. Work that overruns is left running on its thread."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="request", daemon=True).start()
    return outcome.result(DEADLINE_S)


def bearer(token: Secret | None) -> dict[str, str]:
    return {} if token is None else {"Authorization": f"Bearer {reveal(token)}"}


class _Exchange(urllib.request.HTTPHandler, urllib.request.HTTPSHandler):
    """One request, which another thread can cut off by calling `close`."""

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()
        self._socket: socket.socket | None = None
        self._closed = False

    def run(self, request: urllib.request.Request) -> bytes:
        try:
            with urllib.request.build_opener(self, _NoRedirects).open(request) as reply:
                return bytes(reply.read(MAX_REPLY_BYTES))
        except urllib.error.HTTPError as error:
            with error:
                host, wait = urlsplit(request.full_url).netloc, error.headers.get("Retry-After", "")
                raise StatusError(host, error.code, error.read(4096), wait) from error

    def do_open(self, http_class: Any, req: urllib.request.Request, **options: Any) -> Any:
        def connection(*arguments: Any, **keywords: Any) -> Any:
            made = http_class(*arguments, **keywords)
            made._create_connection = self._connect
            return made

        return super().do_open(connection, req, **options)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._socket:
                with self._socket, suppress(OSError):
                    self._socket.shutdown(socket.SHUT_RDWR)

    def _connect(self, address: tuple[str, int], *_: object) -> socket.socket:
        # Half the deadline, so that a dead IPv6 route leaves time to try IPv4.
        opened = socket.create_connection(address, DEADLINE_S / 2)
        opened.settimeout(None)
        with self._lock:
            if self._closed:  # a page sent this late could overtake the one that replaced it
                opened.close()
                raise TimeoutError
            self._socket = opened.dup()  # TLS takes the original over
        return opened


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would follow with a GET, which loses the message and then reports success."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None
