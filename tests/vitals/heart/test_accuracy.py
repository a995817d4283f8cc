"""The published targets, on the real recordings that are quick to run."""

import pytest

from edge.evaluation.measures.vitals import score_heart, score_oxygen
from edge.evaluation.records import find_sets
from edge.learnt import Learnt
from edge.settings import Settings


def figures(measure, folder):
    (records,) = find_sets(folder).values()
    (score,) = measure(records, Settings(), Learnt(), ["default"])
    return score.figures


@pytest.mark.parametrize(
    ("name", "mae", "within_pct"), [("accel_chest", 1, 90), ("ppg_run", 3, 85), ("ppg_arm", 5, 78)]
)
def test_heart_rate(recordings, name, mae, within_pct):
    scored = figures(score_heart, recordings / name)
    assert scored["mae"] <= mae
    assert scored["within_5_pct"] >= within_pct


def test_a_faint_heartbeat_is_right_or_withheld(recordings):
    scored = figures(score_heart, recordings / "bcg_force")
    assert scored["answers_within_5_pct"] >= 90
    assert scored["answered_pct"] >= 100 / 3


def test_oxygen(recordings):
    scored = figures(score_oxygen, recordings / "spo2_red_ir")
    assert scored["mae"] <= 2
    assert scored["answered_pct"] >= 90
