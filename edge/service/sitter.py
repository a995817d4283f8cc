"""Joins the monitor's judgement of the sitter to the alarm rules and the chair's own panel."""

from functools import partial

from drivers.panel import Panel
from edge.alarms.annunciator import Annunciator
from edge.alarms.centre import AlarmCentre
from edge.alarms.rules import Raiser, Who
from edge.alarms.sitter import SitterRules
from edge.clock import Clock
from edge.monitor import Monitor
from edge.reading import Event, Reading
from edge.settings import Settings

BUTTON = "the chair's button"


class SitterWatch:
    def __init__(
        self,
        settings: Settings,
        monitor: Monitor,
        centre: AlarmCentre,
        raiser: Raiser,
        panel: Panel,
        clock: Clock,
    ) -> None:
        self._rules = SitterRules(raiser)
        self.annunciator = Annunciator(
            panel,
            clock,
            settings.alarms.long_press_s,
            on_press=partial(centre.soon, centre.board.acknowledge_all, BUTTON),
            on_hold=partial(centre.soon, self._rules.call_for_help),
        )

    @property
    def who(self) -> Who:
        return self._rules.who

    @property
    def faults(self) -> dict[str, str | None]:
        """What is wrong with each part, worded to follow its name; None if it works."""
        return {"panel": self.annunciator.fault}

    def start(self) -> None:
        self.annunciator.start()

    def on_event(self, event: Event) -> None:
        self._rules.on_event(event)

    def on_reading(self, reading: Reading) -> None:
        self._rules.on_reading(reading)

    def forget(self, person_id: str) -> None:
        self._rules.forget(person_id)

    def close(self) -> None:
        self.annunciator.close()
