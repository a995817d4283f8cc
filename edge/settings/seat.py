"""The `[seat]` section."""

import re
from pathlib import Path

from drivers.section import Positive, Section
from edge.settings.secret import Secret

DEFAULT_STATE = "/var/lib/smartseat"
SEAT_ID = re.compile(r"[A-Za-z0-9_-]{1,64}")


class SeatSettings(Section, frozen=True):
    id: str = "seat"
    name: str | None = None
    state: str = DEFAULT_STATE
    unlock_s: Positive = 5.0  # how long a known finger switches the unlock output on
    heartbeat_url: Secret | None = None  # requested every minute while the chair works

    def __post_init__(self) -> None:
        if not SEAT_ID.fullmatch(self.id):
            raise ValueError(
                f"the id {self.id!r} goes into MQTT topics, so it takes 1 to 64 of A-Z, a-z, 0-9,"
                " - and _. Put the wording that people should see in `name`"
            )

    @property
    def label(self) -> str:
        """Where the chair is, as a caregiver would say it."""
        return self.name or self.id

    @property
    def state_dir(self) -> Path:
        return Path(self.state).expanduser().absolute()
