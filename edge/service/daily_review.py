"""Once a day: looks for lasting departures from each person's baseline, and pushes the summary."""

import math
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from edge.alarms.centre import AlarmCentre
from edge.alarms.push.page import notice_page
from edge.alarms.rules import NOBODY, Raiser, Who
from edge.care.days import care_days, midnight_unix, summary_text
from edge.care.trends import departures
from edge.clock import Clock
from edge.service.pending import PendingTasks
from edge.service.state import StateFolder
from edge.settings import Settings
from edge.store.alarms import alarms_between
from edge.store.writer import Store
from edge.threads import BackgroundWorker

QUIET = timedelta(days=14)  # before the same departure is mentioned again
NOON = time(12)


class _Findings(NamedTuple):
    who: Who
    summary: str
    notices: dict[str, str]  # by subject


@dataclass
class DailyReview:
    settings: Settings
    state: StateFolder
    store: Store
    centre: AlarmCentre
    raiser: Raiser
    worker: BackgroundWorker
    clock: Clock

    def __post_init__(self) -> None:
        self._day = self.state.pending.last_round
        # In the morning there is nothing yet to say about today.
        self._days_back = int(self.settings.care.daily_time < NOON)
        self._review: Future[list[_Findings]] | None = None

    def check(self) -> None:
        if self._review and self._review.done():
            finished, self._review = self._review, None
            if finished.exception() is None:
                self._deliver(finished.result())
        local = self.clock.now().astimezone()
        if local.date() != self._day and local.time() >= self.settings.care.daily_time:
            self._day = local.date()
            day = self._day - timedelta(self._days_back)
            # With nobody enrolled, the chair is taken to be one person's.
            everyone = [Who(p.name, p.id) for p in self.state.learnt.people.people] or [NOBODY]
            self._review = self.worker.add(lambda: [self._examine(who, day) for who in everyone])

    def _examine(self, who: Who, day: date) -> _Findings:
        care = self.settings.care
        first = day - timedelta(care.baseline_days + care.lasting_days)
        days = self.store.read(partial(care_days, who.id, first, day))
        if not days or days[-1].day != day:
            return _Findings(who, summary_text(None), {})
        span_unix = (midnight_unix(day - QUIET), math.inf)
        said = {a.subject for a in self.store.read(lambda db: alarms_between(db, *span_unix))}
        found = {f"{who.id or 'sitter'} {key}": text for key, text in departures(days, care)}
        notices = {subject: text for subject, text in found.items() if subject not in said}
        return _Findings(who, summary_text(days[-1]), notices)

    def _deliver(self, everyone: list[_Findings]) -> None:
        for who, summary, notices in everyone:
            for subject, text in notices.items():
                self.raiser.happened("trend", text, who, subject)
            if self.settings.care.daily_summary:
                about = ", ".join(filter(None, (who.name, self.settings.seat.label)))
                when = "Yesterday" if self._days_back else "Today"
                self.centre.notify(notice_page(f"{when}: {about}", summary), who.id)
        done = partial(replace, last_round=self._day)
        self.worker.add(lambda: self.state.change(PendingTasks, done))
