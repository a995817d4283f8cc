"""Each person's cuff readings, with the pulse that the chair measured at the time."""

from typing import Annotated, ClassVar, Self

import msgspec

from drivers.section import Positive
from edge.documents import Document
from smartseat import SmartseatError

ANONYMOUS = ""  # whoever sits in a chair on which nobody is enrolled
KEPT_READINGS = 8

SYSTOLIC_RANGE_MMHG = (60, 260)
DIASTOLIC_RANGE_MMHG = (30, 160)
MIN_PULSE_PRESSURE_MMHG = 10


class Pulse(msgspec.Struct, frozen=True):
    """One transit measurement. `fixed_delay_ms` is not subtracted, so that setting can change."""

    sensors: str
    delay_ms: float
    heart_bpm: Positive
    below_heart_m: Annotated[float, msgspec.Meta(ge=-2, le=2)]
    optical_swing: Positive | None = None  # ln(peak/trough), which is also the AC/DC ratio


class Cuff(msgspec.Struct, frozen=True):
    systolic_mmhg: float
    diastolic_mmhg: float
    pulse: Pulse

    def __post_init__(self) -> None:
        if not is_possible(self.systolic_mmhg, self.diastolic_mmhg):
            raise ValueError("a cuff reading is not a possible blood pressure")


class Cuffs(Document, frozen=True):
    FILE_NAME: ClassVar[str] = "cuffs.json"

    by_person: dict[str, tuple[Cuff, ...]] = msgspec.field(default_factory=dict)

    def of(self, person_id: str) -> tuple[Cuff, ...]:
        """Oldest first."""
        return self.by_person.get(person_id, ())

    def with_reading(self, person_id: str, cuff: Cuff) -> Self:
        kept = (*self.of(person_id), cuff)[-KEPT_READINGS:]
        return type(self)({**self.by_person, person_id: kept})

    def without(self, person_id: str) -> Self:
        return type(self)({key: kept for key, kept in self.by_person.items() if key != person_id})


def is_possible(systolic_mmhg: float, diastolic_mmhg: float) -> bool:
    return (
        SYSTOLIC_RANGE_MMHG[0] <= systolic_mmhg <= SYSTOLIC_RANGE_MMHG[1]
        and DIASTOLIC_RANGE_MMHG[0] <= diastolic_mmhg <= DIASTOLIC_RANGE_MMHG[1]
        and systolic_mmhg - diastolic_mmhg >= MIN_PULSE_PRESSURE_MMHG
    )


def check_cuff(systolic_mmhg: float, diastolic_mmhg: float) -> None:
    if not is_possible(systolic_mmhg, diastolic_mmhg):
        systolic, diastolic = (
            f"{low} to {high}" for low, high in (SYSTOLIC_RANGE_MMHG, DIASTOLIC_RANGE_MMHG)
        )
        raise SmartseatError(
            f"{systolic_mmhg:g}/{diastolic_mmhg:g} is not a likely cuff reading. Give the systolic"
            f" pressure ({systolic} mmHg), then the diastolic ({diastolic}, and at least"
            f" {MIN_PULSE_PRESSURE_MMHG} lower)."
        )
