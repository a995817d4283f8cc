"""Several SPI transfers in one system call, which spidev's own calls cannot make."""

import ctypes
import struct
from collections.abc import Sequence

from drivers.buses import SpiPort
from drivers.errors import ChipError

# struct spi_ioc_transfer: tx, rx, length, speed, delay, bits, cs_change, and four unused bytes.
TRANSFER = struct.Struct("=QQIIHBB4x")
MAX_TRANSFERS = 32  # on arm64 each takes 128 of the kernel's 4096 bytes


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
