"""What the virtual chair's sensors read, empty and per unit of load. These are estimates.

The daemon imports this for the calibration that a virtual chair comes with.
"""

from drivers.channels import PADS, PULSE_PIEZOS, is_vibration

# By the units in `Wiring.pad_units`: the empty reading, and its rise under a load of 1.
_PAD_RESPONSES = {"pF": (80.0, 36.0), "‰": (6.0, 25.0), "mV": (20.0, 80.0)}

SCALE_EMPTY_COUNTS = 131_000.0
SCALE_COUNTS_PER_KG = 10_700.0
PIEZO_VOLTS_PER_UNIT = 0.005
LOAD_PER_VIBRATION_UNIT = 0.03  # where a pad is its own vibration sensor

# Broken sensors still give noise, as their electronics are working.
STUCK_LOAD, STUCK_NOISE = 3.0, 0.004
UNPLUGGED_HISS, UNPLUGGED_HUM, MAINS_HZ = 0.02, 0.05, 50.0  # in units of vibration


def can_break(channel: str) -> bool:
    return channel in PADS or channel in PULSE_PIEZOS or is_vibration(channel)


def pad_response(pad: str, unit: str) -> tuple[float, float]:
    """No two pads read quite the same when empty."""
    empty, rise = _PAD_RESPONSES[unit]
    return empty * (1 + 0.01 * (PADS.index(pad) * 7 % 11 - 5)), rise
