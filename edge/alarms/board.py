"""The life cycle of alarms: raised, paged, acknowledged, cleared. It does no I/O."""

import math
import uuid
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import msgspec

from edge.clock import Clock
from edge.messages.alarm import Alarm, Priority, rank
from edge.settings.alarms import AlarmsSettings
from edge.settings.notify import Contact

# How many times longer than a high-priority alarm each waits to repeat and to escalate.
PATIENCE: dict[Priority, float] = {"high": 1, "medium": 3, "technical": 30, "low": math.inf}
# After this many repeats nobody is near a phone, and the push service's daily quota matters more.
QUICK_REPEATS = 10
SLOWDOWN = 10
# After a restart, escalation waits this long for any acknowledgement given meanwhile to be read.
CATCH_UP_S = 10.0

What = Literal[
    "raised",
    "paged",
    "repeated",
    "acknowledged",
    "reminded",  # paged again after an acknowledgement
    "cleared",
    "updated",
    "responding",  # `responding` and `closed` come from its incident
    "closed",
]
# The changes that are told as events, and their names there.
ALARM_EVENTS = {what: f"alarm_{what}" for what in ("raised", "paged", "acknowledged", "cleared")}
ALARM_EVENTS["reminded"] = "alarm_paged"


class Cause(msgspec.Struct, frozen=True, kw_only=True):
    """Why an alarm should stand. Every field but `page_in_s` is copied to the alarm."""

    kind: str
    subject: str | None = None
    priority: Priority
    title: str
    text: str
    place: str
    person: str | None = None
    person_id: str | None = None
    active: bool = True  # False for something that is over in a moment
    latching: bool = False
    sound: bool = True
    page_in_s: float = 0.0


class Change(NamedTuple):
    what: What
    alarm: Alarm


class Pause(NamedTuple):
    ends_s: float
    until: datetime
    by: str
    from_rank: int  # a new alarm that is more urgent than this still announces itself
    standing_ids: frozenset[str]
    emergencies_until_s: float  # renewing a pause does not move this


@dataclass
class _Entry:
    alarm: Alarm
    next_level_s: float
    next_repeat_s: float = math.inf
    repeats: int = 0


