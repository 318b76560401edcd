"""The wrapper of a clip: a run of packets, each of which is checked as it arrives.

The images' container states every length first, so it cannot be written a frame at a time. Here a
packet is its length, its bytes, and a checksum of all that came before. An empty one ends the file.
"""

import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from refcodecs.common.container import FormatError
from refcodecs.common.parts import with_length

MAGIC = b"\x89CLV"
PIECE = 2**20  # the most bytes to ask for at once, so that a false length takes no memory


def write_packets(payloads: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the pieces of a file that holds these payloads, none of them empty."""
    yield MAGIC
    checksum = 0
    for payload in chain(payloads, [b""]):
        packet = with_length(payload)
        checksum = zlib.crc32(packet, checksum)
        yield packet + checksum.to_bytes(4)


def read_packets(read: Callable[[int], bytes]) -> Iterator[bytes]:
    """Undo `write_packets`. `read(n)` gives the file's next n bytes, or all that are left."""

    def take(count: int) -> bytes:
        pieces = []
        while count:
            pieces.append(read(min(count, PIECE)))
            if not pieces[-1]:
                raise FormatError("is damaged or cut short: it ends within a packet")
            count -= len(pieces[-1])
        return b"".join(pieces)

    if read(len(MAGIC)) != MAGIC:
        raise FormatError("is not a clip of codeclab's")
    checksum = 0
    while True:
        length = take(4)
        payload = take(int.from_bytes(length))
        checksum = zlib.crc32(length + payload, checksum)
        if take(4) != checksum.to_bytes(4):
            raise FormatError("is damaged or cut short: a checksum is wrong")
        if not payload:
            break
        yield payload
    if read(1):
        raise FormatError("is damaged: it goes on after its last packet")
