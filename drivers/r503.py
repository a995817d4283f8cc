"""R503: a fingerprint reader on a UART. It keeps and matches the templates itself."""

import struct
from typing import NamedTuple

from drivers.buses import SerialPort
from drivers.clock import Steps
from drivers.errors import ChipError
from smartseat import SmartseatError

HEADER = b"\xef\x01\xff\xff\xff\xff"  # the start mark and the default address
COMMAND, REPLY = 0x01, 0x07
MAX_PAYLOAD = 256

CAPTURE, FEATURES, SEARCH, MERGE, STORE, DELETE = 0x01, 0x02, 0x04, 0x05, 0x06, 0x0C
PARAMETERS, VERIFY_PASSWORD, COUNT, RING = 0x0F, 0x13, 0x1D, 0x35

OK, BAD_PACKET, NO_FINGER, CAPTURE_FAILED, NOT_FOUND = 0x00, 0x01, 0x02, 0x03, 0x09
POOR_IMAGE = (0x06, 0x07, 0x15)
REFUSALS = {
    0x0A: "The two touches did not match. Try again with the same finger, laid flat.",
    0x0B: "The fingerprint reader has no such slot.",
    0x18: "The fingerprint reader could not write to its memory. Try again.",
}
RED, BLUE = 1, 2

ATTEMPTS = 3
REPLY_LIMIT_S = 3.0
POLL_S = 0.05


class Packet(NamedTuple):
    kind: int
    payload: bytes

    def encode(self) -> bytes:
        body = bytes([self.kind]) + (len(self.payload) + 2).to_bytes(2, "big") + self.payload
        return HEADER + body + (sum(body) & 0xFFFF).to_bytes(2, "big")


class PacketParser:
    """Finds the valid packets in a stream of bytes, however it is split up or garbled."""

    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> list[Packet]:
        pending = self._pending + data
        packets = []
        keep_from = None
        start = pending.find(HEADER)
        while start >= 0:
            payload_at = start + len(HEADER) + 3
            length = int.from_bytes(pending[payload_at - 2 : payload_at], "big")
            end = payload_at + length
            if end > len(pending):
                # Keep searching: if this length is garbled, valid packets may follow it.
                if keep_from is None and length <= MAX_PAYLOAD + 2:
                    keep_from = start
            elif 2 < length <= MAX_PAYLOAD + 2:
                packet = Packet(pending[payload_at - 3], pending[payload_at : end - 2])
                if packet.encode() == pending[start:end]:
                    packets.append(packet)
                    pending, keep_from, start = pending[end:], None, -1
            start = pending.find(HEADER, start + 1)
        self._pending = pending[1 - len(HEADER) :] if keep_from is None else pending[keep_from:]
        return packets


class R503:
    def __init__(self, port: SerialPort) -> None:
        self._port = port
        self.capacity = 0

    def start(self) -> Steps[None]:
        yield 0.05
        reply = yield from self._ask(bytes([VERIFY_PASSWORD, 0, 0, 0, 0]), limit_s=0.3)
        if reply[0] != OK:
            raise ChipError("has a password set. Only a reader without one can be used")
        reply = yield from self._ask(bytes([PARAMETERS]), size=17)
        _require_ok(reply)
        self.capacity = int.from_bytes(reply[5:7], "big")

    def count(self) -> Steps[int]:
        reply = yield from self._ask(bytes([COUNT]), size=3)
        _require_ok(reply)
        return int.from_bytes(reply[1:3], "big")

    def capture(self) -> Steps[bool]:
        """Whether a finger is there, and its image taken."""
        reply = yield from self._ask(bytes([CAPTURE]), limit_s=0.6)
        if reply[0] in (NO_FINGER, CAPTURE_FAILED):
            return False
        _require_ok(reply)
        return True

    def extract(self, buffer: int) -> Steps[bool]:
        """Whether the image was good enough to put its features in the buffer."""
        reply = yield from self._ask(bytes([FEATURES, buffer]))
        if reply[0] in POOR_IMAGE:
            return False
        _require_ok(reply)
        return True

    def search(self) -> Steps[int | None]:
        """The slot that matches buffer 1."""
        reply = yield from self._ask(struct.pack(">BBHH", SEARCH, 1, 0, self.capacity), size=5)
        if reply[0] == NOT_FOUND:
            return None
        _require_ok(reply)
        return int.from_bytes(reply[1:3], "big")

    def store(self, slot: int) -> Steps[None]:
        """Merge both buffers into a template."""
        _require_ok((yield from self._ask(bytes([MERGE]))))
        _require_ok((yield from self._ask(struct.pack(">BBH", STORE, 1, slot))))

    def delete(self, slot: int) -> Steps[None]:
        _require_ok((yield from self._ask(struct.pack(">BHH", DELETE, slot, 1))))

    def light(self, colour: int | None) -> Steps[None]:
        """The answer is ignored, because relatives without a ring refuse this."""
        yield from self._ask(bytes([RING, 4 if colour is None else 3, 0, colour or BLUE, 0]))

    def _ask(self, command: bytes, size: int = 1, limit_s: float = REPLY_LIMIT_S) -> Steps[bytes]:
        for _ in range(ATTEMPTS):
            self._port.read(4096)  # a late reply, or the greeting after power-up
            self._port.write(Packet(COMMAND, command).encode())
            reply = yield from self._await_reply(limit_s)
            if reply and reply[0] != BAD_PACKET and (reply[0] != OK or len(reply) == size):
                return reply
        raise ChipError("does not answer")

    def _await_reply(self, limit_s: float) -> Steps[bytes | None]:
        parser = PacketParser()
        for _ in range(round(limit_s / POLL_S)):
            yield POLL_S
            for packet in parser.feed(self._port.read(4096)):
                if packet.kind == REPLY:
                    return packet.payload
        return None


class RefusedError(SmartseatError):
    """The reader works, but would not do this."""


def _require_ok(reply: bytes) -> None:
    if reply[0] in REFUSALS:
        raise RefusedError(REFUSALS[reply[0]])
    if reply[0] != OK:
        raise ChipError(f"answers with the error code 0x{reply[0]:02X}")
