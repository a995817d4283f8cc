"""The base class that supervises one chip: starts it, reads it, and restarts it when it fails.

A loose wire must not stop the other chips, and must heal without a restart of the daemon. So any
error becomes a fault in the chip's `Health`, and the chip is started again after a short back-off.
A chip whose readings stop changing counts as failed too.
"""

import errno
import logging
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from drivers.buses import Buses, Registers
from drivers.clock import Clock, Pace, Steps
from drivers.errors import ChipError
from drivers.wiring.chips import Chip, I2cChip
from smartseat import SmartseatError

log = logging.getLogger(__name__)

RETRY_AFTER_S = (0.1, 0.5, 1.0, 2.0)
PROBATION_S = 2.0  # a fault stands until the chip has worked for this long

# The monitor steps at each tenth of a second. Pads are read just before a step, and buffers are
# emptied just after it, so that everything the step needs is in hand as early as it can be.
PADS_PHASE_S = -0.015
DRAIN_PHASE_S = 0.025

NO_BUS = "cannot be reached: its bus is not switched on"
NOT_ALLOWED = "cannot be reached: this user may not open its bus"
TAKEN = "cannot be reached: a kernel driver or another program holds it"
UNEXPECTED = "has an unexpected fault, which the log describes"

W = TypeVar("W", bound=Chip)
Deliver = Callable[[str, Sequence[float], Sequence[float]], None]


@dataclass(frozen=True)
class Context:
    clock: Clock
    buses: Buses
    deliver: Deliver  # a channel, then its times and values
    stuck_s: float


class Health(NamedTuple):
    fault: str | None = None
    identity: str = ""
    gaps: int = 0  # times that samples were lost
    overruns: int = 0  # reads skipped because the host was late


class Sensor(Generic[W]):
    def __init__(self, wiring: W, context: Context) -> None:
        self.wiring = wiring
        self.settled_s = math.inf  # every sample from before this time has been delivered
        self._context = context
        self._now = context.clock.now
        self._identity = wiring.kind.upper()
        self._failure: str | None = None
        self._failures_in_a_row = 0
        self._input_fault: str | None = None  # a fault in some of its inputs, while the rest work
        self._working_since_s = self._new_data_s = math.inf
        self._gaps = self._overruns = 0
        self._pace: Pace | None = None

    @property
    def health(self) -> Health:
        pace = self._pace
        overruns = self._overruns + (pace.missed if pace else 0)
        return Health(self._failure or self._input_fault, self._identity, self._gaps, overruns)

    def live(self) -> Steps[None]:
        while True:
            try:
                yield from self._run()
            except Exception as error:  # whatever it is, the other chips must carry on
                failure = _in_words(error)
                if failure == UNEXPECTED and self._failure != UNEXPECTED:
                    log.exception("%s failed", self.wiring.name)
                self._failed(failure)
            yield RETRY_AFTER_S[min(self._failures_in_a_row, len(RETRY_AFTER_S)) - 1]

    def _run(self) -> Steps[None]:
        """Open the bus, start the chip, and read it until something raises."""
        raise NotImplementedError

    def _failed(self, failure: str) -> None:
        self._gaps += self._working_since_s < math.inf
        self._failures_in_a_row += 1
        self._failure, self._input_fault = failure, None
        self.settled_s = self._working_since_s = self._new_data_s = math.inf

    def _start_pace(self, rate_hz: float, phase_s: float = 0.0) -> Pace:
        self._overruns = self.health.overruns
        self._pace = Pace(self._context.clock, rate_hz, phase_s)
        return self._pace

    def _note_new_data(self, now_s: float) -> None:
        """Notes a changed reading. After PROBATION_S of them, an earlier failure is cleared."""
        self._new_data_s = now_s
        if now_s < self._working_since_s:
            self._working_since_s = now_s
        elif self._failure and now_s - self._working_since_s >= PROBATION_S:
            self._failure, self._failures_in_a_row = None, 0

    def _note_no_new_data(self, now_s: float) -> None:
        """Raises if there has been no changed reading for `stuck_s`."""
        self._new_data_s = min(self._new_data_s, now_s)
        if now_s - self._new_data_s > self._context.stuck_s:
            raise ChipError("is stuck: its readings have stopped changing")

    @contextmanager
    def _registers(self, chip: I2cChip) -> Iterator[Registers]:
        # Each chip opens the bus itself, because Linux ties the I2C address to the descriptor.
        with closing(self._context.buses.i2c(chip.bus)) as port:
            yield Registers(port, chip.address)


def _in_words(error: Exception) -> str:
    code = error.errno if isinstance(error, OSError) else None
    if code == errno.ENOENT:
        return NO_BUS
    if code in (errno.EACCES, errno.EPERM):
        return NOT_ALLOWED
    if code == errno.EBUSY:
        return TAKEN
    if code == errno.ETIMEDOUT:
        return "does not answer: the bus timed out"
    if code in (121, errno.ENXIO, errno.EIO):  # 121 is EREMOTEIO, which macOS lacks
        return "does not answer"
    return str(error) if isinstance(error, SmartseatError) else UNEXPECTED
