"""The chair's own buzzer, LED and button. They need no network and no disk."""

import logging
from collections.abc import Callable
from typing import NamedTuple

from drivers.panel import Panel
from edge.alarms.board import AlarmBoard
from edge.clock import Clock
from edge.messages.alarm import Alarm, Priority
from edge.threads import WatchedThread
from smartseat.causes import plain_cause

log = logging.getLogger(__name__)

STEP_S = 0.025
STALLED_S = 10.0
SELF_TEST_S = 0.15
SHORTEST_PRESS_S = 0.04  # anything briefer is contact bounce or interference


class Pattern(NamedTuple):
    starts_s: tuple[float, ...]
    pulse_s: float
    period_s: float

    def is_on(self, elapsed_s: float) -> bool:
        within_s = elapsed_s % self.period_s
        return any(0 <= within_s - start_s < self.pulse_s for start_s in self.starts_s)


_FIVE_PULSES = (0.0, 0.25, 0.5, 1.0, 1.25)
SOUNDS: dict[Priority, Pattern] = {
    "high": Pattern((*_FIVE_PULSES, *(2 + start_s for start_s in _FIVE_PULSES)), 0.15, 6),
    "medium": Pattern((0, 0.4, 0.8), 0.2, 15),
    "technical": Pattern((0, 0.4), 0.1, 300),
    "low": Pattern((0,), 0.2, float("inf")),
}
# These rouse the sitter before anybody is paged. A buzzer has one volume, but brief pulses sound
# much softer.
GENTLE_CHIME = Pattern((0, 0.4), 0.05, 4)
CHIME = Pattern((0, 0.5), 0.3, 2)
STEADY = Pattern((0,), 1, 1)
LIGHTS: dict[Priority, Pattern] = {
    "high": Pattern((0,), 0.25, 0.5),
    "medium": Pattern((0,), 1, 2),
    "technical": STEADY,
    "low": STEADY,
}
PAUSE_LIGHT = Pattern((0, 0.3), 0.1, 3)


class Annunciator:
    """`on_press` and `on_hold` are called on its own thread."""

    def __init__(
        self,
        panel: Panel,
        clock: Clock,
        long_press_s: float,
        on_press: Callable[[], object],
        on_hold: Callable[[], object],
    ) -> None:
        self._panel = panel
        self._clock = clock
        self._long_press_s = long_press_s
        self._on_press = on_press
        self._on_hold = on_hold
        self._began_s = clock.monotonic_s()
        self._heard_ids: set[str] = set()
        self._sound: tuple[Pattern, float] | None = None  # and when it began
        self._light: Pattern | None = None
        self._unlocked_until_s = self._began_s
        self._pressed_s: float | None = None
        self._held = False
        self.thread = WatchedThread("annunciator", self._work, "sounds the buzzer", STALLED_S)
        self.check_in: Pattern | None = None  # the chime, while the chair is asking
        self.fault: str | None = None

    @property
    def sounding(self) -> bool:
        return self._sound is not None

    def start(self) -> None:
        self._began_s = self._clock.monotonic_s()
        self.thread.start()

    def show(self, board: AlarmBoard) -> None:
        standing = board.standing
        announced = [alarm for alarm in standing if not board.is_silenced(alarm)]
        audible = [alarm for alarm in announced if alarm.needs_answer and alarm.sound]
        pattern = _sound_of(audible[0]) if audible else None
        is_new = bool(audible) and audible[0].id not in self._heard_ids
        # A caregiver who has answered or paused a slump has silenced its check-in too.
        hushed = any(a.kind == "slump" and a.active and a not in audible for a in standing)
        if self.check_in and not hushed and pattern is not SOUNDS["high"]:
            pattern, is_new = self.check_in, False
        if pattern is None:
            self._sound = None
        elif is_new or self._sound is None or self._sound[0] is not pattern:
            self._sound = (pattern, self._clock.monotonic_s())
        self._heard_ids = {alarm.id for alarm in audible}
        if announced:
            self._light = LIGHTS[announced[0].priority] if announced[0].needs_answer else STEADY
        else:
            self._light = PAUSE_LIGHT if board.pause else None

    def unlock_for(self, length_s: float) -> None:
        self._unlocked_until_s = self._clock.monotonic_s() + length_s

    def step(self) -> None:
        now_s, sound, light = self._clock.monotonic_s(), self._sound, self._light
        self_test = now_s - self._began_s < SELF_TEST_S
        self._panel.set_buzzer(self_test or bool(sound and sound[0].is_on(now_s - sound[1])))
        self._panel.set_led(self_test or bool(light and light.is_on(now_s)))
        self._panel.set_unlock(now_s < self._unlocked_until_s)
        self._watch_button(now_s)

    def close(self) -> None:
        self.thread.close(STALLED_S)
        self._panel.set_buzzer(False)

    def _watch_button(self, now_s: float) -> None:
        if self._panel.button_pressed:
            if self._pressed_s is None:
                self._pressed_s, self._held = now_s, False
            elif not self._held and now_s - self._pressed_s >= self._long_press_s:
                self._held = True
                self._on_hold()
        elif self._pressed_s is not None:
            if not self._held and now_s - self._pressed_s >= SHORTEST_PRESS_S:
                self._on_press()
            self._pressed_s = None

    def _work(self) -> float:
        try:
            self.step()
            self.fault = None
        except Exception as error:  # each GPIO library has errors of its own
            if self.fault is None:
                log.exception("The buzzer, LED or button failed")
            self.fault = f"has a failing GPIO pin ({plain_cause(error)}). Run `smartseat check`."
        return STEP_S


def _sound_of(alarm: Alarm) -> Pattern:
    return SOUNDS[alarm.priority] if alarm.level else CHIME
