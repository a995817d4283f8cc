"""Publishes the daemon's health, raises the technical alarms, feeds the watchdog and prunes.

It also decides whether the chair works well enough to send its heartbeat.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version

from edge import systemd
from edge.alarms import heartbeat
from edge.alarms.centre import CONTACT_FAULT, AlarmCentre
from edge.alarms.equipment import EquipmentRules, StorageRules
from edge.alarms.rules import Raiser
from edge.clock import DAY_S, Clock
from edge.messages.payloads import Health, SourceKind
from edge.mqtt.publisher import Publisher
from edge.mqtt.topics import Topic
from edge.reading import Reading, Reason
from edge.sampling.source import Source
from edge.service.state import StateFolder
from edge.settings import Settings
from edge.signals.blocks import Block
from edge.store.history import prune
from edge.store.writer import Store

CHECK_S = 0.5
WATCHDOG_S = 0.5
STALE_S = 5.0  # without a sample or a reading for this long, the chair is not working
NOT_CALIBRATED = (
    "The chair cannot tell whether anyone is in it, so it gives no warnings. Calibrate it from the"
    " app's set-up page or with `smartseat calibrate`."
)
BLIND = "give no samples, so the chair cannot tell whether anyone is in it."


@dataclass
class HealthCheck:
    settings: Settings
    source: Source
    kind: SourceKind
    store: Store
    state: StateFolder
    publisher: Publisher
    centre: AlarmCentre
    raiser: Raiser
    clock: Clock

    def __post_init__(self) -> None:
        self._rules = EquipmentRules(self.raiser, self.clock)
        self._version = version("smartseat")
        self._checked_s = self._pruned_s = self._fed_s = self._reading_s = -math.inf
        self.heartbeat = heartbeat.Heartbeat(self.settings.seat.heartbeat_url, self.clock)
        self._blind = False
        self._storage = StorageRules(self.store, self.raiser, self._rules)

    def on_block(self, block: Block) -> None:
        """Call once the monitor has taken it."""
        # An uncalibrated chair withholds its samples, and a restart would only get in the way.
        flowing = any(len(s.t) for s in block.series.values()) or not self.source.calibrated
        if flowing and self.clock.monotonic_s() - self._fed_s >= WATCHDOG_S:
            self._fed_s = self.clock.monotonic_s()
            systemd.notify("WATCHDOG=1")

    def on_reading(self, reading: Reading) -> None:
        self._blind = reading.reasons.get("occupied") is Reason.SENSOR_FAULT
        self._reading_s = self.clock.monotonic_s()

    def check(self, faults: Mapping[str, str | None], judging: bool) -> None:
        """`judging` is False while the rules about the sitter are failing."""
        now_s = self.clock.monotonic_s()
        if now_s - self._checked_s < CHECK_S:
            return
        self._checked_s = now_s
        parts = {**self.source.faults, **faults}
        if self._blind and self.source.calibrated and not any(parts.values()):
            parts["pads"] = BLIND
        self._check_equipment(parts)
        self._storage.check(self.state.faults)
        self._publish_health(parts)
        self.heartbeat.tick(judging and self._is_working(now_s))
        if now_s - self._pruned_s >= DAY_S:
            self._pruned_s = now_s
            days = self.settings.store.retention_days
            self.store.write(partial(prune, days, self.clock.now().timestamp()))

    def _is_working(self, now_s: float) -> bool:
        """Would a fall be seen and paged? The alarms advance in the same loop that asks this."""
        advancing = now_s - min(self._fed_s, self._reading_s) < STALE_S
        return advancing and self.source.calibrated and not (self._blind or self.centre.cut_off)

    def _check_equipment(self, parts: dict[str, str | None]) -> None:
        check = self._rules.check
        check("sensor_fault", {p: fault and f"The {p} {fault}" for p, fault in parts.items()})
        check("not_calibrated", {"pads": None if self.source.calibrated else NOT_CALIBRATED})
        check("broker_unreachable", {"broker": self.publisher.fault})
        check(CONTACT_FAULT, {**self.centre.faults, heartbeat.SUBJECT: self.heartbeat.fault})

    def _publish_health(self, parts: dict[str, str | None]) -> None:
        health = Health(
            name=self.settings.seat.label,
            version=self._version,
            source=self.kind,
            calibrated=self.source.calibrated,
            parts=parts,
            contacts=len(self.centre.pagers),
        )
        self.publisher.retain(Topic.HEALTH, health)
