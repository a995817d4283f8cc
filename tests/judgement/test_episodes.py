"""Signals in, pages out. The simulator shows that the parts work together, not how accurately."""

import numpy as np
import pytest

from drivers.channels import ACCEL, BACKREST_PADS, CUSHION_PADS, PADS, WEIGHT
from drivers.virtual import actions as act
from drivers.virtual.chair import Chair, Foam
from drivers.virtual.episodes import EMERGENCIES, ORDINARY, take
from edge.dry_run import urgent_pages
from tests.support.breaths import during
from tests.support.episodes import BUILDS, LEAN_CHAIR, acted, dry_run
from tests.support.sitting import offset, recorded, silenced
from tests.support.streams import block_of, merged, sample_times, whole


@pytest.mark.parametrize("name", EMERGENCIES)
def test_an_emergency_is_paged_in_time(name):
    episode = take(name, 0)
    played = dry_run(whole(episode.simulation, episode.deadline_s, LEAN_CHAIR))
    assert urgent_pages(played.events)[0].t > episode.onset_s
    assert played.named("stood_up") == []
    causes = {"faint-forward": "forward", "faint-sideways": "sideways", "sliding-out": "slid_out"}
    assert played.details("possible_fall", "cause") == ([causes[name]] if name in causes else [])
    if name == "sliding-out":
        assert played.named("fall_warning")[0].t < episode.left_s - 5


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_life_is_not_paged(name):
    episode, on_pads = take(name, 0), take(name, 2)
    for played in (
        dry_run(whole(episode.simulation, min(episode.seconds, episode.onset_s + 90), LEAN_CHAIR)),
        dry_run(whole(on_pads.simulation, min(on_pads.seconds, on_pads.onset_s + 90), PADS)),
    ):
        assert urgent_pages(played.events) == []
        if name in ("rise", "frail-rise", "dent"):
            assert (len(played.named("stood_up")), played.readings[-1].occupied) == (1, False)


@pytest.mark.parametrize("posture", ["left", "back", "forward"])
def test_an_arrest_is_seen_through_a_change_of_posture(posture):
    played = dry_run(acted(act.TakePosture(45, posture, over_s=4), act.Arrest(45), seconds=85))
    assert 70 < played.pages["no_breathing"] < 85
    assert played.readings[-1].respiration_bpm is played.readings[-1].heart_bpm is None


def test_an_arrest_is_seen_on_pads_alone():
    block = acted(act.TakePosture(45, "left", over_s=4), act.Arrest(45), seconds=110, channels=PADS)
    assert "unresponsive" in dry_run(block).pages


def test_an_arrest_stays_one_for_as_long_as_it_lasts():
    played = dry_run(acted(act.Slump(35, 20, "stay"), act.Arrest(45), seconds=400))
    assert {reading.condition for reading in played.readings[90:]} == {"not_breathing"}
    assert played.named("breathing_resumed") == []


def test_a_sleepers_pause_is_counted_and_not_asked_about():
    played = dry_run(acted(act.BreathingPause(45, 40), seconds=100))
    assert (played.pages, played.named("check_in")) == ({}, [])
    assert played.details("breathing_resumed", "pause_s") == [pytest.approx(40, abs=4)]


def test_a_fan_does_not_pass_for_breathing():
    block = acted(act.BreathingPause(45, 999), seconds=125, channels=(*PADS, "vibration_seat"))
    played = dry_run(offset(block, ["vibration_seat"], lambda t: 0.15 * np.sin(2 * np.pi * t / 6)))
    assert "unresponsive" in played.pages
    assert {reading.respiration_bpm for reading in played.readings[80:]} == {None}


def test_piezos_that_turn_to_hiss_under_a_breathing_sitter_page_nobody():
    block = acted(seconds=150, channels=PADS)
    t = sample_times(150, 100)
    piezo = acted(seconds=150, channels=["vibration_seat"]).series["vibration_seat"]
    hiss = np.random.default_rng(0).normal(0, 0.02, len(t))
    played = dry_run(
        merged(block, block_of(100, vibration_seat=np.where(t < 50, np.interp(t, *piezo), hiss)))
    )
    assert (played.pages, played.readings[-1].condition) == ({}, "well")


@pytest.mark.parametrize(
    ("action", "kind"),
    [
        (act.BreathingRate(40, 3), "breathing_slow"),
        (act.BreathingRate(40, 55), "breathing_fast"),
        (act.HeartRate(40, 25), "heart_slow"),
    ],
)
def test_a_rate_beyond_the_measuring_range_raises_its_alarm(action, kind):
    played = dry_run(acted(action, seconds=140), alarms={kind: {"delay_s": 20}})
    assert kind in played.pages
    assert "no_breathing" not in played.pages


