"""Shows in the terminal what the demo's chair publishes."""

from typing import Any

import click

from edge.reading import REASON_WORDS, Reason

EVERY_S = 5  # of the readings, which come once a second
EVENT_WORDS = {
    "sat_down": ("Somebody sat down.", "cyan"),
    "stood_up": ("They stood up.", "cyan"),
    "fall_warning": ("FALL WARNING: the sitter is slumping forward.", "red"),
    "recovered": ("Recovered: the sitter is upright again.", "green"),
    "possible_fall": ("POSSIBLE FALL: the sitter did not leave the chair by standing up.", "red"),
    "breathing_paused": ("Breathing has paused.", "yellow"),
    "breathing_resumed": ("Breathing started again by itself.", "green"),
}
SLIDING_WORDS = "FALL WARNING: the sitter is sliding towards the edge."
CONCERN_WORDS = {
    "no_heartbeat": "it cannot feel a heartbeat",
    "breathing_pause": "breathing has paused",
    "gasping": "the breaths are far apart",
    "slump": "the sitter has sunk forward",
    "sliding": "the sitter is sliding",
    "collapsed": "the sitter is bent over and still",
    "fall": "the sitter left it in an unusual way",
}
ANSWER_WORDS = {
    "button": "they pressed the button",
    "movement": "they moved",
    "recovery": "the trouble is over",
}
CONDITION_WORDS = {
    "asking": "checking in",
    "unresponsive": "NOT RESPONDING",
    "not_breathing": "NOT BREATHING",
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
    if name == "fall_warning" and event.get("cause") == "sliding":
        return SLIDING_WORDS, "red"
    if name == "check_in":
        return f"The chair chimes to check in: {CONCERN_WORDS[event['concern']]}.", "yellow"
    if name == "check_in_answered":
        return f"The check-in is answered: {ANSWER_WORDS[event['by']]}.", "green"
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
    if condition := CONDITION_WORDS.get(reading["condition"]):
        values.append(f"[{condition}]")
    return "  ".join(values).rstrip()


def _why_missing(reading: dict[str, Any], field: str) -> str:
    return REASON_WORDS[Reason(reading["reasons"][field])]
