"""One I2C chip's registers."""

import errno
from collections.abc import Callable

from smbus2 import i2c_msg

from drivers.buses import I2cPort
from drivers.chip import T
from drivers.errors import ChipError

ATTEMPTS = 3


class Registers:
    def __init__(self, port: I2cPort, address: int) -> None:
        self._port = port
        self._address = address

    def read(self, register: int, length: int) -> bytes:
        """At most 32 bytes."""
        return bytes(self._retry(self._port.read_i2c_block_data, register, length))

    def byte(self, register: int) -> int:
        return self._retry(self._port.read_i2c_block_data, register, 1)[0]

    def write(self, register: int, value: int) -> None:
        self._retry(self._port.write_byte_data, register, value)

    def set(self, register: int, value: int, mask: int = 0xFF) -> None:
        """Write, and read back the bits in `mask`."""
        self.write(register, value)
        if (found := self.byte(register)) & mask != value & mask:
            raise ChipError(
                f"lost a write: 0x{register:02X} reads 0x{found:02X}, not 0x{value:02X}"
            )

    def read_fifo(self, register: int, length: int) -> bytes:
        """Any length. Never retried, since a failed read may have consumed part of a sample."""
        reply = i2c_msg.read(self._address, length)
        self._port.i2c_rdwr(i2c_msg.write(self._address, bytes([register])), reply)
        return bytes(reply)

    def _retry(self, call: Callable[[int, int, int], T], register: int, argument: int) -> T:
        for _ in range(ATTEMPTS - 1):
            try:
                return call(self._address, register, argument)
            except OSError as error:
                if error.errno == errno.ETIMEDOUT:  # each try would hold up the whole bus
                    raise
        return call(self._address, register, argument)
