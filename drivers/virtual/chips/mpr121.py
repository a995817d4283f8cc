"""A virtual MPR121."""

import numpy as np

from drivers.clock import Clock
from drivers.virtual.chips.base import Floats, I2cChip, Rendered, Signal, rows_as_bytes

_RATE_HZ = 25


class VirtualMpr121(I2cChip):
    """`picofarads` gives all twelve electrodes."""

    def __init__(
        self, clock: Clock, picofarads: Signal, supply_v: float = 3.3, clock_error: float = 0.0
    ) -> None:
        self._picofarads = picofarads
        self._supply_v = supply_v
        self._rate_hz = _RATE_HZ * (1 + clock_error)
        self._results = Rendered(self._rate_hz, self._render)
        super().__init__(clock)

    def power_up(self) -> None:
        self.registers = bytearray(256)
        self.registers[0x5C:0x5E] = b"\x10\x24"
        self._ready_s = 0.0

    def inputs_changed(self) -> None:
        self._results.forget()

    def trip_over_current(self) -> None:
        self.registers[:0x2B] = bytes(0x2B)
        self.registers[0x01], self.registers[0x5E] = 0x80, 0

    def read(self, register: int, length: int) -> bytes:
        size = 2 * min(self.registers[0x5E] & 0x0F, 12)
        if register < 0x1C and self._ready_s <= self._now() < self._frozen_s:
            self.registers[4 : 4 + size] = self._results[int(self._now() * self._rate_hz)][:size]
        return super().read(register, length)

    def write(self, register: int, value: int) -> None:
        running = self.registers[0x5E] & 0x3F
        if register == 0x80:
            if value == 0x63 and self.failure != "stuck":
                self.power_up()
        elif register == 0x01:
            self.registers[0x01] &= ~(value & 0x80)
        elif register == 0x5E:
            if not self.registers[0x01] & 0x80:
                self.registers[0x5E] = value
                self._ready_s = self._now() + 1 / self._rate_hz
                self._results.forget()
        elif register > 0x2A and (not running or 0x73 <= register <= 0x7A):
            self.registers[register] = value

    def _render(self, t: Floats) -> list[bytes]:
        microamps = self.registers[0x5C] & 0x3F
        microseconds = 2.0 ** ((self.registers[0x5D] >> 5) - 2)
        volts = microamps * microseconds / self._picofarads(t)
        return rows_as_bytes(np.minimum(np.rint(1024 * volts / self._supply_v), 1023).astype("<u2"))
