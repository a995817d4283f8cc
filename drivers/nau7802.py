"""NAU7802: a 24-bit converter for the load cells, on I2C."""

from drivers.buses import Registers
from drivers.clock import Steps, wait_for
from drivers.errors import ChipError

POWER = 0x00
GAIN = 0x01
CONTROL = 0x02
RESULT = 0x12
CHOPPER = 0x15
FILTER_CAPACITOR = 0x1C
REVISION = 0x1F

RESET, DIGITAL_ON, POWERED, DATA_READY = 0x01, 0x02, 0x08, 0x20
ALL_ON = 0x86  # digital, analogue and the regulator
CONVERTING = 0x96
CALIBRATE, CALIBRATION_FAILED = 0x04, 0x08
FULL_SCALE = 2**23 - 1


class Nau7802:
    def __init__(self, registers: Registers) -> None:
        self._registers = registers

    def start(self) -> Steps[None]:
        registers = self._registers
        registers.write(POWER, RESET)
        registers.write(POWER, DIGITAL_ON)
        yield from wait_for(lambda: registers.byte(POWER) & POWERED, "power up", 0.1)
        if (revision := registers.byte(REVISION)) & 0x0F != 0x0F:
            raise ChipError(f"is no NAU7802: its revision is 0x{revision:02X}, not 0x?F")
        registers.set(POWER, ALL_ON, mask=CONVERTING)
        registers.set(GAIN, 0x2F)  # ×128, and 3.0 V: the regulator needs 0.3 V to spare
        registers.set(CONTROL, 0x00)  # 10 a second, which rejects mains hum
        registers.write(CHOPPER, 0x30)  # reading this address gives another register
        registers.set(FILTER_CAPACITOR, 0x80)
        yield 0.6
        registers.set(POWER, CONVERTING, mask=CONVERTING)
        yield 1.0  # ten conversions, which are not yet to be trusted
        registers.write(CONTROL, CALIBRATE)
        yield from wait_for(lambda: not registers.byte(CONTROL) & CALIBRATE, "calibrate", 1.0)
        if registers.byte(CONTROL) & CALIBRATION_FAILED:
            raise ChipError("failed its own calibration")
        self._result()  # from before the calibration

    def counts(self) -> int | None:
        """The latest conversion, or None if no new one is ready."""
        power = self._registers.byte(POWER)
        if power & CONVERTING != CONVERTING and self._registers.byte(POWER) == power:
            raise ChipError("has reset itself")
        if not power & DATA_READY:
            return None
        counts = self._result()
        if self._result() != counts:  # any 24 bits are in range, so only this shows a flipped one
            return None
        if abs(counts) >= FULL_SCALE:
            raise ChipError("reads full scale: a load cell's wire is loose")
        return None if counts == -1 else counts  # all ones is what an undriven bus reads

    def _result(self) -> int:
        return int.from_bytes(self._registers.read(RESULT, 3), "big", signed=True)
