"""MCP4251: two digital pots on SPI, each the feedback divider of an amplifier's second stage."""

from drivers.buses import SpiPort, configure
from drivers.errors import ChipError

FIRST_STAGE_GAIN = 10
MIN_POSITION = 13  # ×197. Position 0 would open the feedback loop
MAX_POSITION = 256  # ×10
POWER_UP_POSITION = 128

READ = 0x0C
COMMAND_ACCEPTED = 0x02


def total_gain(position: int) -> float:
    return FIRST_STAGE_GAIN * MAX_POSITION / position


class Mcp4251:
    def __init__(self, port: SpiPort, speed_hz: int) -> None:
        configure(port, speed_hz)
        self._port = port

    def move(self, wiper: int, position: int) -> None:
        if not MIN_POSITION <= position <= MAX_POSITION:
            raise ValueError(f"position {position} is outside {MIN_POSITION} to {MAX_POSITION}")
        self._command(wiper << 4 | position >> 8, position & 0xFF)
        self.confirm(wiper, position)

    def confirm(self, wiper: int, position: int) -> None:
        found = self._command(wiper << 4 | READ, 0)
        if found > MAX_POSITION:
            raise ChipError("does not answer: its data line stays high")
        if found != position:
            cause = ", as after a loss of power" if found == POWER_UP_POSITION else ""
            raise ChipError(f"has wiper {wiper} at {found}, not {position}{cause}")

    def _command(self, first: int, second: int) -> int:
        high, low = self._port.xfer2(bytes([first, second]))  # a list would be overwritten
        if not high & COMMAND_ACCEPTED:
            raise ChipError("does not answer: its data line stays low")
        return (high & 1) << 8 | low
