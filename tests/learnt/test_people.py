import math
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.learnt.people import KEPT_SITTINGS, MOST_PEOPLE, People, SitDown, Traits, clean_name
from smartseat import SmartseatError

PEOPLE = People().add("Zoë", 60).add("Straße")
ZOE, OTHER = (person.id for person in PEOPLE.people)


@pytest.mark.parametrize(
    "name", ["王秀英", "فاطمة", "علی\u200cمحمد", "अनीता", "O'Neil <b>", "=1+1"]
)
def test_names_in_any_script_survive_saving(tmp_path, name):
    people = PEOPLE.add(name).enrol(ZOE, Traits(50, SitDown(1, 0.1, 0), {"seat_mid_left": 1}, True))
    people.save(tmp_path)
    assert People.load(tmp_path) == people
    assert People.load(tmp_path).named(name).name == name


@pytest.mark.parametrize("name", ["ZOË", "Zoe\u0308", " zoë ", "STRASSE", "Zo\u200bë"])
def test_a_name_is_taken_however_it_is_typed(name):
    assert PEOPLE.find(name)
    with pytest.raises(SmartseatError, match="enrolled already"):
        PEOPLE.add(name)


@pytest.mark.parametrize(
    "name", ["", "  ", "\u200d", "a\nb", "\x1b[0m", "a\u202eb", "\udcff", "x" * 65]
)
def test_bad_names_are_refused(name):
    with pytest.raises(SmartseatError):
        PEOPLE.add(name)


@given(st.text(max_size=20))
def test_an_accepted_name_is_composed_and_can_be_found(text):
    try:
        (person,) = (people := People().add(text)).people
    except SmartseatError:
        return
    assert unicodedata.is_normalized("NFC", person.name)
    assert clean_name(person.name) == person.name
    assert people.find(text) == person


@pytest.mark.parametrize("weight_kg", [0, -5, 700, math.nan, math.inf])
def test_impossible_weights_are_refused(weight_kg):
    with pytest.raises(SmartseatError, match="not a body weight"):
        PEOPLE.set_typed_weight(ZOE, weight_kg)


def test_there_is_a_limit_to_the_people():
    people = People()
    for number in range(MOST_PEOPLE):
        people = people.add(f"Resident {number}")
    with pytest.raises(SmartseatError, match="at most"):
        people.add("One more")


def test_renaming_keeps_the_id_and_may_change_only_the_case():
    assert PEOPLE.rename(ZOE, "ZOË").get(ZOE).name == "ZOË"
    with pytest.raises(SmartseatError, match="enrolled already"):
        PEOPLE.rename(ZOE, "straße")


def test_a_removed_person_is_gone():
    people = PEOPLE.remove(ZOE)
    with pytest.raises(SmartseatError, match="Nobody is called"):
        people.named("Zoë")
    with pytest.raises(SmartseatError, match="Nobody has the id"):
        people.enrol(ZOE, Traits(50))


def test_a_profile_follows_slow_change_and_stays_small():
    people = PEOPLE
    for day in range(100):
        people = people.follow(ZOE, Traits(50 + day / 10), sure=True)
    assert people.get(ZOE).seat_weight_kg == pytest.approx(59.7)
    assert len(people.get(ZOE).sittings) == KEPT_SITTINGS


def test_doubt_changes_no_profile():
    people = PEOPLE.enrol(ZOE, Traits(50))
    assert people.follow(ZOE, Traits(51), sure=False) is people
    assert people.follow(ZOE, Traits(70), sure=True) is people
    assert people.follow(None, Traits(51), sure=True) is people
    assert people.follow(ZOE, Traits(50), sure=True) is people


def test_a_wrong_sitting_can_be_unlearnt():
    people = PEOPLE.enrol(ZOE, Traits(50))
    assert people.enrol(ZOE, Traits(52)).unlearn(Traits(52)) == people


def test_fingerprint_slots_are_not_shared_and_come_free_again():
    people = PEOPLE.set_fingerprint_slot(ZOE, PEOPLE.free_fingerprint_slot())
    assert (people.with_finger(0).id, people.free_fingerprint_slot()) == (ZOE, 1)
    assert people.remove(ZOE).free_fingerprint_slot() == 0
    for slot in (0, -1, 200):
        with pytest.raises(SmartseatError, match=f"lot {slot}"):
            people.set_fingerprint_slot(OTHER, slot)


def test_the_waking_rate_moves_gradually_and_ignores_nonsense():
    people = PEOPLE
    for bpm in (15, 20, 90, math.nan):
        people = people.update_waking_rate(ZOE, bpm)
    assert people.get(ZOE).waking_respiration_bpm == 16
