"""Turns the contacts in the settings into channels, and tries them out."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from edge.alarms.push.apprise import Apprise
from edge.alarms.push.channel import Channel
from edge.alarms.push.ntfy import Ntfy
from edge.alarms.push.page import trial_page
from edge.alarms.push.pushover import Pushover
from edge.alarms.push.webhook import Webhook
from edge.clock import Clock
from edge.messages.payloads import ContactResult
from edge.settings.notify import (
    AppriseSettings,
    NotifySettings,
    NtfySettings,
    PushoverSettings,
    WebhookSettings,
    by_name,
)
from smartseat import SmartseatError


def open_channel(contact: NotifySettings, clock: Clock) -> Channel:
    match contact:
        case NtfySettings():
            return Ntfy(contact, clock)
        case PushoverSettings():
            return Pushover(contact, clock)
        case WebhookSettings():
            return Webhook(contact)
        case AppriseSettings():
            return Apprise(contact)


def try_contacts(
    contacts: Sequence[NotifySettings], place: str, clock: Clock
) -> list[ContactResult]:
    """Sends a test alert to them all at once, and waits for what becomes of each."""
    if not contacts:
        raise SmartseatError(
            "There are no contacts, so no alarm would reach a phone. Add a [[notify]] table to the"
            " settings."
        )
    page = trial_page(place, clock.now())

    def attempt(name: str, contact: NotifySettings) -> ContactResult:
        done = ""
        try:
            channel = open_channel(contact, clock)
            channel.send(page)
            done = "It was sent, but acknowledgements cannot be read. "
            channel.acknowledged(())
        except SmartseatError as error:
            return ContactResult(name, False, f"{done}{error}")
        return ContactResult(name, True, "The server took it. Check that the phone sounded.")

    named = by_name(contacts)
    with ThreadPoolExecutor(len(named)) as pool:
        return list(pool.map(attempt, named, named.values()))
