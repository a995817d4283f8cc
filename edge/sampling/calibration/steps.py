"""The three steps of a calibration: a few seconds of readings in, new scales or a refusal out."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from drivers.channels import CUSHION_PADS, WEIGHT
from edge.sampling.calibration.document import WEIGHT_UNIT, Scale
from edge.settings.hardware import CalibrationSettings
from edge.signals.blocks import Floats
from smartseat import SmartseatError

MIN_SAMPLES = 10
MIN_SIGNAL_TO_SPREAD = 5
OCCUPIED_LOAD = 0.4
# Before a chair's own spans are known, these stand in for them in judging noise.
TYPICAL_SPANS = {"pF": 20.0, "‰": 20.0, "mV": 50.0, WEIGHT_UNIT: 10_000.0}

Outcome = tuple[dict[str, Scale], str]


class Level(NamedTuple):
    """The median and spread of some readings. Both are robust to a brief knock."""

    median: float
    spread: float  # from the 10th to the 90th percentile

    @classmethod
    def of(cls, readings: Floats) -> "Level":
        low, median, high = np.percentile(readings, (10, 50, 90)).tolist()
        return cls(median, high - low)


@dataclass(frozen=True)
class Measurement:
    readings: Mapping[str, Floats]
    units: Mapping[str, str]
    scales: Mapping[str, Scale]  # as they stood before
    limits: CalibrationSettings

    def empty(self) -> Outcome:
        levels = self._pad_levels() | self._levels([WEIGHT])
        for name, level in levels.items():
            self._require_steady(name, level, self._span(name), "Keep clear of the chair")
        loads = [
            (level.median - self.scales[pad].zero) / self._span(pad)
            for pad, level in levels.items()
            if pad in CUSHION_PADS and pad in self.scales and self.scales[pad].span
        ]
        if loads and np.median(loads) > OCCUPIED_LOAD:
            raise SmartseatError(
                "Somebody seems to be in the chair. Empty it and try again. If it is empty and has"
                " been rebuilt, remove the calibration file from the state folder first."
            )
        spans = {name: scale.span for name, scale in self.scales.items()}
        zeroed = {
            name: Scale(self.units[name], level.median, spans.get(name), level.spread)
            for name, level in levels.items()
        }
        return {**self.scales, **zeroed}, f"The empty chair is measured.{self._left_out(levels)}"

    def upright(self) -> Outcome:
        levels = {pad: level for pad, level in self._pad_levels().items() if pad in self.scales}
        if not levels:
            raise SmartseatError("Calibrate the empty chair first.")
        surfaces: dict[tuple[str, str], list[str]] = defaultdict(list)
        for pad in levels:
            surfaces["cushion" if pad in CUSHION_PADS else "backrest", self.units[pad]].append(pad)
        scales = dict(self.scales)
        for (surface, unit), pads in surfaces.items():
            span = fmean(levels[pad].median - scales[pad].zero for pad in pads)
            noise = max(fmean(scales[pad].empty_spread for pad in pads), TYPICAL_SPANS[unit] / 100)
            usual = fmean(abs(scales[pad].span or 0) for pad in pads)
            if abs(span) < max(MIN_SIGNAL_TO_SPREAD * noise, OCCUPIED_LOAD * usual):
                raise SmartseatError(
                    f"The {surface} hardly feels anyone. Have an adult sit upright, with their"
                    " back against the backrest, and try again."
                )
            for pad in pads:
                self._require_steady(pad, levels[pad], span, "Sit still")
                scales[pad] = replace(scales[pad], span=span)
        return scales, f"The pads are calibrated.{self._left_out({*levels, WEIGHT})}"

    def weight(self, known_kg: float) -> Outcome:
        if WEIGHT not in self.scales:
            raise SmartseatError("Calibrate the empty chair first.")
        if (level := self._levels([WEIGHT]).get(WEIGHT)) is None:
            raise SmartseatError("The load cells gave no readings. Run `smartseat check`.")
        scale = self.scales[WEIGHT]
        rise = level.median - scale.zero
        if abs(rise) < max(MIN_SIGNAL_TO_SPREAD * scale.empty_spread, known_kg * 500):
            raise SmartseatError(
                f"The load cells do not feel {known_kg:g} kg. Put it on the seat and try again."
            )
        self._require_steady(WEIGHT, level, rise / known_kg, "Let the weight come to rest")
        scales = {**self.scales, WEIGHT: replace(scale, span=rise / known_kg)}
        return scales, f"The scale is calibrated with {known_kg:g} kg."

    def _levels(self, names: list[str]) -> dict[str, Level]:
        heard = (name for name in names if len(self.readings.get(name, ())) >= MIN_SAMPLES)
        return {name: Level.of(self.readings[name]) for name in heard}

    def _pad_levels(self) -> dict[str, Level]:
        pads = [name for name in self.units if name != WEIGHT]
        levels = self._levels(pads)
        if len(levels) < 0.75 * len(pads):
            raise SmartseatError(
                f"Only {len(levels)} of the {len(pads)} pads gave readings. Run `smartseat check`."
            )
        return levels

    def _span(self, name: str) -> float:
        known = self.scales.get(name)
        return (known and known.span) or TYPICAL_SPANS[self.units[name]]

    def _require_steady(self, name: str, level: Level, span: float, remedy: str) -> None:
        limit = self.limits.max_weight_spread_kg if name == WEIGHT else self.limits.max_pad_spread
        if (spread := level.spread / abs(span)) > limit:
            raise SmartseatError(
                f"Too noisy to calibrate: {name} strayed by {spread:.2g}, and the limit is"
                f" {limit:g}. {remedy} and try again."
            )

    def _left_out(self, measured: Mapping[str, Level] | set[str]) -> str:
        silent = [name for name in self.units if name not in measured]
        return f" Left out, for want of readings: {', '.join(silent)}." if silent else ""
