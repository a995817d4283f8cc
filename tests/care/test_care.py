import csv
import io
import json
import sqlite3
from contextlib import closing
from datetime import date, datetime, timedelta
from functools import partial

import pytest
from click.testing import CliRunner
from fhir.resources.R4B.bundle import Bundle
from msgspec.structs import replace

from edge.alarms.centre import AlarmCentre
from edge.alarms.rules import Raiser
from edge.care.days import care_days, summary_text
from edge.care.trends import departures
from edge.cli import main
from edge.learnt.people import People
from edge.reading import Event, Reading
from edge.service.daily_review import DailyReview
from edge.service.state import StateFolder
from edge.settings import Settings
from edge.settings.care import CareSettings
from edge.settings.notify import WebhookSettings
from edge.store.history import read_history
from edge.store.recorder import Recorder
from edge.threads import BackgroundWorker
from tests.support.push_servers import WebhookServer

NAME = '=cmd|"王秀英";=1'
FIRST = date(2026, 3, 2)
USUAL = {"respiration_bpm": 15, "heart_bpm": 70, "weight_kg": 50.0, "spo2_pct": 96}


class Home:
    def __init__(self, store, clock):
        self.store, self.clock, self.state = store, clock, store.path.parent
        people = People().add(NAME).add("Other")
        people.save(self.state)
        self.person_id, self.other_id = (person.id for person in people.people)

    def sit(self, day, person_id=None, rise_s=2.0, pauses=0, **vitals):
        self.clock.wall = datetime(FIRST.year, FIRST.month, FIRST.day + day, 20).astimezone()
        recorder = Recorder(self.store, self.clock, lambda: None)
        seated = Reading(occupied=True, posture="upright", person_id=person_id or self.person_id)
        for _ in range(360):
            recorder.on_reading(replace(seated, **USUAL | vitals))
            self.clock.advance(1)
        for event in ["breathing_paused", "breathing_resumed"] * pauses + ["breathing_paused"]:
            recorder.on_event(Event(0, event, {"pause_s": 14.0}))
        recorder.on_event(Event(0, "breathing_resumed", {"pause_s": 0.0}))
        recorder.on_event(Event(0, "weight_shift"))
        recorder.on_event(Event(0, "stood_up", {"rise_s": rise_s}))

    def days(self):
        return self.store.read(partial(care_days, self.person_id, FIRST, FIRST + timedelta(25)))

    def export(self, *options):
        self.days()
        return CliRunner().invoke(main, ["export", "--state", str(self.state), *options])


@pytest.fixture
def home(store, clock):
    return Home(store, clock)


def test_a_day_counts_one_person_and_their_vitals_at_rest(home):
    home.sit(0)
    home.sit(0, rise_s=4.0, heart_bpm=120, moving=True)
    home.sit(0, home.other_id, heart_bpm=50)
    (day,) = home.days()
    assert (day.seated_s, day.posture_s["upright"], day.sit_to_stands) == (720, 720, 2)
    assert (day.rise_s, day.weight_shifts, day.heart_bpm, day.weight_kg) == (3, 2, 70, 50)


@pytest.mark.parametrize(
    ("field", "baseline", "recent", "found"),
    [
        ("respiration_bpm", [15] * 7, [19, 19, 20], ["breathing_up"]),
        ("respiration_bpm", [15] * 7, [19, 15, 25], []),
        ("respiration_bpm", [15] * 3, [19, 19, 20], []),
        ("respiration_bpm", [11, 15, 19] * 3, [19, 19, 20], []),
        ("weight_kg", [50] * 7, [52.5] * 3, ["weight_up"]),
        ("weight_kg", [50] * 7, [47] * 3, ["weight_down"]),
        ("rise_s", [2] * 7, [3] * 3, ["rise_slower"]),
        ("rise_s", [2] * 7, [1] * 3, []),
    ],
)
def test_only_a_lasting_departure_from_a_known_baseline_counts(
    home, field, baseline, recent, found
):
    home.sit(0)
    (day,) = home.days()
    days = [replace(day, **{field: value}) for value in baseline + recent]
    assert [departure.key for departure in departures(days, CareSettings())] == found


@pytest.mark.parametrize(
    ("at", "later_h", "when"), [("20:00", 0, "Today"), ("07:00", 12, "Yesterday")]
)
def test_the_daily_review_pushes_one_summary_a_day_and_one_notice_an_episode(
    home, store, clock, at, later_h, when
):
    with WebhookServer() as phone:
        care = CareSettings(daily_summary=True, daily_at=at)
        settings = Settings(care=care, notify=(WebhookSettings(url=phone.url),))
        for day in range(12):
            home.sit(day, respiration_bpm=15 if day < 8 else 20)
            clock.advance(3600 * later_h)
            for _restart in range(2):
                state, centre = StateFolder(home.state), AlarmCentre(settings, store, clock)
                raiser, worker = (
                    Raiser(centre.board, settings, lambda s=state: s.limits, clock),
                    BackgroundWorker("reviews each day", centre.guard),
                )
                daily = DailyReview(settings, state, store, centre, raiser, worker, clock)
                for _ in range(2):
                    daily.check()
                    worker.add(lambda: None).result()
                if day > 10:
                    centre.board.acknowledge_all("nurse")
                centre.tick()
                while centre.pagers[0].courier.deliver_next() == 0:
                    pass
                worker.close()
    summaries = [page for page in phone.received if page["title"] == f"{when}: {NAME}, seat"]
    assert len(summaries) == 12
    assert "Stood up once" in summaries[0]["message"]
    (notice,) = [page for page in phone.received if page["alarm"]]
    assert notice["priority"] == "low"
    assert "faster for 3 days: 20.0 a minute, against a usual 15.0" in notice["message"]


