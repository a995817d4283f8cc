"""The messages between the daemon and the sampler, and the sampler's end of the pipes.

Each is MessagePack behind a length prefix, on the sampler's stdin or stdout. If the daemon dies the
pipes close, which ends the sampler.
"""

import os
import select
import struct
import time
from collections.abc import Iterator
from typing import Generic, Literal, TypeVar

import msgspec

from drivers.sensors.base import Health
from drivers.wiring import Wiring

REPORTS_PER_S = 10
REPORT_PHASE_S = 0.05  # soon after the chips have been drained

M = TypeVar("M")
_LENGTH = struct.Struct("=I")


class Plan(msgspec.Struct, frozen=True, tag=True):
    """The first message to a sampler."""

    wiring: Wiring
    origin_s: float  # `time.monotonic` when sample time was 0
    scenario: str | None = None
    speed: float = 1.0
    start_s: float = 0.0  # the sample time reached so far; at 0, the sampler sets the origin


class FingerRequest(msgspec.Struct, frozen=True, tag=True):
    number: int
    slot: int
    enrol: bool


class FailureRequest(msgspec.Struct, frozen=True, tag=True):
    chip: str
    failure: Literal["missing", "stuck", "erroring", "reset"] | None
    at_s: float


class SensorFailureRequest(msgspec.Struct, frozen=True, tag=True):
    channel: str
    broken: bool
    at_s: float


Request = Plan | FingerRequest | FailureRequest | SensorFailureRequest


class Answer(msgspec.Struct, frozen=True):
    number: int
    worked: bool
    sentence: str


class Report(msgspec.Struct, frozen=True):
    until_s: float
    series: dict[str, tuple[bytes, bytes]]  # times and uncalibrated values, as native doubles
    health: dict[str, Health]
    answers: list[Answer]
    origin_s: float
    last: bool = False


def framed(message: Request | Report) -> bytes:
    content = msgspec.msgpack.encode(message)
    return _LENGTH.pack(len(content)) + content


class Unframer(Generic[M]):
    def __init__(self, decoder: "msgspec.msgpack.Decoder[M]") -> None:
        self._decoder = decoder
        self._buffer = bytearray()

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def next(self) -> M | None:
        if len(self._buffer) < _LENGTH.size:
            return None
        end = _LENGTH.size + _LENGTH.unpack_from(self._buffer)[0]
        if len(self._buffer) < end:
            return None
        content = self._buffer[_LENGTH.size : end]
        del self._buffer[:end]
        return self._decoder.decode(content)


class Link:
    def __init__(self) -> None:
        self._requests: Unframer[Request] = Unframer(msgspec.msgpack.Decoder(Request))
        self._output = os.dup(1)
        os.dup2(2, 1)  # a library that prints must not get into the reports

    def requests_until(self, deadline_s: float) -> Iterator[Request]:
        """Whatever arrives before `time.monotonic` reaches the deadline."""
        while True:
            while (request := self._requests.next()) is not None:
                yield request
            wait_s = min(max(0.0, deadline_s - time.monotonic()), 3600.0)
            if select.select([0], [], [], wait_s)[0]:
                if not (data := os.read(0, 65536)):
                    raise EOFError
                self._requests.feed(data)
            elif time.monotonic() >= deadline_s:
                return

    def send(self, report: Report) -> None:
        rest = memoryview(framed(report))
        while rest:
            rest = rest[os.write(self._output, rest) :]