def test_a_pulse_of_26_is_counted_at_the_armrest():
    block = acted(act.HandOnArmrest(3), act.HeartRate(2, 26), seconds=50, channels=["ppg_ir"])
    assert dry_run(block).readings[-1].heart_bpm == pytest.approx(26, abs=1)


@pytest.mark.parametrize("channels", [LEAN_CHAIR, PADS], ids=["whole", "pads"])
def test_moving_answers_a_slump_and_a_slow_rise_from_one_is_a_rise(channels):
    slump = act.Slump(20, 12, "stay")
    answered = dry_run(acted(slump, act.Fidget(38, 5), seconds=70, channels=channels))
    assert (answered.details("check_in_answered", "by"), answered.pages) == (["movement"], {})
    rose = dry_run(acted(slump, act.StandUp(36, 3), seconds=70, channels=channels))
    told = [event.event for event in rose.events if event.event != "check_in_answered"]
    assert (told.index("recovered") + 1, rose.pages) == (told.index("stood_up"), {})


@pytest.mark.parametrize("lag_s", [1, 3, 4])
def test_slow_foam_turns_no_lean_into_a_slump_and_hides_no_slump(lag_s):
    chair = Chair(Foam(slow_share=0.3, lag_s=lag_s))
    leans = [act.QuickLean(20 + 30 * n, over_s, 10) for n, over_s in enumerate((0.6, 1.2, 1.8))]
    block = acted(*leans, act.Slump(120, 15, "stay"), seconds=140, channels=PADS, chair=chair)
    (warning,) = dry_run(block).named("fall_warning")
    assert 120 < warning.t < 135


@pytest.mark.parametrize("walks", [True, False])
def test_a_thud_after_a_rise_is_a_fall_unless_they_walk_away(walks):
    block = acted(act.StandUp(30), *[act.Footsteps(35)] * walks, seconds=60)
    block = offset(block, ACCEL, lambda t: 0.1 * during(t, 32.8, 33.1, 0.05) * np.sin(75 * t))
    played = dry_run(block)
    assert played.details("check_in", "concern") == ["fall"]
    assert ("possible_fall" in played.pages, bool(played.named("stood_up"))) == (not walks, walks)


@pytest.mark.parametrize("name", ["pads_fgv/*_free", "pads_whill/W2_*", "apnoea_santafe/*"])
def test_real_people_are_not_paged_for(recordings, name):
    paths = sorted(recordings.glob(f"{name}.csv.gz"))
    assert paths
    assert [path.name for path in paths if urgent_pages(dry_run(recorded(path)).events)] == []


GROUPS = (
    CUSHION_PADS,
    BACKREST_PADS,
    PADS[:1],
    [WEIGHT],
    ["vibration_seat"],
    ["vibration_chest_left"],
    ACCEL,
    ACCEL[:1],
)


@pytest.mark.parametrize("seed", range(16))
def test_no_build_and_no_outage_makes_a_stage_raise(seed):
    rng = np.random.default_rng(seed)
    channels = list(
        dict.fromkeys(c for i in rng.choice(len(GROUPS), rng.integers(1, 5)) for c in GROUPS[i])
    )
    script = (
        act.Fidget(12),
        act.Slump(30, 8, "fall", 3),
        act.SitDown(44),
        act.StandUp(46),
        act.SitDown(50),
        act.Arrest(52),
    )
    block = acted(*script, seconds=60, channels=channels)
    for _ in range(2):
        from_s, dead = rng.uniform(0, 50), [c for c in channels if rng.random() < 0.8]
        block = silenced(block, dead, from_s, from_s + rng.uniform(0.5, 12))
    played = dry_run(block)
    assert "well" not in {r.condition for r in played.readings if r.occupied is None}


def test_a_slide_that_sticks_and_slips_is_warned_and_a_slouch_is_not():
    slips = [act.Sag(20 + 15 * n, over_s=1, slide=0.3 * (n + 1)) for n in range(3)]
    slid = dry_run(acted(*slips, seconds=60, channels=PADS))
    assert slid.details("fall_warning", "cause")[0] == "sliding"
    assert dry_run(acted(act.Slouch(20, 25, 60), seconds=80, channels=PADS)).named("check_in") == []


def test_a_trembling_sitter_who_stops_moving_has_not_lost_their_heartbeat():
    episode = take("panting", 5006)
    played = dry_run(whole(episode.simulation, 125, BUILDS["reference"]))
    assert False not in {reading.heartbeat for reading in played.readings}
    assert played.pages == {}
