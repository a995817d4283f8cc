"""The traits of each sitting in a stream, for enrolment. It runs a monitor of its own."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from drivers.channels import PADS, WEIGHT
from edge.learnt import Learnt
from edge.learnt.people import Traits
from edge.monitor import Monitor
from edge.sampling.recording import Recording
from edge.settings import Settings
from edge.signals.blocks import Block

# How often the monitor is checked. A sitting takes longer than this to measure, so none is missed.
_LOOK_EVERY_S = 2.0


def sittings_in(recording: Recording, settings: Settings) -> list[Traits]:
    """In order. A sitting of only a few seconds cannot be measured, and is left out."""
    return [
        traits for _, traits in timed_sittings(recording.channels, recording.blocks(), settings)
    ]


def timed_sittings(
    channels: Iterable[str], blocks: Iterable[Block], settings: Settings
) -> list[tuple[float, Traits]]:
    """Each with about the time at which it was measured."""
    loads = [channel for channel in channels if channel in (*PADS, WEIGHT)]
    monitor = Monitor(loads, settings, Learnt(), every_s=60.0)
    sittings: list[tuple[float, Traits]] = []
    previous = None
    for block in blocks:
        for piece in _pieces(block, loads):
            monitor.feed(piece)
            traits = monitor.identity.sitting
            if traits and not previous:
                sittings.append((piece.until_s, traits))
            previous, until_s = traits, piece.until_s
    monitor.identity.end_of_samples()
    if (traits := monitor.identity.sitting) and not previous:
        sittings.append((until_s, traits))
    return sittings


def _pieces(block: Block, channels: Sequence[str]) -> Iterator[Block]:
    series = {name: block.series[name] for name in channels if name in block.series}
    if not any(len(samples.t) for samples in series.values()):
        return
    times = np.concatenate([samples.t for samples in series.values()])
    ends = np.unique(np.ceil(times / _LOOK_EVERY_S)) * _LOOK_EVERY_S
    whole, after_s = Block(block.until_s, series), -np.inf
    for until_s in [*ends[:-1].tolist(), block.until_s]:
        yield whole.between(after_s, until_s)
        after_s = until_s
