from edge.evaluation.measures.vitals import score_windows
from edge.evaluation.records import Record
from edge.learnt import Learnt
from edge.reading import Reading, Reason
from edge.settings import Settings


def score(folder, monkeypatch, readings):
    (folder / "a.ref.csv").write_text("start,end,heart_bpm\n0,1,60\n1,2,60\n2,3,60\n3,4,60\n4,5,\n")
    monkeypatch.setattr(Record, "readings", lambda *_: readings)
    return score_windows([Record(folder / "a.csv")], Settings(), Learnt(), "heart_bpm", 5)


def test_no_answer_is_a_miss_but_adds_no_error(tmp_path, monkeypatch):
    readings = [Reading(t=t, heart_bpm=bpm) for t, bpm in enumerate([61, 55, 69, None, 200], 1)]
    assert score(tmp_path, monkeypatch, readings) == {
        "windows": 4,
        "answered_pct": 75,
        "mae": 5,
        "within_5_pct": 50,
        "answers_within_5_pct": 66.7,
    }


def test_a_set_without_the_sensor_is_not_scored(tmp_path, monkeypatch):
    readings = [Reading(t=1, reasons={"heart_bpm": Reason.NO_SENSOR})]
    assert score(tmp_path, monkeypatch, readings) is None