@pytest.mark.parametrize(("table", "count"), [("minutes", 6), ("days", 1), ("sittings", 1)])
def test_csv_is_by_person_and_dates_and_holds_no_formula(home, table, count):
    for day in range(3):
        home.sit(day)
        home.sit(day, home.other_id)
    day = ["--from", "2026-03-03", "--to", "2026-03-03"]
    text = home.export("--table", table, "--person", NAME, *day).output
    assert [row["person"] for row in csv.DictReader(io.StringIO(text))] == [f"'{NAME}"] * count


def test_export_to_a_file_is_marked_as_utf8_and_overwrites_nothing(home, tmp_path):
    home.sit(0)
    path = tmp_path / "events.csv"
    assert home.export("--table", "events", str(path)).exit_code == 0
    assert path.read_bytes().startswith(b"\xef\xbb\xbftime,event\r\n")
    assert "exists already" in home.export(str(path)).output
    assert "Nobody is called" in home.export("--person", "nobody").output


def test_fhir_is_valid_and_does_not_call_the_load_on_the_seat_body_weight(home):
    home.sit(0, systolic_mmhg=130, diastolic_mmhg=80)
    bundle = Bundle.model_validate(json.loads(home.export("--format", "fhir").output))
    patient, *observations = bundle.entry
    assert patient.resource.name[0].text == NAME
    assert {entry.resource.subject.reference for entry in observations} == {patient.fullUrl}
    coded = {
        e.resource.code.coding[0].code: e.resource for e in observations if e.resource.code.coding
    }
    assert coded.keys() == {"9279-1", "8867-4", "2708-6", "85354-9"}
    assert (coded["9279-1"].valueQuantity.value, coded["9279-1"].valueQuantity.code) == (15, "/min")
    assert [part.valueQuantity.value for part in coded["85354-9"].component] == [130, 80]
    assert not Bundle.model_validate_json(
        home.export("--format=fhir", "--to=2020-01-01").output
    ).entry


def exported(home, table, *options):
    result = home.export("--table", table, *options)
    assert result.exit_code == 0, result.output
    return list(csv.DictReader(io.StringIO(result.stdout))), result.stderr


def test_pauses_that_ended_are_counted_for_each_person_hour_and_day(home):
    home.sit(0, pauses=3)
    home.sit(0, home.other_id, pauses=1)
    home.sit(1)
    first, second = home.days()
    assert (first.breathing_pauses, second.breathing_pauses) == (3, 0)
    assert "Breathing paused 3 times" in summary_text(first)
    assert "paused" not in summary_text(second)
    for table in ("hours", "days"):
        rows, _ = exported(home, table, "--person", NAME)
        assert [row["breathing_pauses"] for row in rows] == ["3", "0"]

    def counts(bucket_s, person_id):
        start = datetime(FIRST.year, FIRST.month, FIRST.day).astimezone()
        query = partial(read_history, start, start + timedelta(1), bucket_s, person_id)
        return [bucket.breathing_pauses for bucket in home.store.read(query).buckets]

    assert (counts(3600, None), counts(3600, home.person_id)) == ([4], [3])
    assert counts(60, None) == [0] * 6 + [4]  # no minute begins in the last of them


def test_export_goes_by_ids_while_the_profiles_are_damaged(home):
    home.sit(0)
    home.sit(0, home.other_id)
    (home.state / "people.json").write_text('{"version": 1, "peo')
    rows, warning = exported(home, "days")
    assert {row["person"] for row in rows} == {home.person_id, home.other_id}
    assert "people.json is damaged" in warning
    assert len(exported(home, "minutes", "--person", home.other_id)[0]) == 6
    assert "nobody with the id" in home.export("--person", "Other").stderr


def damage(home, script):
    home.days()
    with closing(sqlite3.connect(home.store.path)) as connection:
        connection.executescript(script)


@pytest.mark.parametrize(
    "change",
    [
        "heart_bpm = 'x'",
        "heart_bpm = 9e999",
        "seated_s = x'ff'",
        "monitored_s = 1e300",
        "start_unix = 1e300",
        "start_unix = -1e12",
        "af = 7",
    ],
)
def test_a_damaged_minute_is_left_out_of_every_export_and_reported(home, change):
    home.sit(0)
    damage(home, f"UPDATE minutes SET {change} WHERE rowid = 6")
    for table in ("hours", "days", "minutes"):
        rows, warning = exported(home, table)
        assert sum(int(row["seated_s"]) for row in rows) == 300
        assert "Damaged rows were left out: minutes" in warning
    assert Bundle.model_validate_json(home.export("--format", "fhir").stdout).entry


@pytest.mark.parametrize(
    ("old", "new"), [("'heart_bpm'", "'heart_bqm'"), ("'REAL'", "'('"), ("'TABLE'", "x'ff'")]
)
def test_export_explains_a_damaged_schema(home, old, new):
    home.sit(0)
    update = f"UPDATE sqlite_master SET sql = replace(sql, {old}, {new}) WHERE name = 'minutes'"
    damage(home, f"PRAGMA writable_schema = ON; {update}")
    result = CliRunner().invoke(main, ["export", "--state", str(home.state)])
    assert (result.exit_code, result.stdout) == (1, "")
    assert "history.db is damaged. Export from a backup" in result.stderr
