from functools import partial

from click.testing import CliRunner

from drivers.virtual.actions import SitDown, StandUp
from drivers.virtual.sitter import SITTER_A, SITTER_B
from edge.cli import main
from edge.learnt.people import People
from edge.sampling.live import open_chair
from edge.service.pending import PendingTasks
from tests.support.seat import FALL, record
from tests.support.waiting import wait_for

NAME = "王秀英 [b]=Zoë"


def sittings(*sitters):
    """Each sits from 3 s to 28 s of a 35 s turn."""
    turns = enumerate(sitters)
    return [a for n, who in turns for a in (SitDown(35 * n + 3, who), StandUp(35 * n + 28))]


def people(state, *arguments):
    return CliRunner().invoke(main, ["people", *map(str, arguments), "--state", str(state)])


def test_the_command_line_enrols_from_recordings_for_analyse(tmp_path):
    state = tmp_path / "state"
    takes = [record(tmp_path / f"{n}.csv", sittings(SITTER_A), 35, seed=n) for n in range(4)]
    assert "recordings: 3" in people(state, "add", "A", "--from", *takes[:3]).output
    assert people(state, "rename", "a", NAME).exit_code == 0
    assert people(state, "add", "B", "--weight", 84).exit_code == 0
    assert NAME in people(state, "list").output
    analysed = CliRunner().invoke(main, ["analyse", "--state", str(state), str(takes[3])])
    assert NAME in analysed.output

    assert "enrolled already" in people(state, "rename", "B", NAME).output
    assert "missing.csv" in people(state, "add", "C", "--from", "missing.csv").output
    assert people(state, "remove", "B").exit_code == 0
    assert [person.name for person in People.load(state).people] == [NAME]


def test_enrolling_by_sitting_down_then_following_sure_matches_only(seat):
    seat.start(sittings(SITTER_A, SITTER_A, SITTER_A, SITTER_B, SITTER_A))
    assert seat.ask("enrol", name=NAME, sittings=3)["result"][0]["sittings_wanted"] == 3
    for turn in range(1, 4):
        seat.play_until(35 * turn)
        wait_for(lambda left=3 - turn: seat.ask("people")["result"][0]["sittings_wanted"] == left)
    assert seat.play_until(125)["reasons"]["person"] == "not_recognised"
    assert seat.play_until(160)["person"] == NAME
    seat.play_until(175)
    seat.stop()
    (person,) = People.load(seat.state).people
    assert len(person.sittings) == 4


def test_a_correction_moves_the_sitting_and_teaches_the_profile(seat):
    seat.start(sittings(SITTER_A, SITTER_A))
    wrong, right = (
        seat.ask("enrol", name=name, weight_kg=kg) for name, kg in (("X", 61), ("Y", 90))
    )
    wrong_id, right_id = (person["id"] for person in right["result"])
    assert wrong["ok"]
    assert seat.play_until(20)["person"] == "X"
    seat.play_until(35)
    corrected = seat.ask("correct", person_id=right_id)
    assert [person["sittings"] for person in corrected["result"]] == [0, 1]
    assert seat.ask("care", person_id=wrong_id)["result"] == []
    assert sum(day["sit_to_stands"] for day in seat.ask("care", person_id=right_id)["result"]) == 1

    seat.play_until(55)
    assert seat.ask("correct", person_id=None)["ok"]
    assert seat.play_until(58)["person"] is None


def test_removal_from_the_command_line_leaves_no_trace_in_a_running_seat(seat):
    seat.start(sittings(SITTER_A))
    person_id = seat.ask("enrol", name=NAME, weight_kg=61)["result"][0]["id"]
    seat.ask("limits", person_id=person_id, changes={"heart_slow": {"limit": 35}})
    assert seat.play_until(20)["person"] == NAME
    seat.ask("history")
    assert people(seat.state, "remove", NAME).exit_code == 0
    wait_for(lambda: seat.ask("people")["result"] == [])
    assert seat.play_until(25)["person"] is None
    seat.stop()
    stored = b"".join(file.read_bytes() for file in seat.state.iterdir())
    assert NAME.encode() not in stored
    assert person_id.encode() not in stored


def test_removal_erases_the_finger_in_the_reader(seat):
    enrolled = People().add(NAME)
    person_id = enrolled.named(NAME).id
    enrolled.set_fingerprint_slot(person_id, 7).save(seat.state)
    people(seat.state, "remove", NAME)
    assert PendingTasks.load(seat.state).slots_to_erase == (7,)
    seat.start(open_source=partial(open_chair, scenario="empty"))
    wait_for(lambda: PendingTasks.load(seat.state).slots_to_erase == ())


def test_losing_the_profiles_is_no_removal_and_erases_no_history(seat):
    people(seat.state, "add", NAME, "--weight", 61)
    seat.start(sittings(SITTER_A))
    person_id = seat.play_until(20)["person_id"]
    seat.play_until(35)
    (seat.state / People.FILE_NAME).unlink()
    wait_for(lambda: seat.ask("people")["result"] == [])
    seat.stop()
    seat.start()
    assert [s["person_id"] for s in seat.ask("history")["result"]["sittings"]] == [person_id]


def test_removal_ends_an_enrolment_and_takes_the_name_off_a_standing_alarm(seat):
    seat.start(FALL)
    person_id = seat.ask("enrol", name=NAME, sittings=5)["result"][0]["id"]
    seat.play_until(60)
    assert seat.alarm("possible_fall")["person"] == NAME
    assert seat.ask("remove", person_id=person_id)["ok"]
    wait_for(lambda: seat.alarm("possible_fall")["person"] is None)
    seat.stop()
    stored = b"".join(file.read_bytes() for file in seat.state.iterdir())
    assert NAME.encode() not in stored
    assert person_id.encode() not in stored


def test_a_correction_also_moves_an_alarm_that_still_stands(seat):
    seat.start(FALL)
    seat.ask("enrol", name="X", weight_kg=61)
    right_id = seat.ask("enrol", name="Y")["result"][1]["id"]
    seat.play_until(60)
    assert seat.alarm("possible_fall")["person"] == "X"
    assert seat.ask("correct", person_id=right_id)["ok"]
    seat.ask("acknowledge", alarm="all")
    wait_for(lambda: not seat.standing["alarms"])
    alarms = seat.ask("history")["result"]["alarms"]
    assert {a["kind"]: a["person"] for a in alarms} == {"slump": "Y", "possible_fall": "Y"}


TOUCHES = """
from drivers.virtual.actions import FingerOnReader
from drivers.virtual.scenarios import SCENARIOS, Scenario
SCENARIOS["empty"] = Scenario("", lambda: [FingerOnReader(1, name="anyone")], repeat_s=4)
"""


def test_a_finger_is_enrolled_at_the_reader_and_then_unlocks(seat, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(TOUCHES)  # for the sampler's process
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    chair = partial(open_chair, scenario="empty", speed=5)
    seat.start(more="[hardware.panel]\nunlock = 26", open_source=chair)
    wait_for(lambda: any(reading["t"] > 5 for reading in seat.listener.objects("/reading")))
    assert not seat.panel.unlock_on
    assert "enrolled by finger" in seat.cli("people", "add", NAME, "--fingerprint")
    assert wait_for(lambda: seat.listener.events("fingerprint_matched"))[0]["person"] == NAME
    wait_for(lambda: seat.panel.unlock_on)
