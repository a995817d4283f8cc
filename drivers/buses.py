"""The calls that drivers make on a bus, and Linux's answer to them. Virtual chips take the same."""

import fcntl
from pathlib import Path
from typing import Protocol

import smbus2

from smartseat import SmartseatError


class SpiPort(Protocol):
    """spidev's SpiDev, and an ioctl on its descriptor."""

    mode: int
    max_speed_hz: int

    def xfer2(self, data: bytes, /) -> list[int]: ...
    def ioctl(self, request: int, argument: bytearray, /) -> int: ...
    def close(self) -> None: ...


class I2cPort(Protocol):
    """smbus2's SMBus."""

    def write_byte_data(self, address: int, register: int, value: int, /) -> None: ...
    def read_i2c_block_data(self, address: int, register: int, length: int, /) -> list[int]: ...
    def i2c_rdwr(self, *messages: smbus2.i2c_msg) -> None: ...
    def close(self) -> None: ...


class SerialPort(Protocol):
    """pyserial's Serial, with reads that never wait."""

    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...
    def close(self) -> None: ...


class Buses(Protocol):
    def spi(self, bus: int, chip_select: int) -> SpiPort: ...
    def i2c(self, bus: int) -> I2cPort: ...
    def serial(self, port: str | None, baud: int) -> SerialPort: ...


class LinuxBuses:
    def spi(self, bus: int, chip_select: int) -> SpiPort:
        try:
            import spidev
        except ImportError as error:
            raise SmartseatError(
                "needs the spidev package. Install the `pi` extra, or python3-spidev"
            ) from error

        class Port(spidev.SpiDev):  # type: ignore[misc]
            def ioctl(self, request: int, argument: bytearray) -> int:
                return int(fcntl.ioctl(self.fileno(), request, argument))

        port = Port()
        port.open(bus, chip_select)
        return port

    def i2c(self, bus: int) -> I2cPort:
        return smbus2.SMBus(bus)

    def serial(self, port: str | None, baud: int) -> SerialPort:
        import serial

        return serial.Serial(port or header_uart(), baud, timeout=0, write_timeout=1)


def header_uart(model_file: Path = Path("/proc/device-tree/model")) -> str:
    """On a Pi 5, serial0 is the debug connector and not the header's pins."""
    try:
        model = model_file.read_bytes()
    except OSError:
        model = b""
    fifth = (b"Raspberry Pi 5", b"Raspberry Pi Compute Module 5")
    return "/dev/ttyAMA0" if model.startswith(fifth) else "/dev/serial0"
