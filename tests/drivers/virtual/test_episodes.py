from dataclasses import replace

import numpy as np
import pytest

from drivers.channels import CHAIR_VIBRATION, WEIGHT
from drivers.virtual import actions as act
from drivers.virtual.chair import Chair, Foam
from drivers.virtual.episodes import EMERGENCIES, ORDINARY, plan, take
from drivers.virtual.scenarios import simulate
from drivers.virtual.simulation import CHANNELS, Simulation
from drivers.virtual.sitter import Build, Sitter
from smartseat import SmartseatError

SEEDS = range(4)
FALLS = ("faint-forward", "faint-sideways", "sliding-out")
RISES = ("rise", "frail-rise", "dent", "heavy-bag")
FRONT, REAR, CUSHION, BACKREST = slice(3), slice(6, 9), slice(9), slice(9, None)


def seated(*actions, chair=None, **traits):
    """Without sensor noise on the pads and piezos."""
    script = [act.SitDown(-600, Sitter(**traits)), *actions]
    return Simulation(script, chair=replace(chair or Chair(), noise=0))


def load(simulation, t, pads=CUSHION):
    return simulation.sample_pads(t)[:, pads].mean(axis=1)


def band_rms(simulation, channel, start_s, end_s, low_hz, high_hz):
    values = simulation.sample(channel, np.arange(start_s, end_s, 0.01))
    spectrum = np.fft.rfft((values - values.mean()) * np.hanning(len(values)))
    hz = np.fft.rfftfreq(len(values), 0.01)
    return 2.3 * np.linalg.norm(spectrum[(hz > low_hz) & (hz < high_hz)]) / len(values)


@pytest.mark.parametrize("name", EMERGENCIES + ORDINARY)
def test_a_take_keeps_to_its_own_timetable(name):
    for seed in SEEDS:
        episode = take(name, seed)
        simulation, left_s = episode.simulation, episode.left_s
        before = simulation.truth(65.0)
        assert (before.occupied, episode.onset_s > 65) == (True, True)
        assert min(before.heart_bpm, before.respiration_bpm) > 10
        assert (left_s is not None) == (name in FALLS + RISES)
        assert simulation.truth(episode.seconds).occupied == (left_s is None)
        if name in EMERGENCIES:
            assert episode.onset_s < episode.deadline_s < episode.seconds
        else:
            assert episode.deadline_s is None
            assert episode.seconds >= max(episode.onset_s, left_s or 0) + 100
        if name in FALLS:
            assert episode.deadline_s == pytest.approx(left_s + 35)
        pads = simulation.sample_pads((left_s or episode.onset_s) + np.arange(-5, 5, 0.1))
        assert -0.1 < pads.min() < pads.max() < 20


@pytest.mark.parametrize("channel", [CHANNELS[0], CHAIR_VIBRATION[0], "accel_z"])
def test_slow_foam_and_transients_still_depend_on_time_and_seed_alone(channel):
    episode = take("faint-forward", 0)
    t = episode.onset_s + np.arange(-15, 25, 0.093)
    other = simulate("faint-forward")
    backwards = [other.sample(channel, part) for part in np.array_split(t, 7)[::-1]]
    assert np.array_equal(episode.simulation.sample(channel, t), np.concatenate(backwards[::-1]))


def test_seeds_give_every_build_and_floor():
    plans = [plan("faint-forward", seed) for seed in range(60)]
    builds = [each.actions[0].sitter.build for each in plans]
    assert len({(build.shoulder_contact, build.chest_contact) for build in builds}) == 3
    faints = [a for each in plans for a in each.actions if isinstance(a, act.Faint)]
    assert 10 < sum(faint.landing.peak_g == 0 for faint in faints) < 30


def test_an_unknown_episode_gets_a_remedy():
    with pytest.raises(SmartseatError, match="use arrest-still"):
        take("arest", 0)


def test_an_arrest_stills_every_channel_but_not_the_next_sitter():
    script = act.HandOnArmrest(0), act.Arrest(20), act.Faint(60), act.SitDown(70)
    simulation = seated(*script, sway_deg=1, tremor=0.3)
    t = np.arange(25, 55, 0.01)
    assert np.ptp(simulation.sample("vibration_seat", t)) < 1e-9
    assert np.ptp(simulation.sample_pads(t), axis=0).max() < 0.005
    assert simulation.sample("pulse_near", t).std() < 0.005
    assert (simulation.truth(30).heart_bpm, simulation.truth(90).heart_bpm) == (0, 70)
    assert len(simulation.beat_times(80, 140)) == pytest.approx(70, abs=2)


def test_gasps_come_singly_and_without_a_heartbeat():
    simulation, t = seated(act.Arrest(0), act.Gasps(0)), np.arange(2, 180, 0.1)
    breathing_in = simulation.sample("vibration_chest_centre", t) > 1
    gaps_s = np.diff(t[1:][breathing_in[1:] & ~breathing_in[:-1]])
    assert len(gaps_s) >= 6
    assert 13.5 < gaps_s.min() < gaps_s.max() < 24.5
    assert len(simulation.beat_times(1, 180)) == 0


