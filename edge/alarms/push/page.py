"""What is pushed, in the words that a worried relative needs: who, what, where and when."""

import uuid
from collections.abc import Sequence
from datetime import datetime

import msgspec

from edge.messages.alarm import Alarm, Priority
from edge.messages.incident import OUTCOME_WORDS, Incident
from smartseat.causes import plain_text


class Page(msgspec.Struct, frozen=True, kw_only=True):
    """Makes sense alone, since any other page about the same alarm may never arrive."""

    id: str  # the alarm's, if there is one
    title: str
    message: str
    priority: Priority
    alarm: Alarm | None = None
    repeat: bool = False
    link: str | None = None  # to the app
    answer_code: str | None = None  # what an acknowledgement from the phone brings back

    @property
    def code(self) -> str:
        """A page that was stored before there were answer codes goes by its alarm's id."""
        return self.answer_code or self.id

    @property
    def needs_answer(self) -> bool:
        return self.alarm.needs_answer if self.alarm else self.answer_code is not None

    @property
    def is_follow_up(self) -> bool:
        """Says that an alarm has been answered or is over, so it should not wake anyone."""
        return self.alarm is not None and not self.alarm.needs_answer


def alarm_page(
    alarm: Alarm,
    repeat: bool = False,
    standing: Sequence[Alarm] = (),
    unreachable: Sequence[str] = (),
    incident: Incident | None = None,
) -> Page:
    """`unreachable` names the contacts who should have had it, and cannot be counted on."""
    alarm = msgspec.structs.replace(alarm, text=plain_text(alarm.text))
    who_and_where = ", ".join(filter(None, (alarm.person, alarm.place)))
    title = f"{alarm.title}: {who_and_where}"
    lines = [alarm.text, f"{who_and_where}, at {_when(alarm.raised_at)}."]
    if incident and incident.closed_at:
        title = f"Closed. {title}"
        outcome, when = OUTCOME_WORDS[incident.outcome], _when(incident.closed_at)
        lines.append(f"Closed as {outcome} by {incident.closed_by} at {when}.")
    elif alarm.acknowledged_at:
        title = f"Answered. {title}"
        lines.append(f"Acknowledged by {alarm.acknowledged_by} at {_when(alarm.acknowledged_at)}.")
    elif alarm.cleared_at:
        title = f"Over. {title}"
        lines.append(f"It ended at {_when(alarm.cleared_at)}.")
    elif alarm.reminders:
        title = f"Still open. {title}"
        lines.append(f"It was answered, but {'it goes on' if alarm.active else 'is not closed'}.")
    elif repeat:
        lines.append("Nobody has answered yet.")
    if incident and incident.is_open and (alarm.reminders or not alarm.needs_answer):
        lines += _open_lines(incident)
    if unreachable and alarm.needs_answer:
        lines.append(f"Alerts are not reaching {', '.join(unreachable)}.")
    urgent = [a for a in standing if a.priority == "high" and a.place == alarm.place]
    if not alarm.needs_answer and (waiting := [a for a in urgent if a.needs_answer]):
        # A slump that ends in a fall must not leave an all-clear at the top of the screen.
        lines.insert(0, f"{title}.")
        title = f"Still unanswered. {waiting[0].title}: {who_and_where}"
    return Page(
        id=alarm.id,
        title=title,
        message="\n".join(lines),
        priority=alarm.priority,
        alarm=alarm,
        repeat=repeat,
    )


def _open_lines(incident: Incident) -> list[str]:
    lines = ["The incident is still open. Close it in the app once they are safe."]
    if incident.responder is None or incident.responding_since is None:
        if incident.cause != "ended":
            lines.insert(0, "Nobody has said that they are going.")
    elif incident.responder != incident.acknowledged_by:
        lines.insert(0, f"{incident.responder} answered at {_when(incident.responding_since)}.")
    return lines


def notice_page(title: str, message: str, priority: Priority = "low") -> Page:
    return Page(id=uuid.uuid4().hex, title=title, message=message, priority=priority)


def trial_page(place: str, now: datetime) -> Page:
    message = (
        f"This is a test from {place}, sent at {_when(now)}. Nothing is wrong. If it made no sound,"
        " check the phone's notification settings."
    )
    return notice_page(f"Test alert: {place}", message, "high")


def clipped(text: str, max_bytes: int) -> str:
    encoded = text.encode()
    if len(encoded) <= max_bytes:
        return text
    return encoded[: max_bytes - len("…".encode())].decode(errors="ignore") + "…"


def _when(moment: datetime) -> str:
    local = moment.astimezone()
    return f"{local:%H:%M} on {local:%a} {local.day} {local:%b}"
