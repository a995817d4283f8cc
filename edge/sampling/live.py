"""A chair with chips, real or virtual, as a source of calibrated samples."""

import fcntl
import itertools
import logging
import os
import time
from concurrent.futures import Future
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from drivers.channels import FINGERPRINT
from drivers.sensors.base import Health
from drivers.virtual.chair import can_break
from drivers.wiring import Wiring
from drivers.wiring.chips import I2cChip, SpiChip
from edge.sampling.calibration.calibrator import Calibrator, Step
from edge.sampling.cross_check import CrossCheck
from edge.sampling.process import SamplerLostError, SamplerProcess
from edge.sampling.sampler.chips import SAMPLER
from edge.sampling.sampler.messages import (
    FailureRequest,
    FingerRequest,
    Plan,
    Report,
    SensorFailureRequest,
)
from edge.settings import Settings
from edge.signals.blocks import Block, Series
from smartseat import SmartseatError

if TYPE_CHECKING:
    from drivers.panel import Panel
    from drivers.virtual.chips.base import Failure

log = logging.getLogger(__name__)

SAMPLER_PROBATION_S = 2.0  # a lost sampler is reported as a fault for at least this long


class LiveChair:
    """A `Source`. Use it from one thread; its futures make progress as that thread reads."""

    def __init__(self, settings: Settings, scenario: str | None, speed: float) -> None:
        hardware = settings.hardware
        self.channels = hardware.channels
        self.scenario = scenario
        self.virtual = scenario is not None
        self.health = {chip.name: Health() for chip in hardware.chips} | {SAMPLER: Health()}
        self.raw = Block(0.0, {})  # the last block, before calibration
        wiring = Wiring(hardware.chips, hardware.panel, hardware.stuck_s)
        self._plan = Plan(wiring, time.monotonic(), scenario, speed)
        self._cross_check = CrossCheck(hardware)
        self._ended = False
        self._sampler_losses = 0
        self._sampler_fault: tuple[str | None, float] = (None, 0.0)  # and until when it stands
        self._numbers = itertools.count()
        self._unanswered: dict[int, Future[str]] = {}
        with ExitStack() as stack:
            if scenario is None:
                stack.enter_context(claim_buses(hardware))
            self._calibrator = Calibrator(hardware, settings.seat.state_dir, self.virtual)
            stack.callback(self._calibrator.close)
            try:
                self._sampler = SamplerProcess(self._plan)
            except SamplerLostError as error:
                raise SmartseatError(f"The sampler {error}. Check free memory.") from error
            stack.callback(self._sampler.close)
            self._resources = stack.pop_all()

    @property
    def calibrated(self) -> bool:
        return self._calibrator.calibrated

    @property
    def uncalibrated_channels(self) -> list[str]:
        return self._calibrator.left_out

    @property
    def calibrating(self) -> bool:
        return self._calibrator.listening

    @property
    def faults(self) -> dict[str, str | None]:
        """Each fault reads as a sentence after its part's name."""
        faults = {name: health.fault for name, health in self.health.items()}
        if (fault := self._calibrator.fault) is not None:
            faults["calibration"] = fault
        return faults | self._cross_check.faults

    @property
    def sampler_pid(self) -> int | None:
        return self._sampler.pid

    def monotonic_at(self, t: float) -> float:
        """What `time.monotonic` read at sample time `t`."""
        return self._sampler.origin_s + t / self._plan.speed

    def read(self, timeout_s: float) -> Block | None:
        if self._ended:
            raise EOFError
        try:
            report = self._sampler.read(timeout_s)
        except SamplerLostError as loss:
            report = self._report_sampler_loss(str(loss))
        if report is None:
            return None
        self._note(report)
        self.raw = Block(
            report.until_s,
            {n: Series(np.frombuffer(t), np.frombuffer(v)) for n, (t, v) in report.series.items()},
        )
        recalibrating = self.calibrating
        block = self._cross_check.apply(self._calibrator.apply(self.raw))
        if recalibrating:
            self._cross_check.forget_loads()
        if report.last:
            self.close()
        return block

    def calibrate(self, step: Step, known_kg: float | None = None) -> Future[str]:
        if self._ended:
            return _refused("The chair has stopped.")
        return self._calibrator.request(step, known_kg)

    def enrol_finger(self, slot: int) -> Future[str]:
        """The reader lights up twice, and wants the same finger each time."""
        return self._ask_reader(slot, enrol=True)

    def delete_finger(self, slot: int) -> Future[str]:
        return self._ask_reader(slot, enrol=False)

    def fail_chip(self, name: str, failure: "Failure", at_s: float = 0.0) -> None:
        """Break a virtual chip, or with None mend it, at sample time `at_s` if still ahead."""
        if not self.virtual or name == SAMPLER or name not in self.health:
            raise SmartseatError(f"This chair has no virtual chip named {name!r}.")
        self._sampler.send(FailureRequest(name, failure, at_s))

    def fail_sensor(self, channel: str, broken: bool = True, at_s: float = 0.0) -> None:
        """Unplug a virtual piezo or stick a virtual pad high, behind a chip that still works."""
        if not self.virtual or channel not in self.channels or not can_break(channel):
            raise SmartseatError(f"This chair has no virtual pad or piezo named {channel!r}.")
        self._sampler.send(SensorFailureRequest(channel, broken, at_s))

    def close(self) -> None:
        self._ended = True
        self._resources.close()
        self._refuse_unanswered("The chair stopped before the fingerprint reader answered.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _ask_reader(self, slot: int, enrol: bool) -> Future[str]:
        if FINGERPRINT not in self.channels:
            return _refused("This chair has no fingerprint reader.")
        if self._ended:
            return _refused("The chair has stopped.")
        number = next(self._numbers)
        future = self._unanswered[number] = Future()
        future.set_running_or_notify_cancel()
        self._sampler.send(FingerRequest(number, slot, enrol))
        return future

    def _note(self, report: Report) -> None:
        fault, stands_until_s = self._sampler_fault
        health = report.health
        health[SAMPLER] = Health(
            fault if report.until_s < stands_until_s else None,
            gaps=health[SAMPLER].gaps + self._sampler_losses,
        )
        for name, (fault, *_) in health.items():
            if fault != self.health[name].fault:
                level = logging.WARNING if fault else logging.INFO
                log.log(level, "%s %s", name, fault or "works again")
        self.health = health
        for answer in report.answers:
            future = self._unanswered.pop(answer.number)
            if answer.worked:
                future.set_result(answer.sentence)
            else:
                future.set_exception(SmartseatError(answer.sentence))

    def _report_sampler_loss(self, fault: str) -> Report:
        """An empty report that carries the fault, so that sample time keeps advancing."""
        until_s = self._sampler.until_s
        self._sampler_losses += 1
        self._sampler_fault = fault, until_s + SAMPLER_PROBATION_S
        self._refuse_unanswered("The sampler stopped before the reader answered. Try again.")
        return Report(until_s, {}, self.health | {SAMPLER: Health()}, [], self._sampler.origin_s)

    def _refuse_unanswered(self, sentence: str) -> None:
        while self._unanswered:
            self._unanswered.popitem()[1].set_exception(SmartseatError(sentence))


def open_chair(settings: Settings, scenario: str | None, speed: float = 1.0) -> LiveChair:
    """The real chips, or with a scenario virtual ones, whose clock runs at `speed`."""
    if not speed > 0:
        raise SmartseatError(f"The speed is {speed:g}. Give one above 0.")
    if scenario is None and speed != 1:
        raise SmartseatError("A real chair runs in real time. Leave out the speed.")
    if scenario is not None:
        from drivers.virtual.scenarios import scenario_named

        scenario_named(scenario)  # refused here, and not by a sampler that keeps dying
    return LiveChair(settings, scenario, speed)


def open_panel(settings: Settings, virtual: bool) -> "Panel":
    """A virtual panel also has `press_button` and `release_button`."""
    from drivers.gpio import open_pin_factory
    from drivers.panel import Panel
    from drivers.virtual.panel import VirtualPanel

    wiring = settings.hardware.panel
    if virtual:
        return VirtualPanel(wiring)
    return Panel(wiring, open_pin_factory(wiring.gpio_chip) if wiring.pins else None)


def _refused(sentence: str) -> Future[str]:
    future: Future[str] = Future()
    future.set_exception(SmartseatError(sentence))
    return future


class NoBusesError(SmartseatError):
    pass


def claim_buses(wiring: Wiring, dev: Path = Path("/dev")) -> ExitStack:
    """Locks the buses' device nodes, so that two programs cannot drive the same chips.

    The lock lasts until it is closed, or this process ends.
    """
    names = sorted({chip.node for chip in wiring.chips if isinstance(chip, I2cChip | SpiChip)})
    nodes = [dev / name for name in names if (dev / name).exists()]
    if not nodes:
        raise NoBusesError(
            f"This machine has none of the chair's buses ({', '.join(names)} in {dev}). On a Pi,"
            " switch on I2C and SPI and reboot; without a chair, use --virtual evening."
        )
    with ExitStack() as claim:
        opened = [_lock(node, claim) for node in nodes]
        if not any(opened):
            raise SmartseatError(f"Not allowed to open {nodes[0]}. Join the groups i2c and spi.")
        return claim.pop_all()


def _lock(node: Path, claim: ExitStack) -> bool:
    try:
        descriptor = os.open(node, os.O_RDWR)
    except OSError:
        return False  # the chips on that bus will report it
    claim.callback(os.close, descriptor)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as error:
        raise SmartseatError(
            f"Another smartseat is using the chips on {node}. Stop it first"
            " (sudo systemctl stop smartseat), or use the app, which works while it runs."
        ) from error
    return True
