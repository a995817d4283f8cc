"""Samples virtual chips, in one thread on a virtual clock, so that every run is the same."""

import math
import time

from drivers.clock import Pace, VirtualClock
from drivers.virtual.rig import VirtualRig
from drivers.virtual.scenarios import simulate
from edge.sampling.sampler.chips import Chips, Scheduler
from edge.sampling.sampler.messages import (
    REPORT_PHASE_S,
    REPORTS_PER_S,
    FailureRequest,
    FingerRequest,
    Link,
    Plan,
    SensorFailureRequest,
)


def sample(plan: Plan, link: Link, scenario: str) -> None:
    simulation, clock = simulate(scenario), VirtualClock(plan.start_s)
    rig = VirtualRig(plan.wiring, simulation, clock)
    chips = Chips(plan.wiring, rig.buses, clock)
    scheduler = Scheduler(clock, (sensor.live() for sensor in chips.sensors))
    # Faster runs send longer reports, of up to a second, rather than more of them.
    pace = Pace(clock, REPORTS_PER_S / math.ceil(min(plan.speed / 2, 10)), REPORT_PHASE_S)
    origin_s = time.monotonic() - plan.start_s / plan.speed
    failures: list[FailureRequest | SensorFailureRequest] = []
    while True:
        # Each report is made ahead of its time, so that simulating adds no delay.
        due_s = clock.now() + pace.wait_s()
        while failures and failures[0].at_s <= due_s:
            failure = failures.pop(0)
            scheduler.run_until(failure.at_s)
            if isinstance(failure, FailureRequest):
                rig.chips[failure.chip].fail(failure.failure)
            else:
                rig.fail_sensor(failure.channel, failure.broken)
        scheduler.run_until(due_s)
        report = chips.report(origin_s, simulation.duration_s)
        for request in link.requests_until(origin_s + due_s / plan.speed):
            if isinstance(request, FingerRequest):
                chips.request(request)
            elif isinstance(request, FailureRequest | SensorFailureRequest):
                failures = sorted([*failures, request], key=lambda failure: failure.at_s)
        link.send(report)
        if report.last:
            return
