"""Linux's buses, and the retries on I2C."""

import errno
import os
import pty
import select
import sys
import types

import pytest

from drivers.buses import LinuxBuses, Registers, header_uart
from smartseat import SmartseatError


@pytest.mark.parametrize(
    ("model", "port"),
    [
        ("Raspberry Pi 5 Model B Rev 1.0\0", "/dev/ttyAMA0"),
        ("Raspberry Pi Zero 2 W Rev 1.0\0", "/dev/serial0"),
    ],
)
def test_the_uart_is_the_one_on_the_header(tmp_path, model, port):
    (tmp_path / "model").write_text(model)
    assert header_uart(tmp_path / "model") == port


def test_a_serial_port_never_waits_to_read():
    far, near = pty.openpty()
    port = LinuxBuses().serial(os.ttyname(near), 57_600)
    try:
        assert port.read(4096) == b""
        os.write(far, b"\xef\x01\r")
        select.select([port], [], [], 30)
        assert port.read(4096) == b"\xef\x01\r"
    finally:
        port.close()
        os.close(far)
        os.close(near)


def test_a_missing_spidev_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "spidev", None)
    with pytest.raises(SmartseatError, match="`pi` extra"):
        LinuxBuses().spi(0, 0)


def failing(*codes):
    codes = list(codes)

    def read(*_):
        if codes:
            raise OSError(codes.pop(0), "scripted")
        return [7]

    return Registers(types.SimpleNamespace(read_i2c_block_data=read), 0x68)


def test_a_missed_acknowledge_is_retried_within_a_limit():
    assert failing(121, 121).byte(0) == 7
    with pytest.raises(OSError, match="121"):
        failing(121, 121, 121).byte(0)


def test_a_timeout_is_not_retried():
    with pytest.raises(TimeoutError):
        failing(errno.ETIMEDOUT).byte(0)
