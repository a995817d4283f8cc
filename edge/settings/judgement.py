"""The `[judgement]` section: how long each doubt waits before the chair checks in."""

from typing import Annotated

import msgspec

from drivers.section import Section

_Wait = Annotated[float, msgspec.Meta(ge=10, le=600)]


class JudgementSettings(Section, frozen=True):
    # A pause in breathing: when the heartbeat cannot be felt either way, and when it goes on.
    pause_s: _Wait = 33.0
    pause_with_heartbeat_s: _Wait = 55.0
    # A pause this long pages without asking.
    longest_pause_s: _Wait = 90.0
    # A body that is down, and does not move.
    collapsed_s: _Wait = 25.0
    # A sound file that is played at a check-in, and the command that plays it.
    prompt: str | None = None
    player: Annotated[tuple[str, ...], msgspec.Meta(min_length=1)] = ("aplay", "--quiet")
