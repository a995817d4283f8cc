"""The monitor's stage for heart rhythm.

It collects the last minute of clean beat intervals, asks the chosen method whether they show atrial
fibrillation (AF), and reports the other findings. Movement restarts the minute, because motion
artefacts look like an irregular rhythm.
"""

from collections.abc import Iterable
from enum import Enum, auto

import numpy as np

from drivers.channels import BEAT_INTERVALS
from edge.reading import Event, Reading, Reason
from edge.settings.rhythm import RhythmSettings
from edge.signals.blocks import Floats
from edge.signals.history import History
from edge.vitals.rhythm import network
from edge.vitals.rhythm.episodes import WINDOW_S, Advisory, EpisodeFilter
from edge.vitals.rhythm.findings import examine
from edge.vitals.rhythm.intervals import SOURCES, clean_intervals
from edge.vitals.rhythm.textbook import is_af_by_irregular_share, is_af_by_three_stage
from smartseat import SmartseatError

_REQUEST_TIMEOUT_S = 120.0


class _Check(Enum):
    """The state of a check that a user has asked for."""

    NONE = auto()
    REQUESTED = auto()  # it starts at the next step, which gives it a sample time
    RUNNING = auto()


def evidence(intervals_ms: Floats, settings: RhythmSettings) -> float:
    """Log odds for AF. The textbook rules give ±infinity, so no prior can change their answer."""
    match settings.method:
        case "network":
            return network.evidence(intervals_ms, settings)
        case "three_stage":
            af = is_af_by_three_stage(intervals_ms, settings.three_stage)
        case "irregular_share":
            af = is_af_by_irregular_share(intervals_ms, settings.irregular_share)
    return np.inf if af else -np.inf


class Rhythm:
    """Judges the last minute of beats, or as much of it as the sitter has been still for."""

    def __init__(self, history: History, settings: RhythmSettings) -> None:
        self.has_input = bool(history.fitted(SOURCES))
        # Between judgements it only watches for movement, which bare intervals cannot show.
        self.period_s = float(settings.every_s if history.channels == (BEAT_INTERVALS,) else 1)
        self._history = history
        self._settings = settings
        self.advisory = Advisory(settings)
        self._filter = EpisodeFilter(settings)
        self._still_since_s: float | None = None
        self._untouched_s = -np.inf
        self._check = _Check.NONE
        self._check_started_s = 0.0

    def request(self) -> None:
        """Judge the coming minute even if the sitter moves, and end with `rhythm_checked`."""
        if not self.has_input:
            raise SmartseatError(
                "This chair has no sensor that times single beats. Fit the optical sensor."
            )
        self._check = _Check.REQUESTED

    def step(self, reading: Reading) -> Iterable[Event]:
        if self._check is _Check.REQUESTED:
            self._check, self._check_started_s = _Check.RUNNING, reading.t
        if nobody := reading.why_nobody():
            self.advisory.forget_minutes()
            self._filter.forget_minutes()
            self._interrupt(reading, nobody)
            return self._end_request(reading)
        if reading.moving and self._check is not _Check.RUNNING:
            self._interrupt(reading, Reason.MOVING)
            return ()
        if self._still_since_s is None:
            self._still_since_s = reading.t
        if reading.t - self._still_since_s < self._settings.min_clean_s:
            _withhold(reading, Reason.SETTLING)
            return ()
        if reading.t % self._settings.every_s:
            return ()
        advisories = self._judge(reading, max(self._still_since_s, reading.t - WINDOW_S))
        return [*advisories, *self._answer_request(reading)]

    def _interrupt(self, reading: Reading, reason: Reason) -> None:
        self._still_since_s = None
        _withhold(reading, reason)

    def _judge(self, reading: Reading, after_s: float) -> list[Event]:
        intervals_ms = clean_intervals(self._history, after_s, self._settings)
        if isinstance(intervals_ms, Reason):
            _withhold(reading, self._explained(intervals_ms, reading.t))
            return []
        own_evidence = evidence(intervals_ms[np.isfinite(intervals_ms)], self._settings)
        reading.af = self._filter.judge(reading.t, own_evidence)
        reading.rhythm, reading.premature_beats, reading.rmssd_ms, reading.sdnn_ms = examine(
            intervals_ms, reading.af, self._settings
        )
        # The advisory's minutes are independent: they share no beat, and each is judged alone.
        if reading.t % WINDOW_S:
            return []
        return self.advisory.add_minute(reading.t, own_evidence > 0, reading.person_id)

    def _explained(self, reason: Reason, t: float) -> Reason:
        """Reports `settling` rather than `poor_signal` in the first minute after a hand arrives."""
        if reason is Reason.NO_CONTACT:
            self._untouched_s = t
        elif t - self._untouched_s <= WINDOW_S:
            return Reason.SETTLING
        return reason

    def _answer_request(self, reading: Reading) -> list[Event]:
        if self._check is not _Check.RUNNING:
            return []
        wait_s = _REQUEST_TIMEOUT_S if reading.af is None else WINDOW_S
        return self._end_request(reading) if reading.t - self._check_started_s >= wait_s else []

    def _end_request(self, reading: Reading) -> list[Event]:
        if self._check is not _Check.RUNNING:
            return []
        self._check = _Check.NONE
        reason = reading.reasons["af"].value if reading.af is None else None
        details = {"af": reading.af, "rhythm": reading.rhythm, "reason": reason}
        return [Event(reading.t, "rhythm_checked", details)]


def _withhold(reading: Reading, reason: Reason) -> None:
    reading.withhold(reason, "af", "premature_beats", "rmssd_ms", "sdnn_ms")
    reading.rhythm = []
