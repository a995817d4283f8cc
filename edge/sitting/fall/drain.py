"""The default warning: the backrest's load has ebbed away, slowly and without wavering."""

import numpy as np

from edge.reading import Reading
from edge.settings.fall import FallSettings
from edge.signals.blocks import Floats
from edge.signals.filters import moving_average
from edge.sitting.fall.slowness import (
    falls_over,
    is_gradual,
    is_one_way,
    noise_level,
    outlasts_a_lean,
)
from edge.sitting.trace import KEPT_TICKS, ROWS, Cushion, Trace, wavering
from edge.stage import TICKS_PER_S

# A slump may have begun at any time, and after any other movement: each of these is tried.
_HORIZONS_S = (5, 8, 13, 21, 34, 55, 85, 120)
_SMOOTHING_TICKS = 3
_LOOK_AHEAD = 0.5
_UPPER_ROW_SHARE = 0.5
# Three loaded rows show the whole of a slump, so a slower lean can be told from one.
_LONGER_OFF_EVERY_ROW = 1.5
_RISING_SHARE = 0.6
_STEADY_SHARE = 0.07  # of the cushion's shift, in every one of its last four steps
# The full test runs when the load is at a new low and near the limit. As shares of the peak load:
_NEAR_LIMIT = 0.2
_NEW_LOW = 0.005
_LOW_CREEP_PER_TICK = 0.0003
_PEAK_DECAY_PER_TICK = 0.2 / KEPT_TICKS
# Shifts of the cushion's centre of pressure.
_CLEAR_SHIFT = 0.04
_SIDEWAYS_SHIFT = 0.2
_RESTLESS_SHIFT = 0.07
_RESTLESS_LOAD_SHARE = 0.1
_RESTLESS_TICKS = 8 * TICKS_PER_S
# It takes muscle to move this share of the cushion's load in a second.
_DELIBERATE_JOLT = 0.35
# A backrest that has held under this share of its load for this long was left by something else.
_GONE_SHARE = 0.1
_GONE_TICKS = 5 * TICKS_PER_S
# Foam springs back for seconds after a quick lean. So a drain that lost this share in the time of
# one lean must have shown itself slow by this long after it passed the limits.
_FOAM_TICKS = 10
_BRISK_SHARE = 0.5
# Nor can one begin within this long of such a loss, where it would be only the foam.
_TAIL_TICKS = 10 * TICKS_PER_S