class AlarmBoard:
    """Collects what has changed until `take_changes` is called."""

    def __init__(self, settings: AlarmsSettings, contacts: Sequence[Contact], clock: Clock) -> None:
        self._settings = settings
        self._levels = {
            priority: sorted({c.level for c in contacts if c.takes(priority)}) or [1]
            for priority in PATIENCE
        }
        self._clock = clock
        self._entries: dict[str, _Entry] = {}
        self._changes: list[Change] = []
        self.pause: Pause | None = None

    @property
    def standing(self) -> list[Alarm]:
        alarms = (entry.alarm for entry in self._entries.values())
        return sorted(alarms, key=lambda alarm: (rank(alarm.priority), not alarm.needs_answer))

    def is_silenced(self, alarm: Alarm) -> bool:
        if alarm.priority == "high":
            return self.pauses_emergency(alarm.id)
        pause = self.pause
        return pause is not None and (
            alarm.id in pause.standing_ids or rank(alarm.priority) >= pause.from_rank
        )

    def pauses_emergency(self, alarm_id: str) -> bool:
        if (pause := self.pause) is None or alarm_id not in pause.standing_ids:
            return False
        return self._clock.monotonic_s() < pause.emergencies_until_s

    def get(self, alarm_id: str) -> Alarm | None:
        entry = self._entries.get(alarm_id)
        return entry.alarm if entry else None

    def restore(self, alarm: Alarm) -> None:
        if alarm.priority in ("high", "medium"):
            # A monitor that has just started cannot vouch that the cause is over.
            alarm = msgspec.structs.replace(alarm, latching=True)
        entry = self._entries[alarm.id] = _Entry(alarm, self._clock.monotonic_s())
        if alarm.level:
            self._resume_schedule(entry)

    def begin(self, cause: Cause) -> None:
        """Raises an alarm, unless one already stands for this cause."""
        page_s = self._clock.monotonic_s() + cause.page_in_s
        if entry := self._find(cause.kind, cause.subject):
            if not entry.alarm.level:
                entry.next_level_s = min(entry.next_level_s, page_s)
            if entry.alarm.priority == "high" and not entry.alarm.active:
                self._announce_again(entry, page_s)
            self._update(entry, "updated", active=cause.active)
            if cause.person_id and not entry.alarm.person_id:
                self._update(entry, "updated", person=cause.person, person_id=cause.person_id)
            return
        fields = msgspec.structs.asdict(cause)
        del fields["page_in_s"]
        alarm = Alarm(id=uuid.uuid4().hex, raised_at=self._clock.now(), **fields)
        entry = self._entries[alarm.id] = _Entry(alarm, page_s)
        if cause.page_in_s <= 0 and not self.is_silenced(alarm):
            entry.alarm = msgspec.structs.replace(alarm, level=self._levels[alarm.priority][0])
            self._schedule(entry)
        self._changes.append(Change("raised", entry.alarm))

    def end(self, kind: str, subject: str | None = None) -> None:
        """The cause is over. A latching alarm stands until it has been acknowledged too."""
        if not (entry := self._find(kind, subject)):
            return
        if entry.alarm.latching and entry.alarm.needs_answer:
            self._update(entry, "updated", active=False)
        else:
            self._clear(entry)

    def acknowledge(self, alarm_id: str, by: str) -> bool:
        """False if no such alarm is waiting for an answer."""
        entry = self._entries.get(alarm_id)
        if entry is None or not entry.alarm.needs_answer:
            return False
        self._update(entry, "acknowledged", acknowledged_at=self._clock.now(), acknowledged_by=by)
        if not entry.alarm.active:
            self._clear(entry)
        return True

    def acknowledge_all(self, by: str) -> int:
        return sum(self.acknowledge(alarm_id, by) for alarm_id in list(self._entries))

    def page_again(self, alarm: Alarm) -> bool:
        """Makes an answered alarm, even a cleared one, need an answer again.

        The first time it goes to the same level as before, and after that one level further.
        False if another alarm stands for the same cause.
        """
        if (other := self._find(alarm.kind, alarm.subject)) and other.alarm.id != alarm.id:
            return False
        levels = self._levels[alarm.priority]
        lowest = alarm.level + 1 if alarm.reminders else alarm.level
        entry = self._entries[alarm.id] = _Entry(alarm, math.inf)
        self._update(
            entry,
            "reminded",
            level=next((level for level in levels if level >= lowest), levels[-1]),
            acknowledged_at=None,
            acknowledged_by=None,
            cleared_at=None,
            reminders=alarm.reminders + 1,
            reminded_at=self._clock.now(),
        )
        self._schedule(entry)
        return True

    def dismiss(self, alarm_id: str) -> None:
        """Clears an alarm whatever its cause is doing."""
        self._clear(self._entries[alarm_id])

    def escalate_now(self, alarm_id: str) -> None:
        """The next level, if there is one, is paged without the usual wait."""
        self._entries[alarm_id].next_level_s = -math.inf

    def start_pause(self, length_s: float, by: str, incident_ids: Collection[str] = ()) -> None:
        """Holds back sound and paging. A length of 0 ends the pause."""
        longest_s = self._clock.monotonic_s() + self._settings.longest_pause_s
        ranks = [rank(alarm.priority) for alarm in self.standing if alarm.needs_answer]
        self.pause = Pause(
            ends_s=self._clock.monotonic_s() + length_s,
            until=self._clock.now() + timedelta(seconds=length_s),
            by=by,
            from_rank=max(rank("medium"), min(ranks, default=0)),
            standing_ids=frozenset((*self._entries, *incident_ids)),
            emergencies_until_s=self.pause.emergencies_until_s if self.pause else longest_s,
        )

    def attribute(
        self, alarm_ids: Collection[str], name: str | None, person_id: str | None
    ) -> None:
        for entry in self._entries.values():
            if entry.alarm.id in alarm_ids:
                self._update(entry, "updated", person=name, person_id=person_id)

    def forget(self, person_id: str) -> None:
        """Takes a person's name off their alarms, and drops the notices about them."""
        for entry in [e for e in self._entries.values() if e.alarm.person_id == person_id]:
            if entry.alarm.priority == "low" or person_id in (entry.alarm.subject or ""):
                del self._entries[entry.alarm.id]
            else:
                self._update(entry, "updated", person=None, person_id=None)

    def take_changes(self) -> list[Change]:
        """First escalates and repeats the alarms that are due, and ends a pause that is over."""
        now_s = self._clock.monotonic_s()
        if self.pause and now_s >= self.pause.ends_s:
            self.pause = None
        for entry in self._entries.values():
            if entry.alarm.needs_answer and not self.is_silenced(entry.alarm):
                self._page_if_due(entry, now_s)
        changes, self._changes = self._changes, []
        return changes

    def _page_if_due(self, entry: _Entry, now_s: float) -> None:
        levels = self._levels[entry.alarm.priority]
        if now_s >= entry.next_level_s and entry.alarm.level < levels[-1]:
            level = next(level for level in levels if level > entry.alarm.level)
            self._update(entry, "paged", level=level)
            self._schedule(entry)
        elif now_s >= entry.next_repeat_s:
            entry.repeats += 1
            self._schedule_repeat(entry)
            self._changes.append(Change("repeated", entry.alarm))

    def _schedule(self, entry: _Entry) -> None:
        wait_s = self._settings.escalate_s * PATIENCE[entry.alarm.priority]
        entry.next_level_s = self._clock.monotonic_s() + wait_s
        self._schedule_repeat(entry)

    def _schedule_repeat(self, entry: _Entry, age_s: float = 0.0) -> None:
        wait_s = self._settings.repeat_s * PATIENCE[entry.alarm.priority]
        wait_s *= 1 if entry.repeats < QUICK_REPEATS else SLOWDOWN
        entry.next_repeat_s = self._clock.monotonic_s() + wait_s - age_s % wait_s

    def _resume_schedule(self, entry: _Entry) -> None:
        """Counts from when it was raised, or a daemon that keeps restarting would never repeat it.

        That needs the wall clock. If it has jumped, no wait is longer than a whole one.
        """
        alarm, patience = entry.alarm, PATIENCE[entry.alarm.priority]
        since = alarm.reminded_at or alarm.raised_at
        age_s = max(0.0, (self._clock.now() - since).total_seconds())
        wait_s = self._settings.escalate_s * patience
        due_s = sum(wait_s for level in self._levels[alarm.priority] if level <= alarm.level)
        left_s = min(due_s - age_s, wait_s)
        entry.next_level_s = self._clock.monotonic_s() + max(left_s, CATCH_UP_S)
        entry.repeats = int(age_s / (self._settings.repeat_s * patience))
        self._schedule_repeat(entry, age_s)

    def _announce_again(self, entry: _Entry, page_s: float) -> None:
        """A second fall must not hide behind a first one that is unanswered, or paused."""
        if entry.alarm.level:
            entry.next_repeat_s = min(entry.next_repeat_s, page_s)
        if pause := self.pause:
            self.pause = pause._replace(standing_ids=pause.standing_ids - {entry.alarm.id})

    def _find(self, kind: str, subject: str | None) -> _Entry | None:
        for entry in self._entries.values():
            if entry.alarm.kind == kind and entry.alarm.subject == subject:
                return entry
        return None

    def _clear(self, entry: _Entry) -> None:
        self._update(entry, "cleared", active=False, cleared_at=self._clock.now())
        del self._entries[entry.alarm.id]

    def _update(self, entry: _Entry, what: What, **fields: object) -> None:
        alarm = msgspec.structs.replace(entry.alarm, **fields)
        if alarm != entry.alarm:
            entry.alarm = alarm
            self._changes.append(Change(what, alarm))
