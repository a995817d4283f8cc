"""Decides when enough separate minutes agree on atrial fibrillation to tell somebody, once."""

import math
from collections import deque

from edge.reading import Event
from edge.settings.rhythm import RhythmSettings


class Advisory:
    def __init__(self, settings: RhythmSettings) -> None:
        self._settings = settings
        self._minutes: deque[bool] = deque(maxlen=settings.advisory_minutes)
        self._last_agreed_s: dict[str, float] = {}  # by person's id; "" is somebody unknown
        self._before_start_s: dict[str, float] = {}  # the same from an earlier run, as ages

    def forget_minutes(self) -> None:
        """The next minute may be somebody else's. An episode outlasts the sitting."""
        self._minutes.clear()

    def remember(self, now_s: float) -> dict[str, float]:
        """How long ago each person's minutes last agreed, for `restore` after a restart."""
        self._place_earlier_run(now_s)
        ages_s = {person: now_s - agreed_s for person, agreed_s in self._last_agreed_s.items()}
        return {p: s for p, s in ages_s.items() if s < 3600 * self._settings.episode_gap_h}

    def restore(self, ages_s: dict[str, float], down_s: float) -> None:
        self._before_start_s = {person: age_s + down_s for person, age_s in ages_s.items()}

    def forget(self, person_id: str) -> None:
        self._last_agreed_s.pop(person_id, None)
        self._before_start_s.pop(person_id, None)

    def _place_earlier_run(self, now_s: float) -> None:
        self._last_agreed_s |= {p: now_s - age_s for p, age_s in self._before_start_s.items()}
        self._before_start_s = {}

    def add_minute(self, t: float, af: bool, person_id: str | None) -> list[Event]:
        self._minutes.append(af)
        af_minutes = sum(self._minutes)
        if not af or af_minutes <= self._settings.advisory_share * self._settings.advisory_minutes:
            return []
        self._place_earlier_run(t)
        quiet_s = t - self._last_agreed_s.get(person_id or "", -math.inf)
        self._last_agreed_s[person_id or ""] = t
        if quiet_s < 3600 * self._settings.episode_gap_h:
            return []
        details = {"af_minutes": af_minutes, "minutes": len(self._minutes)}
        return [Event(t, "rhythm_advisory", details)]
