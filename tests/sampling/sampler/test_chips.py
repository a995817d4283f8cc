"""The loop that a real chair runs, with its threads and the real clock, on virtual buses."""

import sys
import threading
import time

import pytest

from drivers.clock import MonotonicClock
from drivers.virtual.rig import VirtualRig
from drivers.virtual.scenarios import simulate
from edge.sampling.sampler import chips
from edge.sampling.sampler.chips import Collector, Scheduler, sample_real_chips
from edge.sampling.sampler.messages import Plan
from tests.support.bench import only


class Listener:
    """In place of the daemon. It hangs up once `heard_enough` says so."""

    def __init__(self, heard_enough):
        self.heard_enough = heard_enough
        self.reports = []

    def requests_until(self, deadline_s):
        time.sleep(max(0, deadline_s - time.monotonic()))
        return []

    def send(self, report):
        self.reports.append(report)
        if self.heard_enough(report):
            raise EOFError


@pytest.fixture
def chair(monkeypatch):
    """Threads are made to end with the test, as they would with the sampler's process."""
    over = threading.Event()

    def run_until_over(scheduler, _):
        while not over.is_set():
            run_until(scheduler, scheduler._clock.now() + 0.05)

    run_until = Scheduler.run_until
    monkeypatch.setattr(Scheduler, "run_until", run_until_over)
    monkeypatch.setattr(sys, "setswitchinterval", lambda _: None)
    plan = Plan(only("adc", "gain_a", "gain_b", "gain_c", "fingerprint"), time.monotonic())
    rig = VirtualRig(plan.wiring, simulate("upright"), MonotonicClock(plan.origin_s))
    rig.chips["cushion"].write = lambda *_: over.wait()  # the I2C bus hangs
    yield plan, rig
    over.set()


def test_spi_carries_on_while_i2c_hangs(chair, monkeypatch):
    monkeypatch.setattr(chips, "STALLED_S", 0.5)
    plan, rig = chair
    daemon = Listener(lambda r: r.health["cushion"].fault and "vibration_seat" in r.series)
    with pytest.raises(EOFError):
        sample_real_chips(plan, daemon, rig.buses)
    assert "stalled" in daemon.reports[-1].health["cushion"].fault
    assert not any("seat_mid_centre" in report.series for report in daemon.reports)


def test_a_bus_that_stays_hung_ends_the_sampler_so_that_it_is_replaced(chair, monkeypatch):
    monkeypatch.setattr(chips, "HUNG_S", 0.3)
    plan, rig = chair
    sample_real_chips(plan, Listener(lambda report: report.until_s > 60), rig.buses)
    assert time.monotonic() - plan.origin_s >= 0.3


@pytest.mark.parametrize(("start_s", "first_s"), [(0, 0), (990, 1000)])
def test_sample_time_starts_with_the_first_sampler_and_runs_on_in_the_next(chair, start_s, first_s):
    plan, rig = chair
    daemon = Listener(lambda report: True)
    with pytest.raises(EOFError):
        sample_real_chips(
            Plan(plan.wiring, plan.origin_s - 1000, start_s=start_s), daemon, rig.buses
        )
    assert daemon.reports[0].until_s == pytest.approx(first_s, abs=30)


def test_a_sample_that_comes_after_its_time_was_promised_is_dropped_and_counted():
    collector = Collector(["a"], 0.0)
    collector.deliver("a", [0.5, 1.5], [1.0, 2.0])
    assert len(collector.take(1.0)["a"][0]) == 8
    assert len(collector.take(2.0)["a"][0]) == 8
    collector.deliver("a", [1.9], [3.0])
    assert collector.take(3.0) == {}
    assert collector.dropped == {"a": 1}
