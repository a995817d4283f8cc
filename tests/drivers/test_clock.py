import time

import pytest

from drivers.clock import MonotonicClock, Pace, VirtualClock


def test_pace_keeps_its_grid_and_counts_what_it_missed():
    clock = VirtualClock()
    pace = Pace(clock, 10)
    assert pace.wait_s() == pytest.approx(0.1)
    clock.t = 0.53
    assert (pace.wait_s(), pace.missed) == (0, 3)
    assert pace.wait_s() == pytest.approx(0.07)


def test_a_step_of_the_wall_clock_does_not_move_sample_time(monkeypatch):
    clock = MonotonicClock(time.monotonic())
    monkeypatch.setattr(time, "time", lambda: 4e9)
    assert 0 <= clock.now() < 60
