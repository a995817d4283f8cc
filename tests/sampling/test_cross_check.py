"""Deaf piezos and stuck pads, through the real drivers."""

import numpy as np
import pytest
from msgspec.structs import replace

from drivers.channels import BACKREST_PADS, CHAIR_VIBRATION, CUSHION_PADS, PADS, WEIGHT
from drivers.virtual import actions as act
from drivers.virtual import episodes
from drivers.virtual.simulation import Simulation
from edge.learnt import Learnt
from edge.monitor import Monitor
from edge.reading import Reading
from edge.sampling.calibration.calibrator import Calibrator
from edge.sampling.cross_check import CrossCheck
from edge.sampling.ideal import ideal_blocks
from edge.sampling.live import open_chair
from edge.settings import Settings
from edge.settings.loader import load_settings
from edge.signals.blocks import Block, Series
from smartseat import SmartseatError
from tests.support.bench import Bench, shipped
from tests.support.push_servers import WebhookServer
from tests.support.seat import seat_thread, write_settings
from tests.support.waiting import wait_for

PAD, PIEZO = "pressure sensor", "vibration sensor"
UNUSED = ("imu", "oximeter", "fingerprint")


class Chair:
    def __init__(self, folder, script, wiring="reference", scale=True):
        hardware, unused = shipped(wiring), UNUSED if scale else (*UNUSED, "scale")
        hardware = replace(hardware, chips=tuple(c for c in hardware.chips if c.name not in unused))
        self.bench = Bench(hardware, Simulation(script))
        self.calibrator = Calibrator(hardware, folder, virtual=True)
        self.check = CrossCheck(hardware)
        self.blocks, self.ever_named = [], set()

    def run_until(self, end_s):
        """Returns the faults."""
        channels = self.bench.wiring.channels
        start_s = self.blocks[-1].until_s if self.blocks else 0
        self.bench.run_until(end_s + 0.5)
        whole = {channel: self.bench.series(channel) for channel in channels}
        for t in range(start_s, end_s):
            raw = Block(t + 1, {c: series.between(t, t + 1) for c, series in whole.items()})
            self.blocks.append(self.check.apply(self.calibrator.apply(raw)))
            self.ever_named |= self.check.faults.keys()
        return self.check.faults

    def fail(self, *channels, broken=True):
        for channel in channels:
            self.bench.rig.fail_sensor(channel, broken)

    def distort(self, channels, change):
        """`change` takes the times and the true values."""
        sample = self.bench.simulation.sample
        self.bench.simulation.sample = lambda channel, t: (
            change(t, sample(channel, t)) if channel in channels else sample(channel, t)
        )

    @property
    def withheld(self):
        return {*PADS, *CHAIR_VIBRATION} - self.blocks[-1].series.keys()

    def occupied(self):
        monitor = Monitor(self.bench.wiring.channels, Settings(), Learnt())
        outputs = [output for block in self.blocks for output in monitor.feed(block)]
        return [output.occupied for output in outputs if isinstance(output, Reading)]


def noise(t):
    return np.random.default_rng(round(t[0] * 1000)).normal(0, 0.02, len(t))


@pytest.mark.parametrize("unplugged", [["vibration_chest_left"], CHAIR_VIBRATION])
def test_an_unplugged_piezo_is_named_when_somebody_sits_down_until_it_is_mended(
    tmp_path, unplugged
):
    chair = Chair(tmp_path, [act.SitDown(20)])
    chair.fail(*unplugged)
    assert chair.run_until(20) == {}
    assert f"at {', '.join(unplugged)} did not" in chair.run_until(30)[PIEZO]
    assert chair.withheld == set()
    assert chair.bench.faults == {}  # the drivers alone see nothing wrong
    chair.fail(*unplugged, broken=False)
    assert chair.run_until(35) == {}


def test_a_piezo_unplugged_during_a_sitting_is_named_after_two_leans(tmp_path):
    chair = Chair(tmp_path, [act.SitDown(5), act.QuickLean(45), act.QuickLean(60)])
    chair.run_until(15)
    chair.fail("vibration_chest_centre")
    assert chair.run_until(60) == {}
    assert "at vibration_chest_centre did not" in chair.run_until(72)[PIEZO]


@pytest.mark.parametrize(
    ("wiring", "scale", "stuck"),
    [
        ("reference", True, ("chest_left", "lumbar_right")),
        ("reference", True, CUSHION_PADS[2:]),
        ("reference", False, ("seat_mid_centre", "seat_rear_left", "chest_centre")),
        ("adc16", False, ("lumbar_left", "seat_front_left")),
    ],
)
def test_pads_that_stick_under_a_sitter_do_not_keep_the_chair_occupied(
    tmp_path, wiring, scale, stuck
):
    chair = Chair(tmp_path, [act.SitDown(-20), act.StandUp(20)], wiring, scale)
    chair.run_until(5)
    chair.fail(*stuck)
    assert chair.run_until(20) == {}
    assert ", ".join(sorted(stuck)) in chair.run_until(33)[PAD]
    assert chair.withheld == set(stuck)
    assert chair.occupied()[-1] is False
    chair.fail(*stuck, broken=False)
    assert chair.run_until(37) == {}


@pytest.mark.parametrize(
    ("scale", "stuck"),
    [(True, ("seat_mid_centre", "seat_rear_left")), (False, ("chest_left", "chest_right"))],
)
def test_pads_that_stick_in_an_empty_chair_are_named(tmp_path, scale, stuck):
    chair = Chair(tmp_path, [], scale=scale)
    chair.run_until(5)
    chair.fail(*stuck)
    assert chair.run_until(24).keys() == {PAD}
    assert chair.withheld == set(stuck)


