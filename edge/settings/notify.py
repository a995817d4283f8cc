"""The `[[notify]]` tables: the contacts and how to reach them.

A bad address or a missing secret is found by `check`, and not on loading, because one broken
contact must not keep the chair from starting and paging the others.
"""

import re
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Annotated
from urllib.parse import urlsplit

import msgspec

from drivers.section import Section
from edge.messages.alarm import Priority, rank
from edge.settings.secret import Secret, reveal
from smartseat import SmartseatError

_NTFY_TOPIC = re.compile(r"[-_A-Za-z0-9]{1,64}")


class Contact(Section, frozen=True, kw_only=True, tag_field="kind"):
    name: Annotated[str, msgspec.Meta(min_length=1, max_length=100)] | None = None
    level: Annotated[int, msgspec.Meta(ge=1, le=20)] = 1  # paged once lower ones have not answered
    lowest_priority: Priority = "low"

    def takes(self, priority: Priority) -> bool:
        return rank(priority) <= rank(self.lowest_priority)

    def check(self) -> None:
        """Raises SmartseatError if it cannot be used as things stand. It uses no network."""


class NtfySettings(Contact, frozen=True, kw_only=True, tag="ntfy"):
    topic: str
    url: str = "https://ntfy.sh"
    token: Secret | None = None
    username: str | None = None
    password: Secret | None = None
    ack_topic: str | None = None  # where the Acknowledge button posts
    ack_token: Secret | None = None  # goes into the button, so every subscriber can read it

    def check(self) -> None:
        check_url(self.url)
        if not all(_NTFY_TOPIC.fullmatch(topic) for topic in (self.topic, self.answer_topic)):
            raise SmartseatError("An ntfy topic takes 1 to 64 of A-Z, a-z, 0-9, - and _.")
        if self.answer_topic == self.topic:
            raise SmartseatError("`ack_topic` must differ from `topic`.")
        if (self.username is None) != (self.password is None):
            raise SmartseatError("Give `username` and `password` together.")
        if self.password is not None:
            reveal(self.password)
        _check_tokens(self.token, self.ack_token)

    @property
    def root(self) -> str:
        return self.url.rstrip("/")

    @property
    def answer_topic(self) -> str:
        return self.ack_topic or f"{self.topic[:60]}-ack"


class PushoverSettings(Contact, frozen=True, kw_only=True, tag="pushover"):
    token: Secret
    user: Secret
    url: str = "https://api.pushover.net"

    def check(self) -> None:
        check_url(self.url)
        _check_tokens(self.token, self.user)


class WebhookSettings(Contact, frozen=True, kw_only=True, tag="webhook"):
    url: Secret
    token: Secret | None = None  # sent as a bearer token

    def check(self) -> None:
        check_url(reveal(self.url))
        _check_tokens(self.token)


class AppriseSettings(Contact, frozen=True, kw_only=True, tag="apprise"):
    url: Secret

    def check(self) -> None:
        if not find_spec("apprise"):
            raise SmartseatError(
                "A contact of kind apprise needs that extra: run `pip install '.[apprise]'` in"
                " smartseat's folder."
            )
        reveal(self.url)


NotifySettings = NtfySettings | PushoverSettings | WebhookSettings | AppriseSettings


def is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        port = parts.port
        host = (parts.hostname or "").encode("idna")  # refuses an empty or overlong label
    except ValueError:
        return False
    plain = url.isascii() and url.isprintable() and " " not in url and "@" not in parts.netloc
    return parts.scheme in ("http", "https") and bool(host) and port != 0 and plain


def check_url(url: str, key: str = "url") -> None:
    if not is_web_address(url):
        raise SmartseatError(
            f"`{key}` must be an http:// or https:// address in ASCII, with no space or login in"
            " it."
        )


def _check_tokens(*tokens: Secret | None) -> None:
    for value in (reveal(token) for token in tokens if token is not None):
        if not (value.isascii() and value.isprintable()):
            raise SmartseatError("A token has odd characters in it. Copy it again.")


def by_name(contacts: Sequence[NotifySettings]) -> dict[str, NotifySettings]:
    """A contact without a name goes by its kind, and a repeated name gets a number."""
    named: dict[str, NotifySettings] = {}
    for number, contact in enumerate(contacts, start=1):
        name = contact.name or str(contact.__struct_config__.tag)
        while name in named:
            name = f"{name} {number}"
        named[name] = contact
    return named
