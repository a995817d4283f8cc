"""Is the sitter moving on purpose?

A limp body moves too, as it sags or falls, so a change of load proves nothing. What takes muscle
is a burst in the limb band that outlasts a heartbeat or a knock, or a load that goes to and fro.
"""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from drivers.channels import ACCEL
from edge.reading import Event, Reading
from edge.settings.movement import MovementSettings
from edge.signals.blocks import Flags, Floats
from edge.signals.filters import finite_quantile, moving_average
from edge.signals.vibration import DELAY_S, POINTS_PER_S, Vibration
from edge.sitting.trace import Trace, wavering
from edge.stage import TICKS_PER_S

# Muscle holds the limb band at this many times its quiet power, for most of this many points.
MUSCLE_POWER_RATIO = 6.0
SUSTAINED_POINTS = 7
# A hand is hardly louder than the heart, but it fills the silence between the beats.
HAND_POWER_RATIO, FILLED_POWER_RATIO = 2.0, 6.0
# A brisk rise is over too soon to be sustained, but it is far louder.
PUSH_POWER_RATIO, PUSH_S = 12.0, 0.3
# A change of load is strongest below the limb band, and spills no more than this share into it. A
# piezo feels such a change far more than an accelerometer does.
SPILL_BAND_HZ = (2.0, 5.0)
PIEZO_SPILL, ACCEL_SPILL = 0.35, 0.12
# While the load changes by this share in a second, a piezo may crackle in any band. The IMU must
# then agree, by this many times its quiet power. Until it is known to feel muscle at all, a limb
# band that is plainly the stronger will do instead.
FAST_CHANGE, AGREEING_POWER_RATIO, PLAINLY_LIMB = 0.1, 2.0, 1.5
# A tremor hides the muscles. It lifts the floor of its band this far above that of the next.
TREMOR_BAND_HZ, ABOVE_TREMOR_HZ, TREMOR_POWER_RATIO = (3.5, 6.5), (12.0, 20.0), 30.0
# A machine's hum stays within this factor of its power for seconds. Muscle does not.
STEADY_RATIO = 1.6
QUIET_QUANTILE = 0.25
QUIET_KEPT_S, FEWEST_QUIET_S = 120, 4
REMEMBERED_S = 30
# A limp body bounces as it comes to rest, which looks like movement for less than this long.
LONGEST_BOUNCE_S = 1.9
# The last moments in the chair are only worked out once it is empty.
LINGER_S = 2.5

# How far the centre of pressure turns back on its way, as a share of the cushion's half width:
# in a shuffle or a reach, and in the sway of somebody who is awake.
SHUFFLE, SHUFFLE_TICKS = 0.07, 3 * TICKS_PER_S
SWAY, SWAY_TICKS = 0.005, 8 * TICKS_PER_S
SWAY_OVER_NOISE, NOISE_TICKS = 5.0, 40 * TICKS_PER_S
LIFT = 0.1  # the same for the cushion's load, as a share of it: a shuffle lifts the body
CLEAR_BREATHING_QUALITY = 0.7


