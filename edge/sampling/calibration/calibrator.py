"""Applies the calibration to samples as they pass, and carries out requests to change it."""

from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from drivers.channels import PADS, WEIGHT
from edge.sampling.calibration.document import Calibration, Scale, VirtualCalibration, raw_units
from edge.sampling.calibration.steps import Measurement, Outcome
from edge.settings.hardware import HardwareSettings
from edge.signals.blocks import Block, Floats, Series
from smartseat import SmartseatError

Step = Literal["empty", "upright", "weight"]
KNOWN_KG = (2.0, 300.0)
WARM_UP_S = 3.0  # the load cells are the last to start


@dataclass
class _Job:
    step: Step
    known_kg: float
    future: Future[str]
    start_s: float | None = None
    readings: dict[str, list[Floats]] = field(default_factory=lambda: defaultdict(list))


class Calibrator:
    def __init__(self, hardware: HardwareSettings, state_dir: Path, virtual: bool) -> None:
        self._hardware = hardware
        self._state_dir = state_dir
        self._units = raw_units(hardware)
        self._kind = VirtualCalibration if virtual else Calibration
        self._scales = VirtualCalibration.as_shipped(hardware).scales if virtual else {}
        self._job: _Job | None = None
        self._saver = ThreadPoolExecutor(1)  # the samples must not wait for the disk
        self._unreadable: str | None = None
        try:
            self._scales |= self._kind.load(state_dir).matching(hardware)
        except SmartseatError as error:
            self._unreadable = None if virtual else f"cannot be used: {error}"

    @property
    def calibrated(self) -> bool:
        return any(scale.span for name, scale in self._scales.items() if name in PADS)

    @property
    def left_out(self) -> list[str]:
        """The channels that give no samples because they are not calibrated."""
        return [n for n in self._units if n not in self._scales or not self._scales[n].span]

    @property
    def fault(self) -> str | None:
        pads = [name for name in self.left_out if name != WEIGHT]
        if pads and self.calibrated:
            return f"leaves out {', '.join(pads)}. Calibrate the chair again"
        return self._unreadable

    @property
    def listening(self) -> bool:
        return self._job is not None

    def request(self, step: Step, known_kg: float | None) -> Future[str]:
        future: Future[str] = Future()
        future.set_running_or_notify_cancel()
        if refusal := self._refusal(step, known_kg):
            future.set_exception(SmartseatError(refusal))
        else:
            self._job = _Job(step, known_kg or 0.0, future)
        return future

    def apply(self, raw: Block) -> Block:
        """A pad or scale that is not calibrated gives no samples."""
        series = {}
        for name, (t, values) in raw.series.items():
            if name in self._units:
                if (scale := self._scales.get(name)) is None or not scale.span:
                    continue
                values = (values - scale.zero) / scale.span
            # Rounded as a recording is, so that replaying one gives just what the chair gave.
            series[name] = Series(t.round(6), values.round(6))
        if self._job is not None:
            self._listen(self._job, raw)
        return Block(raw.until_s, series)

    def close(self) -> None:
        job, self._job = self._job, None
        if job is not None:
            job.future.set_exception(SmartseatError("The chair stopped during the calibration."))
        self._saver.shutdown()

    def _refusal(self, step: Step, known_kg: float | None) -> str | None:
        if self._job is not None:
            return "Another calibration step is under way. Wait a few seconds."
        if step not in get_args(Step):
            return f"There is no calibration step {step!r}. Use empty, upright or weight."
        if step == "weight" and WEIGHT not in self._units:
            return "This chair has no load cells, so it needs no known weight."
        if step == "weight" and not KNOWN_KG[0] <= (known_kg or 0) <= KNOWN_KG[1]:
            return "Give the known weight, between {:g} and {:g} kg.".format(*KNOWN_KG)
        return None

    def _listen(self, job: _Job, raw: Block) -> None:
        if job.start_s is None:
            job.start_s = max(raw.until_s, WARM_UP_S)
        end_s = job.start_s + self._hardware.calibration.measure_s
        for name in self._units.keys() & raw.series.keys():
            job.readings[name].append(raw.series[name].between(job.start_s, end_s).values)
        if raw.until_s < end_s:
            return
        self._job = None
        readings = {name: np.concatenate(parts) for name, parts in job.readings.items()}
        measured = Measurement(readings, self._units, self._scales, self._hardware.calibration)
        steps: dict[Step, Callable[[], Outcome]] = {
            "empty": measured.empty,
            "upright": measured.upright,
            "weight": lambda: measured.weight(job.known_kg),
        }
        try:
            self._scales, sentence = steps[job.step]()
        except SmartseatError as refusal:
            job.future.set_exception(refusal)
        else:
            self._saver.submit(self._save, self._scales, sentence, job.future)

    def _save(self, scales: dict[str, Scale], sentence: str, future: Future[str]) -> None:
        if self._unreadable is not None:  # keep the damaged file, in case it can be repaired
            path = self._state_dir / self._kind.FILE_NAME
            with suppress(OSError):
                path.rename(path.with_suffix(".unreadable"))
        try:
            self._kind(scales).save(self._state_dir)
        except SmartseatError as error:
            future.set_exception(SmartseatError(f"{error} Until then, a restart undoes this step."))
        else:
            self._unreadable = None
            future.set_result(sentence)
