"""The simulated chair's own faults: what its foam, frame and sensors do to a body's signals."""

from dataclasses import dataclass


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
