"""Combines the verdicts on single minutes, since atrial fibrillation (AF) comes in long episodes.

One minute is often ambiguous. `EpisodeFilter` uses the previous minute's result as the prior for
the next, which steadies the `af` field. `Advisory` decides when to tell somebody: it needs most of
the recent minutes to show AF, each judged alone, and reports once for each episode.
"""

import math
from collections import deque

from edge.reading import Event
from edge.settings.rhythm import RhythmSettings

WINDOW_S = 60.0

_REMEMBERED_S = 300.0


def log_odds(probability: float) -> float:
    probability = min(max(probability, 1e-15), 1 - 1e-15)
    return math.log(probability / (1 - probability))


class EpisodeFilter:
    """A two-state filter that only looks back. Evidence and belief are log odds for AF."""

    def __init__(self, settings: RhythmSettings) -> None:
        # The prior is capped at the odds against a change of rhythm, so strong evidence overrides
        # it.
        self._strongest_prior = -log_odds(settings.change_probability)
        self._beliefs: deque[tuple[float, float]] = deque(maxlen=2)  # time and log odds

    def forget_minutes(self) -> None:
        self._beliefs.clear()

    def judge(self, t: float, evidence: float) -> bool:
        """Whether the window that ends at `t` is AF. Only whole minutes are remembered."""
        belief = evidence + self._prior(t - WINDOW_S)
        if t % WINDOW_S == 0:
            self._beliefs.append((t, belief))
        return belief > 0

    def _prior(self, start_s: float) -> float:
        """From the last minute that shares no beat with the window."""
        for end_s, belief in reversed(self._beliefs):
            if 0 <= start_s - end_s <= _REMEMBERED_S:
                return min(max(belief, -self._strongest_prior), self._strongest_prior)
        return 0.0


class Advisory:
    """Gives one `rhythm_advisory` for each person's episode, once enough minutes show AF."""

    def __init__(self, settings: RhythmSettings) -> None:
        self._settings = settings
        self._minutes: deque[bool] = deque(maxlen=settings.advisory_minutes)
        self._last_agreed_s: dict[str, float] = {}  # by person's id; "" is somebody unknown
        self._before_start_s: dict[str, float] = {}  # the same from an earlier run, as ages

    def forget_minutes(self) -> None:
        """Call when the sitter leaves. Episodes are kept, since one can span several sittings."""
        self._minutes.clear()

    def remember(self, now_s: float) -> dict[str, float]:
        """How long ago each person's minutes last agreed, for `restore` after a restart."""
        self._adopt_restored_ages(now_s)
        ages_s = {person: now_s - agreed_s for person, agreed_s in self._last_agreed_s.items()}
        return {p: s for p, s in ages_s.items() if s < 3600 * self._settings.episode_gap_h}

    def restore(self, ages_s: dict[str, float], down_s: float) -> None:
        self._before_start_s = {person: age_s + down_s for person, age_s in ages_s.items()}

    def forget(self, person_id: str) -> None:
        self._last_agreed_s.pop(person_id, None)
        self._before_start_s.pop(person_id, None)

    def _adopt_restored_ages(self, now_s: float) -> None:
        """Converts the ages from before a restart to times on this run's sample clock."""
        self._last_agreed_s |= {p: now_s - age_s for p, age_s in self._before_start_s.items()}
        self._before_start_s = {}

    def add_minute(self, t: float, af: bool, person_id: str | None) -> list[Event]:
        self._minutes.append(af)
        af_minutes = sum(self._minutes)
        if not af or af_minutes <= self._settings.advisory_share * self._settings.advisory_minutes:
            return []
        self._adopt_restored_ages(t)
        quiet_s = t - self._last_agreed_s.get(person_id or "", -math.inf)
        self._last_agreed_s[person_id or ""] = t
        if quiet_s < 3600 * self._settings.episode_gap_h:
            return []
        details = {"af_minutes": af_minutes, "minutes": len(self._minutes)}
        return [Event(t, "rhythm_advisory", details)]
