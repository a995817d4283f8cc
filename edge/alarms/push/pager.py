"""One contact: their channel, their outbox, and whether they can be reached."""

import math
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

import msgspec

from edge.alarms.push.channel import Apprise, Channel, Webhook
from edge.alarms.push.ntfy import Ntfy, Quota
from edge.alarms.push.page import Page
from edge.alarms.push.pushover import Pushover
from edge.clock import Clock
from edge.messages.alarm import Alarm, Priority, rank
from edge.settings.notify import (
    AppriseSettings,
    NotifySettings,
    NtfySettings,
    PushoverSettings,
    WebhookSettings,
)
from edge.store.answers import Receipts
from edge.store.courier import Courier, DamagedMessageError, DeliveryError
from edge.store.writer import Store, Urgency
from smartseat import SmartseatError
from smartseat.causes import plain_cause

FOLLOW_UP_RANK = rank("low")


def make_channels(
    contacts: Mapping[str, NotifySettings], clock: Clock, store: Store | None = None
) -> dict[str, Channel]:
    """By name, and not yet prepared. Without a store, Pushover's receipts stay in memory."""
    quotas: dict[str, Quota] = defaultdict(lambda: Quota(clock))

    def make(name: str, contact: NotifySettings) -> Channel:
        match contact:
            case NtfySettings():
                return Ntfy(contact, quotas[contact.root])
            case PushoverSettings():
                return Pushover(contact, Receipts(name, store), clock)
            case WebhookSettings():
                return Webhook(contact)
            case AppriseSettings():
                return Apprise(contact)

    return {name: make(name, contact) for name, contact in contacts.items()}


def prepare(channel: Channel) -> None:
    """Raises SmartseatError whatever goes wrong, even inside another project's plug-in."""
    try:
        channel.prepare()
    except Exception as error:
        raise SmartseatError(f"It is not set up properly: {plain_cause(error)}.") from error


class Pager:
    """A contact that is not set up properly keeps its outbox, and is tried until it is mended."""

    def __init__(
        self, name: str, contact: NotifySettings, channel: Channel, store: Store, clock: Clock
    ) -> None:
        self.name = name
        self.contact = contact
        self.channel = channel
        self.courier = Courier(f"push to {name}", self._send, store, clock, self._prepare_if_needed)
        self.asked: dict[str, Priority] = {}  # the answer codes of the alarms that wait for them
        self.urgent_page_s = -math.inf  # when they were last sent one that needs an answer
        self._clock = clock
        self._setup_fault: str | None = "It has not been set up yet."
        self._prepare_if_needed()

    @property
    def ready(self) -> bool:
        return self._setup_fault is None

    @property
    def fault(self) -> str | None:
        """Why pages are not reaching them."""
        return self._setup_fault or self.courier.fault

    def covers(self, alarm: Alarm) -> bool:
        return self.contact.level <= alarm.level and self.contact.takes(alarm.priority)

    def post(self, page: Page, person_id: str | None) -> None:
        its_rank = FOLLOW_UP_RANK if page.is_follow_up else rank(page.priority)
        if page.needs_answer and page.priority in ("high", "medium"):
            self.urgent_page_s = self._clock.monotonic_s()
        body = msgspec.json.encode(page).decode()
        self.courier.post(page.id, body, its_rank, Urgency.SYNCED, person_id)

    def _prepare_if_needed(self) -> None:
        if not self.ready:
            try:
                prepare(self.channel)
                self._setup_fault = None
            except SmartseatError as error:
                self._setup_fault = str(error)

    def _send(self, body: str) -> None:
        if self._setup_fault:
            raise DeliveryError(self._setup_fault)
        if self.courier.fault:  # the cause may be a wrong token, since corrected in its file
            with suppress(SmartseatError):
                prepare(self.channel)
        try:
            page = msgspec.json.decode(body, type=Page)
        except msgspec.DecodeError as error:
            raise DamagedMessageError from error
        self.channel.send(page)
