"""Whose history to export, and for which days."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from math import inf
from sqlite3 import Connection

from edge.care.days import midnight_unix
from edge.clock import from_unix
from edge.learnt.people import People
from edge.store.minutes import Minute, seated_minutes
from edge.store.rows import readable

HOUR_S = 3600
QUARTER_HOUR_S = 900  # every time zone's days begin on one


@dataclass(frozen=True)
class Selection:
    """Each part that is None selects everything."""

    people: People
    person_id: str | None
    first: date | None
    last: date | None

    def person_ids(self, connection: Connection) -> list[str | None]:
        """With those who have a history but no profile. None is the sittings with no name."""
        if self.person_id:
            return [self.person_id]
        rows = connection.execute("SELECT DISTINCT person_id FROM sittings ORDER BY person_id")
        stored = [row[0] for row in rows if isinstance(row[0], str)]
        return [*dict.fromkeys([*(person.id for person in self.people.people), *stored]), None]

    @property
    def span_unix(self) -> tuple[float, float]:
        return (
            midnight_unix(self.first) if self.first else -inf,
            midnight_unix(self.last + timedelta(days=1)) if self.last else inf,
        )

    def name_of(self, person_id: str | None) -> str | None:
        """Without a profile the id stands in, so that two people's rows are still told apart."""
        person = self.people.get(person_id)
        return person.name if person else person_id

    def hours(self, connection: Connection) -> Iterator[tuple[int, str | None, list[Minute]]]:
        """Each person's minutes in each hour of UTC, with the hour's number since 1970.

        The span is widened to whole hours, because in some time zones midnight splits one.
        """
        minutes = seated_minutes(connection, *self.whole_hours_unix, self.person_id)
        for hour, rows in groupby(minutes, lambda minute: int(minute["start_unix"] // HOUR_S)):
            by_person: dict[str | None, list[Minute]] = defaultdict(list)
            for minute in rows:
                by_person[minute["person_id"]].append(minute)
            for person_id, own in by_person.items():
                yield hour, person_id, own

    @property
    def whole_hours_unix(self) -> tuple[float, float]:
        start_unix, end_unix = self.span_unix
        return (
            start_unix - start_unix % HOUR_S if self.first else start_unix,
            end_unix + -end_unix % HOUR_S if self.last else end_unix,
        )

    def days_with_history(self, connection: Connection) -> list[date]:
        rows = connection.execute(
            "SELECT min(start_unix) FROM minutes WHERE start_unix >= ? AND start_unix < ?"
            f" GROUP BY CAST(start_unix / {QUARTER_HOUR_S} AS INTEGER)",
            self.span_unix,
        )
        days = readable(connection, "minute", rows, lambda row: _day_of(row[0]))
        return sorted(set(days))


def _day_of(time_unix: float) -> date:
    day = from_unix(time_unix).astimezone().date()
    midnight_unix(day + timedelta(days=1))  # raises at the very end of the calendar
    return day
