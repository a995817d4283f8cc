"""The virtual chair itself: how its foam, frame and sensors change the signals from a body.

The sensors' responses are estimates. The daemon imports them for the calibration that a virtual
chair comes with.
"""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class Foam:
    slow_share: float = 0.0  # up to this much of each pad's signal lags
    lag_s: float = 2.0
    creep: tuple[float, float] = (0.18, 0.3)  # the range, over the pads, of the rise under a sitter
    dent: float = 0.0  # up to this much of a sitter's load stays when it is taken off
    dent_s: float = 300.0  # the time constant of its fading


@dataclass(frozen=True)
class Chair:
    foam: Foam = Foam()
    piezo_transient: float = 0.0  # for a sudden load of 1, where a breath is about ±1
    piezo_leak_s: float = 0.5  # the time constant of its fading
    give: float = 1.0  # scales how far the IMU tilts under the sitter
    noise: float = 1.0  # scales that of the pads and the chair's piezos


IDEAL_CHAIR = Chair()


def can_break(channel: str) -> bool:
    return channel in PADS or channel in PULSE_PIEZOS or is_vibration(channel)


def pad_response(pad: str, unit: str) -> tuple[float, float]:
    """No two pads read quite the same when empty."""
    empty, rise = _PAD_RESPONSES[unit]
    return empty * (1 + 0.01 * (PADS.index(pad) * 7 % 11 - 5)), rise
