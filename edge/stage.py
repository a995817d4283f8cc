"""The contract between the monitor and each thing that it measures."""

import logging
import math
from collections.abc import Iterable
from typing import Protocol

from edge.reading import Event, Reading, Reason

log = logging.getLogger(__name__)

TICKS_PER_S = 10
# A stage counts as failing until it has worked for this long.
FAULT_LASTS_S = 60.0


class Stage(Protocol):
    """One measurement. It has no clock, thread, file or socket."""

    @property
    def period_s(self) -> float:
        """Time between steps: a whole number of ticks."""

    @property
    def has_input(self) -> bool:
        """False if the chair lacks the channels for it. It is then never stepped."""

    def step(self, reading: Reading) -> Iterable[Event]:
        """Bring this stage's fields up to `reading.t`, and return what has happened.

        Besides each multiple of the period, a step comes at the very start and whenever
        `occupied` changes. Earlier stages' fields are up to date. Replace a list in the
        reading rather than changing it, because readings already given out share it.
        """


class Slot:
    """A stage's place in the monitor: when it is due, and what becomes of its failures."""

    def __init__(self, name: str, stage: Stage, fields: str) -> None:
        """`fields` are those of the reading that the stage sets, with spaces between."""
        self.name = name
        self.stage = stage
        self.period_ticks = round(stage.period_s * TICKS_PER_S)
        self.failed_s = -math.inf
        self._fields = fields.split()

    def step_safely(self, reading: Reading) -> list[Event]:
        """A stage that raises loses its own fields for this step, and stops nothing else."""
        try:
            return list(self.stage.step(reading))
        except Exception:
            if reading.t - self.failed_s > FAULT_LASTS_S:
                log.exception("The %s stage failed", self.name)
            self.failed_s = reading.t
            blank = Reading()
            for field in self._fields:
                setattr(reading, field, getattr(blank, field))
                reading.reasons[field] = Reason.SOFTWARE_FAULT
            return []
