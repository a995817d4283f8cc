"""What browsers are told of the seats, encoded once however many are looking."""

from typing import Any

import msgspec

from edge.app.payloads import SeenAlarm
from edge.app.seat import SLUMP, Seat
from edge.app.seats import Contact, Seats
from edge.measurements import MEASUREMENTS
from edge.messages.alarm import Alarm, rank
from edge.messages.alarm_kinds import KINDS, SLIDING_TITLE

Encoded = msgspec.Raw


class AlarmView(SeenAlarm, kw_only=True):
    seat: str | None
    place: str
    from_app: bool = False  # raised by the app, about a seat or a broker that it lost
    paused: bool = False
    rousing: bool = False  # a slump's first seconds, in which the chair only chimes
    audible: bool = False
    held: bool = False  # acknowledged here, and the seat has yet to hear of it


def encode(content: object) -> Encoded:
    return Encoded(msgspec.json.encode(content))


def tables_script() -> bytes:
    """The measurements and the kinds of alarm, as a JavaScript module for the pages to import."""
    measurements = [
        {
            "field": m.field,
            "aggregate": m.aggregate_field,
            "label": m.label,
            "unit": m.unit,
            "decimals": m.decimals,
            "charted": bool(m.stored) and m.in_history,
            "card": m.card,
            "daily": m.daily,
        }
        for m in MEASUREMENTS
    ]
    kinds = {name: {"limit_unit": k.limit_unit, "hint": k.hint} for name, k in KINDS.items()}
    return b"export const MEASUREMENTS = %b;\nexport const KINDS = %b;\n" % (
        msgspec.json.encode(measurements),
        msgspec.json.encode(kinds),
    )


def standing_alarms(seats: Seats, own: list[Alarm]) -> list[AlarmView]:
    views = [
        _of_seat(seat, seats.contact(seat), alarm)
        for seat in seats
        for alarm in seat.alarms.values()
    ]
    views += map(_of_app, own)
    for view in views:
        view.audible = not (
            view.acknowledged_at or view.paused or view.rousing or view.priority == "low"
        )
    return sorted(views, key=_banner_order)


def open_incidents(seats: Seats) -> list[dict[str, Any]]:
    """Ages are in whole minutes, so that the list changes and is sent less often."""
    return [
        {
            **msgspec.structs.asdict(incident),
            "seat": seat.id,
            "place": seat.name,
            "age_s": incident.raised_at
            and max(0.0, (seat.now - incident.raised_at).total_seconds()) // 60 * 60,
        }
        for seat in seats
        for incident in seat.incidents
    ]


def summary(seat: Seat, contact: Contact, alarms: list[AlarmView]) -> dict[str, Any]:
    """For the overview. Its figures are rounded, so that it changes and is sent less often."""
    worst = min(alarms, key=lambda alarm: rank(alarm.priority), default=None)
    view: dict[str, Any] = {
        "id": seat.id,
        "name": seat.name,
        "contact": contact,
        "simulated": seat.health.source not in (None, "chips"),
        "paused": seat.pause_left_s > 0,
        "faults": sum(fault is not None for fault in seat.health.parts.values()),
    }
    if seat.incidents:
        view["incident"] = seat.incidents[0].title
    if worst:
        answered = worst.acknowledged_at is not None
        view["alarm"] = {"title": worst.title, "priority": worst.priority, "answered": answered}
    if contact == "live" and seat.reading:
        values = seat.reading.values
        view |= {
            "occupied": values.occupied,
            "person": values.person,
            "person_id": values.person_id,
            "posture": values.posture,
            "condition": seat.reading.condition,
            "slumped": seat.sinking == SLUMP and seat.reading.condition != "well",
            "sliding": seat.sinking == SLIDING_TITLE,
            "warning": seat.warning,
            "seated_s": values.seated_s and values.seated_s // 60 * 60,
            "respiration_bpm": _whole(seat.rates[0]),
            "heart_bpm": _whole(seat.rates[1]),
        }
    else:
        view["reading_age_s"] = _whole(seat.reading_age_s)
    return view | {"rank": _overview_rank(view, worst)}


def detail(seat: Seat) -> dict[str, Any]:
    return {
        "health": seat.health,
        "events": list(seat.events),
        "pause_left_s": round(seat.pause_left_s),
        "paused_by": seat.standing.paused_by,
    }


def _overview_rank(view: dict[str, Any], worst: AlarmView | None) -> int:
    priority = worst.priority if worst else None
    waiting = worst is not None and worst.acknowledged_at is None
    worst_first = (
        priority == "high" and waiting,
        priority == "high" or view.get("warning") or "incident" in view,
        (priority == "medium" and waiting) or view.get("condition") == "asking",
        view["contact"] != "live",
        priority == "medium",
        priority == "technical" or view["faults"] or view.get("occupied") is None,
        priority == "low" or view["paused"],
        view.get("occupied"),
        True,
    )
    return next(place for place, holds in enumerate(worst_first) if holds)


def _of_seat(seat: Seat, contact: Contact, alarm: SeenAlarm) -> AlarmView:
    view = AlarmView(**msgspec.structs.asdict(alarm), seat=seat.id, place=seat.name)
    view.paused = seat.pauses(alarm)
    # A seat that is out of touch will never say that the chime did not work.
    in_touch = contact in ("live", "waiting")
    view.rousing = alarm.kind == "slump" and alarm.level == 0 and in_touch and not view.paused
    if answer := seat.held_answers.get(alarm.id):
        view.acknowledged_by, view.acknowledged_at, view.held = answer.by, answer.at, True
    return view


def _of_app(alarm: Alarm) -> AlarmView:
    shared = {name: getattr(alarm, name) for name in SeenAlarm.__struct_fields__}
    return AlarmView(**shared, seat=alarm.subject, place=alarm.place, from_app=True)


def _banner_order(view: AlarmView) -> tuple[bool, bool, int, float]:
    """An alarm that is silent must not cover one that is sounding."""
    raised_unix = view.raised_at.timestamp() if view.raised_at else 0.0
    return view.acknowledged_at is not None, not view.audible, rank(view.priority), raised_unix


def _whole(value: float | None) -> int | None:
    return None if value is None else round(value)
