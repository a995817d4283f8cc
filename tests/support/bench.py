"""The real drivers on virtual chips, in the test's own process and on a virtual clock."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from drivers.clock import VirtualClock
from drivers.virtual.rig import VirtualRig
from drivers.virtual.scenarios import simulate
from drivers.wiring import Wiring
from edge.sampling.sampler.chips import Chips, Scheduler
from edge.settings.loader import load_settings
from edge.signals.blocks import Series

CONFIG = Path(__file__).parents[2] / "config"


def shipped(name):
    return load_settings(CONFIG / f"{name}.toml").hardware


def only(*names, extra=()):
    """The reference cushion, with the named reference chips and any extra ones."""
    kept = [chip for chip in Wiring().chips if chip.name in ("cushion", *names)]
    return Wiring(chips=(*kept, *extra))


def finish(steps):
    """Run a driver's steps to their end, and give the result."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


class Bench:
    def __init__(self, wiring=None, simulation=None, fitted=None):
        """`fitted` is what is really on the buses, if that differs from the settings."""
        self.wiring = wiring or Wiring()
        self.simulation = simulation or simulate("upright")
        self.clock = VirtualClock()
        self.rig = VirtualRig(fitted or self.wiring, self.simulation, self.clock)
        self.chips = Chips(self.wiring, self.rig.buses, self.clock)
        self.health = {}
        self.answers = []
        self.ever_faulty = set()
        self._scheduler = Scheduler(self.clock, (sensor.live() for sensor in self.chips.sensors))
        self._series = defaultdict(lambda: [b"", b""])

    def run_until(self, end_s):
        while self.clock.t < end_s:
            self._scheduler.run_until(min(self.clock.t + 0.5, end_s))
            report = self.chips.report(0.0)
            for channel, (t, values) in report.series.items():
                self._series[channel][0] += t
                self._series[channel][1] += values
            self.health = report.health
            self.answers += report.answers
            self.ever_faulty |= set(self.faults)
        return self

    @property
    def faults(self):
        return {name: health.fault for name, health in self.health.items() if health.fault}

    def series(self, channel, after_s=-np.inf, until_s=np.inf):
        return Series(*map(np.frombuffer, self._series[channel])).between(after_s, until_s)


def read_until(chair, until_s):
    blocks = []
    while not blocks or blocks[-1].until_s < until_s:
        block = chair.read(60)
        assert block is not None
        blocks.append(block)
    return blocks


def joined(blocks, until_s=np.inf):
    parts = defaultdict(list)
    for block in blocks:
        for name, series in block.series.items():
            parts[name].append(series.between(-np.inf, until_s))
    return {name: Series.joined(p) for name, p in parts.items()}
