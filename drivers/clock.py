"""Sample time, and how drivers wait for it.

Sample time is seconds on a monotonic clock, so it never jumps with the wall clock. A virtual chair
has a simulated one.
"""

import math
import time
from collections.abc import Callable, Generator
from typing import Protocol, TypeVar

from drivers.errors import ChipError

T = TypeVar("T")

# No driver sleeps. It yields the seconds to wait, so that other chips can use the bus meanwhile.
Steps = Generator[float, None, T]


class Clock(Protocol):
    def now(self) -> float: ...
    def sleep_until(self, t: float) -> None: ...


class MonotonicClock:
    def __init__(self, origin_s: float) -> None:
        self._origin_s = origin_s

    def now(self) -> float:
        return time.monotonic() - self._origin_s

    def sleep_until(self, t: float) -> None:
        if (wait_s := t - self.now()) > 0:
            time.sleep(wait_s)


class Pace:
    """A fixed grid of times, so that lateness does not add up."""

    def __init__(self, clock: Clock, rate_hz: float, phase_s: float = 0.0) -> None:
        self._now = clock.now
        self._rate_hz = rate_hz
        self._phase_s = phase_s
        self._tick = math.floor((clock.now() - phase_s) * rate_hz + 1e-6)
        self.missed = 0

    def wait_s(self) -> float:
        """Until the next time on the grid. Those that are a whole period past are skipped."""
        self._tick += 1
        wait_s = self._tick / self._rate_hz + self._phase_s - self._now()
        if wait_s >= 0:
            return wait_s
        skipped = math.floor(-wait_s * self._rate_hz)
        self._tick += skipped
        self.missed += skipped
        return 0.0


def wait_for(done: Callable[[], object], what: str, limit_s: float) -> Steps[None]:
    for _ in range(20):
        if done():
            return
        yield limit_s / 20
    raise ChipError(f"did not {what} within {limit_s:g} s")


class VirtualClock:
    """Advances only in `sleep_until`, which makes a virtual run fast and repeatable."""

    def __init__(self, t: float = 0.0) -> None:
        self.t = t

    def now(self) -> float:
        return self.t

    def sleep_until(self, t: float) -> None:
        if t > self.t:
            self.t = t
