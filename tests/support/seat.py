"""A whole seat, as a process or on a thread, and recordings of simulated sitters to give it."""

import subprocess
import sys
import threading
from contextlib import contextmanager

from drivers.channels import PADS, WEIGHT
from drivers.virtual.actions import SitDown, Slump
from drivers.virtual.simulation import Simulation
from drivers.virtual.sitter import SITTER_A
from edge.clock import Clock
from edge.sampling.ideal import ideal_blocks
from edge.sampling.live import open_panel
from edge.service.daemon import Daemon
from tests.support.files import write_recording

LOADS = (*PADS, WEIGHT)
FALL = [SitDown(2, SITTER_A), Slump(20, 15, "fall", hold_s=5)]


def write_settings(folder, broker_port, more=""):
    path = folder / "seat.toml"
    path.write_text(
        f'[seat]\nid = "lounge"\nstate = "{folder / "state"}"\n[mqtt]\nport = {broker_port}\n{more}'
    )
    return path


def record(path, actions, seconds, channels=LOADS, seed=0):
    blocks = ideal_blocks(Simulation(actions, seed=seed), seconds, channels, block_s=20)
    return write_recording(path, channels, blocks)


@contextmanager
def seat_process(config, *options, launcher=("-m", "edge"), **popen):
    """Its log is appended to seat.log, beside the settings."""
    arguments = [sys.executable, *launcher, "run", "--config", config, *options]
    with config.with_suffix(".log").open("ab") as log:
        process = subprocess.Popen(arguments, stderr=log, **popen)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def seat_thread(settings, source, clock=None):
    """Gives the virtual panel."""
    with open_panel(settings, virtual=True) as panel:
        daemon = Daemon(settings, source, "virtual", panel, clock or Clock())
        thread = threading.Thread(target=daemon.run)
        thread.start()
        try:
            yield panel
        finally:
            daemon.stop()
            thread.join()
            source.close()


class SteppedSource:
    """A simulation that plays only as far as a test lets it."""

    calibrated = True

    def __init__(self, actions, channels=LOADS):
        self.channels = channels
        self.faults = {}
        self._blocks = ideal_blocks(Simulation(actions), 1e9, channels)
        self._seconds = threading.Semaphore(0)
        self._played_s = 0

    def play_until(self, t):
        self._seconds.release(t - self._played_s)
        self._played_s = t

    def read(self, timeout_s):
        return next(self._blocks) if self._seconds.acquire(timeout=timeout_s) else None

    def close(self):
        self._blocks.close()
