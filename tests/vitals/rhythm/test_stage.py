import numpy as np
import pytest

from drivers.virtual.scenarios import simulate
from edge.learnt import Learnt
from edge.monitor import Monitor
from edge.reading import Event, Reading, Reason
from edge.sampling.ideal import ideal_blocks
from edge.settings import Settings
from edge.settings.rhythm import RhythmSettings
from edge.signals.history import History
from edge.vitals.rhythm import Rhythm
from smartseat import SmartseatError
from tests.support.pulse_waves import (
    Bench,
    as_light,
    beat_times,
    coloured_noise,
    interval_block,
    intervals_ms,
    pulse,
    qrs,
    wave,
)
from tests.support.streams import block_of, monitor_output, split

pytestmark = pytest.mark.filterwarnings("error")


def bench(rate_hz=100, **channels):
    return Bench(block_of(rate_hz, **channels), lambda history: Rhythm(history, RhythmSettings()))


def light(rhythm, seconds):
    return as_light(wave(pulse, beat_times(rhythm, seconds), seconds, 100))


def advisory_times(*spells, **settings):
    block = interval_block(*(intervals_ms(rhythm, 60 * minutes) for rhythm, minutes in spells))
    _, events = monitor_output(block, Settings(rhythm=RhythmSettings(**settings)), every_s=60)
    return [event.t for event in events if event.event == "rhythm_advisory"]


@pytest.mark.parametrize("rhythm", ["sinus", "af", "bigeminy"])
@pytest.mark.parametrize(
    ("channel", "shape", "rate_hz"),
    [("ecg", qrs, 250), ("ppg", pulse, 25), ("ppg_ir", pulse, 100), ("pulse_far", pulse, 220)],
)
def test_every_source_gives_the_rhythm(rhythm, channel, shape, rate_hz):
    values = as_light(wave(shape, beat_times(rhythm, 60), 60, rate_hz))
    reading = bench(rate_hz, **{channel: values}).until(60)
    assert reading.af is (rhythm == "af")
    assert ("bigeminy" in reading.rhythm) is (rhythm == "bigeminy")


def test_variability_from_the_pulse_matches_the_true_intervals():
    true_ms = intervals_ms("sinus", 60)
    reading = bench(ppg_ir=light("sinus", 60)).until(60)
    assert reading.sdnn_ms == pytest.approx(true_ms.std(), abs=1.5)
    assert reading.rmssd_ms == pytest.approx(np.sqrt(np.mean(np.diff(true_ms) ** 2)), abs=1.5)


def test_a_reading_on_the_minute_is_about_that_minute_alone():
    block = interval_block(*(intervals_ms(r, 60) for r in ("sinus", "af", "sinus", "af")))
    readings, _ = monitor_output(block, every_s=60)
    assert [reading.af for reading in readings[:4]] == [False, True, False, True]


def test_block_size_changes_nothing():
    block = block_of(100, ppg=light("premature", 80))
    whole, pieces = (
        list(Monitor(block.series, Settings(), Learnt(), 20).run(blocks))
        for blocks in ([block], split(block, 0.73))
    )
    assert whole == pieces
    assert whole[-1].premature_beats == 6


@pytest.mark.parametrize("channel", ["ppg", "ecg", "pulse_near"])
@pytest.mark.parametrize(
    "colour",
    [{}, {"exponent": 1}, {"exponent": 2}, {"band_hz": (0.8, 2)}, {"band_hz": (0.5, 4)}],
    ids=str,
)
def test_noise_is_never_judged(channel, colour):
    chair = bench(**{channel: coloured_noise(24_001, 100, **colour)})
    assert {chair.until(t).af for t in range(15, 241, 15)} == {None}


@pytest.mark.parametrize("level", [0.1, 0.13, 0.16, 0.2, 0.3])
@pytest.mark.parametrize("bpm", [42, 75])
def test_a_noisy_healthy_pulse_is_never_fibrillation(level, bpm):
    values = wave(pulse, beat_times("sinus", 300, bpm), 300, 100)
    chair = bench(ppg=values + level * coloured_noise(len(values), 100, band_hz=(0.5, 4)))
    assert not any(chair.until(t).af for t in range(15, 301, 15))


