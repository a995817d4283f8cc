"""The chips that sample on their own clock into a FIFO: the IMUs and the optical sensor."""

from typing import Protocol

from drivers.channels import ACCEL, GYRO
from drivers.clock import Steps
from drivers.errors import SamplesLostError
from drivers.lsm6dsox import Lsm6dsox
from drivers.max30102 import FULL_SCALE, Max30102
from drivers.mpu6050 import Mpu6050
from drivers.sample_times import SampleTimes
from drivers.sensors.base import DRAIN_PHASE_S, Sensor, W
from drivers.wiring.chips import ImuWiring, Max30102Wiring, Mpu6050Wiring

MAX_LOSSES_IN_A_ROW = 3

Frame = tuple[int, ...]
Output = tuple[str, int, float]  # a channel, its place in a frame, and the size of one count


class FifoChip(Protocol):
    rate_hz: float
    identity: str

    def start(self) -> Steps[None]: ...
    def empty_fifo(self) -> None: ...
    def drain(self) -> list[Frame]: ...


class FifoSensor(Sensor[W]):
    def _drain_for_ever(self, chip: FifoChip, outputs: list[Output], rate_hz: int) -> Steps[None]:
        yield from chip.start()
        self._identity = chip.identity
        self._previous: Frame | None = None
        self.settled_s = self._now()
        times = SampleTimes(chip.rate_hz)
        times.restart(self.settled_s)
        pace = self._start_pace(rate_hz, DRAIN_PHASE_S)
        losses_in_a_row = 0
        while True:
            yield pace.wait_s()
            now_s = self._now()
            try:
                frames = chip.drain()
            except (OSError, SamplesLostError):
                if (losses_in_a_row := losses_in_a_row + 1) > MAX_LOSSES_IN_A_ROW:
                    raise
                chip.empty_fifo()  # if this fails too, the chip is gone
                times.restart(self._now())
                self._gaps += 1
                self._new_data_s = now_s  # lost samples do not count towards the chip being stuck
                continue
            if frames and self._deliver(times.stamp(len(frames), now_s), frames, outputs):
                self._note_new_data(now_s)
                losses_in_a_row = 0
            else:
                self._note_no_new_data(now_s)

    def _deliver(self, times: list[float], frames: list[Frame], outputs: list[Output]) -> bool:
        """Drops repeated frames, and says whether any was new. A working chip's noise varies."""
        alive = False
        kept_times, kept = [], []
        for t, frame, before in zip(
            times, frames, [self._previous or frames[0], *frames], strict=False
        ):
            if self._is_saturated(frame):
                alive = True
            elif frame != before and self._is_plausible(frame):
                kept_times.append(t)
                kept.append(frame)
        self._previous = frames[-1]
        if kept:
            for channel, place, scale in outputs:
                self._context.deliver(channel, kept_times, [frame[place] * scale for frame in kept])
        self.settled_s = times[-1]
        return alive or bool(kept)

    def _is_saturated(self, frame: Frame) -> bool:
        return False

    def _is_plausible(self, frame: Frame) -> bool:
        return True


class ImuSensor(FifoSensor[ImuWiring]):
    """In g and °/s, along the chair's axes."""

    def _run(self) -> Steps[None]:
        with self._registers(self.wiring) as registers:
            chip = (Mpu6050 if isinstance(self.wiring, Mpu6050Wiring) else Lsm6dsox)(registers)
            outputs = [
                (name, first + axis, sign * chip.scales[first])
                for names, first in ((ACCEL, 0), (GYRO, 3))
                for name, (axis, sign) in zip(names, self.wiring.mounting, strict=True)
            ]
            yield from self._drain_for_ever(chip, outputs, rate_hz=10)

    def _is_plausible(self, frame: Frame) -> bool:
        return not frame[0] == frame[1] == frame[2] == frame[3]  # as an idle bus would read


class LightSensor(FifoSensor[Max30102Wiring]):
    """In counts."""

    def _run(self) -> Steps[None]:
        wiring = self.wiring
        names = wiring.channels[::-1] if wiring.swap_leds else wiring.channels
        with self._registers(wiring) as registers:
            chip = Max30102(registers, wiring.led_ma, wiring.red_only)
            outputs = [(name, place, 1.0) for place, name in enumerate(names)]
            yield from self._drain_for_ever(chip, outputs, rate_hz=20)

    def _is_saturated(self, frame: Frame) -> bool:
        return FULL_SCALE in frame

    def _is_plausible(self, frame: Frame) -> bool:
        return any(frame)
