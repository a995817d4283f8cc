"""Whose history to export, and for which days."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from math import inf
from sqlite3 import Connection, Row

from edge.care.days import midnight_unix
from edge.clock import from_unix
from edge.learnt.people import People


@dataclass(frozen=True)
class Selection:
    """Each part that is None selects everything."""

    people: People
    person_id: str | None
    first: date | None
    last: date | None

    @property
    def person_ids(self) -> list[str | None]:
        """None stands for the sittings that have no name."""
        return [self.person_id] if self.person_id else [*(p.id for p in self.people.people), None]

    @property
    def span_unix(self) -> tuple[float, float]:
        return (
            midnight_unix(self.first) if self.first else -inf,
            midnight_unix(self.last + timedelta(days=1)) if self.last else inf,
        )

    def name_of(self, person_id: str | None) -> str | None:
        person = self.people.get(person_id)
        return person.name if person else None

    def minutes(self, connection: Connection, whole_s: int = 1) -> Iterable[Row]:
        """The seated ones, in order, each with its `person_id`.

        The span is widened to multiples of `whole_s`: in some time zones midnight splits an hour.
        """
        start_unix, end_unix = self.span_unix
        if self.first:
            start_unix -= start_unix % whole_s
        if self.last:
            end_unix += -end_unix % whole_s
        return connection.execute(
            "SELECT minutes.*, person_id FROM minutes JOIN sittings ON sittings.id = sitting_id"
            " WHERE minutes.start_unix >= ? AND minutes.start_unix < ?"
            " AND (? IS NULL OR person_id = ?) ORDER BY minutes.start_unix",
            (start_unix, end_unix, self.person_id, self.person_id),
        )

    def days_with_history(self, connection: Connection) -> tuple[date, date]:
        first_unix, last_unix = connection.execute(
            "SELECT min(start_unix), max(start_unix) FROM minutes"
            " WHERE start_unix >= ? AND start_unix < ?",
            self.span_unix,
        ).fetchone()
        if first_unix is None:
            return date.max, date.min
        return from_unix(first_unix).astimezone().date(), from_unix(last_unix).astimezone().date()