class Activity:
    """Sets `voluntary_movement`."""

    period_s = 1.0

    def __init__(self, vibration: Vibration, trace: Trace, settings: MovementSettings) -> None:
        self._vibration = vibration
        self._trace = trace
        self._limb_band_hz = (settings.limb_low_hz, settings.limb_high_hz)
        # A backrest piezo's quiet level changes with every lean, so it serves only on its own.
        names = vibration.channels
        steady = np.array([not name.startswith("vibration_chest") for name in names], dtype=bool)
        self._used = steady if steady.any() else ~steady
        self._is_accel = np.array([name in ACCEL for name in names], dtype=bool)
        self._spill = np.where(self._is_accel, ACCEL_SPILL, PIEZO_SPILL)
        self._accel_feels_muscle = False
        self.has_input = bool(names) or trace.has_cushion
        self._levels: deque[Floats] = deque(maxlen=QUIET_KEPT_S)
        self._quiet = np.full((len(names), 1), np.nan)
        self._muscle_s: deque[float] = deque(maxlen=REMEMBERED_S * POINTS_PER_S)
        self._moved_s: deque[float] = deque(maxlen=REMEMBERED_S)
        self._proven = np.zeros(len(names), dtype=bool)
        self._seated_s = -math.inf
        self.feels_muscle = False  # a working channel is known to feel this body

    def step(self, reading: Reading) -> Iterable[Event]:
        reading.voluntary_movement = None
        if reading.occupied:
            self._seated_s = reading.t
        elif reading.t - self._seated_s > LINGER_S:
            if reading.occupied is False:
                self._levels.clear()
            return ()
        muscle = bool(self._vibration.channels) and self._feel_muscle(reading)
        sees_pads = self._trace.sees_cushion and self._trace.ticks >= SWAY_TICKS
        if reading.occupied and (muscle or self.feels_muscle or sees_pads):
            reading.voluntary_movement = muscle or (sees_pads and self._sees_movement(reading))
        if reading.voluntary_movement:
            self._moved_s.append(reading.t)
        return ()

    def muscle_s(self, after_s: float, until_s: float) -> float:
        """For how long muscle was felt between two recent times."""
        return len([t for t in self._muscle_s if after_s < t <= until_s]) / POINTS_PER_S

    def has_moved(self, after_s: float, until_s: float) -> bool:
        """Whether there was more voluntary movement between two recent times than one bounce."""
        times_s = [t for t in self._moved_s if after_s < t <= until_s]
        return bool(times_s) and times_s[-1] - times_s[0] >= LONGEST_BOUNCE_S

    def pushed_off(self, ago_s: float) -> bool:
        """Whether the limbs gave one hard push, ending that long ago."""
        vibration = self._vibration.over(math.ceil(ago_s) + 2)
        end = -round((ago_s - DELAY_S) * POINTS_PER_S) or None
        limb, spill = (
            vibration.power(band)[:, :end][:, -round(PUSH_S * POINTS_PER_S) :].mean(axis=1)
            for band in (self._limb_band_hz, SPILL_BAND_HZ)
        )
        loud = (limb > PUSH_POWER_RATIO * self._quiet[:, 0]) & (limb > self._spill * spill)
        return bool(
            loud[self._used].any() and self._is_no_crackle(limb[:, None], spill[:, None]).any()
        )

    def _feel_muscle(self, reading: Reading) -> bool:
        limb = self._vibration.power(self._limb_band_hz)
        troughs, held = _sustained(limb)
        self._levels.append(np.concatenate((limb.mean(axis=1), troughs.max(axis=1))))
        levels = finite_quantile(np.array(self._levels).T, QUIET_QUANTILE, FEWEST_QUIET_S)
        quiet, quiet_troughs = levels.reshape(2, -1, 1)
        self._quiet = quiet
        working = self._used & np.isfinite(limb[:, -1] + quiet[:, 0])
        hand = (troughs > FILLED_POWER_RATIO * quiet_troughs) & (held > HAND_POWER_RATIO * quiet)
        bursts = (hand | (held > MUSCLE_POWER_RATIO * quiet)) & working[:, None]
        if bursts.any():
            spill = _sustained(self._vibration.power(SPILL_BAND_HZ))[1]
            bursts &= held > self._spill[:, None] * spill
            bursts &= (limb.max(axis=1) > STEADY_RATIO * limb.min(axis=1))[:, None]
            if self._trace.ticks and self._trace.largest_jolt(SHUFFLE_TICKS) > FAST_CHANGE:
                bursts &= self._is_no_crackle(held, spill)
            self._accel_feels_muscle |= bool(bursts[self._is_accel].sum() >= SUSTAINED_POINTS)
        self._proven |= bursts.any(axis=1) | (working & bool(reading.heartbeat))
        self.feels_muscle = bool((self._proven & working).any())

        ages = SUSTAINED_POINTS // 2 + np.arange(POINTS_PER_S)[::-1]
        times_s = (reading.t - DELAY_S - ages / POINTS_PER_S).round(1)[bursts.any(axis=0)]
        latest_s = self._muscle_s[-1] if self._muscle_s else -math.inf
        self._muscle_s.extend(times_s[times_s > latest_s].tolist())
        return len(times_s) >= 2

    def _is_no_crackle(self, limb: Floats, spill: Floats) -> Flags:
        """At each point of a fast change of load: is what the piezos feel really muscle?"""
        ratios = (limb / self._quiet)[self._is_accel]
        if not len(ratios) or np.isnan(ratios).any():
            return np.ones(limb.shape[1], dtype=bool)
        real: Flags = ratios.max(axis=0) > AGREEING_POWER_RATIO
        if not self._accel_feels_muscle:
            real |= (limb > PLAINLY_LIMB * spill)[self._used & ~self._is_accel].any(axis=0)
        return real

    def _sees_movement(self, reading: Reading) -> bool:
        cushion = self._trace.cushion(SWAY_TICKS)
        paths = np.array([cushion.forward, cushion.rightward])
        lift = cushion.load / cushion.load.max() * SHUFFLE / LIFT
        if any(_is_wavering(path[-SHUFFLE_TICKS:], SHUFFLE) for path in (*paths, lift)):
            return True
        # Deep breaths can pass for sway, so it counts only where the muscles cannot tell. Somebody
        # who leans on purpose and then keeps still has no muscle to show.
        answered = reading.slumped and reading.concern is None and reading.position == "leaning"
        hidden = reading.position == "bent" or answered or (reading.slumped and self._trembles())
        if self.feels_muscle and not hidden:
            return False
        least = max(SWAY, SWAY_OVER_NOISE * self._trace.balance_noise(NOISE_TICKS))
        # Both, as taking a sine wave out of a one-way movement can put a wobble in.
        return any(
            all(_is_wavering(moving_average(path, TICKS_PER_S), least) for path in pair)
            for pair in zip(paths, _without_breathing(paths, reading), strict=True)
        )

    def _trembles(self) -> bool:
        tremor, above = (
            np.quantile(self._vibration.power(band)[self._used], QUIET_QUANTILE, axis=1)
            for band in (TREMOR_BAND_HZ, ABOVE_TREMOR_HZ)
        )
        return bool((tremor > TREMOR_POWER_RATIO * above).any())


