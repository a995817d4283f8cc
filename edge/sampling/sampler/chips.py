"""Reads all of a chair's chips, and reports their samples to the daemon ten times a second.

Each bus has a thread, so that a slow or hung bus delays no other. On each thread a `Scheduler`
interleaves the chips, whose drivers yield instead of sleeping. Their samples arrive in batches and
out of step, so the `Collector` holds them until every chip has delivered up to a common time.
"""

import heapq
import math
import sys
import threading
import time
from array import array
from bisect import bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from typing import Any

from drivers.buses import Buses
from drivers.clock import Clock, MonotonicClock, Pace, Steps
from drivers.sensors import make_sensors
from drivers.sensors.base import Context, Health, Sensor
from drivers.sensors.finger import FingerSensor, FingerTask
from drivers.wiring import Wiring
from drivers.wiring.chips import SpiChip
from edge.sampling.sampler.messages import (
    REPORT_PHASE_S,
    REPORTS_PER_S,
    Answer,
    FingerRequest,
    Link,
    Plan,
    Report,
)

# About half a minute of a whole chair, should the daemon stop reading.
MAX_WAITING_BATCHES = 10_000
_ROUNDING_S = 1e-6  # times are later rounded to this

SAMPLER = "sampler"
IN_FLIGHT_S = 0.01  # a sample may be timestamped this long before it is delivered
MAX_LAG_S = 0.2  # the longest that a report waits for a slow chip
STALLED_S = 2.0
HUNG_S = 15.0


class Scheduler:
    """Runs the chips that share a thread, each when its wait is over."""

    def __init__(self, clock: Clock, tasks: Iterable[Steps[None]]) -> None:
        """Each task runs for ever, yielding the seconds until its next turn."""
        self._clock = clock
        self._queue = [(clock.now(), order, task) for order, task in enumerate(tasks)]

    @property
    def late_s(self) -> float:
        """How long the next turn is overdue. It grows while a bus call hangs."""
        return self._clock.now() - self._queue[0][0]

    def run_until(self, end_s: float) -> None:
        queue, now, sleep_until = self._queue, self._clock.now, self._clock.sleep_until
        while queue[0][0] <= end_s:
            due_s, order, task = queue[0]
            sleep_until(due_s)
            wait_s = next(task)
            heapq.heapreplace(queue, (now() + wait_s, order, task))
        sleep_until(end_s)


class Collector:
    """Buffers samples from any thread, and hands them out in complete stretches of time."""

    def __init__(self, channels: Iterable[str], start_s: float) -> None:
        self.until_s = start_s
        self.dropped: Counter[str] = Counter()  # by channel, batches that came too late
        self.overflows = 0
        self._batches: deque[tuple[str, Sequence[float], Sequence[float]]] = deque(
            maxlen=MAX_WAITING_BATCHES
        )
        self._held: dict[str, tuple[list[float], list[float]]] = {c: ([], []) for c in channels}

    def deliver(self, channel: str, times: Sequence[float], values: Sequence[float]) -> None:
        """Any thread may call this, and it never waits."""
        self._batches.append((channel, times, values))

    def take(self, until_s: float) -> dict[str, tuple[bytes, bytes]]:
        """The samples up to `until_s`. Any that come for those times afterwards are dropped."""
        self.overflows += len(self._batches) == MAX_WAITING_BATCHES
        for _ in range(len(self._batches)):
            channel, new_times, new_values = self._batches.popleft()
            times, values = self._held[channel]
            times += new_times
            values += new_values
        after_s, self.until_s = self.until_s, max(self.until_s, round(until_s, 6))
        series = {}
        for channel, (times, values) in self._held.items():
            first = bisect_right(times, after_s + _ROUNDING_S * 0.6)
            end = bisect_right(times, self.until_s + _ROUNDING_S * 0.6)
            if first:
                self.dropped[channel] += 1
            if end > first:
                series[channel] = _doubles(times[first:end]), _doubles(values[first:end])
            del times[:end], values[:end]
        return series


