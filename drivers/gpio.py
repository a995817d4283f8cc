"""Opens the header's GPIO pins through lgpio, with no fallback and a cause for each failure."""

import fcntl
import importlib
import os
import struct
from pathlib import Path
from typing import Any

from smartseat import SmartseatError

HEADER_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")
_CHIP_INFO = struct.Struct("32s32sI")  # name, label, lines
_GET_CHIP_INFO = 0x8044B401


def open_pin_factory(chip: int | None, dev: Path = Path("/dev")) -> Any:
    number = find_header_chip(dev) if chip is None else chip
    lgpio = _import_lgpio()
    from gpiozero.pins.lgpio import LGPIOFactory

    try:
        return LGPIOFactory(chip=number)
    except lgpio.error as error:
        raise SmartseatError(
            f"Cannot open {dev}/gpiochip{number}: {error}. Join the gpio group, or correct"
            " gpio_chip in [hardware.panel]."
        ) from error


def find_header_chip(dev: Path) -> int:
    """Goes by label, because kernel updates have renumbered the chips."""
    for node in sorted(dev.glob("gpiochip*")):
        try:
            if _label(node) in HEADER_LABELS:
                return int(node.resolve().name.removeprefix("gpiochip"))
        except PermissionError as error:
            raise SmartseatError(f"Not allowed to open {node}. Join the gpio group.") from error
        except OSError:
            continue
    raise SmartseatError(
        f"No {dev}/gpiochip* is a Raspberry Pi's header. Set gpio_chip in [hardware.panel], or"
        " leave that table empty if no buzzer, LED or button is fitted."
    )


def _label(node: Path) -> str:
    with node.open("rb", buffering=0) as chip:
        info = fcntl.ioctl(chip, _GET_CHIP_INFO, bytes(_CHIP_INFO.size))
    label: bytes = _CHIP_INFO.unpack(info)[1]
    return label.rstrip(b"\0").decode(errors="replace")


def _import_lgpio() -> Any:
    remedy = "Install lgpio 0.2.2 or later, or python3-lgpio."
    try:
        lgpio = importlib.import_module("lgpio")
    except ImportError as error:
        raise SmartseatError(f"The buzzer, LED and button need lgpio. {remedy}") from error
    except OSError as error:
        raise SmartseatError(
            f"lgpio cannot make its pipe in {os.environ.get('LG_WD') or Path.cwd()}."
            " Run from a folder that this user can write to."
        ) from error
    if not hasattr(lgpio, "gpiochip_open"):
        raise SmartseatError(f"The installed lgpio is an empty placeholder. {remedy}")
    return lgpio
