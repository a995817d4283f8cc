"""The monitor with the daemon's alarm rules behind it, on sample time and with nobody answering."""

from collections.abc import Iterable
from datetime import datetime, timedelta

import msgspec

from edge.alarms.board import ALARM_EVENTS, AlarmBoard
from edge.alarms.limits import AlarmLimits
from edge.alarms.rules import Raiser
from edge.alarms.sitter import SitterRules
from edge.clock import Clock
from edge.monitor import Monitor, Output
from edge.reading import Event, Reading
from edge.settings import Settings


class SampleClock(Clock):
    """A recording has no time of day, so it is taken to start now."""

    def __init__(self) -> None:
        self._start = super().now()
        self._first_s: float | None = None
        self.t = 0.0

    def monotonic_s(self) -> float:
        return self.t

    def now(self) -> datetime:
        if self._first_s is None:
            self._first_s = self.t
        return self._start + timedelta(seconds=round(self.t - self._first_s, 3))


def add_alarms(monitor: Monitor, settings: Settings, limits: AlarmLimits | None = None) -> None:
    """From now on the monitor's output has the alarm events among it."""
    monitor.listener = _Alarms(monitor, settings, limits or AlarmLimits()).take


class _Alarms:
    def __init__(self, monitor: Monitor, settings: Settings, limits: AlarmLimits) -> None:
        self._monitor = monitor
        self._clock = SampleClock()
        self._board = AlarmBoard(settings.alarms, settings.notify, self._clock)
        self._rules = SitterRules(Raiser(self._board, settings, lambda: limits, self._clock))

    def take(self, output: Output) -> list[Event]:
        self._clock.t = output.t
        if isinstance(output, Reading):
            self._rules.on_reading(output)
            self._monitor.judgement.limits = self._rules.limits()
        else:
            self._rules.on_event(output)
        return [
            Event(output.t, ALARM_EVENTS[change.what], {"alarm": msgspec.to_builtins(change.alarm)})
            for change in self._board.take_changes()
            if change.what in ALARM_EVENTS
        ]


def first_pages(outputs: Iterable[Output]) -> list[Event]:
    """For each alarm that reached a contact, the event with which it first did."""
    pages: dict[str, Event] = {}
    for output in outputs:
        if isinstance(output, Event) and output.details.get("alarm", {}).get("level"):
            pages.setdefault(output.details["alarm"]["id"], output)
    return list(pages.values())


def urgent_pages(outputs: Iterable[Output]) -> list[Event]:
    return [page for page in first_pages(outputs) if page.details["alarm"]["priority"] == "high"]
