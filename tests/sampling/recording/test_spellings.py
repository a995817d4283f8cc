"""Files as people really save them give what the clean file gives."""

import gzip
import re

import pytest

from edge.sampling.recording import Column
from smartseat import SmartseatError
from tests.support.files import read_content

HEADER = "t,ppg,accel_x"
ROWS = ["0,1250.5,", "0.5,-3.25,0.125", "1,7,", "1.5,,-1e-3"]
CLEAN = "".join(line + "\n" for line in [HEADER, *ROWS])
SAMPLES = {"ppg": [(0, 1250.5), (0.5, -3.25), (1, 7)], "accel_x": [(0.5, 0.125), (1.5, -0.001)]}
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")


def quote_all(text, delimiter):
    lines = text.splitlines()
    return "".join(",".join(f'"{c}"' for c in line.split(delimiter)) + "\n" for line in lines)


def with_times(*times):
    rows = (f"{t},{row.partition(',')[2]}\n" for t, row in zip(times, ROWS, strict=True))
    return HEADER + "\n" + "".join(rows)


SPELLINGS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "utf-32": CLEAN.encode("utf-32"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "dos end mark": CLEAN + "\x1a",
    "no final newline": CLEAN[:-1],
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CONTINENTAL,
    "grouped with points": CONTINENTAL.replace("1250", "1.250"),
    "grouped with spaces": CONTINENTAL.replace("1250", "1\u202f250"),
    "grouped with commas": CLEAN.replace("1250.5", '"1,250.5"'),
    "excel unicode text": CONTINENTAL.replace(";", "\t").replace("\n", "\r\n").encode("utf-16"),
    "quoted": quote_all(CLEAN, ","),
    "quoted decimal commas": quote_all(CONTINENTAL, ";"),
    "spaces": quote_all(CLEAN, ",").replace(",", " , "),
    "typographic minus": CLEAN.replace("-3", "−3"),
    "header case": CLEAN.replace(HEADER, " T , PPG,Accel X "),
    "numpy header": "# " + CLEAN,
    "title": "sep=;\nGran's chair, Tuesday;;\n\n" + CONTINENTAL,
    "title in a code page": ("Zoë at 20 °C\n" + CLEAN).encode("cp1252"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "comments": CLEAN.replace("\n1,", '\n# moved 5" left\n1,'),
    "joined files": CLEAN.replace("\n1,", f"\n\ufeff{HEADER}\n1,"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "trimmed rows": CLEAN.replace(",\n", "\n"),
    "index column": "," + CLEAN.replace("\n", "\n9,")[:-2],
    **{word: CLEAN.replace(",\n", f",{word}\n") for word in ("NaN", "nan", "NA", "#N/A", "null")},
    "iso": with_times(*(f"2026-03-01T10:00:0{s}" for s in ("0", "0.5", "1.000", "1.5"))),
    "iso over a change of clocks": with_times(
        "2026-03-29 01:59:59+01:00",
        "2026-03-29 01:59:59.5+01:00",
        "2026-03-29 03:00:00+02:00",
        "2026-03-29T01:00:00.5Z",
    ),
    "gzip without the suffix": gzip.compress(CLEAN.encode()),
    "gzip in parts": b"".join(gzip.compress(line.encode()) for line in CLEAN.splitlines(True)),
    "gzip with padding": gzip.compress(CLEAN.encode()) + bytes(512),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_gives_the_clean_files_samples_without_comment(read, name):
    assert read(SPELLINGS[name]) == (SAMPLES, [])


@pytest.mark.parametrize("cell", ["12", "dozing", "v1.2", '"two\nlines, ""quoted"""', '5" up'])
def test_unknown_columns_are_ignored_and_mentioned(read, cell):
    samples, notes = read(f"acel_y,{HEADER}\n" + "".join(f"{cell},{row}\n" for row in ROWS))
    assert samples == SAMPLES
    assert len(notes) == 1
    assert 'ignoring "acel_y" (did you mean accel_y?)' in notes[0]


def test_three_decimals_after_a_comma_are_decimals_among_semicolons(read):
    assert read("t;ppg\n1;1,250\n")[0] == {"ppg": [(1, 1.25)]}


def test_beat_intervals_are_timed_by_their_sum(read):
    samples, _ = read("RR ms\n800\n\n0\n812,5\n" + "1000\n" * 20)
    assert samples["rr_ms"][:3] == [(0.8, 800), (1.6125, 812.5), (2.6125, 1000)]
    assert samples["rr_ms"][-1] == (21.6125, 1000)


def test_another_loggers_columns_and_units(read):
    columns = "t=Time [ms]:ms", "accel_z=az:m/s2", "seat_mid_left=A0:0.002:100", "ppg=A0"
    samples, notes = read(
        "Time [ms],AZ,A0\n1234,9.80665,600\n", [Column.parse(column) for column in columns]
    )
    assert notes == []
    assert samples == {
        "accel_z": [(1.234, 1)],
        "seat_mid_left": [(1.234, 1)],
        "ppg": [(1.234, 600)],
    }


def test_times_that_look_like_milliseconds_are_queried(tmp_path):
    _, notes = read_content(tmp_path, "t,ppg\n" + "".join(f"{t},1\n" for t in range(0, 500, 10)))
    assert "10 s apart. If the times are not seconds" in notes[0]


def test_columns_can_be_swapped(read):
    columns = [Column.parse("accel_x=accel_y:-1"), Column.parse("accel_y=accel_x")]
    samples, _ = read("t,accel_x,accel_y\n0,1,2\n", columns)
    assert samples == {"accel_x": [(0, -2)], "accel_y": [(0, 1)]}


def test_repeated_and_slightly_late_rows_are_all_kept_in_order(read):
    times = [t for second in range(40) for t in (second, second, second - 1.5)]
    samples, _ = read("t,ppg\n" + "".join(f"{t},{n}\n" for n, t in enumerate(times)))
    assert samples["ppg"] == sorted((t, n) for n, t in enumerate(times))


def test_a_bad_cell_is_placed_on_its_own_line_after_titles_and_line_breaks(read):
    content = 'Title\n\nt,ppg,note\n0,1,"a\nb"\n' + "1,2,\n" * 30 + "\n2,x,\n"
    with pytest.raises(SmartseatError, match=re.escape('line 37, column 2 ("ppg"): "x" is not a')):
        read(content)
