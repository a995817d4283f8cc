import numpy as np
import pytest

from edge.signals.blocks import Series
from edge.signals.filters import (
    band_pass,
    local_maxima,
    moving_average,
    refine_peaks,
    resample,
    standardised,
    taper,
)


def sine(t, hz):
    return np.sin(2 * np.pi * hz * t)


@pytest.mark.parametrize("rate_hz", [5, 220])
def test_resampling_follows_a_jittered_signal_on_a_huge_offset(rate_hz):
    jitter = np.random.default_rng(0).uniform(-0.2, 0.2, 21 * rate_hz)
    t = (np.arange(21 * rate_hz) + jitter) / rate_hz
    result = resample(Series(t, 1e9 + sine(t, 0.25)), 20, 76, 4)
    assert result - 1e9 == pytest.approx(sine(1.125 + np.arange(76) / 4, 0.25), abs=0.04)


def test_resampling_does_not_fold_hum_into_the_breathing_band():
    t = np.arange(4400) / 220
    assert np.abs(resample(Series(t, sine(t, 48.25)), 19, 60, 4)).max() < 0.03


def test_resampling_leaves_a_gap_as_a_gap():
    t = np.r_[np.arange(51), np.arange(80, 101)] / 10
    missing = np.isnan(resample(Series(t, t), 10, 20, 2))
    assert np.flatnonzero(missing).tolist() == [11, 12, 13, 14]


def test_band_pass_keeps_its_band_without_delay():
    t = np.arange(3000) / 50
    result = band_pass(5 + sine(t, 0.05) + sine(t, 1) + sine(t, 12), 50, 0.4, 3)
    assert result[300:-300] == pytest.approx(sine(t, 1)[300:-300], abs=0.02)


def test_moving_average_is_centred_and_holds_the_ends():
    assert moving_average(np.array([3.0, 3, 6, 3, 0]), 3) == pytest.approx([3, 4, 4, 3, 1])


def test_a_taper_is_flat_but_for_its_share_in_the_ends():
    window = taper(80, 0.25)
    assert np.flatnonzero(window == 1).tolist() == list(range(10, 70))
    assert window == pytest.approx(window[::-1])
    assert window[0] < 0.01


def test_standardised_rows_have_unit_variance_and_a_flat_one_stays_zero():
    assert standardised(np.array([[1.0, 5.0], [7.0, 7.0]])).tolist() == [[-1, 1], [0, 0]]


def test_a_plateau_is_one_peak_and_the_ends_are_none():
    assert local_maxima(np.array([9.0, 0, 2, 2, 0, 3, 1, 8])).tolist() == [2, 5]
    assert len(local_maxima(np.zeros(5))) == len(local_maxima(np.zeros(0))) == 0


def test_a_peak_is_placed_between_samples():
    x = -((np.arange(10) - 4.3) ** 2)
    assert refine_peaks(x, local_maxima(x)) == pytest.approx([4.3])
    assert refine_peaks(np.zeros(3), np.array([1])) == [1]
