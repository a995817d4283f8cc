import numpy as np
import pytest

from drivers.channels import CUSHION_PADS, PADS
from drivers.virtual.sitter import SITTER_B
from edge.evaluation.measures.posture import Labelled, labelled_readings, score_posture, teach_from
from edge.evaluation.records import Record
from edge.learnt import Learnt
from edge.learnt.postures import TaughtPostures
from edge.monitor import Monitor
from edge.reading import POSTURES
from edge.settings import Settings
from edge.signals.blocks import Series
from edge.sitting.posture.taught import MIRRORED_PADS
from smartseat import SmartseatError
from tests.support.postures import CROSSED, HOLD_S, tour, when_held, write_tour
from tests.support.streams import block_of, monitor_output, split

pytestmark = pytest.mark.filterwarnings("error")


def taught_by(path):
    return teach_from(labelled_readings(Record(path), Settings(), Learnt()))


@pytest.fixture(scope="module")
def crossed(tmp_path_factory):
    return taught_by(write_tour(tmp_path_factory.mktemp("tour") / "a.csv", CROSSED))


def postures_in(block, taught):
    readings, _ = monitor_output(block, learnt=Learnt(postures=taught))
    return tuple(reading.posture for reading in when_held(readings))


def test_teaching_overrules_the_default_for_another_sitter(crossed):
    assert postures_in(tour(SITTER_B), crossed) == CROSSED


def rewired(block, seed, shuffled, gain_spread):
    rng = np.random.default_rng(seed)
    sources = rng.permutation(PADS) if shuffled else PADS
    gains = rng.lognormal(0, gain_spread, len(PADS))
    series = {
        pad: Series(block.series[source].t, gain * block.series[source].values)
        for pad, source, gain in zip(PADS, sources, gains, strict=True)
    }
    return block._replace(series=series)


def taught_on(block):
    readings, _ = monitor_output(block, every_s=0.5)
    held = (reading for reading in readings if reading.t % HOLD_S >= 3)
    return teach_from(Labelled(POSTURES[int(r.t // HOLD_S)], None, r) for r in held)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("shuffled", "gain_spread"), [(True, 0), (False, 0.8), (True, 0.5)])
def test_teaching_overrules_the_default_on_a_chair_unlike_any_other(shuffled, gain_spread, seed):
    wiring = seed, shuffled, gain_spread
    taught = taught_on(rewired(tour(), *wiring))
    assert postures_in(rewired(tour(seed=1), *wiring), taught) == POSTURES


def test_a_row_that_moves_against_the_lean_is_learnt_for_another_sitter():
    def crossed_backrest(block):
        mirrored = {pad: block.series[PADS[i]] for pad, i in zip(PADS, MIRRORED_PADS, strict=True)}
        return block._replace(series=mirrored | {pad: block.series[pad] for pad in CUSHION_PADS})

    taught = taught_on(crossed_backrest(tour()))
    assert postures_in(crossed_backrest(tour(SITTER_B)), taught) == POSTURES


def test_teaching_outlives_a_dead_pad(crossed):
    block = tour(seed=1)
    block.series["seat_mid_left"] = Series(np.empty(0), np.empty(0))
    assert postures_in(block, crossed) == CROSSED


def test_other_pads_fall_back_to_the_default(crossed):
    assert postures_in(tour(channels=PADS[1:]), crossed) == POSTURES


def test_a_taught_cushion_tells_all_five(tmp_path):
    taught = taught_by(write_tour(tmp_path / "a.csv", channels=CUSHION_PADS))
    assert postures_in(tour(channels=CUSHION_PADS, seed=1), taught) == POSTURES


def test_one_posture_at_a_time_takes_over_after_the_fifth():
    learnt = Learnt()
    monitor = Monitor(PADS, Settings(), learnt)
    for name, block in zip(CROSSED, split(tour(hold_s=12), 12), strict=True):
        assert not learnt.postures.applies_to(PADS)
        outcome = monitor.posture.teach(name)
        monitor.feed(block)
        learnt.postures = outcome.result(timeout=0)
    assert postures_in(tour(seed=1), learnt.postures) == CROSSED


def capture_on(load, monitor=None, posture="left"):
    monitor = monitor or Monitor(PADS, Settings(), Learnt())
    outcome = monitor.posture.teach(posture)
    monitor.feed(block_of(10, **dict.fromkeys(PADS, np.full(130, load))))
    return outcome


def test_an_empty_chair_teaches_nothing():
    with pytest.raises(SmartseatError, match="Nobody is in the chair"):
        capture_on(0.0).result(timeout=0)


def test_a_posture_that_looks_like_another_is_refused():
    learnt = Learnt(postures=capture_on(1.0, posture="upright").result(timeout=0))
    with pytest.raises(SmartseatError, match="`left` loads the pads just as `upright`"):
        capture_on(1.0, Monitor(PADS, Settings(), learnt)).result(timeout=0)


def test_a_capture_can_be_cancelled_or_replaced():
    monitor = Monitor(PADS, Settings(), Learnt())
    assert monitor.posture.teach("back").cancel()
    replaced = monitor.posture.teach("right")
    assert set(capture_on(1.0, monitor).result(timeout=0).examples) == {"left"}
    assert "Another posture" in str(replaced.exception(timeout=0))


def test_a_chair_without_pads_refuses_at_once():
    outcome = Monitor(["weight_kg"], Settings(), Learnt()).posture.teach("left")
    assert isinstance(outcome.exception(timeout=0), SmartseatError)


def test_examples_that_do_not_fit_their_pads_are_a_damaged_file(tmp_path):
    (tmp_path / "postures.json").write_text('{"version":1,"pads":[],"examples":{"left":[[1]]}}')
    with pytest.raises(SmartseatError, match="damaged"):
        TaughtPostures.load(tmp_path)


def test_evaluation_holds_each_person_out_of_their_own_teaching(tmp_path):
    paths = write_tour(tmp_path / "a.csv"), write_tour(tmp_path / "b.csv", CROSSED, person="b")
    scores = score_posture([Record(path) for path in paths], Settings(), Learnt(), [])
    recalls = {score.method: score.figures["mean_recall_pct"] for score in scores}
    assert recalls == {"default": 80, "taught by a": 60, "taught by b": 60, "taught": 60}