def test_cheyne_stokes_pauses_for_as_long_as_it_says():
    simulation = seated(act.CheyneStokes(0, pause_s=20, swell_s=30))
    paused = [simulation.truth(t).respiration_bpm == 0 for t in np.arange(0, 100, 0.5)]
    assert sum(paused) / 2 == pytest.approx(2 * 20, abs=2)


def test_only_deliberate_movement_shakes_the_limb_band():
    def muscle(action):
        return band_rms(
            seated(action, build=Build(heart_on_piezos=0)), "vibration_seat", 0, 9, 5, 11
        )

    assert muscle(act.Sag(2, 50, over_s=3)) < 0.01
    assert muscle(act.Faint(2, then="stay")) < 0.01
    assert muscle(act.Lean(2, 50, over_s=3)) > 0.5
    assert muscle(act.BusyHands(0, every_s=2)) > 0.1


def test_a_fold_moves_load_to_the_front_and_the_feet_and_silences_the_chest():
    simulation = seated(act.Faint(10, 75, then="stay"))
    before, after = [5.0], [20.0]
    assert load(simulation, after, BACKREST) < 0.02
    assert load(simulation, after, FRONT) > load(simulation, after, REAR)
    assert simulation.sample(WEIGHT, after) < 0.8 * simulation.sample(WEIGHT, before)
    assert band_rms(simulation, "vibration_chest_centre", 15, 45, 0.1, 20) < 1e-6
    assert band_rms(simulation, "vibration_seat", 15, 45, 0.1, 0.5) > 0.2


def test_the_cushion_takes_what_the_backrest_carried():
    simulation = seated(act.Lean(10, 40), build=Build(lean_to_seat=0.1, lean_to_feet=0))
    assert load(simulation, [15.0]) / load(simulation, [5.0]) == pytest.approx(1.1, abs=0.01)


def test_in_a_rise_the_load_climbs_and_the_front_lets_go_first():
    simulation, t = seated(act.Rise(10, over_s=1, thigh_lift=1.5)), np.arange(10, 11.2, 0.02)
    seat, front, rear = (load(simulation, t, pads) for pads in (CUSHION, FRONT, REAR))
    assert 1.07 < seat.max() / seat[0] < 1.24
    assert (front < front[0] / 2).argmax() < (rear < rear[0] / 2).argmax()
    assert simulation.departures_s == (pytest.approx(11),)


def test_sliding_out_leaves_by_the_front_edge_with_the_backrest_loaded():
    simulation, t = seated(act.SlideOut(0, over_s=40)), np.arange(0, 41, 0.04)
    seat = load(simulation, t)
    leaving = [t[(seat < 0.3 * seat[0]).argmax()]]
    assert load(simulation, leaving, BACKREST) > 0.4 * load(simulation, [0.0], BACKREST)
    assert load(simulation, leaving, FRONT) > 10 * load(simulation, leaving, REAR)


@pytest.mark.parametrize("peak_g", [0.0, 0.1])
def test_a_landing_reaches_the_imu_of_the_empty_chair(peak_g):
    simulation = seated(act.Faint(0, over_s=2, landing=act.Landing(peak_g, after_s=0.5)))
    shake_g = np.abs(simulation.sample("accel_z", np.arange(2.2, 2.7, 0.01)) - 1).max()
    assert shake_g == pytest.approx(peak_g, abs=0.015)


def test_slow_foam_lags_without_a_seam_between_stretches():
    chair, t = Chair(Foam(slow_share=0.25, lag_s=4)), np.arange(8.2, 35, 0.04)
    quick, slow = (seated(act.Rise(7, over_s=1), chair=each) for each in (None, chair))
    left = (load(slow, t) - load(quick, t)) / load(quick, [5.0])
    assert 0.12 < left[0] < 0.25
    assert left == pytest.approx(left[0] * np.exp((t[0] - t) / 4), abs=0.002)


def test_a_dent_shows_on_the_pads_but_not_the_scale_and_fades():
    simulation = seated(act.Rise(10), chair=Chair(Foam(dent=0.35, dent_s=100)))
    rest, soon, late = load(simulation, [5.0, 15.0, 500.0])
    assert 0.15 < soon / rest < 0.35
    assert late < 0.02
    assert abs(simulation.sample(WEIGHT, 15.0)) < 0.4


def test_a_change_of_load_swamps_the_breath_on_a_piezo_and_leaks_away():
    simulation = seated(act.Faint(10, then="stay"), chair=Chair(piezo_transient=30))
    height = np.abs(simulation.sample("vibration_chest_centre", np.arange(0, 20, 0.01)))
    assert height[1000:1300].max() > 5 * height[:1000].max()
    assert height[1700:].max() < 0.01
