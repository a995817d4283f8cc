"""The warning of a slump or a slide, from `fall_warning` until it is over."""

from collections.abc import Collection, Iterable
from typing import Literal, Protocol

import msgspec
import numpy as np

from drivers.channels import BACKREST_PADS, CHEST_PADS, LUMBAR_PADS
from edge.reading import Event, Reading
from edge.settings.fall import FallSettings
from edge.signals.history import History
from edge.sitting.activity import Activity
from edge.sitting.fall.drain import Drain
from edge.sitting.fall.textbook import BreathingGate, RowTiming, TiltGate
from edge.sitting.pads import PadLoads
from edge.sitting.trace import Trace
from edge.stage import TICKS_PER_S

# A lean is deliberate, however slow, while muscle has been felt within this long.
_MUSCLE_S = 3.0


class FallWarning(msgspec.Struct):
    cause: Literal["slump", "sliding"]
    drain_s: float = 0.0  # how long the backrest had been unloading for
    # The pads' loads before a slump and at the warning, with None for a dead one.
    upright: list[float | None] = []
    warned: list[float | None] = []
    age_s: float = 0.0


class Detector(Protocol):
    def slump_ticks(self, reading: Reading) -> int | None:
        """Asked on every tick: for how long a slump has been under way, if it is time to warn."""


def has_rows_to_time(channels: Collection[str]) -> bool:
    """Without them a chair falls back on "drain", rather than never warning."""
    return all(any(pad in channels for pad in row) for row in (CHEST_PADS, LUMBAR_PADS))


class FallWatch:
    """Sets `slumped`."""

    period_s = 1 / TICKS_PER_S

    def __init__(
        self, history: History, pads: PadLoads, activity: Activity, settings: FallSettings
    ) -> None:
        self._pads = pads
        self._activity = activity
        self._settings = settings
        self._method = settings.method if has_rows_to_time(history.channels) else "drain"
        self.has_input = bool(history.fitted(BACKREST_PADS))
        self._seated = False
        self._back_ticks = 0
        self.warning: FallWarning | None = None  # the stage that judges leaving ends it too
        self._watch_afresh()

    def step(self, reading: Reading) -> Iterable[Event]:
        # While presence is in doubt, whatever still works goes on watching the sitter.
        if reading.occupied is not None and reading.occupied != self._seated:
            self._seated = reading.occupied
            self._watch_afresh()
        events = []
        if self._seated:
            self._trace.append(self._pads.loads)
            slump_ticks = self._detector.slump_ticks(reading)
            if self.warning:
                events = self._look_for_recovery(reading, self.warning)
            else:
                events = self._look_for_trouble(reading, slump_ticks)
        reading.slumped = self.warning is not None
        return events

    def _watch_afresh(self) -> None:
        settings, self._trace = self._settings, Trace()
        self._detector: Detector = Drain(self._trace, settings)
        if self._method != "drain":
            gate = TiltGate(settings) if self._method == "tilt" else BreathingGate(settings)
            self._detector = RowTiming(self._trace, settings, gate)

    def _look_for_trouble(self, reading: Reading, slump_ticks: int | None) -> list[Event]:
        if reading.position == "sliding":
            self.warning = FallWarning("sliding")
        elif slump_ticks and self._activity.muscle_s(reading.t - _MUSCLE_S, reading.t) < 0.5:
            trace = self._trace
            slump = trace.pads(slump_ticks)
            upright = slump[trace.by_row(slump).sum(axis=0).argmax()]
            before, now = [
                [
                    load if live else None
                    for load, live in zip(loads.tolist(), trace.live, strict=True)
                ]
                for loads in (upright, slump[-1])
            ]
            self.warning = FallWarning("slump", slump_ticks / TICKS_PER_S, before, now)
        else:
            return []
        self._back_ticks = 0
        return [Event(reading.t, "fall_warning", {"cause": self.warning.cause})]

    def _look_for_recovery(self, reading: Reading, warning: FallWarning) -> list[Event]:
        warning.age_s += self.period_s
        back = (
            reading.position == "supported"
            if warning.cause == "sliding"
            else self._is_back(warning)
        )
        self._back_ticks = self._back_ticks + 1 if back else 0
        if self._back_ticks <= self._settings.recovered_s * TICKS_PER_S:
            return []
        self.warning = None
        self._trace.ticks = 0  # the slump is over, and must not be found a second time
        return [Event(reading.t, "recovered")]

    def _is_back(self, warning: FallWarning) -> bool:
        """Load must have returned: losing the sensors that saw it leave is not enough."""
        trace, settings = self._trace, self._settings
        moments = np.array([warning.upright, warning.warned, trace.pads(1)[0]], dtype=float)
        known = np.where(np.isnan(moments[0]), 0.0, moments)
        upright, warned, now = trace.by_row(known).sum(axis=0).tolist()
        return bool(now >= max(settings.recovered_share * upright, warned + settings.contact_load))
