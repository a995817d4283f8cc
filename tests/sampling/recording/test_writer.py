import stat
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.sampling.recording import Recording, RecordingWriter
from edge.signals.blocks import Block, Series
from smartseat import SmartseatError
from tests.support.files import samples_of, write_recording
from tests.support.streams import block_of, split

SAMPLES = st.lists(
    st.tuples(st.integers(0, 20_000_000), st.integers(-(10**15), 10**15)), min_size=1
)


def series(*samples):
    return Series(*np.array(samples, dtype=float).T)


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz"])
@given(ppg=SAMPLES, ecg=SAMPLES)
def test_six_decimals_come_back_exactly(tmp_path_factory, name, ppg, ecg):
    block = Block(20.0, {"ppg": series(*np.divide(sorted(ppg), 1e6))})
    block.series["ecg"] = series(*np.divide(sorted(ecg), 1e6))
    path = write_recording(tmp_path_factory.mktemp("w") / name, block.series, split(block, 3))
    blocks = list(Recording(path).blocks())
    assert samples_of(blocks) == samples_of([block])
    assert blocks[-1].until_s == 20
    assert path.read_bytes().startswith(b"\x1f\x8b") == name.endswith(".gz")


def test_rows_are_shared_and_in_order_when_a_channel_runs_ahead(tmp_path):
    blocks = [Block(1, {"ppg": series((1, 5), (9, 6))}), Block(2, {"ecg": series((2, 7), (9, 8))})]
    path = write_recording(tmp_path / "a.csv", ["ppg", "ecg"], blocks)
    assert path.read_text() == "t,ppg,ecg\n1,5,\n2,,7\n9,6,8\n"


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz"])
def test_the_file_can_be_read_before_it_is_closed(tmp_path, name):
    block = block_of(10, ppg=np.arange(30))
    with RecordingWriter(tmp_path / name, ["ppg"]) as writer:
        writer.write(block)
        assert samples_of(Recording(tmp_path / name).blocks()) == samples_of([block])
    assert stat.S_IMODE((tmp_path / name).stat().st_mode) == 0o600


def test_an_existing_file_is_replaced_only_on_request(tmp_path):
    (path := tmp_path / "a.csv").write_text("last night")
    with pytest.raises(SmartseatError, match="exists already"):
        RecordingWriter(path, ["ppg"])
    assert path.read_text() == "last night"
    RecordingWriter(path, ["ppg"], overwrite=True).close()
    assert path.read_text() == "t,ppg\n"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_explained():
    with pytest.raises(SmartseatError, match="No space left"):
        RecordingWriter(Path("/dev/full"), ["ppg"], overwrite=True)
