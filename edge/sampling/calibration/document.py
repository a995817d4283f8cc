"""The stored calibration."""

from typing import ClassVar, Self

import msgspec

from drivers.channels import WEIGHT
from drivers.virtual.chair import SCALE_COUNTS_PER_KG, SCALE_EMPTY_COUNTS, pad_response
from drivers.wiring import Wiring
from edge.documents import Document

WEIGHT_UNIT = "counts"


class Scale(msgspec.Struct, frozen=True):
    """A channel's value is (reading − zero) / span."""

    unit: str
    zero: float
    span: float | None = None
    empty_spread: float = 0.0


class Calibration(Document, frozen=True):
    FILE_NAME: ClassVar[str] = "calibration.json"

    scales: dict[str, Scale] = msgspec.field(default_factory=dict)

    def matching(self, wiring: Wiring) -> dict[str, Scale]:
        """Leaves out what was measured with another kind of sensor than is fitted now."""
        units = raw_units(wiring)
        return {name: scale for name, scale in self.scales.items() if scale.unit == units.get(name)}


class VirtualCalibration(Calibration, frozen=True):
    """In a file of its own, so that trying a scenario cannot spoil a real chair's."""

    FILE_NAME: ClassVar[str] = "calibration-virtual.json"

    @classmethod
    def as_shipped(cls, wiring: Wiring) -> Self:
        scales = {
            pad: Scale(unit, *pad_response(pad, unit)) for pad, unit in wiring.pad_units.items()
        }
        weight = Scale(WEIGHT_UNIT, SCALE_EMPTY_COUNTS, SCALE_COUNTS_PER_KG)
        return cls(scales | {WEIGHT: weight})


def raw_units(wiring: Wiring) -> dict[str, str]:
    """The channels that need calibrating, and what each measures."""
    return wiring.pad_units | ({WEIGHT: WEIGHT_UNIT} if WEIGHT in wiring.channels else {})
