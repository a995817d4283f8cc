"""Runs the stages that read the loads, without the rest of the monitor."""

import math

import msgspec

from edge.learnt import Learnt
from edge.monitor import Monitor
from edge.reading import Reading
from edge.sampling.recording import Recording
from edge.settings import Settings
from edge.settings.fall import FallSettings
from edge.settings.presence import PresenceSettings
from edge.signals.blocks import Block, Series
from edge.stage import TICKS_PER_S

STAGES = ("presence", "activity", "position", "fall warning", "departure")


def watch(block, fall=None, presence=None, others=lambda t: {}):
    """A reading for each second from 0, and the events. `others` gives other stages' fields."""
    monitor = Monitor(
        block.series,
        Settings(fall=fall or FallSettings(), presence=presence or PresenceSettings()),
        Learnt(),
    )
    stages = [slot for slot in monitor._slots if slot.name in STAGES]
    history = monitor._history
    history.append(block)
    reading, readings, events = Reading(), [], []
    for tick in range(math.floor(block.until_s * TICKS_PER_S) + 1):
        reading.t = history.now_s = tick / TICKS_PER_S
        for field, value in others(reading.t).items():
            setattr(reading, field, value)
        for slot in stages:
            if tick % slot.period_ticks == 0:
                events += slot.stage.step(reading)
        if tick % TICKS_PER_S == 0:
            readings.append(msgspec.structs.replace(reading, reasons=dict(reading.reasons)))
    return readings, events


def times_of(name, events):
    return [event.t for event in events if event.event == name]


def silenced(block, channels, from_s, until_s=math.inf):
    """The block without those channels' samples over that time."""
    series = dict(block.series)
    for channel in channels:
        t, values = series[channel]
        kept = (t < from_s) | (t >= until_s)
        series[channel] = Series(t[kept], values[kept])
    return Block(block.until_s, series)


def offset(block, channels, by):
    """The block with `by(t)` added to those channels."""
    moved = {name: Series(s.t, s.values + by(s.t)) for name, s in block.series.items()}
    return Block(block.until_s, {**block.series, **{name: moved[name] for name in channels}})


def names(events):
    return [event.event for event in events]


def recorded(path):
    """A whole recording as one block."""
    recording = Recording(path)
    blocks = list(recording.blocks())
    series = {
        name: Series.joined(block.series[name] for block in blocks if name in block.series)
        for name in recording.channels
    }
    return Block(blocks[-1].until_s, series)
