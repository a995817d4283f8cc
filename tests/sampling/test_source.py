import math
from contextlib import suppress

import numpy as np
import pytest

from edge.sampling.recording import Recording
from edge.sampling.source import ReplaySource
from edge.signals.blocks import Block, Series
from tests.support.files import samples_of, write_recording

T = 1000 + np.arange(501) / 25
WHOLE = Block(1020.0, {"ppg": Series(T.round(6), np.arange(501.0))})


class Clock:
    now = 50.0

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture
def replay(tmp_path):
    recording, clock = Recording(write_recording(tmp_path / "a.csv", ["ppg"], [WHOLE])), Clock()
    return lambda speed: (ReplaySource(recording, speed, lambda: clock.now, clock.sleep), clock)


@pytest.mark.parametrize("speed", [0.5, 1, 20, math.inf])
def test_every_sample_comes_at_the_pace_asked_for(replay, speed):
    source, clock = replay(speed)
    blocks, times = [], []
    with suppress(EOFError):
        while True:
            blocks.append(source.read(1.0))
            times.append(clock.now)
    assert samples_of(blocks) == samples_of([WHOLE])
    assert times[-1] - times[0] == pytest.approx(20 / speed, abs=0.11)
    assert np.diff(times).max() <= 0.1001


def test_a_read_keeps_to_its_timeout_and_loses_nothing(replay):
    source, clock = replay(1)
    first = source.read(0)
    assert source.read(0.03) is None
    assert clock.now == pytest.approx(50.03)
    assert source.read(1).until_s == pytest.approx(first.until_s + 0.1)


def test_a_slow_reader_catches_up_without_waiting(replay):
    source, clock = replay(1)
    source.read(0)
    clock.now += 5
    assert all(source.read(0) for _ in range(49))


def test_a_closed_source_has_ended(replay):
    source, _ = replay(1)
    source.read(0)
    source.close()
    with pytest.raises(EOFError):
        source.read(0)
