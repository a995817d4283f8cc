import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.settings.rhythm import IrregularShareSettings, RhythmSettings, ThreeStageSettings
from edge.vitals.rhythm.findings import examine
from edge.vitals.rhythm.stage import evidence
from edge.vitals.rhythm.textbook import is_af_by_irregular_share, is_af_by_three_stage
from tests.support.pulse_waves import intervals_ms

pytestmark = pytest.mark.filterwarnings("error")

METHODS = ["network", "three_stage", "irregular_share"]
SETTINGS = RhythmSettings()


def is_af(intervals, settings):
    return evidence(intervals, settings) > 0


def share_called_af(method, rhythm, bpm=80):
    minutes = [intervals_ms(rhythm, 60, bpm, seed) for seed in range(20)]
    return np.mean([is_af(minute, RhythmSettings(method=method)) for minute in minutes])


def by_three_stages(rates_bpm, **settings):
    return is_af_by_three_stage(60_000 / np.array(rates_bpm), ThreeStageSettings(**settings))


@pytest.mark.parametrize("method", METHODS)
def test_each_method_tells_fibrillation_from_a_healthy_rhythm(method):
    assert share_called_af(method, "af") >= 0.6
    assert share_called_af(method, "sinus") == 0


@pytest.mark.parametrize("bpm", [50, 80, 130])
def test_the_network_is_not_fooled_by_ectopic_beats(bpm):
    assert share_called_af("network", "af", bpm) == 1
    assert share_called_af("network", "premature", bpm) == 0
    assert share_called_af("network", "bigeminy", bpm) == 0


def test_jitter_on_a_fast_even_pulse_is_not_fibrillation():
    minutes = np.random.default_rng(0).normal(430, 10, (20, 140))
    assert not any(is_af(minute, SETTINGS) for minute in minutes)


@given(st.lists(st.floats(200, 3000), min_size=16, max_size=300), st.sampled_from(METHODS))
def test_any_possible_intervals_get_a_plain_answer(intervals, method):
    af = is_af(np.array(intervals), RhythmSettings(method=method))
    assert type(af) is bool
    for value in examine(np.array(intervals), af, SETTINGS)[1:]:
        assert value is None or (type(value) in (int, float) and value >= 0)


def test_stage_one_passes_a_narrow_spread():
    rates = [70, 70, 82, 82] * 10
    assert not by_three_stages(rates)
    assert by_three_stages(rates, min_spread_bpm=10)


def test_stage_two_needs_enough_beats_left():
    assert not by_three_stages([60, 90, 70, 110] * 10)


def test_stage_two_finds_wide_steps_among_the_beats_left():
    rates = [70, 70, 86, 86] * 10
    assert by_three_stages(rates, paired_share=0)
    assert not by_three_stages(rates, paired_share=0, wide_step_bpm=(20, 40))


def test_stage_three_excuses_early_beats_that_pair_with_a_pause():
    assert not by_three_stages(([70] * 8 + [100, 54]) * 5)
    assert by_three_stages(([70] * 8 + [130, 160]) * 5, paired_share=0.65)


def test_stage_three_finds_a_wide_spread_in_the_rest():
    assert by_three_stages(np.linspace(60, 110, 60))
    assert not by_three_stages(np.linspace(60, 85, 60))


@pytest.mark.parametrize(
    ("pattern", "af"),
    [
        ([1000] * 4 + [700], False),  # a fifth of the beats is not over a fifth
        ([1000] * 3 + [700], True),
        ([1150, 850], False),  # none is over a fifth from the mean
    ],
)
def test_the_irregular_share_rule_counts_beats_far_from_the_mean(pattern, af):
    assert is_af_by_irregular_share(np.resize(pattern, 60), IrregularShareSettings()) is af


def test_the_irregular_share_rule_needs_most_windows():
    intervals = np.array([1300, 700] * 12 + [1000] * 36)
    assert not is_af_by_irregular_share(intervals, IrregularShareSettings())
    assert is_af_by_irregular_share(intervals, IrregularShareSettings(window_share=0.3))


@pytest.mark.parametrize(
    ("rhythm", "bpm", "names"),
    [
        ("sinus", 72, []),
        ("sinus", 120, ["fast"]),
        ("sinus", 42, ["slow"]),
        ("premature", 72, ["premature_beats"]),
        ("bigeminy", 72, ["premature_beats", "bigeminy"]),
    ],
)
def test_other_rhythms_are_named(rhythm, bpm, names):
    assert examine(intervals_ms(rhythm, 60, bpm), False, SETTINGS).names == names


def test_variability_leaves_out_early_beats_pauses_and_doubts():
    intervals = np.resize([820.0, 780.0], 72)
    intervals[[10, 11, 30, 31, 50, 60]] = 550, 1050, 550, 1050, np.nan, 1600
    findings = examine(intervals, False, SETTINGS)
    assert (findings.premature_beats, findings.rmssd_ms) == (2, 40)
    assert findings.sdnn_ms == pytest.approx(20, abs=0.3)


def test_fibrillation_has_a_rate_but_no_premature_beats_or_variability():
    assert examine(intervals_ms("af", 60, 125), True, SETTINGS) == (["fast"], None, None, None)
