"""Access to the SPI, I2C and serial buses.

Drivers use only the protocols here, so the same driver runs on Linux (`LinuxBuses`) and on virtual
chips. `Registers` adds retries and read-back to I2C. `SpiMessage` sends several SPI transfers in
one system call, which spidev's own methods cannot do.
"""

import ctypes
import errno
import fcntl
import struct
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol, TypeVar

import smbus2

from drivers.errors import ChipError
from smartseat import SmartseatError

T = TypeVar("T")

I2C_ATTEMPTS = 3

# struct spi_ioc_transfer: tx, rx, length, speed, delay, bits, cs_change, and four unused bytes.
TRANSFER = struct.Struct("=QQIIHBB4x")
MAX_TRANSFERS = 32  # on arm64 each takes 128 of the kernel's 4096 bytes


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


class Registers:
    """One I2C chip's registers."""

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
        reply = smbus2.i2c_msg.read(self._address, length)
        self._port.i2c_rdwr(smbus2.i2c_msg.write(self._address, bytes([register])), reply)
        return bytes(reply)

    def _retry(self, call: Callable[[int, int, int], T], register: int, argument: int) -> T:
        for _ in range(I2C_ATTEMPTS - 1):
            try:
                return call(self._address, register, argument)
            except OSError as error:
                if error.errno == errno.ETIMEDOUT:  # each try would hold up the whole bus
                    raise
        return call(self._address, register, argument)


def configure(port: SpiPort, speed_hz: int) -> None:
    port.mode = 0  # before the Pi 5, SPI1 has no other
    port.max_speed_hz = speed_hz  # the default can be 125 MHz


class SpiMessage:
    """Frames that are sent again and again, with chip select pulsed between them."""

    def __init__(self, port: SpiPort, frames: Sequence[bytes], speed_hz: int) -> None:
        if not 1 <= len(frames) <= MAX_TRANSFERS:
            raise ValueError(f"a message takes 1 to {MAX_TRANSFERS} transfers")
        self._port = port
        self._size = sum(map(len, frames))
        # The kernel is given these buffers' addresses, so they live as long as the message.
        self._sent = ctypes.create_string_buffer(b"".join(frames), self._size)
        self._received = ctypes.create_string_buffer(self._size)
        self._request = 0x40006B00 + (TRANSFER.size * len(frames) << 16)
        self._transfers = bytearray()
        tx, rx = ctypes.addressof(self._sent), ctypes.addressof(self._received)
        for number, frame in enumerate(frames, 1):
            # On the last transfer, cs_change would leave the chip selected.
            cs_change = number < len(frames)
            self._transfers += TRANSFER.pack(tx, rx, len(frame), speed_hz, 0, 8, cs_change)
            tx, rx = tx + len(frame), rx + len(frame)

    def exchange(self) -> bytes:
        moved = self._port.ioctl(self._request, self._transfers)
        if moved != self._size:
            raise ChipError(
                f"was cut short: the SPI controller moved {moved} of {self._size} bytes"
            )
        return self._received.raw
