"""Joins the monitor's judgement of the sitter to the alarm rules and the chair's own panel."""

from functools import partial

from drivers.panel import Panel
from edge.alarms.annunciator import CHIME, GENTLE_CHIME, Annunciator, Pattern
from edge.alarms.centre import AlarmCentre
from edge.alarms.rules import Raiser, Who
from edge.alarms.sitter import SitterRules
from edge.alarms.speaker import Speaker
from edge.clock import Clock
from edge.judgement import Limits
from edge.messages.alarm import BUTTON
from edge.monitor import Monitor
from edge.reading import Event, Reading
from edge.service.checkpoint import Checkpoints
from edge.settings import Settings

STAGE_FAULT = "The chair's {} stage is failing, as its log describes. The rest carries on."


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
        self._monitor = monitor
        self._board = centre.board
        self._rules = SitterRules(raiser)
        self._checkpoints = Checkpoints(
            settings.seat.state_dir, monitor, self._rules, centre.guard, clock
        )
        self._speaker = Speaker(settings.judgement)
        self.annunciator = Annunciator(
            panel,
            clock,
            settings.alarms.long_press_s,
            on_press=partial(centre.soon, self._on_press),
            on_hold=partial(centre.soon, self._rules.call_for_help),
        )
        monitor.contains_faults = True
        monitor.judgement.limits = self._rules.limits()

    @property
    def who(self) -> Who:
        return self._rules.who

    @property
    def faults(self) -> dict[str, str | None]:
        """What is wrong with each part, worded to follow its name; None if it works."""
        faults = {"panel": self.annunciator.fault}
        return {**faults, "speaker": self._speaker.fault} if self._speaker.fault else faults

    @property
    def software_faults(self) -> dict[str, str | None]:
        worker = self._checkpoints.worker
        stages = {name: STAGE_FAULT.format(name) for name in self._monitor.failing_stages}
        return {
            **stages,
            "buzzer": self.annunciator.thread.fault,
            **({worker.does: worker.fault} if worker.fault else {}),
        }

    @property
    def is_judging(self) -> bool:
        return not {"presence", "judgement"}.intersection(self._monitor.failing_stages)

    def start(self) -> None:
        self.annunciator.start()

    def on_event(self, event: Event) -> None:
        self._rules.on_event(event)

    def on_reading(self, reading: Reading) -> None:
        self._rules.on_reading(reading)
        self._monitor.judgement.limits = limits = self._rules.limits()
        chime = _chime(reading, limits)
        if chime and chime is not self.annunciator.check_in and not self._board.pause:
            self._speaker.play()
        self.annunciator.check_in = chime
        self._checkpoints.on_reading(reading)

    def forget(self, person_id: str) -> None:
        self._rules.forget(person_id)
        self._monitor.rhythm.advisory.forget(person_id)
        self._checkpoints.save()

    def close(self) -> None:
        self.annunciator.close()
        self._checkpoints.close()

    def _on_press(self) -> None:
        """A press during a check-in is the sitter's answer, and acknowledges nothing."""
        if self._monitor.judgement.state.condition == "asking":
            self._monitor.judgement.press_button()
        else:
            self._board.acknowledge_all(BUTTON)


def _chime(reading: Reading, limits: Limits) -> Pattern | None:
    """Gentle for the first half of a check-in, and loud for the second."""
    if reading.condition != "asking" or reading.concern is None:
        return None
    if not limits.check_in_rule(reading.concern).sound:
        return None
    early = (reading.asked_s or 0.0) < limits.answer_within_s(reading.concern) / 2
    return GENTLE_CHIME if early else CHIME
