"""An MCP3208 and the amplified sensors on its inputs."""

import math
from collections import deque
from collections.abc import Mapping
from contextlib import closing
from typing import NamedTuple

from drivers.clock import Steps
from drivers.errors import ChipError
from drivers.mcp3208 import CODES, Mcp3208
from drivers.sensors.amplified import AmplifiedInput
from drivers.sensors.base import DRAIN_PHASE_S, Context, Sensor
from drivers.sensors.gain import GainPot
from drivers.wiring.chips import AdcInput, Mcp3208Wiring

BATCHES_PER_S = 10
SELF_TEST_CODES = {"bias": CODES // 2, "quarter": CODES // 4}
SELF_TEST_TOLERANCE = 200
BIAS_MEMORY_BATCHES = 300


class _Scan(NamedTuple):
    """Inputs that are converted together."""

    inputs: list[AdcInput]
    chip: Mcp3208
    every: int
    times: list[float]


class AnalogueSensor(Sensor[Mcp3208Wiring]):
    def __init__(
        self, wiring: Mcp3208Wiring, context: Context, pots: Mapping[str, GainPot]
    ) -> None:
        super().__init__(wiring, context)
        self._inputs = {
            wired.input: AmplifiedInput(wired, wiring, pots.get(wired.pot or ""), context.deliver)
            for wired in wiring.inputs
            if wired.channels
        }
        self._latest: dict[int, deque[int]] = {
            wired.input: deque(maxlen=8 if wired.fast else 3) for wired in wiring.inputs
        }
        self._bias = CODES / 2
        self._bias_batches = 0

    def _run(self) -> Steps[None]:
        wiring, now = self.wiring, self._now
        fast = [wired for wired in wiring.inputs if wired.fast]
        slow = [wired for wired in wiring.inputs if not wired.fast]
        rate_hz = wiring.fast_hz if fast else wiring.slow_hz
        with closing(self._context.buses.spi(wiring.bus, wiring.chip_select)) as port:
            scans = [
                _Scan(inputs, Mcp3208(port, [i.input for i in inputs], wiring.speed_hz), every, [])
                for inputs, every in ((fast, 1), (slow, round(rate_hz / wiring.slow_hz)))
                if inputs
            ]
            pace = self._start_pace(rate_hz)
            self.settled_s = now()
            number = 0
            while True:
                batches = math.floor((self.settled_s - DRAIN_PHASE_S) * BATCHES_PER_S + 0.01)
                batch_end_s = (batches + 1) / BATCHES_PER_S + DRAIN_PHASE_S
                now_s = self.settled_s
                while now_s < batch_end_s:
                    yield pace.wait_s()
                    now_s = now()
                    for _, chip, every, times in scans:
                        if number % every == 0:
                            chip.scan()
                            times.append(now_s)
                    number += 1
                self._take_batch(scans, now_s)
                self.settled_s = now_s

    def _take_batch(self, scans: list[_Scan], now_s: float) -> None:
        batch: list[tuple[AdcInput, list[float], list[int]]] = []
        for inputs, chip, _, times in scans:
            if times:
                batch += zip(inputs, [times.copy()] * len(inputs), chip.collect(), strict=True)
                times.clear()
        for wired, _, codes in batch:
            if wired.sensor in SELF_TEST_CODES:
                self._self_test(wired, codes)
        if not any(any(codes) for _, _, codes in batch):
            raise ChipError("does not answer: every input reads zero")
        for wired, _, codes in batch:
            self._latest[wired.input].extend(codes)
        # A working 12-bit converter can repeat itself on an empty chair, so test the chip before
        # treating it as stuck.
        still = all(len(set(codes)) == 1 for codes in self._latest.values())
        if still and not scans[0].chip.follows_commands():
            self._note_no_new_data(now_s)
            return
        for wired, times, codes in batch:
            if wired.input in self._inputs:
                self._inputs[wired.input].take(times, codes, self._bias)
        self._note_new_data(now_s)
        self._report_silent_inputs(now_s)

    def _self_test(self, wired: AdcInput, codes: list[int]) -> None:
        expected = SELF_TEST_CODES[wired.sensor]
        for code in (min(codes), max(codes)):
            if abs(code - expected) > SELF_TEST_TOLERANCE:
                raise ChipError(
                    f"fails its self-test: input {wired.input} reads {code}, not about {expected}"
                )
        if wired.sensor == "bias":  # any error in it would become a step at each change of gain
            self._bias_batches = min(self._bias_batches + 1, BIAS_MEMORY_BATCHES)
            self._bias += (sum(codes) / len(codes) - self._bias) / self._bias_batches

    def _report_silent_inputs(self, now_s: float) -> None:
        silent = [
            f"{amplified.wired.channel} (input {number})"
            for number, amplified in self._inputs.items()
            if amplified.is_silent(now_s)
        ]
        self._input_fault = f"reads flat or out of range on {', '.join(silent)}" if silent else None