class Drain:
    def __init__(self, trace: Trace, settings: FallSettings) -> None:
        self._trace = trace
        self._settings = settings
        # Smoothing makes a lean look that much longer.
        self._lean_ticks = round(settings.quick_lean_s * TICKS_PER_S) + _SMOOTHING_TICKS - 1
        self._cushion_ticks = 6 * (self._lean_ticks // 2)  # six steps of half a lean
        self._peak = self._lowest = 0.0

    def slump_ticks(self, reading: Reading) -> int | None:
        if not self._at_new_low():
            return None
        rows = self._trace.rows(KEPT_TICKS)[self._trace.live_rows]
        total = moving_average(rows.sum(axis=0), _SMOOTHING_TICKS)
        if total[-_GONE_TICKS:].max() < _GONE_SHARE * total.max():
            return None
        steady = self._cushion_moves_steadily()
        now = rows[:, -_SMOOTHING_TICKS:].mean(axis=1)
        if steady:
            # Slowly sampled pads come in big steps, and the next may be too late.
            now = rows[:, -1] - _LOOK_AHEAD * (rows[:, -_SMOOTHING_TICKS - 1] - rows[:, -1])
        earlier = rows[:, -_FOAM_TICKS - _SMOOTHING_TICKS :][:, :_SMOOTHING_TICKS].mean(axis=1)
        for ticks in sorted({_ticks_since_peak(total[-s * TICKS_PER_S :]) for s in _HORIZONS_S}):
            left, peaks = total[-ticks:], rows[:, -ticks:].max(axis=1)
            if left[0] < _BRISK_SHARE * total[-ticks - _TAIL_TICKS :].max():
                continue
            if (
                self._has_drained(left[0], peaks, now)
                and not (self._has_drained(left[0], peaks, earlier) and self._was_brisk(left))
                and (steady or self._is_slow(left, peaks, noise_level(total)))
                and self._is_limp_and_forward(left, lumbar_peak=peaks[-1])
            ):
                return ticks
        return None

    def _at_new_low(self) -> bool:
        """A cheap test that spares a sitter who is upright, or at rest, the full one."""
        total = float(self._trace.rows(1).sum())
        self._peak = max(total, self._peak * (1 - _PEAK_DECAY_PER_TICK))
        # The mark creeps up, so that one low sample of noise cannot hide a slow drain.
        crept = self._lowest + _LOW_CREEP_PER_TICK * self._peak
        self._lowest = max(crept, total - _NEAR_LIMIT / 2 * self._peak)
        if total >= self._lowest:
            return False
        self._lowest = total - _NEW_LOW * self._peak
        return total < (self._settings.backrest_share + _NEAR_LIMIT) * self._peak

    def _has_drained(self, upright: float, peaks: Floats, now: Floats) -> bool:
        settings = self._settings
        if upright < 2 * settings.contact_load or now.sum() > settings.backrest_share * upright:
            return False
        # In a slouch the lumbar row drains too, but those above it take the load.
        shares = [_UPPER_ROW_SHARE] * (len(peaks) - 1) + [settings.lumbar_share]
        return bool((now <= np.maximum(peaks * shares, settings.contact_load)).all())

    def _was_brisk(self, left: Floats) -> bool:
        return bool(falls_over(left, self._lean_ticks).max() > _BRISK_SHARE * left[0])

    def _is_slow(self, left: Floats, peaks: Floats, noise: float) -> bool:
        leans = [self._lean_ticks]
        if (peaks >= 2 * self._settings.contact_load).sum() == len(ROWS):
            # As well, not instead: alone it takes two leans close together for one slow one.
            leans.append(round(_LONGER_OFF_EVERY_ROW * self._lean_ticks))
        outlasts = all(outlasts_a_lean(left, ticks, noise) for ticks in leans)
        return outlasts or is_gradual(left, self._lean_ticks)

    def _is_limp_and_forward(self, left: Floats, lumbar_peak: float) -> bool:
        cushion = self._trace.cushion(max(len(left), self._cushion_ticks))
        if not is_one_way(left) or _is_rising_or_sideways(cushion) or _is_restless(cushion):
            return False
        if self._trace.largest_jolt(len(left)) > _DELIBERATE_JOLT:
            return False
        # Shoulders that let go on their own may be somebody sitting up from a slouch.
        on_lumbar = lumbar_peak >= 2 * self._settings.contact_load
        return on_lumbar or _change(cushion.forward) >= _CLEAR_SHIFT

    def _cushion_moves_steadily(self) -> bool:
        """Where only the lumbar row was touched, the cushion alone sees most of a short slump."""
        forward = self._trace.cushion(self._cushion_ticks).forward
        if len(forward) < self._cushion_ticks:
            return False
        steps = np.diff(forward.reshape(6, -1).mean(axis=1))
        shift = steps.sum()
        return bool(shift >= _CLEAR_SHIFT and steps[1:].min() >= _STEADY_SHARE * shift)


def _ticks_since_peak(total: Floats) -> int:
    return len(total) - int(total.argmax())


def _change(values: Floats) -> float:
    return float(values[-_SMOOTHING_TICKS:].mean() - values[:_SMOOTHING_TICKS].mean())


def _is_restless(cushion: Cushion) -> bool:
    """Somebody who is awake shifts to and fro on the cushion. A limp body goes one way."""
    load, forward, rightward = (values[-_RESTLESS_TICKS:] for values in cushion)
    return bool(
        max(wavering(forward), wavering(rightward)) > _RESTLESS_SHIFT
        or wavering(load) > _RESTLESS_LOAD_SHARE * load.mean()
    )


def _is_rising_or_sideways(cushion: Cushion) -> bool:
    sideways = abs(_change(cushion.rightward))
    return bool(
        cushion.load[-1] < _RISING_SHARE * cushion.load[0]
        or sideways > max(_SIDEWAYS_SHIFT, 8 * _change(cushion.forward))
    )
