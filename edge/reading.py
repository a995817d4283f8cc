"""What the monitor says: readings and events. The app imports this, so it is free of numpy."""

from enum import StrEnum
from typing import Any, Literal, get_args

import msgspec

from edge.measurements import MEASUREMENTS

Posture = Literal["upright", "forward", "back", "left", "right"]
POSTURES: tuple[Posture, ...] = get_args(Posture)
Degree = Literal["slight", "marked"]
Position = Literal["supported", "leaning", "bent", "collapsed", "sliding"]
Condition = Literal["empty", "unknown", "well", "asking", "unresponsive", "not_breathing"]
Concern = Literal[
    "no_heartbeat", "breathing_pause", "gasping", "slump", "sliding", "collapsed", "fall"
]


class Reason(StrEnum):
    """Why a value is missing."""

    NO_SENSOR = "no_sensor"
    SENSOR_FAULT = "sensor_fault"
    SOFTWARE_FAULT = "software_fault"
    NOT_CALIBRATED = "not_calibrated"
    SWITCHED_OFF = "switched_off"
    EMPTY = "empty"
    SETTLING = "settling"
    MOVING = "moving"
    POOR_SIGNAL = "poor_signal"
    BREATHING_PAUSE = "breathing_pause"
    TOO_SLOW = "too_slow"
    NO_CONTACT = "no_contact"
    NOBODY_ENROLLED = "nobody_enrolled"
    NOT_RECOGNISED = "not_recognised"
    NEEDS_CUFF = "needs_cuff"
    RETEST = "retest"


REASON_WORDS = {
    Reason.NO_SENSOR: "no sensor for this is fitted",
    Reason.SENSOR_FAULT: "the sensor is not answering",
    Reason.SOFTWARE_FAULT: "a part of the chair's program has failed",
    Reason.NOT_CALIBRATED: "the chair is not calibrated yet",
    Reason.SWITCHED_OFF: "switched off in the settings",
    Reason.EMPTY: "nobody is in the chair",
    Reason.SETTLING: "still measuring",
    Reason.MOVING: "too much movement to measure",
    Reason.POOR_SIGNAL: "the signal is too faint or too noisy",
    Reason.BREATHING_PAUSE: "breathing has paused",
    Reason.TOO_SLOW: "slower than the chair can count",
    Reason.NO_CONTACT: "no hand on the armrest sensor",
    Reason.NOBODY_ENROLLED: "nobody has been enrolled",
    Reason.NOT_RECOGNISED: "not someone the chair knows",
    Reason.NEEDS_CUFF: "needs two cuff readings at different pressures",
    Reason.RETEST: "the beats disagree; keep still and try again",
}

# Whenever one of these is null, `Reading.reasons` says why.
EXPLAINED_FIELDS = (
    "occupied",
    "posture",
    "person",
    *(m.field for m in MEASUREMENTS if m.explained),
)

EVENTS = (
    "sat_down",
    "stood_up",
    "weight_shift",
    "fall_warning",
    "recovered",
    "possible_fall",
    "check_in",
    "check_in_answered",
    "breathing_paused",
    "breathing_resumed",
    "identified",
    "fingerprint_matched",
    "rhythm_advisory",
    "rhythm_checked",
    "pressure_retest",
)

TRACE_RATE_HZ = 4
# After a longer fault in the pads, somebody else may be in the chair.
LONGEST_BLIND_S = 10


class Reading(msgspec.Struct, kw_only=True, tag_field="type", tag="reading"):
    """All that is known at sample time `t`. Each stage of the monitor fills in its own fields."""

    t: float = 0.0

    occupied: bool | None = None
    seated_s: float | None = None
    weight_kg: float | None = None
    pads: dict[str, float | None] = {}  # fitted pads only; None for a dead one
    moving: bool | None = None

    posture: Posture | None = None
    posture_confidence: float | None = None
    lean: Posture | None = None  # None when the sitter is not leaning
    lean_degree: Degree | None = None
    turn: Literal["left", "right"] | None = None
    turn_degree: Degree | None = None
    pitch_deg: float | None = None
    roll_deg: float | None = None
    yaw_deg: float | None = None
    slumped: bool = False  # from `fall_warning` until `recovered` or `possible_fall`

    person: str | None = None
    person_id: str | None = None  # survives a change of name
    person_confidence: float | None = None
    waking_respiration_bpm: float | None = None  # from that person's profile

    respiration_bpm: float | None = None
    respiration_quality: float | None = None
    breathing_pause_s: float | None = None  # since a clear rhythm stopped in a still sitter
    breath_times: list[float] = []  # of the breaths that gave the rate
    breathing_trace: list[int] = []  # -100 to 100 at TRACE_RATE_HZ, ending at about `t`

    heart_bpm: float | None = None
    heart_source: str | None = None
    heart_quality: float | None = None

    af: bool | None = None
    rhythm: list[str] = []  # any of premature_beats, bigeminy, fast, slow
    premature_beats: int | None = None
    rmssd_ms: float | None = None
    sdnn_ms: float | None = None

    spo2_pct: float | None = None
    spo2_calibrated: bool | None = None

    transit_ms: float | None = None
    systolic_mmhg: float | None = None
    diastolic_mmhg: float | None = None

    # The evidence about the sitter, where None is "cannot tell", and what is made of it.
    breathing: bool | None = None
    heartbeat: bool | None = None
    voluntary_movement: bool | None = None
    position: Position | None = None
    condition: Condition = "unknown"
    concern: Concern | None = None  # what the chair is asking about, or got no answer about
    asked_s: float | None = None  # since the check-in began
    unmeasured_s: float | None = None  # since the sitter last showed a sign of life

    reasons: dict[str, Reason] = {}

    def withhold(self, reason: Reason, *fields: str) -> None:
        """Set the fields to null, and note why."""
        for field in fields:
            setattr(self, field, None)
            self.reasons[field] = reason

    def why_nobody(self) -> Reason | None:
        """The reason to give when there is no sitter to measure, or None if there is one."""
        if self.occupied is None:
            return self.reasons.get("occupied", Reason.SENSOR_FAULT)
        return None if self.occupied else Reason.EMPTY

    def as_message(self) -> dict[str, Any]:
        message: dict[str, Any] = msgspec.to_builtins(self)
        return message


class Event(msgspec.Struct, frozen=True):
    """Something that happened at sample time `t`."""

    t: float
    event: str
    details: dict[str, Any] = {}

    def as_message(self) -> dict[str, Any]:
        return {"type": "event", "t": self.t, "event": self.event, **self.details}
