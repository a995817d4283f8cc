"""The interface and the timing that every source of a heart rate shares.

Every `HOP_S` a source looks at the last `FRAME_S` of its channels, and gives an `Estimate` or the
reason that it has none.
"""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

from edge.reading import Reading, Reason
from edge.signals.blocks import Floats
from edge.signals.filters import resample
from edge.signals.history import History

# The search runs beyond 30 to 200 a minute, so that a rate at either end is still a local peak.
SLOWEST_BPM = 27
FASTEST_BPM = 220
FRAME_S = 8.0
HOP_S = 2.0
AVERAGE_S = 30.0  # a resting rate is the mean over this long


class Estimate(NamedTuple):
    bpm: float
    quality: float  # 0 to 1


class Source(Protocol):
    """One sensor and method. A new one is made for each sitting."""

    def update(self, reading: Reading, seated_s: float) -> Estimate | Reason:
        """Called every HOP_S. Only the last `seated_s` of the history is this sitter's."""


def live_rows(
    history: History,
    channels: Iterable[str],
    length_s: float,
    rate_hz: float,
    least_rate_hz: float = 0,
) -> dict[str, Floats]:
    """The last `length_s` of each channel that has no gap in it and is not a flat line."""
    count = round(length_s * rate_hz)
    rows = {}
    for channel in channels:
        window = history.window(channel, length_s)
        row = resample(window, history.now_s, count, rate_hz)
        # A gap is NaN, which fails the comparison too.
        if row.max() > row.min() and len(window.t) >= length_s * least_rate_hz:
            rows[channel] = row
    return rows
