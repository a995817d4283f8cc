"""Converts a pulse transit time to blood pressure, by a curve fitted to one person's cuff readings.

An artery stiffens as its pressure rises, and a pulse travels faster in a stiffer one (the
Moens-Korteweg equation). The artery's wall thickness and rate of stiffening differ from person to
person, so both are fitted to two or more cuff readings. The fit is for the pressure in the forearm,
and the hydrostatic difference converts it to the pressure at the heart.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from edge.learnt.cuffs import Cuff, Pulse, is_possible
from edge.settings.pressure import PressureSettings
from edge.signals.blocks import Floats

_PA_PER_MMHG = 133.322
_GRAVITY_M_S2 = 9.81
_WALLS_MM = np.geomspace(0.01, 1.0, 2000)
_LIKELY_MEAN_MMHG = (60.0, 140.0)

# the optical swing at which the artery is `diameter_mm` wide; it cancels in the fit
_USUAL_SWING = 0.02


def stiffening(transit_ms: float, diameter_mm: float, settings: PressureSettings) -> float:
    """αP for a wall 1 mm thick, by Moens-Korteweg: v² = h·E0·exp(αP)/(d·density)."""
    velocity_m_s = 1000 * settings.distance_m / transit_ms
    density_kg_m3 = 1000 * settings.blood_density_g_ml
    elasticity_pa = settings.elasticity_mmhg * _PA_PER_MMHG
    return math.log(velocity_m_s**2 * diameter_mm * density_kg_m3 / elasticity_pa)


def mean_pressure_mmhg(stiffened: float, alpha_per_mmhg: float, wall_mm: float) -> float:
    return (stiffened - math.log(wall_mm)) / alpha_per_mmhg


def likely_walls_mm(stiffenings: Floats, alpha_per_mmhg: float) -> Floats:
    """The wall thicknesses at which every one of these pulses gives a likely mean pressure."""
    means_mmhg = (stiffenings[:, None] - np.log(_WALLS_MM)) / alpha_per_mmhg
    low, high = _LIKELY_MEAN_MMHG
    walls_mm: Floats = _WALLS_MM[((means_mmhg >= low) & (means_mmhg <= high)).all(axis=0)]
    return walls_mm


def mean_share(heart_bpm: float, settings: PressureSettings) -> float:
    """The form factor k in mean = diastolic + k × pulse pressure. It rises with the heart rate."""
    if settings.mean_share == "heart_rate":
        return 0.01 * math.exp(4.14 - 40.74 / heart_bpm)
    return settings.mean_share


def below_heart_m(pitch_deg: float, settings: PressureSettings) -> float:
    """How far the sensor is below the heart. Pitching forward tips the forearm down."""
    angle = math.radians(settings.forearm_angle_deg - pitch_deg)
    return settings.elbow_below_heart_m - settings.forearm_m * math.sin(angle)


def hydrostatic_mmhg(depth_m: float, settings: PressureSettings) -> float:
    return 1000 * settings.blood_density_g_ml * _GRAVITY_M_S2 * depth_m / _PA_PER_MMHG


@dataclass(frozen=True)
class Curve:
    """One person's fit. Its fields are forearm pressures; `pressures_mmhg` gives the heart's."""

    settings: PressureSettings
    alpha_per_mmhg: float
    wall_mm: float
    cuff_means_mmhg: Floats  # rising
    pulse_pressures: Floats  # at those means, for each unit of `_swing`

    def pressures_mmhg(self, pulse: Pulse) -> tuple[float, float] | None:
        """Systolic and diastolic, or None if the pulse is too far outside the fitted range."""
        settings, means = self.settings, self.cuff_means_mmhg
        if not is_usable(pulse, settings):
            return None
        local_mmhg = self.local_mean_mmhg(pulse)
        if max(means[0] - local_mmhg, local_mmhg - means[-1]) > settings.max_extrapolation_mmhg:
            return None
        slope, intercept = _line(means, self.pulse_pressures)
        pulse_mmhg = (intercept + slope * local_mmhg) * _swing(pulse, settings)
        mean_mmhg = local_mmhg - hydrostatic_mmhg(pulse.below_heart_m, settings)
        diastolic = mean_mmhg - mean_share(pulse.heart_bpm, settings) * pulse_mmhg
        systolic = diastolic + pulse_mmhg
        return (systolic, diastolic) if is_possible(systolic, diastolic) else None

    def local_mean_mmhg(self, pulse: Pulse) -> float:
        stiffened = _stiffening(pulse, self.settings)
        return mean_pressure_mmhg(stiffened, self.alpha_per_mmhg, self.wall_mm)


def is_usable(pulse: Pulse, settings: PressureSettings) -> bool:
    needs_light = settings.method in ("optical_pulse", "optical_diameter")
    has_light = pulse.optical_swing is not None
    return pulse.delay_ms > settings.fixed_delay_ms and (has_light or not needs_light)


@lru_cache(maxsize=1)
def fit_curve(cuffs: tuple[Cuff, ...], sensors: str, settings: PressureSettings) -> Curve | None:
    """Drops the oldest readings until the rest fit, so that one bad reading does not last."""
    usable = [c for c in cuffs if c.pulse.sensors == sensors and is_usable(c.pulse, settings)]
    curves = (_fit(usable[oldest:], settings) for oldest in range(len(usable) - 1))
    return next((curve for curve in curves if curve), None)


def _fit(cuffs: Sequence[Cuff], settings: PressureSettings) -> Curve | None:
    cuffs = sorted(cuffs, key=lambda cuff: _local_mean_mmhg(cuff, settings))
    means = np.array([_local_mean_mmhg(cuff, settings) for cuff in cuffs])
    systolic_gap = np.ptp([cuff.systolic_mmhg for cuff in cuffs])
    # The mean is what is fitted, and it usually moves by two thirds of what the systolic does.
    if max(np.ptp(means), min(systolic_gap, 2 * np.ptp(means))) < settings.min_cuff_gap_mmhg - 1e-6:
        return None
    stiffenings = np.array([_stiffening(cuff.pulse, settings) for cuff in cuffs])
    alpha, log_wall = _line(means, stiffenings)
    lowest, highest = settings.plausible_alpha_per_mmhg
    if not lowest <= alpha <= highest:
        return None
    wall_mm = math.exp(log_wall)
    if settings.method == "wall_sweep":
        alpha = settings.alpha_per_mmhg
        walls_mm = likely_walls_mm(stiffenings, alpha)
        if not len(walls_mm):
            return None
        wall_mm = walls_mm[np.abs(np.log(walls_mm) - (stiffenings - alpha * means).mean()).argmin()]
    if (
        np.abs((stiffenings - math.log(wall_mm)) / alpha - means).max()
        > settings.max_cuff_misfit_mmhg
    ):
        return None
    pulses = [(c.systolic_mmhg - c.diastolic_mmhg) / _swing(c.pulse, settings) for c in cuffs]
    return Curve(settings, alpha, float(wall_mm), means, np.array(pulses))


def _line(x: Floats, y: Floats) -> tuple[float, float]:
    """Slope and intercept, by least squares."""
    centred = x - x.mean()
    slope = float(centred @ y / (centred @ centred))
    return slope, float(y.mean() - slope * x.mean())


def _local_mean_mmhg(cuff: Cuff, settings: PressureSettings) -> float:
    share = mean_share(cuff.pulse.heart_bpm, settings)
    at_heart_mmhg = cuff.diastolic_mmhg + share * (cuff.systolic_mmhg - cuff.diastolic_mmhg)
    return at_heart_mmhg + hydrostatic_mmhg(cuff.pulse.below_heart_m, settings)


def _stiffening(pulse: Pulse, settings: PressureSettings) -> float:
    diameter_mm = settings.diameter_mm
    if settings.method == "optical_diameter" and pulse.optical_swing:
        # The light absorbed follows the artery's cross-section.
        diameter_mm *= math.sqrt(pulse.optical_swing / _USUAL_SWING)
    return stiffening(pulse.delay_ms - settings.fixed_delay_ms, diameter_mm, settings)


def _swing(pulse: Pulse, settings: PressureSettings) -> float:
    """The quantity that the pulse pressure is proportional to, at a given stiffness."""
    if settings.method == "optical_pulse" and pulse.optical_swing:
        return pulse.optical_swing
    return 1.0
