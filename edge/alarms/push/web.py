"""One HTTP request, with every failure put into words that name no secret."""

import urllib.error
import urllib.request
from collections.abc import Mapping
from http import HTTPStatus
from http.client import HTTPException
from urllib.parse import urlsplit

from edge.settings.secret import Secret, reveal
from edge.store.courier import DeliveryError
from smartseat import SmartseatError

TIMEOUT_S = 10.0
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
            advice = "Check this contact's url, token and other settings."
        wait_s = float(retry_after) if retry_after.isdecimal() else SERVER_ERROR_WAIT_S
        super().__init__(
            f"{host} answered HTTP {status}. {advice}", min(wait_s, LONGEST_WAIT_S), not passing
        )


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would follow with a GET, which loses the message and then reports success."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def fetch(url: str, body: bytes | None = None, headers: Mapping[str, str] | None = None) -> bytes:
    """POSTs `body`, or GETs without one."""
    host = urlsplit(url).netloc
    request = urllib.request.Request(url, body, {"User-Agent": "smartseat", **(headers or {})})
    try:
        try:
            with urllib.request.build_opener(_NoRedirects).open(request, None, TIMEOUT_S) as reply:
                return bytes(reply.read(MAX_REPLY_BYTES))
        except urllib.error.HTTPError as error:
            with error:
                retry_after = error.headers.get("Retry-After", "")
                raise StatusError(host, error.code, error.read(4096), retry_after) from error
    except (OSError, HTTPException) as error:
        cause = getattr(error, "reason", error)
        raise DeliveryError(
            f"Cannot reach {host}: {cause}. Check the network and this contact's url."
        ) from error


def bearer(token: Secret | None) -> dict[str, str]:
    if token is None:
        return {}
    if not ((value := reveal(token)).isascii() and value.isprintable()):
        raise SmartseatError("A token in [[notify]] has odd characters in it. Copy it again.")
    return {"Authorization": f"Bearer {value}"}
