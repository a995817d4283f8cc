"""`Source`, the interface through which the daemon reads samples, and the one that replays a file.

The other implementation is `edge.sampling.live.LiveChair`.
"""

import math
import time
from collections.abc import Callable, Generator, Mapping
from typing import Protocol

from edge.sampling.recording import Recording
from edge.signals.blocks import Block

BLOCK_WALL_S = 0.1
MAX_BLOCK_S = 5.0  # of recording time, so that the daemon stays responsive at any speed


class Source(Protocol):
    @property
    def channels(self) -> tuple[str, ...]:
        """Every channel that is fitted, working or not."""

    @property
    def calibrated(self) -> bool:
        """False while the pads cannot be turned into loads, and so give no samples."""

    @property
    def faults(self) -> Mapping[str, str | None]:
        """Each part by name, with what is wrong with it now, or None if it works."""

    def read(self, timeout_s: float) -> Block | None:
        """The next block, or None if none came in time. Raises EOFError after the last."""

    def close(self) -> None: ...


class ReplaySource:
    """A `Source` that runs at `speed` times real time; `math.inf` is as fast as it is read."""

    calibrated = True

    def __init__(
        self,
        recording: Recording,
        speed: float = 1.0,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        if not speed > 0:
            raise ValueError("the speed must be above 0")
        self.channels = recording.channels
        self.faults: Mapping[str, str | None] = {}
        self._speed, self._clock, self._sleep = speed, clock, sleep
        self._blocks = _sliced(recording, min(BLOCK_WALL_S * speed, MAX_BLOCK_S))
        self._next: Block | None = None
        self._start: tuple[float, float] | None = None  # on the clock, and in the recording

    def read(self, timeout_s: float) -> Block | None:
        block = self._next = self._next or next(self._blocks, None)
        if block is None:
            raise EOFError
        started_at_s, first_s = self._start = self._start or (self._clock(), block.until_s)
        wait_s = started_at_s + (block.until_s - first_s) / self._speed - self._clock()
        if wait_s > 0:
            self._sleep(max(0.0, min(wait_s, timeout_s)))
            if wait_s > timeout_s:
                return None
        self._next = None
        return block

    def close(self) -> None:
        self._next = None
        self._blocks.close()


def _sliced(recording: Recording, length_s: float) -> Generator[Block, None, None]:
    after_s = -math.inf
    for block in recording.blocks():
        while after_s < block.until_s:
            from_s = block.first_s if after_s == -math.inf else after_s
            until_s = min(max(from_s + length_s, math.nextafter(from_s, math.inf)), block.until_s)
            yield block.between(after_s, until_s)
            after_s = until_s
