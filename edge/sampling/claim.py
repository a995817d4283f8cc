"""Keeps two programs from driving the same chips, by a lock on the buses' device nodes."""

import fcntl
import os
from contextlib import ExitStack
from pathlib import Path

from drivers.wiring import Wiring
from drivers.wiring.chips import I2cChip, SpiChip
from smartseat import SmartseatError


class NoBusesError(SmartseatError):
    pass


def claim_buses(wiring: Wiring, dev: Path = Path("/dev")) -> ExitStack:
    """The claim lasts until it is closed, or this process ends."""
    names = sorted({chip.node for chip in wiring.chips if isinstance(chip, I2cChip | SpiChip)})
    nodes = [dev / name for name in names if (dev / name).exists()]
    if not nodes:
        raise NoBusesError(
            f"This machine has none of the chair's buses ({', '.join(names)} in {dev}). On a Pi,"
            " switch on I2C and SPI and reboot; without a chair, use --virtual evening."
        )
    with ExitStack() as claim:
        opened = [_lock(node, claim) for node in nodes]
        if not any(opened):
            raise SmartseatError(f"Not allowed to open {nodes[0]}. Join the groups i2c and spi.")
        return claim.pop_all()


def _lock(node: Path, claim: ExitStack) -> bool:
    try:
        descriptor = os.open(node, os.O_RDWR)
    except OSError:
        return False  # the chips on that bus will report it
    claim.callback(os.close, descriptor)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as error:
        raise SmartseatError(
            f"Another smartseat is using the chips on {node}. Stop it first"
            " (sudo systemctl stop smartseat), or use the app, which works while it runs."
        ) from error
    return True
