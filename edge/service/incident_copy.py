"""A second copy of the open incidents, in a file of its own.

The database can lose an emergency without any error: after one flipped bit in its write-ahead log,
SQLite takes the log to end there. It can also be unreadable, or its writer dead. The next start
then finds the incident here. The copy names nobody, so erasing a person need not touch it.
"""

import logging
from datetime import datetime
from pathlib import Path
from typing import ClassVar

from msgspec.structs import replace

from edge.clock import Clock
from edge.documents import Document
from edge.messages.alarm import Moment
from edge.messages.incident import Incident
from edge.threads import WatchedThread
from smartseat import SmartseatError

log = logging.getLogger(__name__)

PART = "keeps a copy of the open incidents"
# It is saved again once the wall clock has run or jumped this far, so that its age at a start is
# the time that the chair was off.
REFRESH_S = 3600.0
CLOSING_S = 2.0


class OpenIncidents(Document, frozen=True):
    FILE_NAME: ClassVar[str] = "open-incidents.json"

    saved_at: Moment | None = None
    incidents: tuple[Incident, ...] = ()

    def age_s(self, now: datetime) -> float:
        return (now - self.saved_at).total_seconds() if self.saved_at else 0.0


class IncidentCopy:
    """`found` has the incidents that the last run left open, unless they have lapsed."""

    def __init__(self, state_dir: Path, lapse_s: float, clock: Clock) -> None:
        self._state_dir = state_dir
        self._clock = clock
        try:
            saved = OpenIncidents.load(state_dir)
        except SmartseatError as error:  # the database has them too, and they are copied again
            log.warning("%s", error)
            saved = OpenIncidents()
        self._saved = self._wanted = saved
        self._open: list[Incident] | None = None
        self.found = saved.incidents if saved.age_s(clock.now()) <= lapse_s else ()
        self.thread = WatchedThread("incident copy", self._save, PART)

    def keep(self, incidents: list[Incident]) -> None:
        """Call from the main loop. It never waits."""
        now = self._clock.now()
        if incidents != self._open or abs(self._wanted.age_s(now)) > REFRESH_S:
            self._open = incidents
            nameless = tuple(replace(i, person=None, person_id=None) for i in reversed(incidents))
            self._wanted = OpenIncidents(now, nameless)
            self.thread.wake()

    def close(self) -> None:
        self.thread.close(CLOSING_S)

    def _save(self) -> float:
        wanted = self._wanted
        if wanted is not self._saved and (wanted.incidents or self._saved.incidents):
            wanted.save(self._state_dir)
            self._saved = wanted
        return REFRESH_S
