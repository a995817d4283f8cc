"""Each driver against bytes from the datasheets, with no virtual chip to share its mistakes."""

import ctypes
import struct

import pytest

from drivers.buses import Registers, SpiMessage
from drivers.errors import ChipError, SamplesLostError
from drivers.lsm6dsox import Lsm6dsox
from drivers.max30102 import Max30102
from drivers.mcp3208 import Mcp3208
from drivers.mcp4251 import Mcp4251, total_gain
from drivers.mpr121 import Mpr121
from drivers.mpu6050 import Mpu6050
from drivers.nau7802 import Nau7802
from drivers.r503 import BLUE, R503
from tests.support.bench import finish

hexa = bytes.fromhex


class ScriptedI2c:
    """A register reads its fixed bytes if it has any, and otherwise what was last written."""

    def __init__(self, fixed):
        self.fixed = {register: hexa(reply) for register, reply in fixed.items()}
        self.written = {}
        self.writes = []

    def write_byte_data(self, address, register, value):
        self.written[register] = bytes([value])
        self.fixed.pop(register + 0x100, None)
        self.writes.append(f"{register:02X}<{value:02X}")

    def read_i2c_block_data(self, address, register, length):
        assert length <= 32
        replies = self.fixed.get(register + 0x100), self.fixed.get(register)
        reply = next(filter(None, replies), self.written.get(register, b""))
        return list(reply.ljust(length, b"\0")[:length])

    def i2c_rdwr(self, write, read):
        reply = self.fixed[bytes(write)[0]]
        assert read.len == len(reply)
        ctypes.memmove(read.buf, reply, len(reply))


UNTIL_WRITTEN = 0x100


def scripted(fixed):
    port = ScriptedI2c(fixed)
    return port, Registers(port, 0)


def in_order(expected, writes):
    remaining = iter(writes)
    return all(write in remaining for write in expected.split())


class ScriptedSpi:
    def __init__(self, *replies, moved=None):
        self.replies = [hexa(reply) for reply in replies]
        self.sent = []
        self.requests = []
        self.moved = moved

    def xfer2(self, data):
        assert isinstance(data, bytes)  # spidev overwrites a list
        self.sent.append(data.hex(" ").upper())
        return list(self.replies.pop(0))

    def ioctl(self, request, argument):
        assert isinstance(argument, bytearray)
        self.requests.append(request)
        self.transfers = list(struct.iter_unpack("=QQIIHBBBBBB", argument))
        for tx, rx, length, *_ in self.transfers:
            self.sent.append(ctypes.string_at(tx, length).hex(" ").upper())
            ctypes.memmove(rx, self.replies.pop(0), length)
        return 3 * len(self.transfers) if self.moved is None else self.moved


def test_mcp3208_channel_5():
    port = ScriptedSpi("FF EA BC")
    adc = Mcp3208(port, [5], 500_000)
    adc.scan()
    assert port.sent == ["07 40 00"]
    assert adc.collect() == [[2748]]


def test_mcp3208_scans_in_one_call_and_pulses_chip_select_between_conversions():
    port = ScriptedSpi(*(f"00 00 0{n}" for n in range(8)))
    adc = Mcp3208(port, range(8), 500_000)
    adc.scan()
    assert port.requests == [0x41006B00]
    assert [transfer[6] for transfer in port.transfers] == [1] * 7 + [0]
    assert {transfer[3] for transfer in port.transfers} == {500_000}
    assert (port.mode, port.max_speed_hz) == (0, 500_000)
    assert adc.collect() == [[n] for n in range(8)]


def test_mcp3208_notices_a_data_line_that_stays_high():
    adc = Mcp3208(ScriptedSpi("FF FF FF"), [0], 500_000)
    adc.scan()
    with pytest.raises(ChipError, match="data line"):
        adc.collect()


def test_spi_message_is_capped_and_its_length_checked():
    with pytest.raises(ValueError, match="32"):
        SpiMessage(ScriptedSpi(), [b"abc"] * 33, 500_000)
    with pytest.raises(ChipError, match="moved 0 of 3"):
        SpiMessage(ScriptedSpi("00 00 00", moved=0), [b"abc"], 500_000).exchange()


