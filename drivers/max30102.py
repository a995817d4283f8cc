"""MAX30102: the armrest's optical pulse sensor, through a FIFO on I2C."""

import struct

from drivers.buses import Registers
from drivers.clock import Steps, wait_for
from drivers.errors import ChipError, SamplesLostError

INTERRUPTS = 0x00
WRITE_POINTER, LOST_COUNT, READ_POINTER = 0x04, 0x05, 0x06
FIFO_DATA = 0x07
FIFO_CONFIG = 0x08
MODE = 0x09
CONVERSION = 0x0A
RED_CURRENT, INFRARED_CURRENT = 0x0C, 0x0D
PART_ID = 0xFF

CHIP_ID = 0x15
RESET, RED_ONLY, RED_AND_INFRARED = 0x40, 0x02, 0x03
DEPTH = 32
FULL_SCALE = 2**18 - 1


class Max30102:
    rate_hz = 100.0
    identity = "MAX30102, ID 0x15"

    def __init__(self, registers: Registers, led_ma: float = 7.2, red_only: bool = False) -> None:
        self._registers = registers
        self._current = round(led_ma / 0.2)
        self._mode = RED_ONLY if red_only else RED_AND_INFRARED
        self.scales = (1.0,) if red_only else (1.0, 1.0)

    def start(self) -> Steps[None]:
        registers = self._registers
        if (chip_id := registers.byte(PART_ID)) != CHIP_ID:
            hint = ". That is a MAX30100, which is not supported" if chip_id == 0x11 else ""
            raise ChipError(f"is no MAX30102: its ID is 0x{chip_id:02X}, not 0x15{hint}")
        registers.write(MODE, RESET)
        yield from wait_for(lambda: not registers.byte(MODE) & RESET, "reset", 0.1)
        registers.byte(INTERRUPTS)  # clears the power-up flag
        self.empty_fifo()
        registers.set(FIFO_CONFIG, 0x40)  # the mean of four, and no overwriting
        registers.set(CONVERSION, 0x2F)  # 400 a second, 18 bits
        registers.set(RED_CURRENT, self._current)
        registers.set(INFRARED_CURRENT, self._current)
        registers.set(MODE, self._mode)

    def empty_fifo(self) -> None:
        for register in (WRITE_POINTER, LOST_COUNT, READ_POINTER):
            self._registers.write(register, 0)

    def drain(self) -> list[tuple[int, ...]]:
        """Counts of red, then of infrared if it is lit."""
        written, lost, read = self._registers.read(WRITE_POINTER, 3)
        # Equal pointers mean empty or full; only a full FIFO goes on to lose samples.
        if (lost and written == read) or max(written, read) >= DEPTH:
            raise SamplesLostError("overflowed its FIFO")
        if written == read:
            if self._registers.byte(MODE) != self._mode:
                raise ChipError("has reset itself")
            return []
        leds = len(self.scales)
        data = self._registers.read_fifo(FIFO_DATA, (written - read) % DEPTH * 3 * leds)
        counts = [(high & 3) << 16 | low for high, low in struct.iter_unpack(">BH", data)]
        return list(zip(*[iter(counts)] * leds, strict=True))
