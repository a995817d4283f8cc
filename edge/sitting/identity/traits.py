"""Measures the traits that identify a sitter: weight, pattern of load and way of sitting down.

The pads creep under load and people shift, so the traits are measured once, as soon as the sitter
is still. The sit-down is read back from the history of the total load: its rise time, its
overshoot, and any half-rise, rocking or shuffling afterwards.
"""

from collections import deque
from collections.abc import Mapping
from enum import Enum, auto
from statistics import median

import numpy as np

from drivers.channels import CUSHION_PADS, PADS, WEIGHT
from edge.learnt.people import SitDown, Traits
from edge.reading import Reading
from edge.signals.blocks import Floats
from edge.signals.filters import moving_average, resample
from edge.signals.history import History
from edge.sitting.pads import PadLoads

STEP_S = 0.5
# The earliest that a still sitter is measured, and the latest that a restless one is.
_AFTER_SITTING_DOWN_S = (6.0, 12.0)
_ALREADY_SEATED_S = (3.0, 6.0)
_STILL_STEPS = 5
_STILL_LOAD = 0.08
_STILL_KG = 2.0

RATE_HZ = 20
# How far to look back before the sitter was detected. A frail person takes seconds to sit down.
_LEAD_S = 6.0
_SETTLED_S = 1.5
_LANDING_S = 0.8
# After a slow descent, the last of the load and its overshoot come late.
_PEAK_WITHIN_S = 1.6
_MOST_EMPTY_SHARE = 0.3


class _State(Enum):
    SETTLING = auto()  # not measured yet
    AWAITING_UPRIGHT = auto()  # measured in another posture
    DONE = auto()


class TraitMeter:
    """Lives for one sitting, and is stepped every STEP_S.

    A sitter who was not upright when measured is measured once more when they first are.
    """

    def __init__(self, history: History, pads: PadLoads, saw_empty_chair: bool) -> None:
        self._history = history
        self._pads = pads
        self._started_s = history.now_s
        self._saw_empty_chair = saw_empty_chair
        waits_s = _AFTER_SITTING_DOWN_S if saw_empty_chair else _ALREADY_SEATED_S
        self._earliest_s, self._latest_s = (self._started_s + wait_s for wait_s in waits_s)
        self._loads: deque[Floats] = deque(maxlen=_STILL_STEPS)
        self._weights_kg: deque[float] = deque(maxlen=_STILL_STEPS)
        self._sit_down: SitDown | None = None
        self._state = _State.SETTLING

    def step(self, reading: Reading) -> Traits | None:
        """The traits, at the moment that they are measured."""
        if self._state is _State.DONE:
            return None
        self._loads.append(self._pads.loads.copy())
        if reading.weight_kg is not None and reading.weight_kg >= 1:
            self._weights_kg.append(reading.weight_kg)
        upright = reading.posture in ("upright", None)
        if self._state is _State.SETTLING:
            ready = self._has_settled()
        else:
            ready = upright and self._is_still()
        if not ready:
            return None
        traits = self._measure()
        self._state = _State.DONE if upright else _State.AWAITING_UPRIGHT
        return traits

    def cut_short(self) -> Traits | None:
        """The traits without waiting for stillness, or None if it is too early for any."""
        return self._measure() if self._history.now_s >= self._earliest_s else None

    def _measure(self) -> Traits:
        if self._state is _State.SETTLING and self._saw_empty_chair:
            self._sit_down = measure_sit_down(self._history, self._started_s)
        return self._traits()

    def _has_settled(self) -> bool:
        now_s = self._history.now_s
        return now_s >= self._latest_s or (now_s >= self._earliest_s and self._is_still())

    def _is_still(self) -> bool:
        swings = np.ptp(self._loads, axis=0)
        swings = swings[np.isfinite(swings)]
        swing_kg = max(self._weights_kg, default=0) - min(self._weights_kg, default=0)
        return bool(swings.sum() <= _STILL_LOAD * len(swings)) and swing_kg <= _STILL_KG

    def _traits(self) -> Traits:
        loads = zip(PADS, np.median(self._loads, axis=0).tolist(), strict=True)
        return Traits(
            weight_kg=round(median(self._weights_kg), 2) if self._weights_kg else None,
            sit_down=self._sit_down,
            pads={pad: round(load, 3) for pad, load in loads if np.isfinite(load)},
            fresh=self._sit_down is not None and self._state is _State.SETTLING,
        )


def measure_sit_down(history: History, noticed_s: float) -> SitDown | None:
    """None if the samples do not reach back to an empty chair."""
    count = round((history.now_s - noticed_s + _LEAD_S) * RATE_HZ)
    pads = _traces(history, CUSHION_PADS, count)
    loads = _traces(history, (WEIGHT,), count) or pads
    if not loads:
        return None
    share = _share_of_settled(np.sum(list(loads.values()), axis=0))
    if share is None:
        return None
    noticed = round(_LEAD_S * RATE_HZ)
    empty = np.flatnonzero(share[: noticed + 1] < 0.1)
    if not len(empty):
        return None
    start = int(empty[-1])
    landed = start + int(np.argmax(share[start:] >= 0.9))
    after = min(landed + round(_LANDING_S * RATE_HZ), count - 1)
    peak = float(share[landed : landed + round(_PEAK_WITHIN_S * RATE_HZ)].max())
    rise = _crossing(share, landed - 1, 0.9) - _crossing(share, start, 0.1)
    return SitDown(
        duration_s=round(max(rise, 1.0) / RATE_HZ, 3),
        impact=round(peak - 1, 3),
        half_rise=round(1 - float(moving_average(share[after:], RATE_HZ // 4).min()), 3),
        rocking=_sway(pads, "front", "rear", after),
        shuffling=_sway(pads, "left", "right", after),
    )


def _traces(history: History, channels: tuple[str, ...], count: int) -> dict[str, Floats]:
    """Those that worked from before the sitter was noticed until now, on an even grid."""
    traces = {}
    for channel in history.fitted(channels):
        series = history.window(channel, count / RATE_HZ + 1)
        trace = resample(series, history.now_s, count, RATE_HZ, max_gap_s=2.5)
        known = np.flatnonzero(np.isfinite(trace))
        if len(known) and known[0] < _LEAD_S * RATE_HZ and len(known) == count - known[0]:
            trace[: known[0]] = trace[known[0]]
            traces[channel] = trace
    return traces


def _share_of_settled(load: Floats) -> Floats | None:
    """0 on the empty chair and 1 once settled."""
    settled = float(np.median(load[-round(_SETTLED_S * RATE_HZ) :]))
    empty = float(moving_average(load[: round(_LEAD_S * RATE_HZ)], RATE_HZ // 2).min())
    if settled <= 0 or empty > _MOST_EMPTY_SHARE * settled:
        return None
    return (load - empty) / (settled - empty)


def _crossing(share: Floats, before: int, level: float) -> float:
    return before + float(np.interp(level, share[before : before + 2], (0, 1)))


def _sway(pads: Mapping[str, Floats], one: str, other: str, after: int) -> float | None:
    """The root of the squared swing in balance between two edges, summed over time."""
    edges = [[trace[after:] for pad, trace in pads.items() if name in pad] for name in (one, other)]
    if not all(edges):
        return None
    first, second = (np.maximum(np.mean(edge, axis=0), 0.0) for edge in edges)
    balance = (first - second) / np.maximum(first + second, 0.1)
    swing = moving_average(balance, RATE_HZ // 4) - np.median(balance[-RATE_HZ:])
    return round(float(np.sqrt(np.sum(swing**2) / RATE_HZ)), 3)
