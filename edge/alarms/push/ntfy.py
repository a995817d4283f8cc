"""ntfy. Its Acknowledge button posts to a second topic that we poll, so no port is opened."""

import base64
import json
from collections import deque
from collections.abc import Collection, Sequence
from typing import Self

import msgspec

from edge.alarms.push.channel import TwoWayChannel
from edge.alarms.push.page import Page, clipped
from edge.alarms.push.web import StatusError, bearer, fetch
from edge.clock import DAY_S, Clock
from edge.messages.alarm import Priority
from edge.settings.notify import NtfySettings
from edge.settings.secret import reveal

LOUDNESS: dict[Priority, int] = {"high": 5, "medium": 4, "technical": 3, "low": 2}
SILENT = 2
MAX_MESSAGE_BYTES = 2500  # ntfy's 4096, less room for the title, the link and the button
MAX_TITLE_BYTES = 250

SPARING_AFTER = 150  # of the 250 messages a day that ntfy.sh allows an address
QUOTA_SPENT = b"42908"
QUOTA_WAIT_S = 600.0


class _Posted(msgspec.Struct):
    topic: str
    message: str


class Quota:
    """A server's messages of the last day. Near its quota, lesser alarms are not repeated."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._sent: deque[tuple[float, str, str]] = deque(maxlen=SPARING_AFTER)

    def count(self, topic: str, page: Page) -> None:
        self._sent.append((self._clock.monotonic_s(), topic, page.id))

    def should_skip(self, topic: str, page: Page) -> bool:
        sent = list(self._sent)  # other contacts' threads add to it
        if not page.repeat or page.priority == "high" or len(sent) < SPARING_AFTER:
            return False
        recent = self._clock.monotonic_s() - sent[0][0] < DAY_S
        return recent and any(message[1:] == (topic, page.id) for message in sent)


class Ntfy(TwoWayChannel):
    def __init__(self, settings: NtfySettings, quota: Quota) -> None:
        self._settings = settings
        self._quota = quota
        self.server = settings.root
        self._button_url = f"{settings.root}/{settings.answer_topic}"

    def prepare(self) -> None:
        settings = self._settings
        settings.check()
        login = bearer(settings.token)
        if settings.password is not None:
            pair = f"{settings.username}:{reveal(settings.password)}".encode()
            login = {"Authorization": f"Basic {base64.b64encode(pair).decode()}"}
        self._headers, self._button_headers = login, bearer(settings.ack_token)
        self.login = login.get("Authorization")

    def send(self, page: Page) -> None:
        topic = self._settings.topic
        if self._quota.should_skip(topic, page):
            return
        message: dict[str, object] = {
            "topic": topic,
            "title": clipped(page.title, MAX_TITLE_BYTES),
            "message": clipped(page.message, MAX_MESSAGE_BYTES),
            "priority": SILENT if page.is_follow_up else LOUDNESS[page.priority],
            "sequence_id": page.id,
        }
        if page.link:
            message["click"] = page.link
        if page.needs_answer:
            message["actions"] = [self._button(page.code)]
        body = json.dumps(message, ensure_ascii=False).encode()
        try:
            fetch(f"{self.server}/", body, {"Content-Type": "application/json", **self._headers})
        except StatusError as error:
            if QUOTA_SPENT in error.body:
                error.retry_after_s = QUOTA_WAIT_S
            raise
        self._quota.count(topic, page)

    def answers(self, codes: Collection[str], group: Sequence[Self]) -> dict[str, Self]:
        # No code is used twice, so the server's whole cache can be read, with no cursor.
        by_topic = {channel._settings.answer_topic: channel for channel in reversed(group)}
        url = f"{self.server}/{','.join(sorted(by_topic))}/json?poll=1&since=all"
        answered: dict[str, Self] = {}
        for line in fetch(url, None, self._headers).splitlines():
            try:
                posted = msgspec.json.decode(line, type=_Posted)
            except (msgspec.DecodeError, UnicodeDecodeError):
                continue
            if (code := posted.message.strip()) in codes and posted.topic in by_topic:
                answered.setdefault(code, by_topic[posted.topic])
        return answered

    def press_button(self, code: str) -> None:
        """Makes the request that a phone would, with no more rights than the button has."""
        fetch(self._button_url, code.encode(), self._button_headers)

    def _button(self, code: str) -> dict[str, object]:
        return {
            "action": "http",
            "label": "Acknowledge",
            "url": self._button_url,
            "method": "POST",
            "headers": self._button_headers,
            "body": code,
            "clear": True,
        }
