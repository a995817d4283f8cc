"""The monitor's stage for pulse transit time and blood pressure, which is experimental.

Once the sitter has held a posture for a while, the transit time is measured every few seconds. It
becomes a pressure through that person's own curve, so there is none until they have given two cuff
readings.
"""

import math
from bisect import insort
from collections.abc import Iterable

from edge.learnt import Learnt
from edge.learnt.cuffs import ANONYMOUS, Cuff, Cuffs, Pulse, check_cuff
from edge.reading import REASON_WORDS, Event, Posture, Reading, Reason
from edge.settings.pressure import PressureSettings
from edge.signals.history import History
from edge.vitals.pressure.curve import below_heart_m, fit_curve, is_usable
from edge.vitals.pressure.transit import choose_sensors, measure_transit
from smartseat import SmartseatError

_MEASURE_EVERY_S = 5
_PROMPT_GAP_S = 600.0
_PRESSURES = ("systolic_mmhg", "diastolic_mmhg")


class BloodPressure:
    period_s = 1.0

    def __init__(self, history: History, settings: PressureSettings, learnt: Learnt) -> None:
        self._sensors = choose_sensors(history, settings)
        self.has_input = self._sensors is not None
        self._history = history
        self._settings = settings
        self._learnt = learnt
        self._enabled = settings.enabled
        self._pulse: Pulse | Reason = Reason.SETTLING if self.has_input else Reason.NO_SENSOR
        self._person_id: str | None = None
        self._posture: Posture | None = None
        self._held_since_s = math.inf
        self._prompted_s = -math.inf
        self._prompt_armed = True
        self._expected: list[tuple[float, float, float]] = []
        self._unsaved = Cuffs()

    def cuff_reading(self, systolic_mmhg: float, diastolic_mmhg: float) -> Cuffs:
        """The learnt document with this reading added, for the caller to put in place and save."""
        check_cuff(systolic_mmhg, diastolic_mmhg)
        if not self._enabled:
            raise SmartseatError(
                "Blood pressure is switched off. Set `enabled = true` under [pressure] first."
            )
        if isinstance(self._pulse, Reason):
            remedy = "Sit still with a hand on the armrest until one shows, then try again."
            if not self.has_input:
                remedy = "Fit the optical sensor or the two pulse piezos."
            raise SmartseatError(
                f"There is no transit time to pair the cuff with: {REASON_WORDS[self._pulse]}."
                f" {remedy}"
            )
        if self._person_id is None:
            raise SmartseatError(
                "The chair does not know who is sitting, and each person has a curve of their own."
                " Enrol them or say who it is, then try again."
            )
        cuff = Cuff(systolic_mmhg, diastolic_mmhg, self._pulse)
        return self._learnt.cuffs.with_reading(self._person_id, cuff)

    def expect_cuff(self, t: float, systolic_mmhg: float, diastolic_mmhg: float) -> None:
        """Switch on, and use this reading from the first transit time at or after `t`.

        It stays in this monitor: the learnt document is not changed.
        """
        check_cuff(systolic_mmhg, diastolic_mmhg)
        if not math.isfinite(t):
            raise SmartseatError(f"A cuff reading's time must be a number of seconds, not {t}.")
        insort(self._expected, (t, systolic_mmhg, diastolic_mmhg))
        self._enabled = True

    def step(self, reading: Reading) -> Iterable[Event]:
        if not self._enabled:
            reading.withhold(Reason.SWITCHED_OFF, "transit_ms", *_PRESSURES)
            return ()
        self._person_id = _curve_owner(reading)
        cuff_due = bool(self._expected) and self._expected[0][0] <= reading.t
        if unready := self._why_not_steady(reading):
            self._pulse = unready
        elif cuff_due or reading.t % _MEASURE_EVERY_S == 0:
            self._pulse = self._measure(reading)
        self._pair_expected_cuffs(reading.t)
        self._report(reading)
        return self._prompt(reading.t)

    def _why_not_steady(self, reading: Reading) -> Reason | None:
        interruption = reading.why_nobody() or (Reason.MOVING if reading.moving else None)
        if interruption:
            self._held_since_s = math.inf
            return interruption
        if self._held_since_s > reading.t or reading.posture != self._posture:
            self._held_since_s, self._posture = reading.t, reading.posture
        return Reason.SETTLING if reading.t - self._held_since_s < self._settings.hold_s else None

    def _measure(self, reading: Reading) -> Pulse | Reason:
        if self._sensors is None:
            return Reason.NO_SENSOR
        after_s = max(self._held_since_s, reading.t - self._settings.window_s)
        transit = measure_transit(self._history, self._sensors, after_s, self._settings)
        if isinstance(transit, Reason):
            return transit
        depth_m = below_heart_m(reading.pitch_deg or 0.0, self._settings)
        return Pulse(
            self._sensors, transit.delay_ms, transit.heart_bpm, depth_m, transit.optical_swing
        )

    def _pair_expected_cuffs(self, t: float) -> None:
        if isinstance(self._pulse, Reason) or self._person_id is None:
            return
        while self._expected and self._expected[0][0] <= t:
            _, systolic_mmhg, diastolic_mmhg = self._expected.pop(0)
            cuff = Cuff(systolic_mmhg, diastolic_mmhg, self._pulse)
            self._unsaved = self._unsaved.with_reading(self._person_id, cuff)

    def _report(self, reading: Reading) -> None:
        if isinstance(self._pulse, Reason):
            reading.withhold(self._pulse, "transit_ms", *_PRESSURES)
            return
        reading.transit_ms = round(self._pulse.delay_ms - self._settings.fixed_delay_ms, 1)
        pressures = self._pressures_mmhg(self._pulse)
        if isinstance(pressures, Reason):
            reading.withhold(pressures, *_PRESSURES)
        else:
            reading.systolic_mmhg, reading.diastolic_mmhg = (round(p, 1) for p in pressures)

    def _pressures_mmhg(self, pulse: Pulse) -> tuple[float, float] | Reason:
        if self._person_id is None:
            return Reason.NOT_RECOGNISED
        if not is_usable(pulse, self._settings):
            return Reason.NO_CONTACT
        cuffs = self._learnt.cuffs.of(self._person_id) + self._unsaved.of(self._person_id)
        curve = fit_curve(cuffs, pulse.sensors, self._settings)
        return (curve and curve.pressures_mmhg(pulse)) or Reason.NEEDS_CUFF

    def _prompt(self, t: float) -> list[Event]:
        """Asks for a retest once each time that the beats start to disagree, and not too often."""
        self._prompt_armed |= self._pulse is Reason.EMPTY or isinstance(self._pulse, Pulse)
        due = self._prompt_armed and t - self._prompted_s >= _PROMPT_GAP_S
        if self._pulse is not Reason.RETEST or not due:
            return []
        self._prompted_s, self._prompt_armed = t, False
        return [Event(t, "pressure_retest")]


def _curve_owner(reading: Reading) -> str | None:
    """None for a sitter whom a chair that knows people has not named."""
    if reading.person_id is not None:
        return reading.person_id
    why_unnamed = reading.reasons.get("person", Reason.NO_SENSOR)
    return ANONYMOUS if why_unnamed in (Reason.NOBODY_ENROLLED, Reason.NO_SENSOR) else None
