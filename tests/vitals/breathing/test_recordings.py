import numpy as np
import pytest

from edge.evaluation.measures.vitals import score_breathing
from edge.evaluation.records import find_sets
from edge.learnt import Learnt
from edge.sampling.recording import Recording
from edge.settings import Settings
from edge.signals.blocks import Block, Series
from edge.signals.filters import band_pass
from edge.signals.history import History
from tests.support.breaths import Chair, during


@pytest.mark.parametrize(
    ("name", "mae", "within_pct"),
    [("breath_bidmc", 0.35, 95), ("breath_seated", 1.1, 83), ("accel_chest", 0.5, 92)],
)
def test_accuracy(recordings, name, mae, within_pct):
    (result,) = score_breathing(
        find_sets(recordings / name)[name], Settings(), Learnt(), ["default"]
    )
    assert result.figures["mae"] <= mae
    assert result.figures["within_2_pct"] >= within_pct


def first_two_minutes(path):
    recording = Recording(path)
    history = History(recording.channels)
    for block in recording.blocks():
        history.append(block)
    history.now_s = 119
    return Block(119, {name: history.window(name, 120) for name in recording.channels})


def without_breathing(series, from_s):
    """The heartbeat and the sensor's noise stay."""
    t, values = series
    slow = band_pass(values, 1 / np.median(np.diff(t[-64:])), 0, 0.8, order=12)
    level = slow[(t > from_s - 8) & (t < from_s)].mean()
    return Series(t, values - during(t, from_s, np.inf) * (slow - level))


def test_a_pause_spliced_into_real_signals_is_found_and_none_is_found_without(recordings):
    found = []
    for path in sorted((recordings / "breath_seated").glob("*.csv.gz")):
        block = first_two_minutes(path)
        assert Chair(block).longest_pause_s < 30
        spliced = {name: without_breathing(series, 70) for name, series in block.series.items()}
        found.append(Chair(Block(110, spliced)).longest_pause_s >= 30)
    assert np.mean(found) >= 0.7
