"""MCP3208: eight 12-bit analogue inputs on SPI. It has no registers and no ID."""

import struct
from collections.abc import Sequence

from drivers.buses import SpiMessage, SpiPort, configure
from drivers.errors import ChipError

CODES = 4096
SINGLE_ENDED, DIFFERENTIAL = 0x06, 0x04
NULL_BIT = 0x1000  # the chip drives it low just before each result
ZERO_CODES = 8  # the highest code that offset and noise give for an input of zero


class Mcp3208:
    """Scans a fixed list of inputs. Decoding waits for `collect`, to keep each scan short."""

    def __init__(self, port: SpiPort, inputs: Sequence[int], speed_hz: int) -> None:
        configure(port, speed_hz)
        self._message = SpiMessage(port, _frames(SINGLE_ENDED, inputs), speed_hz)
        self._differences = SpiMessage(port, _frames(DIFFERENTIAL, range(8)), speed_hz)
        self._width = len(inputs)
        self._replies = bytearray()

    def scan(self) -> None:
        self._replies += self._message.exchange()

    def collect(self) -> list[list[int]]:
        """Each input's codes, from the scans since the last call."""
        replies, self._replies = self._replies, bytearray()
        codes = _decode(replies)
        return [codes[column :: self._width] for column in range(self._width)]

    def follows_commands(self) -> bool:
        """Tells steady inputs from a stuck chip: one of A − B and B − A must convert to zero."""
        return min(_decode(bytearray(self._differences.exchange()))) <= ZERO_CODES


def _frames(mode: int, inputs: Sequence[int]) -> list[bytes]:
    return [bytes([mode + (number >> 2), (number & 3) << 6, 0]) for number in inputs]


def _decode(replies: bytearray) -> list[int]:
    del replies[::3]
    codes = [word & 0x1FFF for word in struct.unpack(f">{len(replies) // 2}H", replies)]
    if codes and max(codes) & NULL_BIT:
        raise ChipError("is not driving its data line")
    return codes
