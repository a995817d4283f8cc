"""Follows the steps in docs/architecture.md on a copy of the source, and runs the result."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from edge.measurements import MEASUREMENTS, STORED
from edge.messages.payloads import Sitting
from edge.reading import Reading

ROOT = Path(__file__).parents[1]

# Each is a file, a piece of it, and what to insert before that piece.
A_MEASUREMENT = (
    ("reading.py", "    spo2_pct: float", "    skin_c: float | None = None\n"),
    ("vitals/oxygen.py", "        result = self._measure(", "        reading.skin_c = 33.25\n"),
    (
        "measurements.py",
        ")\n# fmt: on",
        """Measurement(
            "skin_c", "Skin", "°C", decimals=2, plot="skin",
            daily=Daily("rest", "Skin (°C)"), card=Card("Skin temperature"),
            home_assistant=Entity("Skin temperature", "°C", "temperature"),
            fhir=Observation("Skin temperature", (), "Cel"),
        ),""",
    ),
    ("store/schema.py", ")\n\n\ndef connect", '"ALTER TABLE minutes ADD COLUMN skin_c REAL;",'),
)
AN_ALARM_KIND = (
    ("messages/alarm_kinds.py", '    "trend":', '"cold": Kind("Cold", Rule("low", limit=30)),'),
    (
        "alarms/sitter.py",
        "        self._watch_slump(reading)",
        '        limit = self._raiser.rules(self.who)["cold"].limit\n'
        '        self._raiser.report("cold", (reading.skin_c or 99) < limit, "Cold.", self.who)\n',
    ),
)

# A simulated sitting goes through the monitor into a history that release 0.1 began.
USE_THEM = """
from contextlib import closing
from datetime import timedelta
from functools import partial
from pathlib import Path

import msgspec
from click.testing import CliRunner

from drivers.channels import PADS, RAW_LIGHT
from drivers.virtual.actions import SitDown
from drivers.virtual.simulation import Simulation
from drivers.virtual.sitter import DEMO_SITTERS
from edge.app.views import tables_script
from edge.care.days import care_days
from edge.cli import main
from edge.clock import Clock
from edge.dry_run import add_alarms
from edge.learnt import Learnt
from edge.monitor import Monitor
from edge.mqtt.home_assistant import discovery
from edge.reading import Reading
from edge.report.summary import Summary
from edge.report.terminal import print_summary
from edge.sampling.ideal import ideal_blocks
from edge.settings import Settings
from edge.store.history import read_history
from edge.store.recorder import Recorder
from edge.store.writer import Store

def export(*options):
    return CliRunner().invoke(main, ["export", "--state", "state", *options]).stdout

seen = {"before migrating": export()}
settings = msgspec.convert({"alarms": {"cold": {"limit": 35}}}, Settings)
channels, clock, summary = (*PADS, *RAW_LIGHT), Clock(), Summary(0, with_alarms=True)
monitor = Monitor(channels, settings, Learnt())
add_alarms(monitor, settings)
blocks = ideal_blocks(Simulation([SitDown(1, DEMO_SITTERS[0])], seed=1), 30, channels, block_s=30)
for output in monitor.run(blocks):
    summary.add(output)
    if isinstance(output, Reading):
        last = output
with closing(Store(Path("state/history.db"), clock)) as store:
    recorder, start = Recorder(store, clock, lambda: None), clock.now() - timedelta(seconds=1)
    for _ in range(360):
        recorder.on_reading(last)
    history = store.read(partial(read_history, start, start + timedelta(hours=1), 3600, None))
    today = clock.now().astimezone().date()
    days = store.read(partial(care_days, None, today, today))
seen |= {table: export("--table", table) for table in ("minutes", "hours", "days")}
seen |= {"fhir": export("--format", "fhir"), "app": tables_script().decode()}
seen |= {"bucket": history.buckets[-1], "day": days[-1]}
seen["entities"] = discovery(settings, channels)["components"]
Path("seen.json").write_bytes(msgspec.json.encode(seen))
print_summary("sitting", channels, summary)
"""


def extend(folder):
    shutil.copytree(ROOT / "edge", folder / "edge")
    for name, piece, addition in (*A_MEASUREMENT, *AN_ALARM_KIND):
        path = folder / "edge" / name
        source = path.read_text()
        assert source.count(piece) == 1, name
        path.write_text(source.replace(piece, addition + piece))


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extended")
    extend(folder)
    shutil.copytree(ROOT / "tests" / "released" / "format-1", folder / "state")
    with closing(sqlite3.connect(folder / "state" / "history.db")) as connection:
        connection.executescript((folder / "state" / "history.sql").read_text())
    run = subprocess.run(
        [sys.executable, "-c", USE_THEM],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert run.returncode == 0, run.stderr
    return json.loads((folder / "seen.json").read_bytes()) | {"report": run.stdout}


def test_a_measurement_needs_only_its_stage_the_table_and_a_migration(seen):
    assert seen["bucket"]["skin_c"] == seen["day"]["skin_c"] == 33.25
    for table in ("minutes", "hours", "days"):
        header, *rows = (line.split(",") for line in seen[table].splitlines())
        assert "33.25" in [row[header.index("skin_c")] for row in rows]
    assert len(seen["before migrating"].splitlines()) > 1
    assert '"value": 33.25, "unit": "Cel"' in seen["fhir"]
    assert seen["entities"]["skin_c"]["device_class"] == "temperature"
    assert '"title":"Skin temperature"' in seen["app"]
    assert "33.25 °C" in seen["report"]


def test_an_alarm_kind_needs_only_its_entry_and_its_rule(seen):
    assert "low priority, paged at" in seen["report"].partition("Cold")[2]
    assert seen["entities"]["alarm_cold"]["name"] == "Alarm: Cold"
    assert '"cold":{' in seen["app"]


def test_the_table_agrees_with_the_reading_and_the_database(store):
    columns = store.read(lambda db: [row[1] for row in db.execute("PRAGMA table_info(minutes)")])
    assert {m.field for m in STORED} <= set(columns)
    for m in MEASUREMENTS:
        assert m.field in Reading.__struct_fields__
        assert m.explained or not m.in_report
        assert m.stored or not (m.daily or m.fhir)
        if m.daily:
            assert (m.daily.of == "minutes") == m.is_flag
            assert m.daily.of != "sittings" or m.field in Sitting.__struct_fields__