def test_mcp4251_writes_and_reads_back():
    port = ScriptedSpi("FF FF", "FE 0D", "FF FF", "FF 00", "FE 80")
    pot = Mcp4251(port, 500_000)
    pot.move(0, 13)
    pot.move(1, 256)
    pot.confirm(0, 128)
    assert port.sent == ["00 0D", "0C 00", "11 00", "1C 00", "0C 00"]
    assert [round(total_gain(n)) for n in (13, 128, 256)] == [197, 20, 10]


@pytest.mark.parametrize(
    ("reply", "words"),
    [("FF FF", "stays high"), ("00 00", "stays low"), ("FE 80", "loss of power")],
)
def test_mcp4251_read_back_fails(reply, words):
    with pytest.raises(ChipError, match=words):
        Mcp4251(ScriptedSpi("FF FF", reply), 500_000).move(0, 13)


@pytest.mark.parametrize("position", [0, 12, 257])
def test_mcp4251_refuses_positions_that_would_open_the_loop(position):
    with pytest.raises(ValueError, match="outside"):
        Mcp4251(ScriptedSpi(), 500_000).move(0, position)


def test_mpr121():
    port, registers = scripted({0x5D + UNTIL_WRITTEN: "24", 0x00: "00 00 00 00 BA 02 E2 01"})
    chip = Mpr121(registers, 9)
    finish(chip.start())
    assert in_order("80<63 5D<92 5E<00 5C<AD 5E<49", port.writes)
    assert chip.counts()[:2] == (698, 482)
    assert [round(chip.picofarads(counts)) for counts in (698, 482, 807, 217)] == [80, 116, 69, 257]
    assert chip.picofarads(216) is chip.picofarads(808) is None


def test_mpr121_checks_its_id_and_the_range_of_its_readings():
    with pytest.raises(ChipError, match="no MPR121"):
        finish(Mpr121(scripted({0x5D: "00"})[1], 9).start())
    with pytest.raises(ChipError, match="ten bits"):
        Mpr121(scripted({0x00: "00 00 00 00 BA 82"})[1], 1).counts()


def test_nau7802_start():
    port, registers = scripted({0x1F: "AF", 0x02: "00"})
    read = port.read_i2c_block_data
    port.read_i2c_block_data = lambda *at: [read(*at)[0] | 0x08] if at[1] == 0 else read(*at)
    finish(Nau7802(registers).start())
    assert " ".join(port.writes) == "00<01 00<02 00<86 01<2F 02<00 15<30 1C<80 00<96 02<04"


@pytest.mark.parametrize(
    ("result", "counts"),
    [("FF FF 38", -200), ("00 00 C8", 200), ("12 34 56", 0x123456), ("80 00 02", 2 - 2**23)],
)
def test_nau7802_decodes_24_bits(result, counts):
    assert Nau7802(scripted({0x00: "BE", 0x12: result})[1]).counts() == counts


def test_nau7802_gives_nothing_early_or_from_an_open_bridge():
    assert Nau7802(scripted({0x00: "9E", 0x12: "00 00 C8"})[1]).counts() is None
    with pytest.raises(ChipError, match="full scale"):
        Nau7802(scripted({0x00: "BE", 0x12: "7F FF FF"})[1]).counts()


def in_units(chip):
    (frame,) = chip.drain()
    return [count * scale for count, scale in zip(frame, chip.scales, strict=True)]


def test_mpu6050():
    port, registers = scripted(
        {0x75: "68", 0x72: "00 11", 0x74: "00 00 00 00 20 00 00 83 00 00 FF 7D"}
    )
    chip = Mpu6050(registers)
    finish(chip.start())
    assert in_order("6B<80 68<07 6B<01 1A<04 19<13 1B<00 1C<08 38<10 6A<04 6A<40", port.writes)
    assert in_order("23<78 6A<40", port.writes)
    assert in_units(chip) == pytest.approx([0, 0, 1, 1, 0, -1])


@pytest.mark.parametrize("chip_id", ["70", "71", "72", "73", "98"])
def test_mpu6050_relatives_are_accepted_with_the_smaller_fifo(chip_id):
    chip = Mpu6050(scripted({0x75: chip_id, 0x72: "01 F8"})[1])
    finish(chip.start())
    assert chip_id in chip.identity
    with pytest.raises(SamplesLostError):
        chip.drain()


