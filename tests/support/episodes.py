"""Plays samples to the alarm rules, alone or inside the real daemon, to see what gets paged."""

from typing import NamedTuple

import msgspec

from drivers.channels import ACCEL, CHAIR_VIBRATION, GYRO, PADS, WEIGHT
from drivers.virtual import actions as act
from drivers.virtual.chair import IDEAL_CHAIR
from drivers.virtual.simulation import Simulation
from edge.clock import Clock
from edge.dry_run import add_alarms, first_pages
from edge.learnt import Learnt
from edge.monitor import Monitor
from edge.reading import Event, Reading
from edge.sampling.live import open_panel
from edge.service.daemon import Daemon
from edge.settings import Settings
from edge.settings.loader import load_settings
from tests.support.mqtt import Listener
from tests.support.push_servers import WebhookServer
from tests.support.seat import write_settings
from tests.support.streams import split, whole
from tests.support.waiting import wait_for

BUILDS = {
    "reference": (*PADS, WEIGHT, *CHAIR_VIBRATION, *ACCEL, *GYRO),
    "pads-piezos": (*PADS, *CHAIR_VIBRATION),
    "pads-imu": (*PADS, *ACCEL, *GYRO),
    "pads": PADS,
}
# Enough to feel everything, at a third of the reference chair's cost.
LEAN_CHAIR = (*PADS, "vibration_seat", *ACCEL)


class Played(NamedTuple):
    readings: list
    events: list

    @property
    def pages(self):
        """When each kind of alarm was first paged."""
        pages = reversed(first_pages(self.events))
        return {page.details["alarm"]["kind"]: page.t for page in pages}

    def named(self, name):
        return [event for event in self.events if event.event == name]

    def details(self, name, key):
        return [event.details[key] for event in self.named(name)]


def acted(*actions, seconds, channels=LEAN_CHAIR, chair=IDEAL_CHAIR):
    """Somebody who sat down at 1 s."""
    return whole(Simulation([act.SitDown(1), *actions], chair=chair), seconds, channels)


def dry_run(block, **sections):
    settings = msgspec.convert(sections, Settings)
    monitor = Monitor(block.series, settings, Learnt())
    add_alarms(monitor, settings)
    outputs = list(monitor.run([block]))
    return Played(*([o for o in outputs if isinstance(o, kind)] for kind in (Reading, Event)))


class _BlockSource:
    calibrated = True

    def __init__(self, block):
        self.channels, self.faults = tuple(block.series), {}
        self._blocks = (piece for piece in split(block, 1.0) if piece.until_s >= block.first_s)

    def read(self, timeout_s):
        if (block := next(self._blocks, None)) is None:
            raise EOFError
        return block


def through_daemon(folder, broker_port, block, more=""):
    """The events, of which only those pages are kept that reached the contact's server."""
    with WebhookServer() as phone, Listener(broker_port, "smartseat/lounge/#") as listener:
        contact = f'{more}\n[[notify]]\nkind = "webhook"\nurl = "{phone.url}"\n'
        settings = load_settings(write_settings(folder, broker_port, contact))
        with open_panel(settings, virtual=True) as panel:
            Daemon(settings, _BlockSource(block), "replay", panel, Clock()).run()
        wait_for(lambda: "online" in (seen := listener.texts("/status")) and seen[-1] == "offline")
    delivered = {page["id"] for page in phone.received}
    events = [Event(event["t"], event["event"], event) for event in listener.objects("/event")]
    return Played(
        [], [e for e in events if "alarm" not in e.details or e.details["alarm"]["id"] in delivered]
    )
