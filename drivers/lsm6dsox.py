"""LSM6DSOX: acceleration and rotation through a tagged FIFO, on I2C."""

import struct

from drivers.buses import Registers
from drivers.clock import Steps
from drivers.errors import ChipError, SamplesLostError

FIFO_RATES = 0x09
FIFO_MODE = 0x0A
WHO_AM_I = 0x0F
ACCEL_CONTROL = 0x10
GYRO_CONTROL = 0x11
CONTROL = 0x12
FIFO_STATUS = 0x3A
FIFO_DATA = 0x78

CHIP_ID = 0x6C
OTHER_FIFO = {0x69: "LSM6DS3", 0x6A: "LSM6DS3TR-C"}
BYPASS, CONTINUOUS = 0x00, 0x06
OVERRUN = 0x4000
DEPTH = 512
GYRO_TAG, ACCEL_TAG = 1, 2
ENTRY = struct.Struct("<B3h")


class Lsm6dsox:
    rate_hz = 52.0
    scales = (0.122e-3,) * 3 + (8.75e-3,) * 3
    identity = "LSM6DSOX, ID 0x6C"

    def __init__(self, registers: Registers) -> None:
        self._registers = registers
        self._unpaired: dict[int, tuple[int, ...]] = {}

    def start(self) -> Steps[None]:
        registers = self._registers
        if (chip_id := registers.byte(WHO_AM_I)) in OTHER_FIFO:
            raise ChipError(f"is an {OTHER_FIFO[chip_id]}, which is not supported")
        if chip_id != CHIP_ID:
            raise ChipError(f"is no LSM6DSOX: its ID is 0x{chip_id:02X}, not 0x6C")
        registers.write(CONTROL, 0x01)
        yield 0.05
        registers.set(CONTROL, 0x44)
        registers.set(ACCEL_CONTROL, 0x38)  # 52 Hz, ±4 g
        registers.set(GYRO_CONTROL, 0x30)  # 52 Hz, ±250 °/s
        registers.set(FIFO_RATES, 0x33)
        yield 0.1  # the gyroscope's first samples are unsettled
        self.empty_fifo()

    def empty_fifo(self) -> None:
        self._registers.set(FIFO_MODE, BYPASS)
        self._registers.set(FIFO_MODE, CONTINUOUS)
        if (waiting := self._status() & 0x3FF) > 0:  # in case bypass did not empty it
            self._registers.read_fifo(FIFO_DATA, waiting * ENTRY.size)
        self._unpaired.clear()

    def drain(self) -> list[tuple[int, ...]]:
        """Counts of acceleration xyz, then rotation xyz."""
        status = self._status()
        waiting = status & 0x3FF
        if status & OVERRUN or waiting >= DEPTH:
            raise SamplesLostError("overflowed its FIFO")
        if not waiting:
            if self._registers.byte(FIFO_MODE) != CONTINUOUS:
                raise ChipError("has reset itself")
            return []
        frames = []
        unpaired = self._unpaired
        for entry in ENTRY.iter_unpack(self._registers.read_fifo(FIFO_DATA, waiting * ENTRY.size)):
            if (tag := entry[0] >> 3) not in (GYRO_TAG, ACCEL_TAG):
                raise SamplesLostError(f"gave a FIFO entry with the tag {tag}")
            unpaired[tag] = entry[1:]
            if len(unpaired) == 2:
                frames.append(unpaired.pop(ACCEL_TAG) + unpaired.pop(GYRO_TAG))
        return frames

    def _status(self) -> int:
        return int.from_bytes(self._registers.read(FIFO_STATUS, 2), "little")
