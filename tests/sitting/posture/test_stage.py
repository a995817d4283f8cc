import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.channels import BACKREST_PADS, CUSHION_PADS, PADS
from drivers.virtual.sitter import SITTER_A, SITTER_B
from edge.evaluation.measures.posture import score_posture
from edge.evaluation.records import find_sets
from edge.learnt import Learnt
from edge.reading import POSTURES, Reason
from edge.settings import Settings
from edge.signals.blocks import Series
from edge.sitting.posture.default import default_probabilities
from edge.sitting.posture.taught import MIRRORED_PADS, MIRRORED_POSTURES
from edge.sitting.posture.zones import zones_of
from tests.support.postures import tour, when_held
from tests.support.streams import block_of, monitor_output

pytestmark = pytest.mark.filterwarnings("error")

CORNERS = [pad for pad in PADS if not any(part in pad for part in ("centre", "mid", "chest"))]


def postures_in(block):
    return tuple(reading.posture for reading in when_held(monitor_output(block)[0]))


def leaning(leftward, roll_deg=None):
    sides = {"left": 1 + leftward, "right": 1 - leftward, "centre": 1}
    values = {pad: sides[pad.rsplit("_")[-1]] * (0.7 if "front" in pad else 1.1) for pad in PADS}
    if roll_deg is not None:
        roll = np.radians(roll_deg)
        values |= {"accel_x": 0, "accel_y": np.sin(roll), "accel_z": np.cos(roll)}
    last = monitor_output(block_of(10, **{k: np.full(24, v) for k, v in values.items()}))[0][-1]
    return last.posture, last.lean, last.lean_degree


@pytest.mark.parametrize("sitter", [SITTER_A, SITTER_B])
@pytest.mark.parametrize("pads", [PADS, CORNERS, BACKREST_PADS])
def test_the_five_postures_on_several_layouts(sitter, pads):
    block = tour(sitter, pads)
    block.series["weight_kg"] = tour(sitter, ["weight_kg"]).series["weight_kg"]
    assert postures_in(block) == POSTURES


def test_a_cushion_alone_tells_the_sides():
    assert postures_in(tour(channels=CUSHION_PADS))[3:] == ("left", "right")


@pytest.mark.parametrize("pad", ["seat_rear_left", "seat_front_right", "shoulder_left"])
@pytest.mark.parametrize("samples", [0, None], ids=["silent", "stuck at zero"])
def test_one_broken_pad_changes_nothing(pad, samples):
    block = tour()
    t = block.series[pad].t[:samples]
    block.series[pad] = Series(t, np.zeros(len(t)))
    assert postures_in(block) == POSTURES


def test_full_leans_are_marked_and_confident():
    held = when_held(monitor_output(tour())[0])
    assert [r.lean for r in held] == [None, *POSTURES[1:]]
    assert [r.lean_degree for r in held] == [None] + ["marked"] * 4
    assert all(0.5 < r.posture_confidence <= 1 for r in held)


def test_the_pads_lead_and_the_imu_adds():
    assert leaning(0.25) == ("left", "left", "slight")
    assert leaning(0.25, roll_deg=-25) == ("left", "left", "marked")
    assert leaning(0.25, roll_deg=25) == ("left", "left", "slight")
    assert leaning(0.5, roll_deg=-12) == ("left", "left", "marked")
    assert leaning(0, roll_deg=12) == ("upright", "right", "slight")


def test_no_posture_comes_with_its_reason():
    def why(**channels):
        return monitor_output(block_of(10, **channels))[0][-1].reasons["posture"]

    loaded, dies = np.ones(100), np.r_[np.ones(10), np.full(90, np.nan)]
    assert why(seat_mid_left=0 * loaded, seat_mid_right=0 * loaded) == Reason.EMPTY
    assert why(seat_mid_centre=loaded) == Reason.NO_SENSOR
    assert why(seat_mid_left=loaded, seat_mid_right=dies) == Reason.SENSOR_FAULT


@given(st.lists(st.floats(-1e9, 1e9) | st.just(np.nan), min_size=15, max_size=15))
def test_any_loads_give_probabilities(others):
    probabilities = default_probabilities(zones_of(np.array([1.0, *others])))
    assert probabilities.sum() == pytest.approx(1)


def test_the_default_favours_neither_side():
    loads = np.random.default_rng(0).uniform(0.3, 1.7, (200, len(PADS)))
    plain = np.array([default_probabilities(zones_of(row)) for row in loads])
    mirrored = np.array([default_probabilities(zones_of(row[MIRRORED_PADS])) for row in loads])
    assert np.abs(plain - mirrored[:, MIRRORED_POSTURES]).mean() < 0.03


def test_accuracy_on_a_real_chair_that_it_was_not_fitted_on(recordings):
    records = find_sets(recordings / "pads_fgv")["pads_fgv"]
    (score,) = score_posture(records, Settings(), Learnt(), ["default"])
    assert score.figures["mean_recall_pct"] >= 50
