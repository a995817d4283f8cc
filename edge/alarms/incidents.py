"""Follows each urgent alarm past its acknowledgement, which says only that somebody is going.

If the cause lasts, or nobody closes an emergency whose end the chair cannot see, the alarm is put
back on the board, unanswered and under the same id. Like the board, this does no I/O.
"""

from collections.abc import Callable, Collection
from datetime import datetime, timedelta
from typing import NamedTuple

from msgspec.structs import asdict, replace

from edge.alarms.board import CATCH_UP_S, AlarmBoard, Change, What
from edge.clock import Clock
from edge.messages.alarm import BUTTON, Alarm
from edge.messages.incident import Incident, Outcome
from edge.settings.incidents import IncidentsSettings

# Closing one of these means that the sitter has been found, and they may stay away all night.
ABSENCES = ("left_chair", "not_back")
# The kinds of alarm that each may have grown out of, as a fall does out of a slump.
PRECURSORS = {
    "possible_fall": ("slump", "unresponsive"),
    "no_breathing": ("slump", "unresponsive"),
    "unresponsive": ("slump",),
}
# A precursor was raised within the first of these before it, and had not cleared by the second.
EPISODE, EPISODE_GAP = timedelta(minutes=15), timedelta(minutes=1)


class _Deadline(NamedTuple):
    """Due by whichever clock gets there first: samples can stop, and a replay can run fast."""

    monotonic_s: float
    sampled_s: float


