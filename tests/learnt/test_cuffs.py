import pytest

from edge.learnt.cuffs import KEPT_READINGS, Cuff, Cuffs, Pulse
from smartseat import SmartseatError

PULSE = Pulse("piezos", 25.0, 70.0, 0.15, 0.02)
CUFFS = Cuffs().with_reading("a", Cuff(120, 80, PULSE)).with_reading("b", Cuff(150, 90, PULSE))


def test_readings_survive_a_restart(tmp_path):
    CUFFS.save(tmp_path)
    assert Cuffs.load(tmp_path) == CUFFS


def test_erasing_one_person_keeps_the_others():
    assert CUFFS.without("a").by_person == {"b": CUFFS.of("b")}


def test_only_the_newest_readings_are_kept():
    cuffs = Cuffs()
    for systolic in range(100, 120):
        cuffs = cuffs.with_reading("a", Cuff(systolic, 70, PULSE))
    assert [cuff.systolic_mmhg for cuff in cuffs.of("a")] == list(range(120 - KEPT_READINGS, 120))


def test_an_impossible_stored_reading_is_reported(tmp_path):
    CUFFS.save(tmp_path)
    path = tmp_path / Cuffs.FILE_NAME
    path.write_text(path.read_text().replace("120", "20"))
    with pytest.raises(SmartseatError, match="damaged"):
        Cuffs.load(tmp_path)
