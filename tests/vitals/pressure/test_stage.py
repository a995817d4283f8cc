import numpy as np
import pytest

from drivers.channels import PULSE_PIEZOS
from drivers.virtual.actions import HandOnArmrest, Pressure, SitDown
from drivers.virtual.simulation import Simulation
from edge.learnt import Learnt
from edge.monitor import Monitor
from edge.reading import Reading, Reason
from edge.sampling.ideal import WHOLE_CHAIR, ideal_blocks
from edge.settings import Settings
from edge.settings.pressure import PressureSettings
from edge.vitals.pressure import BloodPressure
from smartseat import SmartseatError
from tests.support.pulse_waves import (
    Bench,
    as_light,
    beat_times,
    coloured_noise,
    pulse,
    qrs,
    recoil,
    wave,
)
from tests.support.streams import block_of, merged

pytestmark = pytest.mark.filterwarnings("error")

STEP_S = 40
STEPS = [(120, 80), (140, 95), (130, 88), (110, 72), (155, 105)]
# The near sensor, its wave and rate; the far sensor and its rate; the delay at 120/80.
PAIRS = {
    "piezos": ("pulse_near", pulse, 220, "pulse_far", 200, 0.025),
    "ecg_optical": ("ecg", qrs, 250, "ppg", 62.5, 0.2),
    "piezo_optical": ("pulse_near", pulse, 220, "ppg_ir", 100, 0.06),
    "seat_optical": ("vibration_seat", recoil, 220, "ppg_ir", 100, 0.15),
}


