"""The monitor's heart rate stage.

It runs every source that the chair has, and reports the first that has an answer: the armrest, then
beat intervals, then the seat.
"""

import math
from collections.abc import Callable, Iterable

from drivers.channels import BEAT_INTERVALS, ECG, OPTICAL
from edge.reading import Event, Reading, Reason
from edge.settings.heart import HeartSettings
from edge.signals.history import History
from edge.vitals.heart.armrest import ArmrestRate
from edge.vitals.heart.estimate import HOP_S, Estimate, Source
from edge.vitals.heart.intervals import IntervalRate
from edge.vitals.heart.seat import SeatRate, seat_channels
from edge.vitals.heart.textbook import TWO_PASS_AXIS, OpticalMotion, OpticalPeaks, TwoPass

ARMREST = "armrest"
INTERVALS = "intervals"
SEAT = "seat"

_BARE_INTERVALS_PERIOD_S = 15.0  # such recordings last for days

_SourceType = Callable[[History, HeartSettings], Source]
_ARMREST_METHODS: dict[str, _SourceType] = {
    "combined": ArmrestRate,
    "optical_peaks": OpticalPeaks,
    "optical_motion": OpticalMotion,
}


class HeartRate:
    def __init__(self, history: History, settings: HeartSettings) -> None:
        # The sources run every HOP_S; movement silences the seat in between as well.
        self.period_s = _BARE_INTERVALS_PERIOD_S if history.channels == (BEAT_INTERVALS,) else 1.0
        self._history = history
        self._settings = settings
        self._source_types = _fitted_sources(history, settings.method)
        self.has_input = bool(self._source_types)
        self._sources: dict[str, Source] = {}
        self._results: dict[str, Estimate | Reason] = {}
        self._sat_down_s = self._hop = -math.inf

    def step(self, reading: Reading) -> Iterable[Event]:
        if reason := reading.why_nobody():
            self._sources = {}
            _withhold(reading, reason)
            return ()
        if not self._sources:
            self._start_sitting(reading.t)
        if reading.t // HOP_S > self._hop:
            self._hop = reading.t // HOP_S
            seated_s = round(reading.t - self._sat_down_s, 3)
            self._results = {n: s.update(reading, seated_s) for n, s in self._sources.items()}
        self._report(reading)
        return ()

    def _start_sitting(self, now_s: float) -> None:
        self._sat_down_s, self._hop = now_s, -math.inf
        self._sources = {
            name: source_type(self._history, self._settings)
            for name, source_type in self._source_types.items()
        }

    def _report(self, reading: Reading) -> None:
        reasons = []
        for name, result in self._results.items():
            if name == SEAT and reading.moving:
                reasons.append(Reason.MOVING)
            elif isinstance(result, Reason):
                reasons.append(result)
            else:
                reading.heart_bpm = round(result.bpm, 1)
                reading.heart_source = name
                reading.heart_quality = round(result.quality, 2)
                return
        # Give the last source's reason. That is the seat if fitted, the one that needs no contact.
        _withhold(reading, reasons[-1])


def _fitted_sources(history: History, method: str) -> dict[str, _SourceType]:
    """The most trusted comes first."""
    sources: dict[str, _SourceType] = {}
    if method in _ARMREST_METHODS and history.fitted(OPTICAL):
        sources[ARMREST] = _ARMREST_METHODS[method]
    if method == "combined" and history.fitted((BEAT_INTERVALS, ECG)):
        sources[INTERVALS] = IntervalRate
    if method == "combined" and seat_channels(history):
        sources[SEAT] = SeatRate
    if method == "two_pass" and TWO_PASS_AXIS in history.channels:
        sources[SEAT] = TwoPass
    return sources


def _withhold(reading: Reading, reason: Reason) -> None:
    reading.withhold(reason, "heart_bpm")
    reading.heart_source = reading.heart_quality = None
