"""A webhook: each page as a JSON object."""

import msgspec

from edge.alarms.push.channel import Channel
from edge.alarms.push.page import Page
from edge.alarms.push.web import bearer, fetch
from edge.settings.notify import WebhookSettings, check_url
from edge.settings.secret import reveal
from smartseat import SmartseatError


class Webhook(Channel):
    def __init__(self, settings: WebhookSettings) -> None:
        self._url = reveal(settings.url)
        try:
            check_url(self._url)
        except ValueError as error:
            raise SmartseatError(f"A webhook in [[notify]]: {error}.") from error
        self._headers = {"Content-Type": "application/json", **bearer(settings.token)}

    def send(self, page: Page) -> None:
        fetch(self._url, msgspec.json.encode(page), self._headers)
