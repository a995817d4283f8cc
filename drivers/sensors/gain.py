"""Automatic gain control for the amplified sensors, by digital potentiometers.

Signals vary widely with the sitter and their posture, and the converter has only 12 bits. The gain
drops at once when a peak nears the limit, and rises only after a whole breath has stayed small.
"""

import math
from contextlib import closing

from drivers.clock import Steps
from drivers.errors import ChipError
from drivers.mcp4251 import MAX_POSITION, MIN_POSITION, POWER_UP_POSITION, Mcp4251
from drivers.sensors.base import Context, Sensor
from drivers.wiring.chips import Mcp4251Wiring

# Peaks, as shares of the converter's range. The wide gap keeps the gain still most of the time.
TOO_LOW, TARGET, TOO_HIGH = 0.25, 0.5, 0.88
QUIET_S = 12.0  # long enough for a whole breath at five a minute
SETTLE_S = 0.005


class GainRule:
    """Turns down at once, and up only after a quiet spell."""

    def __init__(self) -> None:
        self._quiet_since_s = math.inf
        self._quiet_peak = 0.0

    def position(self, present: int, peak: float, clipped: bool, now_s: float) -> int:
        if peak >= TOO_LOW:
            self._quiet_since_s = math.inf
            if clipped:  # there is no telling how large the signal really is
                return MAX_POSITION
            return _position_for(present, peak) if peak > TOO_HIGH else present
        if now_s < self._quiet_since_s:
            self._quiet_since_s, self._quiet_peak = now_s, peak
        self._quiet_peak = max(self._quiet_peak, peak)
        if now_s - self._quiet_since_s < QUIET_S:
            return present
        self._quiet_since_s = math.inf
        return _position_for(present, self._quiet_peak)


def _position_for(present: int, peak: float) -> int:
    return max(MIN_POSITION, min(round(present * peak / TARGET), MAX_POSITION))


class GainPot(Sensor[Mcp4251Wiring]):
    """One MCP4251. `AnalogueSensor` moves its wipers between scans, on the same thread."""

    def __init__(self, wiring: Mcp4251Wiring, context: Context) -> None:
        super().__init__(wiring, context)
        self.positions = [POWER_UP_POSITION, POWER_UP_POSITION]
        self._steady_from_s = [math.inf, math.inf]
        self._chip: Mcp4251 | None = None
        self._error: Exception | None = None

    def steady_from_s(self, wiper: int) -> float:
        """Since when the wiper has surely been at its position. It is read back to make sure."""
        if self._chip is not None:
            try:
                self._chip.confirm(wiper, self.positions[wiper])
            except (OSError, ChipError) as error:
                self._give_up(error)
        return self._steady_from_s[wiper]

    def move(self, wiper: int, position: int) -> None:
        if self._chip is not None:
            self.positions[wiper] = position
            try:
                self._chip.move(wiper, position)
                self._steady_from_s[wiper] = self._now() + SETTLE_S
            except (OSError, ChipError) as error:
                self._give_up(error)

    def _run(self) -> Steps[None]:
        wiring = self.wiring
        with closing(self._context.buses.spi(wiring.bus, wiring.chip_select)) as port:
            self._chip, self._error = Mcp4251(port, wiring.speed_hz), None
            for wiper, position in enumerate(self.positions):
                self.move(wiper, position - 1 if position > MIN_POSITION else position + 1)
                self.move(wiper, position)  # two positions, as a stuck pot might happen to hold one
            while self._error is None:
                self._identity = f"MCP4251, wipers at {self.positions[0]} and {self.positions[1]}"
                self._note_new_data(self._now())
                yield 0.5
                for wiper in (0, 1):
                    self.steady_from_s(wiper)
            raise self._error

    def _give_up(self, error: Exception) -> None:
        self._chip, self._error = None, error
        self._steady_from_s = [math.inf, math.inf]
