"""Made-up breathing, noise and shaking, and a way to run just the stages that read them."""

import numpy as np
from msgspec.structs import replace

from edge.reading import Reading
from edge.settings import Settings
from edge.sitting.pads import PadLoads
from edge.vitals.breathing import Breathing
from edge.vitals.contact import BodyContact
from edge.vitals.movement import Movement
from tests.support.streams import history_of

COLOURS = {"white": 0, "pink": 1, "brown": 2}


def breaths(t, bpm=15):
    """About 1 from peak to peak. The rate wanders a little and may be an array."""
    cycles = np.cumsum(np.broadcast_to(bpm, t.shape)) * t[1] / 60 + 0.04 * np.sin(t / 3)
    return 0.5 * np.sin(2 * np.pi * cycles) + 0.06 * np.sin(4 * np.pi * cycles)


def heartbeats(t, bpm=66):
    """A ring at 7 Hz, inside the limb band, on top of a slow pulse."""
    since_s = t % (60 / bpm)
    ring = np.exp(-since_s / 0.12) * np.sin(2 * np.pi * 7 * since_s)
    return 0.3 * ring + 0.05 * np.sin(2 * np.pi * bpm / 60 * t)


def noise(t, size=1.0, colour="white", seed=0):
    hz = np.maximum(np.arange(len(t) + 1), 1)
    white = np.random.default_rng(seed).normal(size=2 * len(t))
    shaped = np.fft.irfft(np.fft.rfft(white) * hz ** (-COLOURS[colour] / 2))[: len(t)]
    return size * shaped / shaped.std()


def during(t, start_s, end_s, ramp_s=1.0):
    """1 between the two times and 0 outside them, with a slope at each end."""
    return np.clip(np.minimum(t - start_s, end_s - t) / ramp_s + 0.5, 0, 1)


def shaking(t, start_s, end_s, hz=8.0):
    return during(t, start_s, end_s, 0.2) * np.sin(2 * np.pi * hz * t)


class Chair:
    """`readings[n]` is the reading at n seconds. `seated` stands in for the presence stage."""

    def __init__(self, block, seated=lambda t: True, **sections):
        settings = Settings(**sections)
        history = history_of(block)
        pads = PadLoads(history)
        self.movement = Movement(history, pads, settings.movement)
        breathing = Breathing(
            history, self.movement, BodyContact(history, pads), settings.breathing
        )
        self.readings, self.events = [], []
        reading = Reading()
        for t in range(int(block.until_s) + 1):
            reading.t = history.now_s = float(t)
            reading.occupied = seated(t)
            pads.refresh()
            for stage in (self.movement, breathing):
                if t % stage.period_s == 0:
                    self.events += stage.step(reading)
            self.readings.append(replace(reading, reasons=dict(reading.reasons)))

    def rates(self, first_s, last_s=None):
        return [reading.respiration_bpm for reading in self.readings[first_s:last_s]]

    def reasons(self, first_s, last_s=None):
        return {
            reading.reasons["respiration_bpm"] if reading.respiration_bpm is None else None
            for reading in self.readings[first_s:last_s]
        }

    @property
    def longest_pause_s(self):
        return max(reading.breathing_pause_s or 0 for reading in self.readings)

    @property
    def moving_s(self):
        return {reading.t for reading in self.readings if reading.moving}
