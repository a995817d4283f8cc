import gzip
import tracemalloc
from contextlib import suppress
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.sampling.recording import Recording
from edge.sampling.recording.tables import TableReader
from edge.sheets import lines
from smartseat import SmartseatError
from tests.support.files import read_content

pytestmark = pytest.mark.filterwarnings("error")

HEADERS = st.sampled_from(["t,ppg\n", "t;x;ppg\n", "ppg\tt\n", "x,t,ecg,ppg\n", "rr_ms\n", ""])
PIECES = st.sampled_from(
    [
        *"0123,,;;\t\n\n\n\r.-e\"' #_|\0\x1a\x1c\x0b\xa0\ufeff",
        "nan",
        "inf",
        "1e308",
        "1,000",
        "1.000",
    ]
)
NUMBERS = st.sampled_from(["", "0", "1", "2", "0.5", "1,5", "1.000", "1,000", "nan", "1.", "x"])
CELLS = NUMBERS | NUMBERS | st.lists(PIECES, max_size=3).map("".join)


@st.composite
def near_tables(draw):
    header = draw(HEADERS)
    delimiter = next((d for d in ",;\t" if d in header), ",")
    width = header.count(delimiter) + 1
    cells = draw(st.sampled_from([CELLS, st.sampled_from(["", "0", "1", "1.5", "2"])]))
    rows = draw(st.lists(st.lists(cells, min_size=width, max_size=width), max_size=6))
    return header + "\n".join(map(delimiter.join, rows)) + draw(st.sampled_from(["\n", ""]))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


def outcome(folder, content):
    try:
        return read_content(folder, content)
    except SmartseatError as error:
        return str(error)


@given(
    content=st.binary() | st.tuples(HEADERS, st.lists(PIECES).map("".join)).map("".join),
    chunk_bytes=st.sampled_from([8, 4096]),
)
def test_anything_gives_valid_blocks_or_one_line(folder, content, chunk_bytes):
    with patch.object(lines, "CHUNK_BYTES", chunk_bytes):
        result = outcome(folder, content)
    assert isinstance(result, tuple) or result.isprintable()


@given(content=near_tables())
def test_the_quick_path_agrees_with_the_general_one(folder, content):
    quick = outcome(folder, content)
    with patch.object(TableReader, "_read_plain", return_value=None):
        assert outcome(folder, content) == quick


@given(place=st.integers(0, 150), damage=st.binary(min_size=1, max_size=4))
def test_damaged_gzip_never_raises_anything_else(folder, place, damage):
    content = gzip.compress(("t,ppg\n" + "".join(f"{n},{n * n}\n" for n in range(50))).encode())
    with suppress(SmartseatError):
        samples, _ = read_content(folder, content[:place] + damage + content[place + 1 :])
        assert list(samples) == ["ppg"]


def test_memory_does_not_grow_with_length(tmp_path):
    def peak_bytes(rows):
        path = tmp_path / f"{rows}.csv.gz"
        text = "t,ppg\n" + "".join(f"{n / 100},{n % 97}\n" for n in range(rows))
        path.write_bytes(gzip.compress(text.encode(), 0))
        tracemalloc.start()
        count = sum(len(block.series["ppg"].t) for block in Recording(path).blocks())
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert count == rows
        return peak

    with patch.object(lines, "CHUNK_BYTES", 16_384):
        assert peak_bytes(80_000) < 1.2 * peak_bytes(8_000)


def test_a_long_silence_comes_in_short_blocks(tmp_path):
    (path := tmp_path / "a.csv").write_text("t,ppg\n0,1\n86400,2\n")
    ends_s = [block.until_s for block in Recording(path).blocks()]
    assert ends_s == list(range(0, 86_401, 300))
