import numpy as np

from drivers.channels import CHEST_PADS, PADS
from drivers.virtual.scenarios import simulate
from edge.evaluation.measures.alarms import score_falls
from edge.evaluation.records import Record
from edge.learnt import Learnt
from edge.settings import Settings


def scores(folder, pads=PADS, reference="start,end,posture\n5,20,upright\n"):
    t, simulation = np.arange(0, 45, 0.2), simulate("fall")
    table = np.column_stack([t, *(simulation.sample(pad, t) for pad in pads)])
    np.savetxt(folder / "a.csv", table, "%.3f", ",", header=",".join(["t", *pads]), comments="")
    (folder / "a.ref.csv").write_text(reference)
    return list(score_falls([Record(folder / "a.csv")], Settings(), Learnt(), ()))


def test_warnings_are_counted_for_each_method(tmp_path):
    drain, *others = scores(tmp_path)
    assert drain.figures == {"warnings": 1, "possible_falls": 1, "seated_hours": 0.01}
    assert [other.method for other in others] == ["tilt", "slow_breathing"]


def test_methods_that_the_layout_cannot_run_are_left_out(tmp_path):
    pads = [pad for pad in PADS if pad not in CHEST_PADS]
    assert [each.method for each in scores(tmp_path, pads)] == ["drain"]


def test_a_set_without_posture_labels_is_not_scored(tmp_path):
    assert scores(tmp_path, reference="start,end,heart_bpm\n5,20,70\n") == []
