"""Tells an unplugged piezo, whose amplifier still gives noise, from one under a still sitter.

A piezo responds to changes of load. A body that comes down on the pad over it causes a transient
many times larger than a breath, so if the signal stays at the empty chair's noise level (its hiss),
the piezo is deaf. Only arriving load is used: a limp body can leave a pad too slowly to cause a
transient.
"""

import math
from collections import deque
from collections.abc import Sequence
from statistics import fmean, median

import numpy as np

from drivers.channels import PADS, VIBRATION_PREFIX
from edge.sampling.cross_check.frames import EMPTY_PAD, LOADED_PAD, Frame

# A landing is a pad that is empty for one window, and loaded in the third window after it.
WINDOW_S = 2
LANDING_S = 4 * WINDOW_S
HISS_MEMORY_S = 30
# A transient must exceed these multiples of the noise level. The full-band level is estimated from
# many more samples than the slow one, so it varies less and can have a lower threshold.
SLOW_TRANSIENT, FAST_TRANSIENT = 1.8, 1.2
MENDED = 3.0  # a signal this many times the noise level clears the misses
# One missed sit-down reports a fault. Leaning back is gentler, so it takes two misses in a row.
MISSES_FOR_FAULT = 2


def pad_over(piezo: str) -> str | None:
    pad = "seat_mid_centre" if piezo == "vibration_seat" else piezo.removeprefix(VIBRATION_PREFIX)
    return pad if pad in PADS else None


class PiezoCheck:
    def __init__(self, piezo: str, pad: str) -> None:
        self._piezo = piezo
        self._pad = pad
        self._frames: deque[Frame] = deque(maxlen=LANDING_S)
        self._hiss: deque[float] = deque(maxlen=HISS_MEMORY_S)
        self._misses = 0

    @property
    def is_deaf(self) -> bool:
        return self._misses >= MISSES_FOR_FAULT

    def take(self, frame: Frame) -> None:
        if self._piezo not in frame.piezos:
            self.forget_frames()
            return
        self._frames.append(frame)
        frames = list(self._frames)
        if len(frames) < WINDOW_S:
            return
        latest = frames[-WINDOW_S:]
        if all(f.seat_load < EMPTY_PAD for f in latest):
            self._hiss.append(self._slow_level(latest))
        if not self._hiss:
            return
        if self._misses and self._slow_level(latest) > MENDED * median(self._hiss):
            self._misses = 0
        if len(frames) == LANDING_S and self._is_landing(frames):
            self._judge(frames)
            self.forget_frames()  # so that one landing counts once

    def forget_frames(self) -> None:
        self._frames.clear()

    def _is_landing(self, frames: Sequence[Frame]) -> bool:
        before, after = frames[:WINDOW_S], frames[-WINDOW_S:]
        return all(f.loads.get(self._pad, math.nan) < EMPTY_PAD for f in before) and all(
            f.loads.get(self._pad, math.nan) >= LOADED_PAD and f.seat_load >= LOADED_PAD
            for f in after
        )

    def _judge(self, frames: Sequence[Frame]) -> None:
        windows = [frames[n : n + WINDOW_S] for n in range(LANDING_S - WINDOW_S + 1)]
        slow, whole = [*map(self._slow_level, windows)], [*map(self._whole_level, windows)]
        hiss = min(median(self._hiss), median(slow))
        if max(slow) >= SLOW_TRANSIENT * hiss or max(whole) >= FAST_TRANSIENT * min(whole):
            self._misses = 0
        else:
            sat_down = frames[0].seat_load < EMPTY_PAD
            self._misses += MISSES_FOR_FAULT if sat_down else 1

    def _slow_level(self, frames: Sequence[Frame]) -> float:
        """The standard deviation below 5 Hz, where there is no hum."""
        return float(np.concatenate([frame.piezos[self._piezo].means for frame in frames]).std())

    def _whole_level(self, frames: Sequence[Frame]) -> float:
        return math.sqrt(fmean(frame.piezos[self._piezo].variance for frame in frames))
