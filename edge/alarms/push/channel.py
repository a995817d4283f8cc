"""What every way of pushing has in common, and the two that carry no acknowledgement back."""

import re
import threading
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Sequence
from typing import Any, Self

import msgspec

from edge.alarms.push.page import Page
from edge.alarms.push.web import bearer, fetch, within_deadline
from edge.messages.alarm import Priority
from edge.settings.notify import AppriseSettings, WebhookSettings
from edge.settings.secret import reveal
from edge.store.courier import DeliveryError
from smartseat import SmartseatError


class Channel(ABC):
    """Making one never fails. `prepare` raises SmartseatError, and the rest DeliveryError."""

    @abstractmethod
    def prepare(self) -> None:
        """Checks the settings and reads the secrets. A failure leaves those that it read before."""

    @abstractmethod
    def send(self, page: Page) -> None: ...


class TwoWayChannel(Channel):
    """One whose pages can be acknowledged from the phone."""

    server: Hashable  # channels on one server share its allowance of requests
    login: Hashable = None  # those that share a login too can be read in one request

    @abstractmethod
    def answers(self, codes: Collection[str], group: Sequence[Self]) -> dict[str, Self]:
        """Those of the answer codes that have come back to `group`, and through which member."""


class Webhook(Channel):
    """Posts each page as a JSON object."""

    def __init__(self, settings: WebhookSettings) -> None:
        self._settings = settings

    def prepare(self) -> None:
        self._settings.check()
        self._url, self._login = reveal(self._settings.url), bearer(self._settings.token)

    def send(self, page: Page) -> None:
        headers = {"Content-Type": "application/json", **self._login}
        fetch(self._url, msgspec.json.encode(page), headers)


_TYPES: dict[Priority, str] = {
    "high": "failure",
    "medium": "warning",
    "technical": "warning",
    "low": "info",
}
_NTFY: dict[Priority, str] = {"high": "max", "medium": "high", "technical": "default", "low": "low"}
_USUAL: dict[Priority, str] = {
    "high": "emergency",
    "medium": "high",
    "technical": "normal",
    "low": "moderate",
}
# Each service's `priority`, by the scheme of its URL.
_PRIORITIES: dict[str, dict[Priority, str]] = {
    **dict.fromkeys(("ntfy", "ntfys"), _NTFY),
    **dict.fromkeys(("gotify", "gotifys", "prowl", "growl", "join"), _USUAL),
    "pover": _USUAL | {"high": "high"},  # through Apprise, an emergency could never be cancelled
}
MAX_OVERRUNS = 3


class Apprise(Channel):
    """Any service that Apprise knows."""

    def __init__(self, settings: AppriseSettings) -> None:
        self._settings = settings
        # Apprise's sockets are out of our reach, so a send that overruns keeps its thread.
        self._threads = threading.Semaphore(MAX_OVERRUNS)

    def prepare(self) -> None:
        self._settings.check()
        urls = reveal(self._settings.url)
        self._by_priority = {priority: _open_apprise(urls, priority) for priority in _TYPES}

    def send(self, page: Page) -> None:
        priority: Priority = "low" if page.is_follow_up else page.priority

        def notify() -> object:
            try:
                return self._by_priority[priority].notify(
                    body="\n".join(filter(None, (page.message, page.link))),
                    title=page.title,
                    notify_type=_TYPES[priority],
                    body_format="text",
                )
            finally:
                self._threads.release()

        try:
            if not self._threads.acquire(blocking=False):
                raise TimeoutError
            sent = within_deadline(notify)
        except TimeoutError as error:
            raise DeliveryError("Its service did not answer in time. Check the network.") from error
        if not sent:
            raise DeliveryError("Apprise could not deliver it. Check the network and its url.")


def _open_apprise(urls: str, priority: Priority) -> Any:
    import apprise

    opened = apprise.Apprise()
    for url in re.split(r"[\s,]+(?=\w+://)", urls.strip()):
        word = _PRIORITIES.get(url.partition("://")[0].lower(), {}).get(priority)
        if word and not re.search(r"(?i)[?&]priority=", url):  # the owner's own choice stands
            url += f"{'&' if '?' in url else '?'}priority={word}"
        if not opened.add(url):
            raise SmartseatError("Apprise does not understand its `url`. Check its form.")
    return opened
