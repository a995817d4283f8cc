"""When the sitter is saved, and what is taken up again after how long."""

from concurrent.futures import Future
from unittest.mock import Mock

import pytest

from edge.alarms.board import AlarmBoard
from edge.alarms.limits import AlarmLimits
from edge.alarms.rules import Raiser, Sustained, Who
from edge.alarms.sitter import SitterRules, Timers
from edge.judgement import State
from edge.judgement.doubts import Evidence
from edge.monitor import Sitting
from edge.reading import Reading
from edge.service.checkpoint import SPARE_NAME, Checkpoint, Checkpoints
from edge.settings import Settings
from edge.threads import Guard

SITTING = Sitting((), State("asking", "slump"), None, None, None, None)
HOUR_S = 3600


class Chair:
    """The real rules and a stand-in for the monitor. Saves are made on the spot."""

    def __init__(self, folder, clock, sitting=SITTING):
        self.clock, self.t, self.saved_s = clock, 0, []
        self.monitor = Mock(baselines_learnt=(True, True))
        self.monitor.judgement.state = State()
        self.monitor.remember.return_value = sitting
        self.monitor.rhythm.advisory.remember.return_value = {"p": 5.0}
        settings = Settings()
        raiser = Raiser(AlarmBoard(settings.alarms, (), clock), settings, AlarmLimits, clock)
        self.rules = SitterRules(raiser)
        self.rules.note_leaving = Mock()
        self.checkpoints = Checkpoints(folder, self.monitor, self.rules, Guard(clock), clock)
        self.checkpoints.worker.close()
        self.checkpoints.worker = Mock(add=self._save)

    def _save(self, task):
        self.saved_s.append(self.t)
        (done := Future()).set_result(task())
        return done

    def sit(self, seconds, **fields):
        """Returns how long after the start of this stretch each save was made."""
        start_s, self.saved_s = self.t, []
        for self.t in range(start_s + 1, start_s + seconds + 1):
            self.clock.advance(1)
            usual = {"t": self.t, "occupied": True, "condition": "well"}
            self.checkpoints.on_reading(Reading(**usual | fields))
        return [t - start_s for t in self.saved_s]


@pytest.fixture
def chair(tmp_path, clock):
    chair = Chair(tmp_path, clock)
    assert chair.sit(1, seated_s=100.0) == [1]
    return chair


@pytest.mark.parametrize(
    ("seconds", "fields", "saved_s"),
    [
        (600, {}, [300, 600]),
        (600, {"occupied": False, "condition": "empty"}, [1]),
        (65, {"position": "leaning"}, [60]),
        (11, {"condition": "asking"}, [1, 6, 11]),
        (11, {"condition": "not_breathing"}, [1]),
    ],
)
def test_it_is_saved_more_often_the_more_is_wrong(chair, seconds, fields, saved_s):
    assert chair.sit(seconds, **fields) == saved_s


@pytest.mark.parametrize(
    ("clocks", "saved_s"),
    [
        ({"lifeless_s": 1}, [5, 10]),
        ({"pause_s": 16}, [5, 10]),
        ({"down_s": 1}, [5, 10]),
        ({"pause_s": 10}, []),
        ({"lifeless_s": 600, "pause_s": 600, "down_s": 600}, []),
    ],
)
def test_a_clock_that_has_yet_to_run_out_is_saved_often(chair, clocks, saved_s):
    chair.monitor.judgement.state = State(evidence=Evidence(**clocks))
    assert chair.sit(11) == saved_s


def test_a_new_baseline_or_a_new_absence_is_saved_at_once(chair):
    chair.monitor.baselines_learnt = (True, False)
    assert chair.sit(3) == [1]
    chair.rules.timers.away_s = {"not_back": 0.0}
    assert chair.sit(3) == [1]
    chair.monitor.rhythm.advisory.remember.return_value = {"q": 0.0}
    assert chair.sit(3) == [1]


def test_saves_do_not_pile_up_behind_a_hung_disk(chair):
    chair.checkpoints.worker = Mock(add=Mock(return_value=Future()))
    chair.sit(30, condition="asking")
    assert chair.checkpoints.worker.add.call_count == 1


def test_a_run_that_saw_nothing_leaves_the_last_checkpoint(chair, tmp_path, clock):
    Chair(tmp_path, clock, sitting=None).checkpoints.close()
    assert Checkpoint.load(tmp_path).sitting == SITTING


@pytest.mark.parametrize(
    ("down_s", "away_s", "seated_s"),
    [
        (60, 70, 210),
        (-60, 10, 150),
        (2 * HOUR_S, 2 * HOUR_S + 10, 0),
        (-2 * HOUR_S, 10, 0),
        (13 * HOUR_S, None, 0),
    ],
)
def test_what_is_taken_up_depends_on_the_outage(chair, tmp_path, clock, down_s, away_s, seated_s):
    before = chair.rules.timers
    before.away_s, before.earlier_seated_s = {"not_back": 10.0}, 50.0
    before.rates = {"heart_slow": Sustained(30, held_s=20)}
    chair.checkpoints.close()
    clock.jump_wall(down_s)
    again = Chair(tmp_path, clock)
    timers, resumed = again.rules.timers, seated_s > 0
    assert (timers.away_s.get("not_back"), timers.earlier_seated_s) == (away_s, seated_s)
    assert (again.monitor.resume.called, bool(timers.rates)) == (resumed, resumed)
    again.monitor.rhythm.advisory.restore.assert_called_once_with({"p": 5.0}, max(down_s, 0))


@pytest.mark.parametrize(
    ("sitting", "occupied", "left"),
    [(SITTING, False, True), (SITTING, True, False), (None, False, False)],
)
def test_somebody_who_is_gone_after_a_restart_has_left(tmp_path, clock, sitting, occupied, left):
    Chair(tmp_path, clock, sitting).sit(1)
    again = Chair(tmp_path, clock)
    again.sit(2, occupied=None)
    again.sit(2, occupied=occupied)
    again.sit(2, occupied=False)
    assert again.rules.note_leaving.call_count == left


@pytest.mark.parametrize("name", [Checkpoint.FILE_NAME, SPARE_NAME])
def test_no_flipped_bit_in_either_file_changes_what_is_restored(chair, tmp_path, name):
    saved, sound = Checkpoint.load(tmp_path), (tmp_path / name).read_bytes()
    for offset in range(len(sound)):
        damaged = bytearray(sound)
        damaged[offset] ^= 1 << offset % 8
        (tmp_path / name).write_bytes(damaged)
        assert Checkpoint.load(tmp_path) == saved


def test_a_jump_of_the_wall_clock_is_saved_at_once(chair, clock):
    clock.jump_wall(3 * HOUR_S)
    assert chair.sit(3) == [1]


def test_it_is_erased_with_the_person_whom_it_names(tmp_path):
    Checkpoint(timers=Timers(who=Who("Zoë", "7c69f1f05f36"))).save(tmp_path)
    Checkpoint.erase_if_about("5e0d11aa90b2", tmp_path)
    assert Checkpoint.load(tmp_path).timers.who.name == "Zoë"
    Checkpoint.erase_if_about("7c69f1f05f36", tmp_path)
    assert list(tmp_path.iterdir()) == []