def _doubles(numbers: list[float]) -> bytes:
    return array("d", numbers).tobytes()


class Chips:
    def __init__(self, wiring: Wiring, buses: Buses, clock: Clock) -> None:
        self._clock = clock
        self._collector = Collector(wiring.channels, clock.now())
        self.sensors = make_sensors(
            wiring.chips, Context(clock, buses, self._collector.deliver, wiring.stuck_s)
        )
        self._channels = {chip.name: chip.channels for chip in wiring.chips}
        self._answers: deque[Answer] = deque()
        self._threads: dict[str, tuple[Scheduler, threading.Thread]] = {}

    def start_threads(self) -> None:
        """One for each bus, so that SPI never waits for I2C or the UART."""
        by_bus: dict[str, list[Sensor[Any]]] = defaultdict(list)
        for sensor in self.sensors:
            # The pots go with the converters, since a gain must change between two scans.
            on_spi = isinstance(sensor.wiring, SpiChip)
            by_bus["spi" if on_spi else getattr(sensor.wiring, "node", "uart")].append(sensor)
        for bus, sensors in by_bus.items():
            scheduler = Scheduler(self._clock, (sensor.live() for sensor in sensors))
            thread = threading.Thread(
                target=scheduler.run_until, args=(math.inf,), name=bus, daemon=True
            )
            self._threads |= {sensor.wiring.name: (scheduler, thread) for sensor in sensors}
            thread.start()

    @property
    def threads_work(self) -> bool:
        return all(
            thread.is_alive() and scheduler.late_s < HUNG_S
            for scheduler, thread in self._threads.values()
        )

    def request(self, request: FingerRequest) -> None:
        def report(worked: bool, sentence: str) -> None:
            self._answers.append(Answer(request.number, worked, sentence))

        reader = next(sensor for sensor in self.sensors if isinstance(sensor, FingerSensor))
        reader.tasks.append(FingerTask(request.slot, request.enrol, report))

    def report(self, origin_s: float, end_s: float = math.inf) -> Report:
        now_s = self._clock.now()
        settled_s = min(now_s - IN_FLIGHT_S, *(sensor.settled_s for sensor in self.sensors))
        until_s = min(max(settled_s, now_s - MAX_LAG_S), end_s)
        series = self._collector.take(until_s)
        health = {sensor.wiring.name: self._health(sensor) for sensor in self.sensors}
        health[SAMPLER] = Health(gaps=self._collector.overflows)
        answers = [self._answers.popleft() for _ in range(len(self._answers))]
        return Report(self._collector.until_s, series, health, answers, origin_s, until_s == end_s)

    def _health(self, sensor: Sensor[Any]) -> Health:
        name, health = sensor.wiring.name, sensor.health
        if name in self._threads and self._threads[name][0].late_s > STALLED_S:
            health = health._replace(fault="does not answer: its bus has stalled")
        if dropped := self._collector.dropped:
            late = max((dropped[channel] for channel in self._channels[name]), default=0)
            health = health._replace(gaps=health.gaps + late)
        return health


def sample_real_chips(plan: Plan, link: Link, buses: Buses) -> None:
    sys.setswitchinterval(0.0005)  # by default a scan could wait 5 ms for another thread
    # A Pi takes seconds to start Python, and they would be missing from the first sample time.
    origin_s = plan.origin_s if plan.start_s else time.monotonic()
    clock = MonotonicClock(origin_s)
    chips = Chips(plan.wiring, buses, clock)
    chips.start_threads()
    pace = Pace(clock, REPORTS_PER_S, REPORT_PHASE_S)
    while chips.threads_work:
        for request in link.requests_until(time.monotonic() + pace.wait_s()):
            if isinstance(request, FingerRequest):
                chips.request(request)
        link.send(chips.report(origin_s))
