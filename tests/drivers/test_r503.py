from hypothesis import example, given, settings
from hypothesis import strategies as st

from drivers.r503 import HEADER, MAX_PAYLOAD, Packet, PacketParser

packets = st.builds(Packet, st.sampled_from([1, 2, 7, 8]), st.binary(min_size=1, max_size=40))
fragments = st.one_of(
    st.binary(max_size=8), st.sampled_from([HEADER, HEADER[:3], b"\x07\x00", b"\x07\x00\xf0"])
)
noise = st.lists(fragments, max_size=6).map(b"".join)


def parse(stream, size):
    parser = PacketParser()
    return [p for at in range(0, len(stream), size) for p in parser.feed(stream[at : at + size])]


@settings(max_examples=300)
@given(st.lists(st.tuples(noise, packets), max_size=5), st.integers(1, 64))
@example([(HEADER + b"\x07\x00\xf0", Packet(7, b"\0"))], 1)  # a length that promises more
@example([(b"\x00\x55", Packet(7, b"\0"))], 64)  # the greeting after power-up
def test_every_packet_is_found_among_noise_however_it_is_split(parts, size):
    stream = b"".join(junk + packet.encode() for junk, packet in parts)
    assert parse(stream, size) == [packet for _, packet in parts]


@given(packets, st.data())
def test_a_flipped_bit_never_gives_a_packet(packet, data):
    damaged = bytearray(packet.encode())
    damaged[data.draw(st.integers(0, len(damaged) - 1))] ^= 1 << data.draw(st.integers(0, 7))
    assert parse(bytes(damaged), 64) == []


@given(noise)
def test_endless_noise_does_not_pile_up(junk):
    parser = PacketParser()
    for _ in range(100):
        parser.feed(junk)
    assert len(parser._pending) < MAX_PAYLOAD + 12
