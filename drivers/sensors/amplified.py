"""Converts one amplified input's ADC codes back to the sensor's own signal.

Each sample is divided by the gain at which it was taken, so that a change of gain makes no step in
the signal. Clipped samples, and those taken while the gain was changing, are dropped.
"""

import math
from bisect import bisect_left

from drivers.mcp3208 import CODES
from drivers.mcp4251 import MAX_POSITION, total_gain
from drivers.sensors.base import Deliver
from drivers.sensors.gain import GainPot, GainRule
from drivers.wiring.chips import AdcInput, Mcp3208Wiring

RAIL_CODES = 40  # an op-amp's output stops about this far short of its supply
TOP = CODES - 1 - RAIL_CODES
PAD_SILENT_S = 2.0
PIEZO_SILENT_S = 30.0  # its amplifier can take most of this to come back from a knock
HISS_GAIN = 100  # from here up, a working amplifier's own noise moves the last bit


def discharge_picofarads(volts: float, start_volts: float, seconds: float, ohms: float) -> float:
    """V = V0·exp(−t/RC), solved for C."""
    return -1e12 * seconds / (ohms * math.log(volts / start_volts))


class AmplifiedInput:
    def __init__(
        self, wired: AdcInput, adc: Mcp3208Wiring, pot: GainPot | None, deliver: Deliver
    ) -> None:
        self.wired = wired
        self._adc = adc
        self._pot = pot
        self._deliver = deliver
        self._rule = GainRule()
        self._usable_s = math.inf

    def is_silent(self, now_s: float) -> bool:
        limit_s = PIEZO_SILENT_S if self.wired.sensor == "piezo" else PAD_SILENT_S
        return now_s - self._usable_s > limit_s

    def take(self, times: list[float], codes: list[int], bias: float) -> None:
        """Deliver what is usable of these scans, and set the gain for the next."""
        pot, wiper, gain = self._pot, self.wired.wiper, self.wired.gain
        if pot is not None:
            first = bisect_left(times, pot.steady_from_s(wiper))
            if first == len(times):
                # the pot has failed or is settling, and reports its own faults
                self._usable_s = math.inf
                return
            times, codes, gain = times[first:], codes[first:], total_gain(pot.positions[wiper])
        now_s, low, high = times[-1], min(codes), max(codes)
        if self.wired.sensor == "piezo":
            peak = max(high - bias, bias - low) / (CODES / 2)
            clipped = low < RAIL_CODES or high > TOP
            # a flat line is dropped, or it would read as a pause in breathing
            if low == high and len(codes) > 4:
                working = gain < HISS_GAIN and not clipped
            else:
                working = self._take_piezo(times, codes, bias, gain, clipped)
        else:
            peak, clipped = high / CODES, high > TOP
            working = self._take_load(times, codes, gain)
        self._usable_s = now_s if working else min(self._usable_s, now_s)
        if pot is not None:
            position = self._rule.position(pot.positions[wiper], peak, clipped, now_s)
            if position != pot.positions[wiper]:
                pot.move(wiper, position)

    def _take_piezo(
        self, times: list[float], codes: list[int], bias: float, gain: float, clipped: bool
    ) -> bool:
        if clipped:
            times, codes = _within(times, codes, RAIL_CODES, TOP)
        millivolts = 1000 * self._adc.reference_v / CODES / gain
        self._deliver(self.wired.channels[0], times, [(c - bias) * millivolts for c in codes])
        return bool(codes)

    def _take_load(self, times: list[float], codes: list[int], gain: float) -> bool:
        pad, *vibration = self.wired.channels
        # An empty pad idles above the low rail, so a reading there is a broken lead.
        # With no lower gain to go to, a saturated pad is still heavily loaded and not missing.
        at_least_gain = self._pot is None or gain == total_gain(MAX_POSITION)
        times, codes = _within(times, codes, RAIL_CODES, CODES if at_least_gain else TOP)
        values = self._convert([min(code, TOP) / CODES / gain for code in codes])
        self._deliver(pad, times, values)
        for channel in vibration:
            unclipped = [place for place, code in enumerate(codes) if code <= TOP]
            self._deliver(channel, [times[n] for n in unclipped], [values[n] for n in unclipped])
        return bool(codes)

    def _convert(self, shares: list[float]) -> list[float]:
        """From shares of the reference voltage to the units in `Wiring.pad_units`."""
        adc = self._adc
        if self.wired.sensor == "force":  # its conductance against the divider's other resistor
            return [1000 * share / (1 - share) for share in shares]
        if self.wired.sensor == "discharge":
            seconds = adc.discharge_us * 1e-6
            return [discharge_picofarads(share, 1, seconds, adc.discharge_ohm) for share in shares]
        return [1000 * adc.reference_v * share for share in shares]


def _within(
    times: list[float], codes: list[int], low: int, high: int
) -> tuple[list[float], list[int]]:
    if low <= min(codes) and max(codes) <= high:
        return times, codes
    kept = [place for place, code in enumerate(codes) if low <= code <= high]
    return [times[place] for place in kept], [codes[place] for place in kept]
