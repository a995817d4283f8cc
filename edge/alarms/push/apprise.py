"""Any service that Apprise knows. These cannot carry an acknowledgement back."""

from edge.alarms.push.channel import Channel
from edge.alarms.push.page import Page
from edge.settings.notify import AppriseSettings
from edge.settings.secret import reveal
from edge.store.courier import DeliveryError
from smartseat import SmartseatError


class Apprise(Channel):
    def __init__(self, settings: AppriseSettings) -> None:
        try:
            import apprise
        except ImportError as error:
            raise SmartseatError(
                "A contact of kind apprise needs that extra: run `pip install '.[apprise]'` in"
                " smartseat's folder."
            ) from error
        self._types = apprise.NotifyType
        self._apprise = apprise.Apprise()
        if not self._apprise.add(reveal(settings.url)):
            raise SmartseatError("Apprise does not understand a url in [[notify]]. Check its form.")

    def send(self, page: Page) -> None:
        if not self._apprise.notify(
            body=page.message,
            title=page.title,
            notify_type=self._types.WARNING if page.needs_answer else self._types.INFO,
            body_format="text",
        ):
            raise DeliveryError("Apprise could not deliver it. Check the network and its url.")
