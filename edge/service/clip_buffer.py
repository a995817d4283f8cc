"""The last few minutes of what the chair saw, held in memory for the clips to be cut from."""

import math
from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

import msgspec
import numpy as np

from drivers.channels import PADS
from edge.messages.incident import Clip, Pads
from edge.signals.blocks import Block, Floats, Series
from edge.sitting.pads import MAX_AGE_S

BEFORE_S = 300.0
AFTER_S = 120.0
PAD_RATE_HZ = 5
# Blocks come many times a second, and each of their arrays costs more than the samples in it.
CHUNK_S = 5.0
HELD_S = BEFORE_S + AFTER_S + 2 * CHUNK_S
MAX_RAW_BYTES = 32_000_000  # past this, raw samples reach less far back
MAX_MESSAGES = 2_000


class _Message(NamedTuple):
    t: float
    encoded: bytes  # a fifth of the size of the objects


class _PadChunk(NamedTuple):
    t: Floats
    loads: Floats  # a row for each fitted pad; NaN where it gave no sample


class Cut(NamedTuple):
    """A clip's material. It is cheap to take and never changes, so any thread can work on it."""

    raised_t: float
    complete: bool
    messages: list[_Message]
    pad_names: list[str]
    pad_chunks: list[_PadChunk]
    raw_chunks: list[Block]

    def clip(self) -> Clip:
        first_s, last_s = self.raised_t - BEFORE_S, self.raised_t + AFTER_S
        messages = [msgspec.json.decode(m) for t, m in self.messages if first_s <= t <= last_s]
        pads = Pads(loads={name: [] for name in self.pad_names})
        for t, loads in self.pad_chunks:
            within = (first_s <= t) & (t <= last_s)
            pads.t += t[within].tolist()
            for name, row in zip(self.pad_names, loads[:, within].round(2).tolist(), strict=True):
                pads.loads[name] += [None if math.isnan(load) else load for load in row]
        return Clip(
            raised_t=self.raised_t,
            complete=self.complete,
            readings=[message for message in messages if message["type"] == "reading"],
            events=[message for message in messages if message["type"] == "event"],
            pads=pads,
        )

    def raw(self) -> list[Block]:
        span_s = (self.raised_t - BEFORE_S, self.raised_t + AFTER_S)
        return [chunk.between(*span_s) for chunk in self.raw_chunks]


class ClipBuffer:
    def __init__(self, channels: tuple[str, ...], keep_raw: bool) -> None:
        self._pad_names = [pad for pad in PADS if pad in channels]
        self._kept = channels if keep_raw else self._pad_names
        self._keep_raw = keep_raw
        self._messages: deque[_Message] = deque(maxlen=MAX_MESSAGES)
        self._blocks: list[Block] = []  # not yet joined into a chunk
        self._pad_chunks: deque[_PadChunk] = deque()
        self._raw_chunks: deque[Block] = deque()
        self._raw_bytes = 0
        self._last_pads = dict.fromkeys(self._pad_names, Series(np.full(1, -np.inf), np.zeros(1)))
        self._joined_until_s = -math.inf
        self.now_s = 0.0

    def add_block(self, block: Block) -> None:
        self._blocks.append(block)
        if block.until_s - self._blocks[0].until_s >= CHUNK_S:
            self._join_blocks()

    def add_message(self, message: Mapping[str, Any]) -> None:
        """A reading or an event."""
        self.now_s = message["t"]
        self._messages.append(_Message(self.now_s, msgspec.json.encode(message)))
        while self._messages[0].t < self.now_s - HELD_S:
            self._messages.popleft()

    def cut(self, raised_t: float) -> Cut:
        self._join_blocks()
        complete = self.now_s >= raised_t + AFTER_S
        pads, raw = list(self._pad_chunks), list(self._raw_chunks)
        return Cut(raised_t, complete, list(self._messages), self._pad_names, pads, raw)

    def forget(self, person_id: str) -> bool:
        """Empties it if they are in it, and says whether they were."""
        if not any(person_id.encode() in message.encoded for message in self._messages):
            return False
        for held in (self._messages, self._blocks, self._pad_chunks, self._raw_chunks):
            held.clear()
        self._raw_bytes = 0
        return True

    def _join_blocks(self) -> None:
        if not (blocks := self._blocks):
            return
        self._blocks = []
        parts = {name: [b.series[name] for b in blocks if name in b.series] for name in self._kept}
        chunk = Block(blocks[-1].until_s, {n: Series.joined(p) for n, p in parts.items() if p})
        if self._pad_names:
            self._add_pads(chunk)
        if self._keep_raw:
            self._raw_chunks.append(chunk)
            self._raw_bytes += _size(chunk)
        self._joined_until_s = chunk.until_s
        oldest_s = self.now_s - HELD_S
        while self._pad_chunks and self._pad_chunks[0].t[-1] < oldest_s:
            self._pad_chunks.popleft()
        raw = self._raw_chunks
        while raw and (raw[0].until_s < oldest_s or self._raw_bytes > MAX_RAW_BYTES):
            self._raw_bytes -= _size(raw.popleft())

    def _add_pads(self, chunk: Block) -> None:
        """Each pad's latest sample, on a fixed grid."""
        after_s = self._joined_until_s if math.isfinite(self._joined_until_s) else chunk.first_s
        after_s = max(after_s, self.now_s - HELD_S)
        first, last = (math.floor(s * PAD_RATE_HZ) + 1 for s in (after_s, chunk.until_s))
        grid = np.arange(first, last) / PAD_RATE_HZ
        rows = []
        for name, before in self._last_pads.items():
            t, values = Series.joined([before, *filter(None, [chunk.series.get(name)])])
            latest = (t.searchsorted(grid, "right") - 1).clip(0)
            rows.append(np.where(grid - t[latest] <= MAX_AGE_S, values[latest], np.nan))
            self._last_pads[name] = Series(t[-1:], values[-1:])
        if len(grid):
            self._pad_chunks.append(_PadChunk(grid, np.array(rows)))


def _size(chunk: Block) -> int:
    return sum(t.nbytes + values.nbytes for t, values in chunk.series.values())