class IncidentBook:
    """Call `page_overdue` before taking the board's changes, and `follow` with each of them."""

    def __init__(
        self,
        settings: IncidentsSettings,
        board: AlarmBoard,
        clock: Clock,
        save: Callable[[Incident], object],
    ) -> None:
        self._settings = settings
        self._board = board
        self._clock = clock
        self._save = save
        self._incidents: dict[str, Incident] = {}  # open, or closed while their alarm stands
        self._deadlines: dict[str, _Deadline] = {}  # by alarm, once it has been answered
        self._changes: list[tuple[What, str]] = []
        self._sampled_s = 0.0
        self._last_t: float | None = None

    @property
    def open(self) -> list[Incident]:
        """The newest first, but those whose cause is over last."""
        newest_first = (i for i in reversed(self._incidents.values()) if i.is_open)
        return sorted(newest_first, key=lambda incident: incident.cause in ("ended", "lapsed"))

    def get(self, alarm_id: str) -> Incident | None:
        return self._incidents.get(alarm_id)

    def restore(self, incidents: list[Incident]) -> None:
        """Call after the board's. If an alarm or its incident is lost, the other rebuilds it."""
        for incident in incidents:
            self._incidents[incident.id] = incident
            if incident.cleared_at is None and self._board.get(incident.id) is None:
                self._board.restore(incident.alarm)
        urgent = [alarm for alarm in self._board.standing if alarm.priority == "high"]
        for alarm in urgent:
            self._update_from(alarm)
        for alarm in (*urgent, *self.open):
            if alarm.acknowledged_at:
                self._set_deadline(alarm, since=self._answered_at(alarm))

    def on_sample_time(self, t: float) -> None:
        if self._last_t is not None:
            self._sampled_s += max(0.0, t - self._last_t)
        self._last_t = t

    def respond(self, alarm_id: str, by: str) -> bool:
        """For an open incident whose alarm needs no answer. False if it has a responder already."""
        incident = self._incidents[alarm_id]
        if incident.responder:
            return False
        self._keep(replace(incident, responder=by, responding_since=self._clock.now()))
        self._changes.append(("responding", alarm_id))
        self._set_deadline(incident)
        return True

    def close(self, alarm_id: str, outcome: Outcome, note: str | None, by: str) -> bool:
        """False if no such incident is open. Closing also answers its alarm.

        It closes the incidents that this one grew out of, too, but never a graver or a later one.
        """
        incident = self._incidents.get(alarm_id)
        if incident is None or not incident.is_open:
            return False
        now = self._clock.now()
        for each in (*self.precursors(incident), incident):
            self._keep(replace(each, outcome=outcome, note=note, closed_at=now, closed_by=by))
            self._board.acknowledge(each.id, by)
            self._changes.append(("closed", each.id))
            self._set_deadline(each)
        return True

    def precursors(self, incident: Incident) -> list[Incident]:
        """The open incidents of the same episode that led up to this one."""
        return [
            earlier
            for earlier in self.open
            if earlier.kind in PRECURSORS.get(incident.kind, ())
            and timedelta(0) <= incident.raised_at - earlier.raised_at <= EPISODE
            and incident.raised_at - (earlier.cleared_at or incident.raised_at) <= EPISODE_GAP
        ]

    def attribute(
        self, alarm_ids: Collection[str], name: str | None, person_id: str | None
    ) -> None:
        for alarm_id in self._incidents.keys() & alarm_ids:
            self._keep(replace(self._incidents[alarm_id], person=name, person_id=person_id))

    def save_all(self) -> None:
        for incident in self._incidents.values():
            self._save(incident)

    def page_overdue(self) -> None:
        now_s = self._clock.monotonic_s()
        for alarm_id, deadline in list(self._deadlines.items()):
            due = now_s >= deadline.monotonic_s or self._sampled_s >= deadline.sampled_s
            if due and not self._board.pauses_emergency(alarm_id):
                del self._deadlines[alarm_id]
                self._on_deadline(self._board.get(alarm_id), self._incidents.get(alarm_id))

    def follow(self, change: Change) -> None:
        what, alarm = change
        if alarm.priority == "high":
            self._update_from(alarm, answered=what == "acknowledged")
            if what == "acknowledged":
                self._set_deadline(alarm)

    def take_changes(self) -> list[Change]:
        """Responses and closings, which change an incident and not its alarm."""
        changes, self._changes = self._changes, []
        return [Change(what, self._incidents[alarm_id].alarm) for what, alarm_id in changes]

    def drop_finished(self) -> None:
        """Call once every change has been passed on."""
        for incident in [i for i in self._incidents.values() if i.cleared_at and not i.is_open]:
            del self._incidents[incident.id]

    def _update_from(self, alarm: Alarm, answered: bool = False) -> None:
        incident = self._incidents.get(alarm.id)
        if incident is None:
            # A fall that is answered before its delayed page would otherwise leave no trace.
            if not (alarm.level or (answered and not alarm.active)):
                return
            incident, answered = Incident.of(alarm), alarm.acknowledged_at is not None
        incident = replace(incident, **asdict(alarm))
        if incident.cause in ("lasting", "ended"):
            incident = replace(incident, cause="lasting" if alarm.active else "ended")
        by = alarm.acknowledged_by
        if answered and incident.is_open and by not in (BUTTON, incident.responder):
            incident = replace(incident, responder=by, responding_since=alarm.acknowledged_at)
        self._keep(incident)

    def _keep(self, incident: Incident) -> None:
        if incident != self._incidents.get(incident.id):
            self._incidents[incident.id] = incident
            self._save(incident)

    def _answered_at(self, alarm: Alarm) -> datetime:
        moments = [alarm.acknowledged_at]
        if incident := self._incidents.get(alarm.id):
            moments += [incident.responding_since, incident.closed_at]
        return max(filter(None, moments))

    def _set_deadline(self, alarm: Alarm, since: datetime | None = None) -> None:
        """`since` is for a wait that began before a restart, which only the wall clock spans."""
        incident = self._incidents.get(alarm.id)
        if incident and not incident.is_open:
            wait_s = self._settings.rearm_s
        elif incident and incident.cause == "unseen" and incident.responder:
            wait_s = self._settings.unclosed_s
        else:  # the shorter wait, too, for a fall that only the chair's button has answered
            wait_s = self._settings.lasting_s
        if since:
            passed_s = max(0.0, (self._clock.now() - since).total_seconds())
            wait_s = max(wait_s - passed_s, CATCH_UP_S)
        now_s = self._clock.monotonic_s()
        self._deadlines[alarm.id] = _Deadline(now_s + wait_s, self._sampled_s + wait_s)

    def _on_deadline(self, standing: Alarm | None, incident: Incident | None) -> None:
        if incident and not incident.is_open:
            if standing and standing.kind not in ABSENCES:
                self._board.dismiss(standing.id)  # a cause that lasts now raises a new alarm
        elif standing:
            if not standing.needs_answer:
                self._board.page_again(standing)
        elif incident and incident.cause == "unseen" and not self._board.page_again(incident.alarm):
            self._set_deadline(incident)  # a later fall is being paged, so try again after it
