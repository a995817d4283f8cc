"""MPU-6050 and its relatives: acceleration and rotation through a FIFO, on I2C."""

import struct

from drivers.buses import Registers
from drivers.clock import Steps
from drivers.errors import ChipError, SamplesLostError

RATE_DIVIDER = 0x19
FILTER = 0x1A
GYRO_RANGE = 0x1B
ACCEL_RANGE = 0x1C
ACCEL_FILTER = 0x1D  # relatives only
FIFO_SOURCES = 0x23
INTERRUPTS = 0x38
SIGNAL_RESET = 0x68
USER_CONTROL = 0x6A
POWER = 0x6B
FIFO_COUNT = 0x72
FIFO_DATA = 0x74
WHO_AM_I = 0x75

MODELS = {
    0x68: "MPU-6050",
    0x70: "MPU-6500",
    0x71: "MPU-9250",
    0x72: "MPU-6050 clone",
    0x73: "MPU-9255",
    0x98: "ICM-20689",
}
AWAKE_ON_GYRO_CLOCK = 0x01
FIFO_ON, FIFO_RESET = 0x40, 0x04
FRAME = struct.Struct(">6h")
COUNTS_PER_G = 8192
COUNTS_PER_DPS = 131


class Mpu6050:
    rate_hz = 50.0
    scales = (1 / COUNTS_PER_G,) * 3 + (1 / COUNTS_PER_DPS,) * 3

    def __init__(self, registers: Registers) -> None:
        self._registers = registers
        self._fifo_bytes = 512
        self.identity = ""

    def start(self) -> Steps[None]:
        registers = self._registers
        if (chip_id := registers.byte(WHO_AM_I)) not in MODELS:
            raise ChipError(
                f"is no MPU-6050: its ID is 0x{chip_id:02X}. A DS3231 clock has the same address"
            )
        self.identity = f"{MODELS[chip_id]}, ID 0x{chip_id:02X}"
        self._fifo_bytes = 1024 if chip_id == 0x68 else 512
        registers.write(POWER, 0x80)
        yield 0.1
        registers.write(SIGNAL_RESET, 0x07)
        yield 0.1
        registers.set(POWER, AWAKE_ON_GYRO_CLOCK)
        registers.set(FILTER, 0x04)  # 20 Hz
        registers.set(RATE_DIVIDER, 0x13)
        registers.set(GYRO_RANGE, 0x00)  # ±250 °/s
        registers.set(ACCEL_RANGE, 0x08)  # ±4 g
        if chip_id != 0x68:
            registers.write(ACCEL_FILTER, 0x04)  # a clone may not have it, so it is not read back
        registers.set(INTERRUPTS, 0x10)
        yield 0.1
        registers.set(FIFO_SOURCES, 0x78)
        self.empty_fifo()

    def empty_fifo(self) -> None:
        self._registers.write(USER_CONTROL, 0)  # the reset works only with the FIFO off
        self._registers.write(USER_CONTROL, FIFO_RESET)
        self._registers.set(USER_CONTROL, FIFO_ON)

    def drain(self) -> list[tuple[int, ...]]:
        """Counts of acceleration xyz, then rotation xyz."""
        waiting = int.from_bytes(self._registers.read(FIFO_COUNT, 2), "big")
        # An overflow drops bytes rather than frames, so nothing after it lines up.
        if waiting > self._fifo_bytes - 3 * FRAME.size:
            raise SamplesLostError("overflowed its FIFO")
        if waiting < FRAME.size:
            if self._registers.byte(POWER) != AWAKE_ON_GYRO_CLOCK:
                raise ChipError("has reset itself")
            return []
        whole = waiting - waiting % FRAME.size
        return list(FRAME.iter_unpack(self._registers.read_fifo(FIFO_DATA, whole)))