def stepped(pair="piezos", rhythm="sinus", near_gain=1, extra_s=0.0, scatter_s=0.0):
    near, shape, near_hz, far, far_hz, delay_s = PAIRS[pair]
    seconds = STEP_S * len(STEPS)
    beats_s = beat_times(rhythm, seconds)[:-1]
    systolic, diastolic = np.array(STEPS)[(beats_s // STEP_S).astype(int)].T
    delays_s = delay_s * np.exp(-0.024 / 2 * ((systolic + 2 * diastolic) / 3 - 280 / 3))
    delays_s += extra_s + np.random.default_rng(0).uniform(0, scatter_s, len(beats_s))
    return merged(
        block_of(near_hz, **{near: near_gain * wave(shape, beats_s, seconds, near_hz, 0.02)}),
        block_of(far_hz, **{far: as_light(wave(pulse, beats_s + delays_s, seconds, far_hz))}),
    )


def bench(block, learnt=None, **settings):
    chosen = PressureSettings(**{"enabled": True, **settings})
    return Bench(block, lambda history: BloodPressure(history, chosen, learnt or Learnt()))


def pressures(reading):
    return reading.systolic_mmhg, reading.diastolic_mmhg


def calibrated(**sitter):
    learnt = Learnt()
    chair = bench(stepped(), learnt)
    for number in (0, 1):
        chair.until(STEP_S * number + 35, **sitter)
        learnt.cuffs = chair.stage.cuff_reading(*STEPS[number])
    return chair, learnt


@pytest.mark.parametrize("rhythm", ["sinus", "af"])
@pytest.mark.parametrize("pair", PAIRS)
def test_two_cuff_readings_follow_steps_within_five(pair, rhythm):
    learnt = Learnt()
    chair = bench(stepped(pair, rhythm), learnt, enabled=False)
    chair.stage.expect_cuff(75, *STEPS[1])
    chair.stage.expect_cuff(0, *STEPS[0])
    before = chair.until(74)
    assert before.transit_ms > 0
    assert (before.systolic_mmhg, before.reasons["systolic_mmhg"]) == (None, Reason.NEEDS_CUFF)
    assert pressures(chair.until(75)) == pytest.approx(STEPS[1], abs=0.1)
    for number in range(2, len(STEPS)):
        assert pressures(chair.until(STEP_S * number + 30)) == pytest.approx(STEPS[number], abs=5)
    assert learnt == Learnt()


@pytest.mark.parametrize("method", ["fitted", "optical_pulse"])
def test_the_whole_simulated_chair_follows_steps_with_a_piezo_reversed(method):
    steps = [Pressure(STEP_S * n, *step, over_s=1) for n, step in enumerate(STEPS[:4])]
    simulation = Simulation([SitDown(-60), HandOnArmrest(-30), *steps], far_piezo_reversed=True)
    channels = WHOLE_CHAIR + PULSE_PIEZOS
    monitor = Monitor(channels, Settings(pressure=PressureSettings(method=method)), Learnt(), 40)
    monitor.pressure.expect_cuff(35, *STEPS[0])
    monitor.pressure.expect_cuff(75, *STEPS[1])
    outputs = monitor.run(ideal_blocks(simulation, 160, channels, block_s=20))
    measured = [pressures(out) for out in outputs if isinstance(out, Reading)]
    assert np.array(measured[2:]) == pytest.approx(np.array(STEPS[2:4]), abs=5)


@pytest.mark.parametrize("near_gain", [1, -1, -1e-6])
def test_the_transit_time_is_right_whichever_way_a_piezo_is_wired(near_gain):
    assert bench(stepped(near_gain=near_gain)).until(30).transit_ms == pytest.approx(25, abs=0.4)


@pytest.mark.parametrize("extra_s", [0.012, 1.1])
def test_the_fixed_delay_is_subtracted_even_if_it_is_longer_than_a_beat(extra_s):
    chair = bench(stepped(extra_s=extra_s), fixed_delay_ms=1000 * extra_s)
    assert chair.until(30).transit_ms == pytest.approx(25, abs=0.4)


def test_swapped_piezos_give_no_transit_time():
    assert bench(stepped(extra_s=-0.05)).until(30).transit_ms is None


def test_it_is_off_by_default():
    chair = bench(stepped(), enabled=PressureSettings().enabled)
    reading = chair.until(30)
    assert (reading.transit_ms, reading.reasons["systolic_mmhg"]) == (None, Reason.SWITCHED_OFF)
    with pytest.raises(SmartseatError, match="enabled = true"):
        chair.stage.cuff_reading(120, 80)


def test_scattered_beats_ask_for_a_retest_once():
    chair = bench(stepped(scatter_s=0.12))
    reading = chair.until(199)
    assert (reading.transit_ms, reading.reasons["transit_ms"]) == (None, Reason.RETEST)
    assert [event.event for event in chair.events] == ["pressure_retest"]


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize("level", [0, 1])
def test_a_flat_or_noisy_near_sensor_gives_no_transit_time(pair, level):
    noise = level * coloured_noise(44_000, 220, exponent=1)
    chair = bench(merged(stepped(pair), block_of(220, **{PAIRS[pair][0]: noise})))
    assert {chair.until(t).transit_ms for t in range(5, 200, 5)} == {None}


@pytest.mark.parametrize("upset", [{"posture": "left"}, {"moving": True}, {"occupied": False}])
def test_the_posture_must_be_held_first(upset):
    chair = bench(stepped())
    assert chair.until(19, posture="upright").transit_ms
    assert chair.until(20, **upset).transit_ms is None
    assert chair.until(34, moving=False, occupied=True).transit_ms is None
    assert chair.until(40).transit_ms


def test_tipping_the_chair_corrects_for_the_sensors_height():
    chair, _ = calibrated()
    level = chair.until(110).diastolic_mmhg
    assert chair.until(115, pitch_deg=-30).diastolic_mmhg - level == pytest.approx(9.7, abs=1.5)


@pytest.mark.parametrize(
    ("sitter", "reason"),
    [
        ({"person_id": "other"}, Reason.NEEDS_CUFF),
        ({"person_id": None, "reasons": {"person": Reason.NOT_RECOGNISED}}, Reason.NOT_RECOGNISED),
    ],
)
@pytest.mark.parametrize("owner", ["owner", None])
def test_a_curve_is_never_applied_to_somebody_else(owner, sitter, reason):
    chair, _ = calibrated(person_id=owner)
    assert chair.until(110).systolic_mmhg == pytest.approx(130, abs=5)
    reading = chair.until(111, **sitter)
    assert (reading.systolic_mmhg, reading.reasons["systolic_mmhg"]) == (None, reason)
    assert reading.transit_ms


def test_erasing_a_persons_readings_takes_effect_at_once():
    chair, learnt = calibrated(person_id="owner")
    assert chair.until(76).systolic_mmhg
    learnt.cuffs = learnt.cuffs.without("owner")
    assert chair.until(77).systolic_mmhg is None


def test_a_cuff_reading_needs_a_transit_time_and_a_known_sitter():
    chair = bench(stepped())
    chair.until(5)
    with pytest.raises(SmartseatError, match=r"still measuring\. Sit still"):
        chair.stage.cuff_reading(120, 80)
    chair.until(20, reasons={"person": Reason.NOT_RECOGNISED})
    with pytest.raises(SmartseatError, match="does not know who"):
        chair.stage.cuff_reading(120, 80)


@pytest.mark.parametrize("cuff", [(80, 120), (120, 115), (1200, 80), (12, 8), (np.nan, 80)])
def test_an_impossible_cuff_reading_is_refused(cuff):
    stage = bench(block_of(1, ppg=[0])).stage
    for take in (stage.cuff_reading, lambda *cuff: stage.expect_cuff(0, *cuff)):
        with pytest.raises(SmartseatError, match="not a likely cuff reading"):
            take(*cuff)
