"""What the app knows of one seat."""

from collections import deque
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from edge.app import payloads
from edge.app.payloads import (
    MalformedError,
    SeenAlarm,
    SeenEvent,
    SeenHealth,
    SeenIncident,
    SeenReading,
    SeenStanding,
)
from edge.clock import Clock
from edge.messages.alarm_kinds import KINDS, SLIDING_TITLE
from edge.mqtt.topics import OFFLINE, ONLINE, Topic

RECENT_EVENTS = 8
REMEMBERED_ALARMS = 50
# The overview's rates change this often. Faster, a home's worth would flicker and tire a phone.
RATES_S = 5.0
SLUMP, FALL = KINDS["slump"].title, KINDS["possible_fall"].title
WARNING_AFTER = {"fall_warning": SLUMP, "possible_fall": FALL, "recovered": None, "sat_down": None}


class Answer(NamedTuple):
    by: str
    at: datetime
    reminders: int = 0  # it answers only the page that stood when it was given


class Seat:
    def __init__(self, seat_id: str, clock: Clock, name: str | None = None) -> None:
        self.id = seat_id
        self.retired = False  # forgotten by a caregiver, until it sends a reading again
        self.online: bool | None = None
        self.health = SeenHealth(name=name)
        self.standing = SeenStanding()
        self.alarms: dict[str, SeenAlarm] = {}
        self.held_answers: dict[str, Answer] = {}  # acknowledgements that have yet to reach it
        self.events: deque[SeenEvent] = deque(maxlen=RECENT_EVENTS)
        self.reading: SeenReading | None = None
        self.rates: tuple[float | None, float | None] = (None, None)  # of breathing and heart
        self.unheard_s = 0.0  # without a reading, counted only while the broker is connected
        self._clock = clock
        self._read_at_s = self._rates_at_s = 0.0
        # By id and reminders, since an alarm that has ended can be paged again.
        self._ended_alarms: deque[tuple[str, int]] = deque(maxlen=REMEMBERED_ALARMS)
        self._event_warning: str | None = None

    @property
    def name(self) -> str:
        return self.health.name or self.id

    @property
    def reading_age_s(self) -> float | None:
        return None if self.reading is None else self._clock.monotonic_s() - self._read_at_s

    @property
    def now(self) -> datetime:
        """By the seat's own wall clock, which need not agree with ours."""
        if self.reading and self.reading.time:
            with suppress(OverflowError):
                return self.reading.time + timedelta(seconds=self.reading_age_s or 0)
        return self._clock.now()

    @property
    def pause_left_s(self) -> float:
        until = self.standing.paused_until
        return max(0.0, (until - self.now).total_seconds()) if until else 0.0

    @property
    def sinking(self) -> str | None:
        """SLUMP or SLIDING_TITLE, while a fall warning stands."""
        if self.reading and (values := self.reading.values).slumped:
            slid = (
                "sliding" in (values.concern, values.position)
                or self._event_warning == SLIDING_TITLE
            )
            return SLIDING_TITLE if slid else SLUMP
        return (
            self._home_made_warning if self._home_made_warning in (SLUMP, SLIDING_TITLE) else None
        )

    @property
    def warning(self) -> str | None:
        """What turns the seat's card red, even if it has no alarm."""
        match self.reading and self.reading.condition:
            case "not_breathing":
                return KINDS["no_breathing"].title
            case "unresponsive":
                return self.sinking or KINDS["unresponsive"].title
            case None:
                return self.sinking or self._home_made_warning
            case _:  # a sitter who has answered the check-in may stay bent over a table
                return None

    @property
    def _home_made_warning(self) -> str | None:
        """A home-made seat, which does not describe itself, may warn by its events alone."""
        return self._event_warning if self.health.source is None else None

    @property
    def emergency(self) -> SeenAlarm | None:
        """An urgent alarm that nobody has answered or paused."""
        urgent = (a for a in self.alarms.values() if a.priority == "high" and not a.acknowledged_at)
        return next((a for a in urgent if not (a.id in self.held_answers or self.pauses(a))), None)

    @property
    def incidents(self) -> list[SeenIncident]:
        return self.standing.incidents

    @property
    def unresolved(self) -> SeenIncident | None:
        """An incident for which the seat would page again."""
        return next((i for i in self.incidents if i.cause in ("lasting", "unseen")), None)

    def pauses(self, alarm: SeenAlarm) -> bool:
        # A seat that died during a pause never says that it is over.
        return alarm.id in self.standing.silenced and self.pause_left_s > 0

    def take(self, topic: Topic, payload: bytes) -> None:
        match topic:
            case Topic.READING:
                self._take_reading(payloads.read_reading(payload))
            case Topic.STATUS:
                self._take_status(payload.decode(errors="replace").strip())
            case Topic.HEALTH:
                self.health = payloads.read_health(payload)
            case Topic.ALARMS:
                self._take_standing(payloads.read_standing(payload))
            case Topic.EVENT:
                self._take_event(*payloads.read_event(payload))

    def _take_reading(self, reading: SeenReading) -> None:
        self.reading, self.unheard_s = reading, 0.0
        self.online, self.retired = True, False
        self._read_at_s = now_s = self._clock.monotonic_s()
        rates = (reading.values.respiration_bpm, reading.values.heart_bpm)
        came_or_went = [rate is None for rate in rates] != [rate is None for rate in self.rates]
        if came_or_went or now_s - self._rates_at_s >= RATES_S:
            self.rates, self._rates_at_s = rates, now_s

    def _take_status(self, status: str) -> None:
        if status not in (ONLINE, OFFLINE):
            raise MalformedError(f"it is neither {ONLINE} nor {OFFLINE}")
        self.online = status == ONLINE

    def _take_standing(self, standing: SeenStanding) -> None:
        alarms = {alarm.id: alarm for alarm in standing.alarms}
        self._ended_alarms.extend(
            (a.id, a.reminders) for a in self.alarms.values() if a.id not in alarms
        )
        self.standing, self.alarms = standing, alarms
        self._drop_settled_answers()

    def _take_event(self, event: SeenEvent, alarm: SeenAlarm | None) -> None:
        if alarm is not None:
            self._take_alarm_change(alarm, ended=event.event == "alarm_cleared")
        elif event.id is None or all(event.id != seen.id for seen in self.events):
            event.time = event.time or self._clock.now()
            self.events.appendleft(event)
            self._follow_warning(event)

    def _follow_warning(self, event: SeenEvent) -> None:
        if event.event == "fall_warning" and event.cause == "sliding":
            self._event_warning = SLIDING_TITLE
        elif event.event == "stood_up":
            # A seat of release 0.1 follows a fall with `stood_up`, which must not end it.
            self._event_warning = FALL if self._event_warning == FALL else None
        else:
            self._event_warning = WARNING_AFTER.get(event.event, self._event_warning)

    def _take_alarm_change(self, alarm: SeenAlarm, ended: bool) -> None:
        """Events can come late or twice, so they only ever move an alarm forward."""
        known = self.alarms.get(alarm.id)
        if known and alarm.reminders < known.reminders:
            return
        if ended or alarm.cleared_at:
            self.alarms.pop(alarm.id, None)
            self._ended_alarms.append((alarm.id, alarm.reminders))
        elif known is None:
            over = any(key == alarm.id and n >= alarm.reminders for key, n in self._ended_alarms)
            if not over and len(self.alarms) < payloads.MAX_ALARMS:
                self.alarms[alarm.id] = alarm
        elif alarm.reminders > known.reminders or (
            known.acknowledged_at is None and alarm.level >= known.level
        ):
            self.alarms[alarm.id] = alarm
        self._drop_settled_answers()

    def _drop_settled_answers(self) -> None:
        self.held_answers = {
            alarm_id: answer
            for alarm_id, answer in self.held_answers.items()
            if (alarm := self.alarms.get(alarm_id))
            and alarm.acknowledged_at is None
            and alarm.reminders == answer.reminders
        }
