"""What the daemon and the sampler say to each other, over the sampler's stdin and stdout."""

import struct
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
