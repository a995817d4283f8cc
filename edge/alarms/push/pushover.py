"""Pushover. A high-priority alarm goes as an emergency, which rings until it is acknowledged."""

from collections.abc import Collection, Sequence
from typing import Self
from urllib.parse import quote, urlencode

import msgspec

from edge.alarms.push.channel import TwoWayChannel
from edge.alarms.push.page import Page, clipped
from edge.alarms.push.web import fetch
from edge.clock import Clock
from edge.messages.alarm import Priority
from edge.settings.notify import PushoverSettings
from edge.settings.secret import reveal
from edge.store.answers import Receipt, Receipts
from edge.store.courier import DeliveryError

EMERGENCY, QUIET = 2, -1
LOUDNESS: dict[Priority, int] = {"high": 1, "medium": 1, "technical": 0, "low": QUIET}
RING_EVERY_S = 60
RING_FOR_S = 50 * RING_EVERY_S  # Pushover stops after 50 repeats anyway
MAX_MESSAGE_BYTES = 1024
MAX_TITLE_BYTES = 250


class _Reply(msgspec.Struct):
    status: int
    receipt: str | None = None
    acknowledged: int = 0
    expired: int = 0


class Pushover(TwoWayChannel):
    def __init__(self, settings: PushoverSettings, receipts: Receipts, clock: Clock) -> None:
        self._settings = settings
        self._root = f"{settings.url.rstrip('/')}/1"
        self._receipts = receipts
        self._clock = clock
        self.server = self  # Pushover limits polls by the receipt, so contacts need not share
        # When each receipt stops ringing. Only the wall clock spans a restart; if it has gone
        # back, the ringing is taken to be over, and the next repeat rings afresh.
        self._rings_until_s = {
            receipt.id: clock.monotonic_s() + RING_FOR_S - age_s
            for receipt in receipts.all()
            if (age_s := clock.now().timestamp() - receipt.sent_unix) >= 0
        }

    def prepare(self) -> None:
        self._settings.check()
        self._token, self._user = reveal(self._settings.token), reveal(self._settings.user)

    def send(self, page: Page) -> None:
        emergency = page.needs_answer and page.priority == "high"
        if emergency and (earlier := self._receipts.get(page.id)):
            ringing = self._clock.monotonic_s() < self._rings_until_s.get(earlier.id, -1.0)
            if ringing and earlier.code == page.code:
                return  # Pushover is repeating it already
            self._cancel(f"receipts/{quote(earlier.id)}/cancel.json")
            self._rings_until_s.pop(earlier.id, None)
        elif page.priority == "high" and page.is_follow_up:
            self.stop_ringing(page.id)
        receipt_id = self._call("messages.json", self._form(page, emergency)).receipt
        if receipt_id:
            self._rings_until_s[receipt_id] = self._clock.monotonic_s() + RING_FOR_S
            sent_unix = self._clock.now().timestamp()
            self._receipts.keep(Receipt(page.id, page.code, receipt_id, sent_unix))

    def answers(self, codes: Collection[str], group: Sequence[Self]) -> dict[str, Self]:
        answered = {}
        query = urlencode({"token": self._token})
        for receipt in self._receipts.all():
            if receipt.code in codes:
                reply = _read(fetch(f"{self._root}/receipts/{quote(receipt.id)}.json?{query}"))
                if reply.acknowledged:
                    answered[receipt.code] = self
                elif reply.expired:
                    self._rings_until_s.pop(receipt.id, None)
        return answered

    def stop_ringing(self, page_id: str) -> None:
        # By tag, which also stops one whose receipt was lost to a crash.
        self._cancel(f"receipts/cancel_by_tag/{page_id}.json")
        if receipt := self._receipts.get(page_id):
            self._rings_until_s.pop(receipt.id, None)
            self._receipts.drop(page_id)

    def _form(self, page: Page, emergency: bool) -> dict[str, object]:
        form: dict[str, object] = {
            "user": self._user,
            "title": clipped(page.title, MAX_TITLE_BYTES),
            "message": clipped(page.message, MAX_MESSAGE_BYTES),
            "priority": QUIET if page.is_follow_up else LOUDNESS[page.priority],
        }
        if page.alarm:
            form["timestamp"] = int(page.alarm.raised_at.timestamp())
        if page.link:
            form |= {"url": page.link, "url_title": "Open the app"}
        if emergency:
            form |= {"priority": EMERGENCY, "retry": RING_EVERY_S, "expire": RING_FOR_S}
            form["tags"] = page.id
        return form

    def _cancel(self, path: str) -> None:
        try:
            self._call(path, {})
        except DeliveryError as error:
            if not error.refused:  # a refusal here must not keep the page itself back
                raise

    def _call(self, path: str, form: dict[str, object]) -> _Reply:
        body = urlencode({"token": self._token, **form}).encode()
        return _read(fetch(f"{self._root}/{path}", body))


def _read(content: bytes) -> _Reply:
    try:
        reply = msgspec.json.decode(content, type=_Reply)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise DeliveryError("The reply was not Pushover's. Check this contact's url.") from error
    if reply.status != 1:
        raise DeliveryError("Pushover refused it. Check the token and user key.", refused=True)
    return reply
