"""The virtual chips and buses punish what the real ones do."""

import ctypes
import errno

import numpy as np
import pytest
from smbus2 import i2c_msg

from drivers.buses import TRANSFER
from drivers.clock import VirtualClock
from drivers.virtual.buses import VirtualI2cPort, VirtualSpiPort
from drivers.virtual.chips.max30102 import VirtualMax30102
from drivers.virtual.chips.mcp3208 import VirtualMcp3208
from drivers.virtual.chips.mcp4251 import VirtualMcp4251
from drivers.virtual.chips.mpr121 import VirtualMpr121
from drivers.virtual.chips.mpu6050 import VirtualMpu6050

hexa = bytes.fromhex


def constant(*values):
    return lambda t: np.tile(values, (len(t), 1))


def spi(chip, bus=0):
    port = VirtualSpiPort(chip, bus)
    port.max_speed_hz = 500_000
    return port


def adc(bus=0):
    return spi(VirtualMcp3208(VirtualClock(), constant(*[0xABC / 4096] * 8)), bus)


def message(port, cs_changes):
    size = 3 * len(cs_changes)
    tx = ctypes.create_string_buffer(hexa("07 40 00") * len(cs_changes), size)
    rx = ctypes.create_string_buffer(size)
    transfers = bytearray().join(
        TRANSFER.pack(ctypes.addressof(tx) + 3 * n, ctypes.addressof(rx) + 3 * n, 3, 0, 0, 8, cs)
        for n, cs in enumerate(cs_changes)
    )
    moved = port.ioctl(0x40006B00 + ((len(transfers) & 0x3FFF) << 16), transfers)
    return rx.raw[:moved].hex()


def test_the_adc_follows_any_alignment_of_its_command():
    assert bytes(adc().xfer2(hexa("07 40 00"))).hex() == "ffeabc"
    assert bytes(adc().xfer2(hexa("74 00 00"))).hex()[2:5] == "abc"


def test_one_low_period_gives_one_conversion():
    assert message(adc(), [1, 0]) == "ffeabc" * 2
    assert message(adc(), [0, 0]) == "ffeabc" + "7aa000"  # the same result, backwards


def test_chip_select_left_low_spoils_the_next_message():
    port = adc()
    message(port, [1])
    assert message(port, [1]) != "ffeabc"


def test_too_many_transfers():
    with pytest.raises(OSError, match="too long") as refusal:
        message(adc(), [1] * 33)
    assert refusal.value.errno == errno.EMSGSIZE
    assert message(adc(), [1] * 512) == ""


@pytest.mark.parametrize(
    ("bus", "setting", "value"), [(0, "max_speed_hz", 125_000_000), (0, "mode", 1), (1, "mode", 3)]
)
def test_a_wrong_clock_gives_rubbish(bus, setting, value):
    port = adc(bus)
    setattr(port, setting, value)
    assert port.xfer2(hexa("07 40 00")) == [0xFF] * 3


def test_xfer2_overwrites_a_list():
    data = [0x0C, 0x00]
    spi(VirtualMcp4251(VirtualClock())).xfer2(data)
    assert data == [0xFE, 0x80]


def test_the_pot_ignores_all_that_follows_an_invalid_command():
    port = spi(VirtualMcp4251(VirtualClock()))
    assert port.xfer2(hexa("20 00 00 0D")) == [0xFC, 0, 0, 0]
    assert port.xfer2(hexa("04 0C 00")) == [0xFF, 0xFE, 0x81]


def test_a_running_mpr121_ignores_writes():
    clock = VirtualClock()
    chip = VirtualMpr121(clock, constant(*[80.0] * 12))
    for register, value in ((0x5C, 0xAD), (0x5D, 0x92), (0x5E, 0x49), (0x5C, 0x01)):
        chip.write(register, value)
    assert chip.read(0x04, 2) == bytes(2)
    clock.t = 0.05
    assert (chip.read(0x5C, 1), chip.read(0x04, 2)) == (hexa("AD"), hexa("BA 02"))


def test_the_i2c_controllers_limits():
    port = VirtualI2cPort({0x5A: VirtualMpr121(VirtualClock(), constant(*[80.0] * 12))})
    with pytest.raises(ValueError, match="32"):
        port.read_i2c_block_data(0x5A, 0, 33)
    with pytest.raises(OSError, match="not supported"):
        port.i2c_rdwr(i2c_msg.read(0x5A, 1), i2c_msg.read(0x5A, 1))
    with pytest.raises(OSError, match="121"):
        port.write_byte_data(0x5B, 0, 0)


def test_an_mpu6050_that_overflows_loses_its_alignment():
    clock = VirtualClock()
    chip = VirtualMpu6050(clock, constant(0, 0, 1, 1, 0, -1))
    for register, value in zip(*[iter(hexa("6B01 1A04 1913 1C08 2378 6A40"))] * 2, strict=True):
        chip.write(register, value)
    frame = hexa("00 00 00 00 20 00 00 83 00 00 FF 7D")
    clock.t = 0.02
    assert chip.read(0x74, 14) == frame + hexa("7D 7D")
    clock.t = 3.0
    assert (chip.read(0x72, 2), chip.read(0x3A, 1)) == (hexa("04 00"), hexa("10"))
    assert chip.read(0x74, 12) == frame[8:] + frame[:8]
    chip.write(0x6A, 0x44)
    assert chip.read(0x72, 2) != bytes(2)


def test_a_full_max30102_has_equal_pointers():
    clock = VirtualClock()
    chip = VirtualMax30102(clock, constant(100_000, 120_000))
    for register, value in zip(*[iter(hexa("0840 0A2F 0C24 0D24 0903"))] * 2, strict=True):
        chip.write(register, value)
    clock.t = 2.0
    assert chip.read(0x04, 3) == hexa("00 1F 00")
    assert chip.read(0x07, 6) == hexa("01 86 A0 01 D4 C0")
    assert chip.read(0x04, 3) == hexa("00 00 01")
