"""An alarm, as it is stored, published and pushed."""

from datetime import datetime
from typing import Annotated, Literal

import msgspec

Priority = Literal["high", "medium", "technical", "low"]
MOST_URGENT_FIRST: tuple[Priority, ...] = ("high", "medium", "technical", "low")

BUTTON = "the chair's button"  # as `acknowledged_by`; it may be the sitter who pressed it

Moment = Annotated[datetime, msgspec.Meta(tz=True)]


def rank(priority: Priority) -> int:
    """Sorts the most urgent first."""
    return MOST_URGENT_FIRST.index(priority)


class Alarm(msgspec.Struct, frozen=True, kw_only=True):
    """One episode. It keeps its id through every repeat, change and restart."""

    id: str
    kind: str
    subject: str | None = None  # tells alarms of one kind apart, such as two seats gone offline
    priority: Priority
    title: str
    text: str
    place: str
    person: str | None = None
    person_id: str | None = None
    raised_at: Moment
    active: bool = True  # its cause still lasts
    latching: bool = False  # it outlasts its cause until it is acknowledged
    sound: bool = True  # the chair's buzzer sounds for it
    level: int = 0  # how far down the contacts it has been paged; 0 is not yet
    acknowledged_at: Moment | None = None
    acknowledged_by: str | None = None
    cleared_at: Moment | None = None
    reminders: int = 0  # times that it has been paged again after an acknowledgement
    reminded_at: Moment | None = None

    @property
    def needs_answer(self) -> bool:
        return self.acknowledged_at is None and self.cleared_at is None
