"""MPR121: the capacitance of up to twelve electrodes, on I2C."""

import math
import struct

from drivers.buses import Registers
from drivers.clock import Steps
from drivers.errors import ChipError

STATUS = 0x00
CHARGE_CURRENT = 0x5C
CHARGE_TIME = 0x5D
ELECTRODES = 0x5E
RESET = 0x80

OVER_CURRENT = 0x80
CHARGE_TIME_AFTER_RESET = 0x24  # the nearest thing that it has to an ID
FIRST_FILTER_18 = 0x80
SECOND_FILTER_10_EVERY_4_MS = 0x12
BASELINE_OFF = 0x40
FIRST_RESULT_S = 0.075  # 40 ms, on a clock that may be 35 % slow
HEADROOM_V = 0.7


class Mpr121:
    def __init__(
        self,
        registers: Registers,
        electrodes: int,
        current_ua: int = 45,
        charge_us: float = 4.0,
        supply_v: float = 3.3,
    ) -> None:
        self._registers = registers
        self._electrodes = electrodes
        self._current_ua = current_ua
        self._time_code = round(math.log2(charge_us)) + 2
        self._pf_counts = 1024 * current_ua * charge_us / supply_v
        self._margin = round(1024 * HEADROOM_V / supply_v)

    def start(self) -> Steps[None]:
        self._registers.write(RESET, 0x63)
        yield 0.001
        if (found := self._registers.byte(CHARGE_TIME)) != CHARGE_TIME_AFTER_RESET:
            raise ChipError(f"is stuck or no MPR121: 0x5D reads 0x{found:02X} after a reset")
        self._registers.set(CHARGE_TIME, self._time_code << 5 | SECOND_FILTER_10_EVERY_4_MS)
        yield from self._run(self._current_ua)

    def counts(self) -> tuple[int, ...]:
        """One snapshot of every electrode. Counts fall as capacitance rises."""
        reply = self._registers.read(STATUS, 4 + 2 * self._electrodes)
        counts = struct.unpack_from(f"<{self._electrodes}H", reply, 4)
        if max(counts) > 1023:  # garbled on the bus, so worth one more try
            reply = self._registers.read(STATUS, len(reply))
            counts = struct.unpack_from(f"<{self._electrodes}H", reply, 4)
        if max(counts) > 1023:
            raise ChipError("gives readings of more than ten bits")
        if reply[1] & OVER_CURRENT:
            raise ChipError("stopped on over-current: its REXT pin is shorted")
        if not any(counts) and not self._registers.byte(ELECTRODES):
            raise ChipError("has reset itself")
        return counts

    def picofarads(self, counts: int) -> float | None:
        """None outside the range in which the chip is linear."""
        return self._pf_counts / counts if self._margin <= counts <= 1024 - self._margin else None

    def prove_alive(self) -> Steps[None]:
        """Tell a still chair from a stuck chip: another charge current must change the counts."""
        before = self.counts()
        yield from self._run(self._current_ua // 2 or 2)
        if self.counts() == before:
            raise ChipError("is stuck: its readings do not follow the charge current")
        yield from self._run(self._current_ua)

    def _run(self, current_ua: int) -> Steps[None]:
        self._registers.set(ELECTRODES, 0)  # while it runs, the chip ignores other writes
        self._registers.set(CHARGE_CURRENT, FIRST_FILTER_18 | current_ua)
        self._registers.set(ELECTRODES, BASELINE_OFF | self._electrodes)
        yield FIRST_RESULT_S