def _sustained(power: Floats) -> tuple[Floats, Floats]:
    """Around each point of the last second: nearly the least power, and the median."""
    recent = power[:, -POINTS_PER_S - SUSTAINED_POINTS + 1 :]
    spans = np.sort(sliding_window_view(recent, SUSTAINED_POINTS, 1))
    return spans[..., 1], spans[..., SUSTAINED_POINTS // 2]


def _is_wavering(path: Floats, least: float) -> bool:
    """Part of it must lie in the last second, or one bounce would count for several seconds."""
    last_second = path[-TICKS_PER_S:]
    fresh = last_second.max() - last_second.min()
    return bool(fresh > least / 3 and least < wavering(path) < 6 * fresh)


def _without_breathing(paths: Floats, reading: Reading) -> Floats:
    """Takes out a sine wave at the breathing rate, if that rate is clear."""
    rate_bpm = reading.respiration_bpm
    if not rate_bpm or (reading.respiration_quality or 0) < CLEAR_BREATHING_QUALITY:
        return paths
    ages_s = np.arange(SWAY_TICKS)[::-1] / TICKS_PER_S
    turns = 2 * np.pi * ages_s * rate_bpm / 60
    basis = np.array([np.sin(turns), np.cos(turns), np.ones(SWAY_TICKS), ages_s]).T
    sizes = np.linalg.lstsq(basis, paths.T, rcond=None)[0]
    rest: Floats = paths - (basis[:, :2] @ sizes[:2]).T
    return rest
