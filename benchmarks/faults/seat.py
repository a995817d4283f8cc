"""The real daemon in a process of its own, fed with an episode's samples.

The episode's time is kept in shared memory, so it outlives a kill, and the next daemon is given
the samples from the moment at which it comes back. The daemon's clocks run ahead with that time.
"""

import logging
import multiprocessing
import resource
import threading
import time
from contextlib import suppress
from types import SimpleNamespace
from typing import NamedTuple

from edge.alarms.push import web
from edge.clock import Clock, from_unix
from edge.sampling.live import open_panel
from edge.service.daemon import Daemon
from edge.settings.loader import load_settings
from edge.signals.blocks import Block, Series
from edge.store.writer import Store
from tests.support.waiting import wait_for

SPEED = 50  # times real time, at most
REQUEST_DEADLINE_S = 0.5  # of real time, in place of the usual 10

# A fork of a server that has done the imports starts in a twentieth of the time.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload([__name__])


class Orders(NamedTuple):
    """How far to play, and what is to be wrong inside the daemon."""

    until_s: float = 0.0
    clock_error_s: float = 0.0
    raising_stage: str | None = None
    store_thread: str = "alive"  # or "dead", or "hung"
    disk_full: bool = False


class Seat:
    def __init__(self, config, samples):
        self._config, self._samples = config, samples
        self._played_s = PROCESSES.RawValue("d", 0.0)
        self.orders = Orders()

    @property
    def now_s(self):
        return self._played_s.value

    def start(self, after_s=0.0):
        self._played_s.value += after_s
        inbox, self._outbox = PROCESSES.Pipe(duplex=False)
        arguments = (self._config, self._samples, self._played_s, self.orders, inbox)
        self._process = PROCESSES.Process(target=_run, args=arguments, daemon=True)
        self._process.start()
        inbox.close()

    def kill(self):
        self._process.kill()
        self._process.join()
        self._outbox.close()
        self.orders = self.orders._replace(store_thread="alive")

    def order(self, **changes):
        self.orders = self.orders._replace(**changes)
        with suppress(OSError):  # the next daemon gets them as it starts
            self._outbox.send(self.orders)

    def play_until(self, t):
        self.order(until_s=t)
        wait_for(lambda: self.now_s >= t or not self._process.is_alive())
        if not self._process.is_alive():
            raise ChildProcessError("the daemon died by itself")


class _Chair(Clock):
    """The daemon's source and its clock. Its sample time starts from zero, as a real one's does."""

    calibrated = True

    def __init__(self, samples, played_s, orders, inbox):
        self.channels, self.faults = tuple(samples.series), {}
        self._samples, self._played_s, self._inbox = samples, played_s, inbox
        self._zero_s = played_s.value
        self._obey(orders)

    def monotonic_s(self):
        return time.monotonic() + self._played_s.value

    def now(self):
        return from_unix(time.time() + self._played_s.value + self.orders.clock_error_s)

    def read(self, timeout_s):
        after_s = self._played_s.value
        if self._inbox.poll(1 / SPEED if after_s < self.orders.until_s else timeout_s):
            self._obey(self._inbox.recv())
        if after_s >= self.orders.until_s:
            return None
        self._played_s.value = until_s = after_s + 1
        second = self._samples.between(after_s, until_s).series
        series = {name: Series(t - self._zero_s, values) for name, (t, values) in second.items()}
        return Block(until_s - self._zero_s, series)

    def _obey(self, orders):
        self.orders = orders
        # With a file size limit of nothing, the kernel refuses every write to a file.
        _, most = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0 if orders.disk_full else most, most))
        if orders.store_thread == "hung":
            Store._transact = lambda *_: threading.Event().wait()
        elif orders.store_thread == "dead":  # waiting for this long raises, outside any guard
            Store._schedule = lambda *_: float("inf")


def _run(config, samples, played_s, orders, inbox):
    logging.basicConfig(level=logging.INFO, filename=config.with_suffix(".log"))
    logging.raiseExceptions = False  # the log is on the full disk too
    threading.excepthook = lambda death: logging.error("%s died", death.thread.name)
    web.DEADLINE_S = REQUEST_DEADLINE_S
    settings, chair = load_settings(config), _Chair(samples, played_s, orders, inbox)
    logging.info("Started at %s s", played_s.value)
    with open_panel(settings, virtual=True) as panel:
        daemon = Daemon(settings, chair, "chips", panel, chair)
        for slot in daemon._monitor._slots:
            slot.stage = _breakable(slot.name, slot.stage, chair)
        daemon.run()


def _breakable(name, stage, chair):
    def step(reading):
        if chair.orders.raising_stage == name:
            raise ZeroDivisionError
        return stage.step(reading)

    return SimpleNamespace(step=step)
