"""The textbook warning: the shoulder and chest rows let go far apart, and the lumbar follows."""

import math
from statistics import median
from typing import Protocol

from edge.reading import Reading
from edge.settings.fall import FallSettings
from edge.sitting.trace import Trace
from edge.stage import TICKS_PER_S

_UPRIGHT_FOLLOW_S = 120.0
_LEARNING_S = 30
# Leaving the backrest spoils the breathing signal, so the rate from just before it stands.
_RATE_STANDS_S = 60.0


class Gate(Protocol):
    def is_open(self, reading: Reading, upright: bool) -> bool:
        """Asked on every tick. `upright` is whether the chest row is being leant on."""


class RowTiming:
    def __init__(self, trace: Trace, settings: FallSettings, gate: Gate) -> None:
        self._trace = trace
        self._settings = settings
        self._gate = gate
        # Ticks since each row was last touched, which is to say since T1 and since T2.
        self._shoulder_off = self._chest_off = 0
        self._chest_sum = 0.0

    def slump_ticks(self, reading: Reading) -> int | None:
        settings = self._settings
        shoulder, chest, lumbar = self._trace.rows(1)[:, 0].tolist()
        self._shoulder_off = 0 if shoulder >= settings.contact_load else self._shoulder_off + 1
        self._chest_off = 0 if chest >= settings.contact_load else self._chest_off + 1
        gate_is_open = self._gate.is_open(reading, upright=not self._chest_off)
        if not self._shoulder_off:
            self._chest_sum = 0.0
        elif not self._chest_off:
            self._chest_sum += chest
        apart = self._shoulder_off - self._chest_off
        slow = apart > settings.quick_lean_s * TICKS_PER_S
        confirmed = self._chest_off > settings.confirm_s * TICKS_PER_S
        if not (slow and confirmed and gate_is_open and all(self._trace.live_rows[1:])):
            return None
        return self._shoulder_off if lumbar < self._chest_sum / apart else None


class TiltGate:
    """Has the cushion pitched forward of how it lay while the sitter was upright?"""

    def __init__(self, settings: FallSettings) -> None:
        self._settings = settings
        self._upright_deg: float | None = None

    def is_open(self, reading: Reading, upright: bool) -> bool:
        if reading.pitch_deg is None:
            return reading.posture == "forward"
        if self._upright_deg is None:
            self._upright_deg = reading.pitch_deg
        forward_deg = reading.pitch_deg - self._upright_deg
        if upright:
            self._upright_deg += forward_deg / (_UPRIGHT_FOLLOW_S * TICKS_PER_S)
        return forward_deg >= self._settings.tilt_deg


class BreathingGate:
    """Is breathing slower than the waking rate: the person's, the setting, or the first seen?"""

    def __init__(self, settings: FallSettings) -> None:
        self._settings = settings
        self._early_bpm: list[float] = []
        self._learnt_bpm: float | None = None
        self._latest_bpm, self._latest_s = math.inf, -math.inf

    def is_open(self, reading: Reading, upright: bool) -> bool:
        if reading.respiration_bpm is not None:
            self._latest_bpm, self._latest_s = reading.respiration_bpm, reading.t
            if upright and self._learnt_bpm is None:
                self._learn(reading.respiration_bpm)
        settings = self._settings
        waking_bpm = (
            reading.waking_respiration_bpm or settings.waking_respiration_bpm or self._learnt_bpm
        )
        if waking_bpm is None or reading.t - self._latest_s > _RATE_STANDS_S:
            return False
        return self._latest_bpm < settings.slow_share * waking_bpm

    def _learn(self, bpm: float) -> None:
        self._early_bpm.append(bpm)
        if len(self._early_bpm) == _LEARNING_S * TICKS_PER_S:
            self._learnt_bpm = median(self._early_bpm)
