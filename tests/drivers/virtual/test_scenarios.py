from pathlib import Path

import numpy as np
import pytest

from drivers.virtual.scenarios import SCENARIOS, simulate
from drivers.virtual.simulation import CHANNELS
from drivers.virtual.sitter import DEMO_SITTERS
from smartseat import SmartseatError


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_channel_is_finite_even_a_year_on(name):
    simulation = simulate(name)
    for t in (0.0, 21.0, 3.2e7):
        assert np.isfinite([simulation.sample(channel, t) for channel in CHANNELS]).all()


def test_the_evening_repeats_with_both_demo_sitters():
    evening, lap_s = simulate("evening"), SCENARIOS["evening"].repeat_s
    assert evening.sitters == DEMO_SITTERS
    for t in (1, 30, 90, 360, 400):
        assert evening.truth(t + 1000 * lap_s) == evening.truth(t)
    assert np.diff(evening.beat_times(lap_s - 20, lap_s + 20)).min() > 0.6


@pytest.mark.parametrize(("name", "remedy"), [("evning", "'evening'"), ("???", "use evening, day")])
def test_an_unknown_name_gets_a_remedy(name, remedy):
    with pytest.raises(SmartseatError, match=remedy):
        simulate(name)


def test_the_manual_lists_every_scenario():
    manual = (Path(__file__).parents[3] / "docs/simulator.md").read_text()
    assert [n for n in SCENARIOS if f"`{n.removesuffix('-no-shoulders')}`" not in manual] == []
