"""Input that is wrong, ambiguous or past a limit gets one line with the place and the cause."""

import gzip
import os

import pytest

from edge.sampling.recording import Column, Recording
from smartseat import SmartseatError
from tests.support.files import read_content

REFUSED = {
    "empty": ("", "the file is empty"),
    "no rows": ("t,ppg\n", "no whole row"),
    "no header": ("0,1\n1,2\n", "no header"),
    "no time": ("Title\nTime,ppg\n0,1\n", 'line 2: no column t among "Time", "ppg"'),
    "no channel": ("t,pulse\n0,1\n", "line 1: no channel"),
    "beats and more, untimed": ("rr_ms,ppg\n800,1\n", "no column t"),
    "same column twice": ("t,ppg,PPG\n0,1,2\n", "two columns give ppg"),
    "word": ("t,ppg\n0,1\n1,high\n", 'line 3, column 2 ("ppg"): "high" is not a number'),
    "escape codes": ("t,ppg\n0,\x1b[2J\n", r'"\x1b[2J" is not a number'),
    "underscore": ("t,ppg\n0,1_0\n", "is not a number"),
    "space in a number": ("t,ppg\n0,1\t2\n", "is not a number"),
    "spreadsheet error": ("t,ppg\n0,1\n#DIV/0!,2\n", '"#DIV/0!" is not a number'),
    "decimal commas among commas": ("t,ppg\n0,5,1,5\n", "line 2: 4 cells under 2 headings"),
    "two decimal marks": ("t;ppg\n0,5;1.5\n", '"1.5" has a decimal point, but'),
    "comma or thousands": ("rr_ms\n1,076\n", "could hold a decimal mark or a thousands"),
    "open quote": ('t,ppg,note\n0,1,"a\n1,2,b\n', "line 2: a quotation mark"),
    "no time in a row": ("t,ppg\n0,1\n,2\n", 'line 3, column 1 ("t"): this row has samples but'),
    "local date": ("t,ppg\n01/02/2026 10:00:00,1\n", "is not an ISO timestamp"),
    "seconds after dates": ("t,ppg\n2026-01-02T10:00:00,1\n5,1\n", "is not an ISO timestamp"),
    "some zones": ("t,ppg\n2026-01-02T10:00Z,1\n2026-01-02T10:01,1\n", "some do not"),
    "infinity": ("t,ppg\n0,inf\n", "inf is past the limit"),
    "backwards": ("t,ppg\n0,1\n10,1\n1,1\n", "time goes back from 10 to 1 s"),
    "years": ("t,ppg\n0,1\n1700000000,1\n", 'line 3, column 1 ("t"): time jumps'),
    "many long gaps": ("t,ppg\n0,1\n200000,1\n400000,1\n", "under a row a minute"),
    "unix milliseconds": ("t,ppg\n1700000000000,1\n", "--column t=t:ms"),
    "clock stuck": ("t,ppg\n" + "5,1\n" * 20_001, "more than 20,000 rows in a second"),
    "negative beat": ("rr_ms\n800\n-5\n", "line 3"),
    "beats in seconds": ("rr_ms\n0.8\n0.81\n", "--column rr_ms=rr_ms:s"),
    "endless line": ("t,ppg\n" + "1" * 600_000, "line 2: longer than the limit"),
    "too wide": ("t,ppg" + ",x" * 1000 + "\n", "more than 1,000 columns"),
    "too many channels": ("t" + "".join(f",vibration_{n}" for n in range(257)), "256 channels"),
    "zeros within": ("t,ppg\n0,1\n1,\0\0\n2,3\n", "line 3: zero bytes amid the text"),
    "workbook": (b"PK\x03\x04rest", "this is a workbook"),
    "bad checksum": (gzip.compress(b"t,ppg\n0,1\n")[:-8] + b"12345678", "gzip data is damaged"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_is_refused_in_one_line(tmp_path, name):
    content, cause = REFUSED[name]
    with pytest.raises(SmartseatError) as caught:
        read_content(tmp_path, content)
    message = str(caught.value)
    assert message.startswith(str(tmp_path / "chair.csv"))
    assert cause in message
    assert message.isprintable()


def test_what_is_not_a_file_is_refused_without_waiting_on_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, cause in (("pipe", "pipe"), (".", "folder"), ("absent", "No such file")):
        with pytest.raises(SmartseatError, match=cause):
            Recording(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("t", "write OURS=THEIRS"),
        ("acel_x=ax", "The nearest is accel_x"),
        ("t=Time:hours", "t takes s, ms, us, ns, min or a number"),
        ("ppg=a:0", "not 0"),
        ("ppg=a:nan", "a number to multiply by"),
        ("ppg=a:1:b", "the zero must be a number"),
    ],
)
def test_a_bad_mapping(text, cause):
    with pytest.raises(SmartseatError, match=cause):
        Column.parse(text)


def test_a_mapping_from_a_column_that_is_not_there(tmp_path):
    with pytest.raises(SmartseatError, match='no column "lead" among "t", "ppg"'):
        read_content(tmp_path, "t,ppg\n0,1\n", [Column.parse("ecg=lead")])
