import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.signals.filters import local_maxima
from edge.vitals.breathing.autocorrelation import autocorrelate, peak_lags, period_of, place_breaths


def test_step_1_is_the_mean_lagged_product():
    x = 5 + np.random.default_rng(0).normal(size=40)
    centred = x - x.mean()
    expected = [centred[lag:] @ centred[: 40 - lag] / 40 for lag in range(40)]
    assert autocorrelate(x) == pytest.approx(expected)


def test_step_2_takes_the_weighted_centre_of_runs_within_15_db():
    correlation = np.zeros(40)
    correlation[:2] = 1
    correlation[10:12] = 0.6, 0.2
    correlation[19:22] = 0.025
    correlation[29:32] = 0.04
    assert peak_lags(correlation) == pytest.approx([0, 10.25, 30])


@pytest.mark.parametrize(
    ("lags", "period"),
    [([0], None), ([0, 10, 25], 10), ([0, 10, 22, *range(40, 160, 10)], 11)],
)
def test_step_3_uses_the_nearest_fifth_of_the_peaks_and_at_least_two(lags, period):
    assert period_of(np.array(lags, dtype=float)) == period


def test_step_4_takes_the_highest_point_near_each_expected_breath():
    x = np.zeros(80)
    x[[3, 8, 11, 17, 21, 30, 70]] = 1, 2, 9, 1, 3, 2, 1
    assert place_breaths(x, local_maxima(x), 10).tolist() == [8, 21, 30, 70]


@given(st.lists(st.floats(-1, 1), min_size=3, max_size=120), st.floats(2, 60))
def test_breaths_are_never_closer_than_half_a_period(values, period):
    x = np.array(values)
    assert (np.diff(place_breaths(x, local_maxima(x), period)) >= period / 2).all()