def test_lsm6dsox():
    port, registers = scripted({0x0F: "6C"})
    chip = Lsm6dsox(registers)
    finish(chip.start())
    assert in_order("12<01 12<44 10<38 11<30 09<33 0A<06", port.writes)
    port.fixed |= {0x3A: hexa("02 00"), 0x78: hexa("10 00 00 00 00 05 20  0B 72 00 00 00 8E FF")}
    assert in_units(chip) == pytest.approx([0, 0, 1, 1, 0, -1], abs=0.003)


def test_max30102():
    port, registers = scripted({0xFF: "15", 0x04: "00 00 1F", 0x07: "FD 86 A0 01 D4 C0"})
    chip = Max30102(registers)
    steps = chip.start()
    next(steps)
    port.written[0x09] = b"\0"  # the reset bit clears itself
    finish(steps)
    assert " ".join(port.writes) == "09<40 04<00 05<00 06<00 08<40 0A<2F 0C<24 0D<24 09<03"
    assert chip.drain() == [(100_000, 120_000)]


def test_max30102_tells_a_full_fifo_from_an_empty_one():
    assert Max30102(scripted({0x04: "07 00 07", 0x09: "03"})[1]).drain() == []
    with pytest.raises(SamplesLostError):
        Max30102(scripted({0x04: "07 02 07"})[1]).drain()


@pytest.mark.parametrize(
    ("driver", "fixed", "words"),
    [
        (Mpu6050, {0x75: "00"}, "ID is 0x00"),
        (Lsm6dsox, {0x0F: "69"}, "LSM6DS3,"),
        (Lsm6dsox, {0x0F: "6A"}, "LSM6DS3TR-C"),
        (Lsm6dsox, {0x0F: "FF"}, "ID is 0xFF"),
        (Max30102, {0xFF: "11"}, "MAX30100"),
        (Nau7802, {0x00: "0A", 0x1F: "A0"}, "no NAU7802"),
        (Mpu6050, {0x75: "68", 0x19: "00"}, "0x19 reads 0x00, not 0x13"),
    ],
)
def test_a_wrong_id_or_a_lost_write_is_refused(driver, fixed, words):
    with pytest.raises(ChipError, match=words):
        finish(driver(scripted(fixed)[1]).start())


class ScriptedSerial:
    HEADER = "EF 01 FF FF FF FF "

    def __init__(self, *replies):
        self.replies = [hexa(self.HEADER + reply) for reply in replies]
        self.waiting = b"\x00\x55"
        self.sent = []

    def write(self, data):
        self.sent.append(data.hex(" ").upper().removeprefix(self.HEADER))
        self.waiting += self.replies.pop(0)

    def read(self, size):
        waiting, self.waiting = self.waiting, b""
        return waiting


DONE = "07 00 03 00 00 0A"
SEARCH = "01 00 08 04 01 00 00 00 C8 00 D6"


def test_r503_start():
    port = ScriptedSerial(DONE, "07 00 13 00 0000 0009 00C8 0003 FFFFFFFF 0002 0006 04 F2")
    reader = R503(port)
    finish(reader.start())
    assert port.sent == ["01 00 07 13 00 00 00 00 00 1B", "01 00 03 0F 00 13"]
    assert reader.capacity == 200


@pytest.mark.parametrize(
    ("call", "sent", "replies", "result"),
    [
        (("capture",), ["01 00 03 01 00 05"], ["07 00 03 02 00 0C"], False),
        (("extract", 1), ["01 00 04 02 01 00 08"], [DONE], True),
        (("search",), [SEARCH], ["07 00 07 00 00 05 00 64 00 77"], 5),
        (("search",), [SEARCH], ["07 00 07 09 00 00 00 00 00 17"], None),
        (("store", 5), ["01 00 03 05 00 09", "01 00 06 06 01 00 05 00 13"], [DONE] * 2, None),
        (("delete", 5), ["01 00 07 0C 00 05 00 01 00 1A"], [DONE], None),
        (("count",), ["01 00 03 1D 00 21"], ["07 00 05 00 00 03 00 0F"], 3),
        (("light", BLUE), ["01 00 07 35 03 00 02 00 00 42"], [DONE], None),
        (("capture",), ["01 00 03 01 00 05"] * 2, ["07 00 03 02 00 0D", DONE], True),  # a bad sum
    ],
)
def test_r503_commands(call, sent, replies, result):
    port = ScriptedSerial(*replies)
    reader = R503(port)
    reader.capacity = 200
    assert finish(getattr(reader, call[0])(*call[1:])) == result
    assert port.sent == sent
