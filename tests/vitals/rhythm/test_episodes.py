import numpy as np
import pytest

from edge.settings.rhythm import RhythmSettings
from edge.vitals.rhythm import Rhythm, network
from edge.vitals.rhythm.episodes import EpisodeFilter
from tests.support.pulse_waves import Bench, interval_block, intervals_ms


def verdicts(evidence_by_time, **settings):
    context = EpisodeFilter(RhythmSettings(**settings))
    return [context.judge(t, evidence) for t, evidence in evidence_by_time.items()]


def chair_hearing(monkeypatch, *evidence):
    """The network finds this evidence in one minute after another."""
    minutes = iter(evidence)
    monkeypatch.setattr(network, "evidence", lambda *_: next(minutes))
    block = interval_block(intervals_ms("sinus", 60 * len(evidence)))
    return Bench(block, lambda history: Rhythm(history, RhythmSettings(every_s=60)))


def test_the_first_minute_stands_alone():
    assert verdicts({60: 0.1}) + verdicts({60: -0.1}) == [True, False]


def test_a_doubtful_minute_follows_the_ones_before():
    assert verdicts({60: 8, 120: -2, 180: -9, 240: 2}) == [True, True, False, False]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_clear_change_shows_in_its_first_minute_however_sure_the_past(sign):
    assert verdicts({60: sign * np.inf, 120: sign * 50, 180: -sign * 6})[-1] is (sign < 0)


def test_doubtful_minutes_add_up():
    assert verdicts({60: -9, 120: 2, 180: 2, 240: 2}) == [False, False, False, True]


def test_no_beat_counts_twice():
    assert verdicts({45: 9, 60: 9, 75: -1, 105: -1, 120: -1}) == [True, True, False, False, True]


def test_a_long_silence_ends_the_memory():
    assert verdicts({60: 9, 420: -1})[-1]
    assert not verdicts({60: 9, 480: -1})[-1]


def test_it_can_be_switched_off():
    assert verdicts({60: 9, 120: -0.1}, change_probability=0.5) == [True, False]


def test_the_advisory_counts_each_minute_by_its_own_evidence(monkeypatch):
    chair = chair_hearing(monkeypatch, 9, *[-0.1] * 7)
    assert all(chair.until(t).af for t in range(60, 481, 60))
    assert chair.events == []


def test_nothing_carries_over_to_the_next_sitting(monkeypatch):
    chair = chair_hearing(monkeypatch, 9, -1)
    assert chair.until(60).af is True
    chair.until(61, occupied=False)
    assert chair.until(120, occupied=True).af is False
