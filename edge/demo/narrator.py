"""Shows in the terminal what the demo's chair publishes."""

from typing import Any

import click

from edge.reading import REASON_WORDS, Reason

EVERY_S = 5  # of the readings, which come once a second
EVENT_WORDS = {
    "sat_down": ("Somebody sat down.", "cyan"),
    "stood_up": ("They stood up.", "cyan"),
    "fall_warning": ("FALL WARNING: the sitter is slumping forward. The chair chimes.", "red"),
    "recovered": ("Recovered: the sitter is upright again.", "green"),
}


def narrate(message: dict[str, Any]) -> None:
    stamp = "{:2d}:{:02d}".format(*divmod(int(message["t"]), 60))
    if message["type"] == "event":
        words, colour = _event_words(message)
        click.secho(f"{stamp}  {words}", fg=colour, bold=True)
    elif message["t"] % EVERY_S == 0:
        click.echo(f"{stamp}  {_reading_words(message)}")


def _event_words(event: dict[str, Any]) -> tuple[str, str]:
    name = event["event"]
    if alarm := event.get("alarm"):
        what = name.removeprefix("alarm_")
        by = f" by {alarm['acknowledged_by']}" if what == "acknowledged" else ""
        hint = " Acknowledge it in the app, and then close it." if what == "paged" else ""
        return f"Alarm {what}{by}: {alarm['title']}.{hint}", "yellow"
    if name == "identified":
        return f"It is {event['person']}.", "cyan"
    return EVENT_WORDS.get(name, (f"{name.replace('_', ' ').capitalize()}.", "cyan"))


def _reading_words(reading: dict[str, Any]) -> str:
    if not reading["occupied"]:
        return _why_missing(reading, "posture")
    values = [f"{reading['posture'] or 'seated':<8}"]
    for field, label in (("respiration_bpm", "breathing"), ("heart_bpm", "heart")):
        value = reading[field]
        shown = f"({_why_missing(reading, field)})" if value is None else f"{value:.0f}/min"
        values.append(f"{label} {shown:<18}")
    if reading["spo2_pct"] is not None:
        values.append(f"oxygen {reading['spo2_pct']:.0f} %")
    return "  ".join(values).rstrip()


def _why_missing(reading: dict[str, Any], field: str) -> str:
    return REASON_WORDS[Reason(reading["reasons"][field])]
