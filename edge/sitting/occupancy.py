"""What the pads and the load cells together say about the chair at one instant."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from drivers.channels import CUSHION_PADS, PADS, WEIGHT
from edge.settings.presence import PresenceSettings
from edge.signals.blocks import Floats
from edge.signals.history import History
from edge.sitting.pads import BACKREST, CUSHION, MAX_AGE_S, PadLoads
from edge.stage import TICKS_PER_S

# No pad counts for more, so that one stuck high, or under the corner of a bag, is not a sitter.
_CUSHION_PAD_LIMIT = 1.3
_BACKREST_PAD_LIMIT = 3.0
# More than this on the empty chair is something lying there, and not drift.
_LARGEST_DRIFT_KG = 2.0
# A dent keeps no more than this share of each pad's load. Somebody who perches on the edge or lies
# back unloads some pads as far, but loads others.
_DENT_SHARE = 0.48
_PAD_NOISE = 0.06
# Load on top of a remainder counts double, since dented foam has less left to give.
_NEW_WORTH = 2.0
# Load cells may creep by any amount, so there it counts that about as much has left as arrived.
_LEFT_OF_ARRIVED = 0.85
_ARRIVING_S = 10.0


class Evidence(NamedTuple):
    """Loads are relative to the least that makes a sitter, and NaN if nothing measures them."""

    load: float
    seat_load: float  # without the backrest, and without a limit on each pad
    sees_seat: bool  # enough works under the sitter for a lack of load to mean an empty chair
    pads: Floats
    weight_kg: float


class Occupancy:
    def __init__(self, history: History, pads: PadLoads, settings: PresenceSettings) -> None:
        self._history = history
        self._pads = pads
        self._settings = settings
        self._cushion_count = sum(pad in CUSHION_PADS for pad in pads.fitted)
        self._zero_kg = 0.0
        # What the last sitter left behind, which must not be taken for the next.
        self._dent = np.zeros(len(PADS))
        self._remainder_kg = 0.0
        self._sat_down_s = self._arrived_kg = math.nan
        self.has_scale = bool(history.fitted([WEIGHT]))
        self.has_seat_sensor = self.has_scale or self._cushion_count > 0

    def evidence(self) -> Evidence:
        pads, weight_kg = self._pads.loads, self._latest_kg()
        if self._history.now_s - self._sat_down_s <= _ARRIVING_S:
            self._arrived_kg = weight_kg - self._remainder_kg
        loads = np.minimum(pads, _NEW_WORTH * (pads - self._dent)).tolist()
        cushion, backrest = _live(loads[CUSHION]), _live(loads[BACKREST])
        by_scale = (
            min(weight_kg, _NEW_WORTH * (weight_kg - self._remainder_kg)) / self._settings.sitter_kg
        )
        on_cushion = _limited_mean(cushion, _CUSHION_PAD_LIMIT)
        on_backrest = _limited_mean(backrest, _BACKREST_PAD_LIMIT) * (0.5 if cushion else 1.0)
        by_pads = (on_cushion + on_backrest) / self._settings.sitter_load
        sees_cushion = 2 * len(cushion) >= max(self._cushion_count, 1)
        by_cushion = _mean(cushion) / self._settings.sitter_load
        if math.isnan(by_scale):
            load = by_pads if cushion or backrest else math.nan
            return Evidence(load, by_cushion, sees_cushion, pads, weight_kg)
        by_scale = max(by_scale, 0.0)
        # Averaged, either can outvote the other's being stuck at nothing.
        load = (by_pads + by_scale) / 2 if sees_cushion else by_scale
        return Evidence(load, by_scale, True, pads, weight_kg)

    def is_remainder(self, recent: Sequence[Evidence]) -> bool:
        """Whether every sensor agrees that a body has just come off it."""
        pads, weight_kg = self._pads.loads, self._latest_kg()
        # The most that each has held for a whole second: a body that lands weighs double for less.
        past = np.array([(*evidence.pads, evidence.weight_kg) for evidence in recent])
        held = sliding_window_view(past, min(TICKS_PER_S, len(past)), axis=0).min(axis=2)
        *peaks, peak_kg = np.fmax.reduce(held).tolist()
        verdicts = []
        if self._cushion_count and np.isfinite(pads[CUSHION]).any():
            verdicts.append(not (pads > _DENT_SHARE * np.array(peaks) + _PAD_NOISE).any())
        if math.isfinite(left_kg := peak_kg - weight_kg):
            least_kg = 0.0 if verdicts else _LEFT_OF_ARRIVED * self._arrived_kg
            verdicts.append(bool(left_kg >= max(least_kg, self._settings.sitter_kg)))
        return bool(verdicts) and all(verdicts)

    def discount_remainder(self) -> None:
        """Call when the sitter has left."""
        self._dent = np.fmax(self._pads.loads, 0.0)
        self._remainder_kg = float(np.fmax(self._latest_kg(), 0.0))

    def follow_remainder(self) -> None:
        """Down only: foam recovers, and whatever is added is new."""
        self._dent = np.fmin(self._dent, np.maximum(self._pads.loads, 0.0))
        if (weight_kg := self._latest_kg()) < self._remainder_kg:
            self._remainder_kg = max(weight_kg, 0.0)

    def begin_sitting(self) -> None:
        self._sat_down_s = self._history.now_s
        self._dent = np.zeros(len(PADS))  # the body has pressed it flat again

    def weight_kg(self, over_s: float) -> float:
        """The mean over the last moments, or NaN if the load cells are silent."""
        values = self._history.window(WEIGHT, over_s).values
        return float(values.mean()) - self._zero_kg if len(values) else self._latest_kg()

    def follow_zeros(self, elapsed_s: float) -> None:
        share = elapsed_s / self._settings.zero_follow_s
        self._pads.follow_zeros(share)
        # Anything heavy that lay there would load the cushion too.
        bare = _mean(_live(self._pads.loads[CUSHION].tolist())) < _PAD_NOISE
        if (weight_kg := self._latest_kg()) < _LARGEST_DRIFT_KG or (bare and weight_kg > 0):
            self._zero_kg += share * weight_kg

    def _latest_kg(self) -> float:
        if not self.has_scale:
            return math.nan
        return self._history.latest(WEIGHT, MAX_AGE_S) - self._zero_kg


def _live(loads: list[float]) -> list[float]:
    """A pad whose zero has drifted below nothing must not cancel the load on the others."""
    return [load if load > 0 else 0.0 for load in loads if not math.isnan(load)]


def _mean(loads: Sequence[float]) -> float:
    return sum(loads) / len(loads) if loads else math.nan


def _limited_mean(loads: Sequence[float], limit: float) -> float:
    return _mean([load if load < limit else limit for load in loads] or [0.0])
