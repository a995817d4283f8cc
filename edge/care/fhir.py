"""The history as a FHIR R4 Bundle: a Patient for each person, and Observations by the hour."""

import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from sqlite3 import Connection
from typing import Any, ClassVar, Self

from edge.care.days import known_median
from edge.care.selection import Selection
from edge.clock import from_unix, rfc3339
from edge.documents import Document
from edge.measurements import FHIR_PANELS, STORED, Observation
from edge.store.minutes import Minute

Json = dict[str, Any]

LOINC = "http://loinc.org"
UCUM = "http://unitsofmeasure.org"
CATEGORIES = "http://terminology.hl7.org/CodeSystem/observation-category"
ORIGIN = "Median of a chair's readings (smartseat), which is not a medical device."


class ChairId(Document, frozen=True):
    """Tells this chair's resources from another's, even if both have the default `[seat] id`."""

    FILE_NAME: ClassVar[str] = "chair-id.json"

    id: str = ""

    @classmethod
    def derive(cls, seat_id: str, connection: Connection) -> Self:
        """From the oldest sitting's random id. Save it, as that sitting is deleted in time."""
        oldest = connection.execute("SELECT id FROM sittings ORDER BY start_unix").fetchone()
        return cls(str(_uuid((seat_id, oldest["id"])))) if oldest else cls()


def fhir_bundle(selection: Selection, connection: Connection, chair_id: str = "") -> Json:
    entries: list[Json] = []
    patients: dict[str | None, str] = {}
    for hour, person_id, minutes in selection.hours(connection):
        if person_id not in patients:
            name = selection.name_of(person_id) or "Unidentified sitter"
            patient = {"resourceType": "Patient", "name": [{"text": name}]}
            entries.append(_entry(patient, person_id or ("unidentified", chair_id)))
            patients[person_id] = entries[-1]["fullUrl"]
        for key, observation in _observations(minutes, patients[person_id]):
            entries.append(_entry(observation, (chair_id, person_id, key, hour)))
    bundle: Json = {"resourceType": "Bundle", "type": "collection"}
    return bundle | {"entry": entries} if entries else bundle  # FHIR forbids an empty list


def _observations(minutes: Sequence[Minute], patient: str) -> Iterator[tuple[str, Json]]:
    """Each with a key for its measure, which goes into its id and so must never change."""
    end_unix = minutes[-1]["start_unix"] + minutes[-1]["monitored_s"]
    period = {
        "start": rfc3339(from_unix(minutes[0]["start_unix"])),
        "end": rfc3339(from_unix(end_unix)),
    }
    components: dict[str, list[Json]] = defaultdict(list)
    for measurement in STORED:
        values = (minute[measurement.field] for minute in minutes)
        value = known_median(values, measurement.aggregate_decimals)
        if value is None or (measure := measurement.fhir) is None:
            continue
        unit = {"unit": measure.ucum_unit, "system": UCUM, "code": measure.ucum_unit}
        quantity = {"valueQuantity": {"value": value, **unit}}
        if measure.panel:
            components[measure.panel].append({"code": _code(measure)} | quantity)
        else:
            yield measurement.field, _observation(measure, patient, period) | quantity
    for panel, parts in components.items():
        yield panel, _observation(FHIR_PANELS[panel], patient, period) | {"component": parts}


def _observation(measure: Observation, patient: str, period: Json) -> Json:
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


def _code(measure: Observation) -> Json:
    coding = [{"system": LOINC, "code": code} for code in measure.loinc]
    return {"coding": coding, "text": measure.text} if coding else {"text": measure.text}


def _entry(resource: Json, identity: object) -> Json:
    """The same thing gets the same id in every export, so that importing twice adds nothing."""
    resource_id = _uuid(identity)
    return {"fullUrl": resource_id.urn, "resource": resource | {"id": str(resource_id)}}


def _uuid(identity: object) -> uuid.UUID:
    return uuid.uuid5(uuid.NAMESPACE_URL, f"smartseat:{identity}")
