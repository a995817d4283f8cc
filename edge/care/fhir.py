"""The history as a FHIR R4 Bundle: a Patient for each person, and Observations by the hour."""

import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from sqlite3 import Connection, Row
from statistics import median
from typing import Any, ClassVar, NamedTuple, Self

from edge.care.selection import Selection
from edge.clock import from_unix, rfc3339
from edge.documents import Document

Json = dict[str, Any]

LOINC = "http://loinc.org"
UCUM = "http://unitsofmeasure.org"
CATEGORIES = "http://terminology.hl7.org/CodeSystem/observation-category"
ORIGIN = "Median of a chair's readings (smartseat), which is not a medical device."
HOUR_S = 3600


class Measure(NamedTuple):
    text: str
    loinc: tuple[str, ...]
    unit: str
    caveat: str = ""


MEASURES = {
    "respiration_bpm": Measure("Respiratory rate", ("9279-1",), "/min"),
    "heart_bpm": Measure("Heart rate", ("8867-4",), "/min"),
    "spo2_pct": Measure(
        "Oxygen saturation", ("2708-6", "59408-5"), "%", "The sensor may be uncalibrated."
    ),
    "rmssd_ms": Measure("Heart rate variability (RMSSD)", (), "ms"),
    # No LOINC code, so that no record system files it as body weight.
    "weight_kg": Measure("Load on the seat", (), "kg", "The feet carry part of the body's weight."),
}
PRESSURE = Measure("Blood pressure", ("85354-9",), "", "Experimental: from pulse transit time.")
PRESSURE_PARTS = {
    "systolic_mmhg": Measure("Systolic blood pressure", ("8480-6",), "mm[Hg]"),
    "diastolic_mmhg": Measure("Diastolic blood pressure", ("8462-4",), "mm[Hg]"),
}


class ChairId(Document, frozen=True):
    """Tells this chair's resources from another's, even if both have the default `[seat] id`."""

    FILE_NAME: ClassVar[str] = "chair-id.json"

    id: str = ""

    @classmethod
    def derive(cls, seat_id: str, connection: Connection) -> Self:
        """From a sitting's id, which is random. Save it: that sitting will be pruned one day."""
        oldest = connection.execute("SELECT id FROM sittings ORDER BY start_unix").fetchone()
        return cls(str(_uuid((seat_id, oldest["id"])))) if oldest else cls()


def fhir_bundle(selection: Selection, connection: Connection, chair_id: str = "") -> Json:
    entries: list[Json] = []
    patients: dict[str | None, str] = {}
    for hour, person_id, minutes in _hours(selection, connection):
        if person_id not in patients:
            name = selection.name_of(person_id) or "Unidentified sitter"
            patient = {"resourceType": "Patient", "name": [{"text": name}]}
            entries.append(_entry(patient, person_id or ("unidentified", chair_id)))
            patients[person_id] = entries[-1]["fullUrl"]
        for key, observation in _observations(minutes, patients[person_id]):
            entries.append(_entry(observation, (chair_id, person_id, key, hour)))
    bundle: Json = {"resourceType": "Bundle", "type": "collection"}
    return bundle | {"entry": entries} if entries else bundle  # FHIR forbids an empty list


def _hours(
    selection: Selection, connection: Connection
) -> Iterator[tuple[int, str | None, list[Row]]]:
    """Each person's minutes in each hour of UTC, even if somebody else sat there in between."""
    minutes = selection.minutes(connection, whole_s=HOUR_S)
    for hour, rows in groupby(minutes, lambda row: int(row["start_unix"] // HOUR_S)):
        by_person: dict[str | None, list[Row]] = defaultdict(list)
        for row in rows:
            by_person[row["person_id"]].append(row)
        for person_id, own in by_person.items():
            yield hour, person_id, own


def _observations(minutes: Sequence[Row], patient: str) -> Iterator[tuple[str, Json]]:
    """Each with a key for its measure, which goes into its id and so must never change."""
    end_unix = minutes[-1]["start_unix"] + minutes[-1]["monitored_s"]
    period = {
        "start": rfc3339(from_unix(minutes[0]["start_unix"])),
        "end": rfc3339(from_unix(end_unix)),
    }
    for column, measure in MEASURES.items():
        if value := _value(minutes, column, measure):
            yield column, _observation(measure, patient, period) | value
    parts = [
        {"code": _code(measure)} | value
        for column, measure in PRESSURE_PARTS.items()
        if (value := _value(minutes, column, measure))
    ]
    if parts:
        yield "pressure", _observation(PRESSURE, patient, period) | {"component": parts}


def _observation(measure: Measure, patient: str, period: Json) -> Json:
    category = "vital-signs" if measure.loinc else "activity"
    return {
        "resourceType": "Observation",
        "status": "final",
        "category": [{"coding": [{"system": CATEGORIES, "code": category}]}],
        "code": _code(measure),
        "subject": {"reference": patient},
        "effectivePeriod": period,
        "note": [{"text": f"{ORIGIN} {measure.caveat}".strip()}],
    }


def _code(measure: Measure) -> Json:
    coding = [{"system": LOINC, "code": code} for code in measure.loinc]
    return {"coding": coding, "text": measure.text} if coding else {"text": measure.text}


def _value(minutes: Sequence[Row], column: str, measure: Measure) -> Json | None:
    if not (values := [minute[column] for minute in minutes if minute[column] is not None]):
        return None
    unit = {"unit": measure.unit, "system": UCUM, "code": measure.unit}
    return {"valueQuantity": {"value": round(median(values), 1), **unit}}


def _entry(resource: Json, identity: object) -> Json:
    """The same thing gets the same id in every export, so that importing twice adds nothing."""
    resource_id = _uuid(identity)
    return {"fullUrl": resource_id.urn, "resource": resource | {"id": str(resource_id)}}


def _uuid(identity: object) -> uuid.UUID:
    return uuid.uuid5(uuid.NAMESPACE_URL, f"smartseat:{identity}")
