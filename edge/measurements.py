"""Every measurement, declared once.

Storage, history, care days, export, reports, Home Assistant and the app all follow this table, in
its order. docs/architecture.md has the steps for adding to it. The app imports it: no numpy here.
"""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal


@dataclass(frozen=True)
class Entity:
    """A sensor in Home Assistant. Its id comes from the field's name."""

    name: str
    unit: str | None = None  # None for what is not a number; empty for a number with no unit
    device_class: str | None = None
    options: tuple[str, ...] = ()
    enabled: bool = True
    jump: float = math.inf  # a number that changes this much does not wait for `refresh_s`


@dataclass(frozen=True)
class Observation:
    """A FHIR Observation of each hour's median."""

    text: str
    loinc: tuple[str, ...]
    ucum_unit: str
    caveat: str = ""
    panel: str | None = None  # it is a component of this one of FHIR_PANELS


@dataclass(frozen=True)
class Card:
    """In the app: a tile on the live page, and a chart in the history."""

    title: str
    icon: str = "chart"  # one of those in icons.js
    caveat: str = ""  # follows the chart's title
    second_field: str | None = None  # shown with it, as in 120/80
    margin: float = 1.0  # around the chart's values, so that a small wobble does not fill it
    charted_when_empty: bool = False
    tile_decimals: int | None = None  # these two default to the measurement's
    chart_decimals: int | None = None


@dataclass(frozen=True)
class Daily:
    """A figure for each day, and its row on the care page and the doctor's printout."""

    # The median of the resting minutes, the median of the sittings, or the minutes that it held.
    of: Literal["rest", "sittings", "minutes"]
    row: str
    average: str | None = None  # the title of a tile with the week's average


@dataclass(frozen=True)
class Measurement:
    field: str  # of `Reading`. If it is stored, also its column in `minutes`
    label: str
    unit: str
    decimals: int = 0
    _: KW_ONLY
    # How a minute of readings becomes a stored value: "majority" is for true or false.
    stored: Literal["median", "majority"] | None = "median"
    in_history: bool = True  # as each bucket's mean, or the minutes that it held
    explained: bool = True  # whenever it is null, `Reading.reasons` says why
    in_report: bool = True  # the summary that `analyse` prints, which needs it to be explained
    plot: str | None = None  # the label of its panel in `analyse --plot`
    daily: Daily | None = None
    card: Card | None = None
    home_assistant: Entity | None = None
    fhir: Observation | None = None

    @property
    def is_flag(self) -> bool:
        return self.stored == "majority"

    @property
    def aggregate_field(self) -> str:
        """Its name in a bucket of history and in a care day."""
        return f"{self.field}_minutes" if self.is_flag else self.field

    @property
    def aggregate_decimals(self) -> int:
        """An average is steadier than one reading, so it keeps at least tenths."""
        return max(self.decimals, 1)


# fmt: off
MEASUREMENTS = (
    Measurement(
        "respiration_bpm", "Breathing", "a minute", decimals=1,
        plot="breaths\na minute",
        daily=Daily("rest", "Resting breaths a minute", average="Resting breathing"),
        card=Card(
            "Breathing", "breath", margin=2, charted_when_empty=True,
            tile_decimals=0, chart_decimals=0,
        ),
        home_assistant=Entity("Breathing", "breaths/min", jump=4),
        fhir=Observation("Respiratory rate", ("9279-1",), "/min"),
    ),
    Measurement(
        "heart_bpm", "Heart rate", "a minute",
        plot="beats\na minute",
        daily=Daily("rest", "Resting beats a minute", average="Resting heart rate"),
        card=Card("Heart rate", "heart", margin=5, charted_when_empty=True),
        home_assistant=Entity("Heart rate", "bpm", jump=10),
        fhir=Observation("Heart rate", ("8867-4",), "/min"),
    ),
    Measurement(
        "af", "Rhythm", "", stored="majority",
        daily=Daily("minutes", "Irregular pulse (min)"),
        home_assistant=Entity("Irregular pulse (possible AF)", device_class="problem"),
    ),
    Measurement(
        "spo2_pct", "Oxygen", "%",
        daily=Daily("rest", "Oxygen (%)"),
        card=Card("Oxygen", "drop", caveat="uncalibrated"),
        home_assistant=Entity("Oxygen", "%", jump=3),
        fhir=Observation(
            "Oxygen saturation", ("2708-6", "59408-5"), "%", "The sensor may be uncalibrated."
        ),
    ),
    Measurement(
        "systolic_mmhg", "Systolic", "mmHg",
        card=Card(
            "Blood pressure", "gauge", caveat="experimental", second_field="diastolic_mmhg",
            margin=5,
        ),
        home_assistant=Entity("Systolic pressure (experimental)", "mmHg"),
        fhir=Observation("Systolic blood pressure", ("8480-6",), "mm[Hg]", panel="pressure"),
    ),
    Measurement(
        "diastolic_mmhg", "Diastolic", "mmHg",
        home_assistant=Entity("Diastolic pressure (experimental)", "mmHg"),
        fhir=Observation("Diastolic blood pressure", ("8462-4",), "mm[Hg]", panel="pressure"),
    ),
    Measurement(
        "rmssd_ms", "RMSSD", "ms", explained=False, in_report=False,
        home_assistant=Entity("Heart rate variability (RMSSD)", "ms"),
        fhir=Observation("Heart rate variability (RMSSD)", (), "ms"),
    ),
    Measurement(
        "sdnn_ms", "SDNN", "ms", explained=False, in_report=False, in_history=False,
        home_assistant=Entity("Heart rate variability (SDNN)", "ms"),
    ),
    Measurement(
        "weight_kg", "Weight", "kg", decimals=1,
        daily=Daily("sittings", "Weight on seat (kg)", average="Weight on seat"),
        card=Card("Weight on seat", "weight", margin=2, chart_decimals=0),
        home_assistant=Entity("Weight on the seat", "kg", "weight", jump=10),
        # No LOINC code, so that no record system files it as body weight.
        fhir=Observation("Load on the seat", (), "kg", "The feet carry part of the body's weight."),
    ),
    Measurement(
        "pitch_deg", "Pitch", "°", stored=None,
        home_assistant=Entity("Pitch", "°", jump=10),
    ),
    Measurement(
        "roll_deg", "Roll", "°", stored=None,
        home_assistant=Entity("Roll", "°", jump=10),
    ),
    Measurement(
        "yaw_deg", "Yaw", "°", stored=None, in_report=False,
        home_assistant=Entity("Yaw", "°"),
    ),
    Measurement(
        "transit_ms", "Pulse transit time", "ms", stored=None, in_report=False,
        home_assistant=Entity("Pulse transit time", "ms", enabled=False),
    ),
)
# fmt: on

# A panel's key goes into its Observations' ids, so it must never change.
FHIR_PANELS = {
    "pressure": Observation(
        "Blood pressure", ("85354-9",), "", "Experimental: from pulse transit time."
    ),
}

# The numbers come before the flags, as they do in an export's columns.
STORED = tuple(sorted((m for m in MEASUREMENTS if m.stored), key=lambda m: m.is_flag))
IN_HISTORY = tuple(m for m in STORED if m.in_history)
DAILY = tuple(m for m in STORED if m.daily)