def test_a_lifted_hand_gives_no_rhythm_until_it_has_been_back_a_while():
    values = light("sinus", 240)
    values[7000:12_500] = 600 + 10 * coloured_noise(5500, 100)
    chair = bench(ppg_ir=values)
    readings = {t: chair.until(t) for t in range(15, 241, 15)}
    assert not any(reading.af for reading in readings.values())
    assert (readings[75].af, readings[75].reasons["af"]) == (None, Reason.NO_CONTACT)
    assert (readings[135].af, readings[135].reasons["af"]) == (None, Reason.SETTLING)
    assert readings[60].af is readings[195].af is False


def test_a_poor_source_gives_way_to_a_good_one():
    assert bench(ecg=coloured_noise(6001, 100), ppg_ir=light("af", 60)).until(60).af is True


def test_impossible_intervals_are_not_judged():
    readings, _ = monitor_output(interval_block(np.resize([0, 90, 150, 4000, 5000.0], 100)))
    assert {reading.af for reading in readings} == {None}
    assert readings[-1].reasons["af"] == Reason.POOR_SIGNAL


@pytest.mark.parametrize(
    ("upset", "reason"), [({"moving": True}, Reason.MOVING), ({"occupied": False}, Reason.EMPTY)]
)
def test_moving_or_leaving_starts_the_minute_again(upset, reason):
    chair = bench(ppg_ir=light("bigeminy", 120))
    assert chair.until(62).rhythm
    reading = chair.until(63, **upset)
    assert (reading.af, reading.rhythm, reading.reasons["af"]) == (None, [], reason)
    assert chair.until(100, moving=False, occupied=True).af is None
    assert chair.until(120).af is False


def test_a_request_waives_stillness_for_one_check():
    chair = bench(ppg_ir=light("af", 130))
    assert chair.until(50, moving=True).af is None
    chair.stage.request()
    assert chair.until(120).af is True
    assert chair.events == [
        Event(120, "rhythm_checked", {"af": True, "rhythm": [], "reason": None})
    ]
    assert chair.until(121).af is None


@pytest.mark.parametrize(
    ("occupied", "t", "reason"), [(True, 120, "no_contact"), (False, 0, "empty")]
)
def test_a_request_that_cannot_be_met_ends_with_the_reason(occupied, t, reason):
    chair = bench(ppg_ir=np.full(20_000, 600.0))
    chair.stage.request()
    chair.until(199, occupied=occupied)
    assert chair.events == [
        Event(t, "rhythm_checked", {"af": None, "rhythm": [], "reason": reason})
    ]


def test_a_request_without_a_sensor_is_refused():
    with pytest.raises(SmartseatError, match="Fit the optical sensor"):
        Rhythm(History(["vibration_seat"]), RhythmSettings()).request()


def test_one_advisory_comes_after_five_minutes_agree():
    assert advisory_times(("af", 20), ("sinus", 10), ("af", 10)) == [300]


def test_short_or_scattered_spells_bring_no_advisory():
    assert advisory_times(*[("af", 2), ("sinus", 2)] * 5, ("sinus", 4), ("af", 4)) == []


def test_a_later_episode_brings_a_new_advisory():
    assert len(advisory_times(("af", 6), ("sinus", 20), ("af", 6), episode_gap_h=0.25)) == 2


def test_each_person_has_their_own_episode_and_minutes():
    chair = bench(ppg_ir=light("af", 1200))
    for person_id, until_s in [("a", 245), ("b", 545), ("b", 845), ("a", 1145)]:
        chair.until(until_s, occupied=True, person_id=person_id)
        chair.until(until_s + 1, occupied=False)
    assert [event.t for event in chair.events] == [540, 1140]


@pytest.mark.parametrize(("scenario", "af"), [("af", True), ("upright", False)])
def test_the_whole_simulated_chair(scenario, af):
    blocks = list(ideal_blocks(simulate(scenario), 80, block_s=10))
    outputs = Monitor(blocks[0].series, Settings(), Learnt()).run(blocks)
    assert [out for out in outputs if isinstance(out, Reading)][-1].af is af
