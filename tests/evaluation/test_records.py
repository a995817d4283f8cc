import pytest
from msgspec.structs import replace

from edge.evaluation.records import Record, Span, answer_for, each_method, find_sets, percent
from edge.reading import Reading
from edge.settings import Settings
from smartseat import SmartseatError

CLEAN = "start,end,heart_bpm,af,posture,person\n0,30.5,61.25,1,upright,007\n30.5,60,,0,back,Zoë\n"


def record(folder, reference):
    content = reference.encode() if isinstance(reference, str) else reference
    (folder / "a.ref.csv").write_bytes(content)
    return Record(folder / "a.csv.gz")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16"),
        "Labels\n\n" + CLEAN.replace("start,end,heart_bpm", " Start,END,Heart BPM") + ",,,,,\n",
        CLEAN.replace(",1,upright", ",TRUE,Upright").replace(",,0,", ",NaN,0.0,"),
    ],
)
def test_references_as_people_save_them(tmp_path, content):
    labelled = record(tmp_path, content)
    assert [(s.start_s, s.end_s, s.truth) for s in labelled.spans("af")] == [
        (0, 30.5, {"heart_bpm": "61.25", "af": "1", "posture": "upright", "person": "007"}),
        (30.5, 60, {"af": "0", "posture": "back", "person": "Zoë"}),
    ]
    assert [span.number("heart_bpm") for span in labelled.spans("heart_bpm")] == [61.25]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("from,to,af\n0,1,1\n", "no header with `start` and `end`"),
        ("start,end,af,AF\n", "two columns give af"),
        ("start,end,af\n0,,1\n", "line 2: `end` needs a number, not an empty cell"),
        ("start,end,af\n5,1,1\n", "`end` is before `start`"),
        ("start,end,af\n0,1,perhaps\n", 'line 2: `af` needs a number, not "perhaps"'),
        ("start,end,af\n0,1,1\n1,\0\0", "line 3: the labels are cut off"),
        (CLEAN.encode("cp1252"), "Save the file as UTF-8"),
    ],
)
def test_a_bad_reference(tmp_path, content, cause):
    with pytest.raises(SmartseatError, match=cause):
        record(tmp_path, content).spans("af")[0].number("af")


def test_sets_are_the_folders_of_recordings_that_have_references(tmp_path):
    (tmp_path / "night").mkdir()
    for name in ("a.CSV", "a.ref.csv", "b.csv", "night/c.csv.gz", "night/c.ref.csv"):
        (tmp_path / name).touch()
    names = {name: [r.path.name for r in records] for name, records in find_sets(tmp_path).items()}
    assert names == {tmp_path.name: ["a.CSV"], "night": ["c.csv.gz"]}


def test_a_windows_answer_is_the_last_reading_by_its_end():
    readings = [Reading(t=t) for t in (1.0, 2.0, 3.0)]
    answers = [answer_for(Span(0, end_s, {}, ""), readings) for end_s in (0.5, 2, 2.9)]
    assert answers == [None, readings[1], readings[1]]


def test_the_configured_method_comes_first_and_answers_to_default():
    settings = replace(Settings(), heart=replace(Settings().heart, method="two_pass"))
    methods = dict(each_method(settings, "heart", ()))
    assert next(iter(methods)) == "two_pass"
    assert len(methods) > 1
    assert all(variant.heart.method == name for name, variant in methods.items())
    assert list(dict(each_method(settings, "heart", ["default"]))) == ["two_pass"]
    assert list(each_method(settings, "heart", ["unheard_of"])) == []


def test_a_share_of_nothing_is_unknown():
    assert (percent(1, 3), percent(0, 0)) == (33.3, None)
