"""The `[app]` section."""

from typing import Annotated

import msgspec

from drivers.section import Port, Positive, Section
from edge.messages.alarm import Priority
from edge.settings.notify import is_web_address
from edge.settings.secret import Secret


class AppSettings(Section, frozen=True):
    port: Port = 8080
    # The address to listen on once a password is set. Without one it is every address.
    host: Annotated[str, msgspec.Meta(min_length=1)] | None = None
    # Names that browsers reach the app by, beyond IP addresses and this machine's own name.
    names: tuple[str, ...] = ()
    cert_file: str | None = None  # serves HTTPS
    key_file: str | None = None  # unless `cert_file` holds the key too
    session_days: Annotated[float, msgspec.Meta(gt=0, le=365)] = 30.0

    stale_s: Positive = 5.0  # a reading this old is no longer shown
    seat_lost_s: Positive = 60.0  # from a seat's last reading to the alarm
    broker_lost_s: Positive = 60.0
    lost_priority: Priority = "medium"  # of both alarms
    max_seats: Annotated[int, msgspec.Meta(ge=1, le=10_000)] = 500
    # The app's address as a phone reaches it, for pushes to link to. Pushover takes 512 characters.
    url: Annotated[str, msgspec.Meta(max_length=500)] | None = None
    heartbeat_url: Secret | None = None  # requested every minute while the app works

    def __post_init__(self) -> None:
        if self.key_file and not self.cert_file:
            raise ValueError("a `key_file` needs its `cert_file`")
        if self.url is not None and not is_web_address(self.url):
            raise ValueError('`url` takes an address such as "http://chair.local:8080"')
        for name in self.names:
            if not name or any(character in name for character in ":/ "):
                raise ValueError(
                    f'`names` takes bare host names such as "care.example.org", not {name!r}'
                )