def test_without_a_scale_a_stuck_pad_is_told_from_a_bag_when_somebody_sits_down(tmp_path):
    chair = Chair(tmp_path, [act.SitDown(20)], scale=False)
    chair.fail("seat_mid_left")
    assert chair.run_until(20) == {}
    chair.run_until(36)
    assert chair.withheld == {"seat_mid_left"}


INNOCENT = {
    "heavy bag": [act.Bag(5, 25)],
    "bag left behind": [act.SitDown(3), act.Bag(8, 12), act.StandUp(20)],
    "never leans back": [act.TakePosture(0, "forward"), act.SitDown(5)],
    "restless": [act.SitDown(3), act.WeightShift(12), act.Eat(22, 30)],
}


@pytest.mark.parametrize("scale", [True, False])
@pytest.mark.parametrize("script", INNOCENT.values(), ids=INNOCENT)
def test_ordinary_life_is_no_fault(tmp_path, script, scale):
    chair = Chair(tmp_path, script, scale=scale)
    chair.run_until(45)
    assert chair.ever_named == set()


@pytest.mark.parametrize(
    "change",
    [lambda t, v: 0.02 * v + noise(t), lambda t, v: 0.5 * np.round(v / 0.5) + 0.2 * noise(t)],
    ids=["quiet", "coarse"],
)
def test_a_poor_piezo_is_no_fault(tmp_path, change):
    chair = Chair(tmp_path, [act.SitDown(15)])
    chair.distort(CHAIR_VIBRATION, change)
    chair.run_until(30)
    assert chair.ever_named == set()


@pytest.mark.parametrize(
    "collapse",
    [
        [],
        [act.Slump(20, 1.5, "stay", rightward=1)],
        [act.Slump(20, 2, "fall", hold_s=3)],
        [act.Slump(18, 2, "recover", hold_s=5)],  # somebody props them up
    ],
    ids=["upright", "slumped", "fallen", "propped up"],
)
def test_an_arrest_is_no_fault_even_if_the_piezos_then_hear_nothing_at_all(tmp_path, collapse):
    chair = Chair(tmp_path, [act.SitDown(4), act.BreathingPause(15, 600), *collapse])
    chair.distort(CHAIR_VIBRATION, lambda t, v: np.where(t < 15, v, noise(t)))
    chair.run_until(60)
    assert chair.ever_named == set()


@pytest.mark.parametrize("name", episodes.EMERGENCIES)
def test_no_emergency_is_taken_for_a_fault(name):
    take, check = episodes.take(name, seed=0), CrossCheck(Settings().hardware)
    channels = (*PADS, WEIGHT, *CHAIR_VIBRATION)
    for block in ideal_blocks(take.simulation, take.seconds, channels, block_s=5):
        check.apply(block)
        assert check.faults == {}


def named_after(*stretches):
    """Each stretch is its seconds, the loaded pads and the weight. Nothing moves within one."""
    check, start_s = CrossCheck(Settings().hardware), 0
    for seconds, loads, weight_kg in stretches:
        levels = dict.fromkeys(PADS, 0.0) | loads
        levels |= {} if weight_kg is None else {WEIGHT: weight_kg}
        for t in range(start_s + 1, start_s + seconds + 1):
            at = np.array([float(t)])
            check.apply(Block(t, {c: Series(at, np.array([v])) for c, v in levels.items()}))
        start_s += seconds
    return check.faults


SEATED, FRONT = dict.fromkeys(PADS, 1.0), dict.fromkeys(CUSHION_PADS[:3], 1.0)


@pytest.mark.parametrize(
    "then",
    [
        (3 * 3600, SEATED, 60),
        (60, SEATED, 0),
        (60, FRONT, None),
        (60, FRONT, 30),
        (60, dict.fromkeys(CUSHION_PADS, 1.0), 0),
        (60, dict.fromkeys(BACKREST_PADS, 2.0), 0),
    ],
    ids=[
        "hours",
        "scale dies",
        "perched",
        "perched on a scale",
        "leans, scale dead",
        "on their back",
    ],
)
def test_pads_that_are_perfectly_steady_under_a_sitter_are_not_stuck(then):
    assert named_after((20, SEATED, None if then[2] is None else 60), then) == {}


def test_the_same_steady_pads_are_stuck_once_the_scale_says_that_the_sitter_has_gone():
    assert named_after((20, SEATED, 60), (3, FRONT, 0)).keys() == {PAD}


def test_both_faults_reach_the_caregiver(tmp_path, broker, clock):
    with WebhookServer() as phone:
        contact = f'[[notify]]\nkind = "webhook"\nurl = "{phone.url}"\n'
        settings = load_settings(write_settings(tmp_path, broker.port, contact))
        chair = open_chair(settings, "evening", speed=10)
        chair.fail_sensor("vibration_seat")
        chair.fail_sensor("chest_left")
        with pytest.raises(SmartseatError, match="no virtual pad or piezo"):
            chair.fail_sensor("accel_x")

        def told():
            clock.advance(0.5)
            pages = [p for p in phone.received if p["alarm"]["kind"] == "sensor_fault"]
            return {page["alarm"]["subject"]: page["message"] for page in pages}

        with seat_thread(settings, chair, clock):
            wait_for(lambda: len(told()) == 2)
    assert "The pressure sensor is stuck high at chest_left" in told()[PAD]
    assert "The vibration sensor at vibration_seat did not feel" in told()[PIEZO]
