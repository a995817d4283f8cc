import numpy as np
import pytest

from edge.evaluation.measures.pressure import score_pressure
from edge.evaluation.measures.rhythm import score_rhythm
from edge.evaluation.records import Record, find_sets
from edge.learnt import Learnt
from edge.settings import Settings
from tests.support.files import write_recording
from tests.support.pulse_waves import beat_times, intervals_ms, pulse, wave
from tests.support.streams import block_of


def figures(measure, records, *methods):
    return {s.method: s.figures for s in measure(records, Settings(), Learnt(), methods)}


def interval_record(folder, intervals, labels):
    np.savetxt(folder / "a.csv", intervals, fmt="%.0f", header="rr_ms", comments="")
    rows = "".join(f"{60 * n},{60 * n + 60},{label}\n" for n, label in enumerate(labels))
    (folder / "a.ref.csv").write_text("start,end,af,ectopic_beats\n" + rows)
    return Record(folder / "a.csv")


def test_rhythm_is_scored_by_window_and_no_answer_is_not_af(tmp_path):
    minutes = [intervals_ms(name, 60) for name in ("af", "af", "bigeminy", "sinus")]
    labels = ["1,", "0,9", "0,30", "0,0", "1,"]
    record = interval_record(tmp_path, np.concatenate([*minutes, [61_000]]), labels)
    assert figures(score_rhythm, [record], "network")["network"] == {
        "windows": 5,
        "answered_pct": 80,
        "sensitivity_pct": 50,
        "specificity_pct": 66.7,
        "ectopic_specificity_pct": 50,
        "false_advisories_a_day": None,
    }
    assert figures(score_pressure, [record]) == {}


def test_an_advisory_about_somebody_without_af_is_false(tmp_path):
    intervals = np.append(intervals_ms("af", 600), np.full(2 * 1440 - 10, 60_000))
    record = interval_record(tmp_path, intervals, ["0,"] * 2 * 1440)
    assert figures(score_rhythm, [record], "network")["network"]["false_advisories_a_day"] == 0.5


def test_pressure_is_scored_beside_the_last_cuff_reading(tmp_path):
    rises = np.array([0, 4, 20, 10, 30])
    beats_s = beat_times("sinus", 150)[:-1]
    delays_s = 0.04 * np.exp(-0.017 / 2 * rises[(beats_s // 30).astype(int)])
    near, far = (wave(pulse, times_s, 151, 100) for times_s in (beats_s, beats_s + delays_s))
    block = block_of(100, pulse_near=near, pulse_far=far)
    path = write_recording(tmp_path / "a.csv", tuple(block.series), [block])
    rows = "".join(f"{30 * n},{30 * n + 30},{120 + r},{80 + r}\n" for n, r in enumerate(rises))
    (tmp_path / "a.ref.csv").write_text("start,end,systolic_mmhg,diastolic_mmhg\n" + rows)

    scores = figures(score_pressure, [Record(path)], "fitted", "one_cuff")
    for method, windows, last_cuff_mae in (("fitted", 2, 10), ("one_cuff", 4, 16)):
        assert scores[method]["windows"] == windows
        assert scores[method]["last_cuff_systolic_mae"] == last_cuff_mae
        assert scores[method]["systolic_mae"] < 2


@pytest.mark.parametrize(
    ("name", "floors"),
    [
        ("ppg_af", {"sensitivity_pct": 93, "specificity_pct": 93}),
        ("rr_nsrdb", {"specificity_pct": 99}),
    ],
)
def test_real_people_that_the_network_was_not_fitted_on(recordings, name, floors):
    scored = figures(score_rhythm, find_sets(recordings / name)[name], "default")["network"]
    assert all(scored[figure] >= floor for figure, floor in floors.items()), scored
    assert not scored["false_advisories_a_day"]
