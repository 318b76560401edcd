"""A JPEG file is a row of segments, each announced by the byte FF and a marker (T.81, B.1)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from refcodecs.common.container import FormatError
from refcodecs.jpeg.exercises import APP0, DHT, DQT, EOI, SOF0, SOI, SOS

SOF1, SOF2, SOF3 = 0xC1, 0xC2, 0xC3
DIFFERENTIAL = 4  # added to SOF1, SOF2 or SOF3, for a frame that corrects an earlier one
DNL, DRI, DHP, EXP, COM = 0xDC, 0xDD, 0xDE, 0xDF, 0xFE
APP1, APP14 = APP0 + 1, APP0 + 14

_MODES = {1: "extended sequential", 2: "progressive", 3: "lossless"}
HUFFMAN_PROCESSES = {SOF0: "baseline"} | {
    SOF0 + DIFFERENTIAL * differential + n: "differential " * differential + mode
    for differential in (0, 1)
    for n, mode in _MODES.items()
}
OTHER_PROCESSES = {
    marker + 8: f"arithmetic coding ({mode})"
    for marker, mode in HUFFMAN_PROCESSES.items()
    if marker != SOF0
} | {0xF7: "JPEG-LS"}

NAMES = (
    {SOI: "SOI", EOI: "EOI", SOS: "SOS", DQT: "DQT", DHT: "DHT", 0xCC: "DAC"}
    | {DNL: "DNL", DRI: "DRI", DHP: "DHP", EXP: "EXP", COM: "COM"}
    | {APP0 + n: f"APP{n}" for n in range(16)}
    | {marker: f"SOF{marker - SOF0}" for marker in HUFFMAN_PROCESSES | OTHER_PROCESSES}
)

# Not a stuffed byte, a fill byte, or one of the markers that stand within a scan's data.
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd7\xff]")


@dataclass(frozen=True)
class Segment:
    marker: int
    start: int  # of its FF, in the file
    stop: int
    payload: bytes  # what follows the length
    data: bytes = b""  # after SOS: the entropy-coded bytes

    @property
    def name(self) -> str:
        return NAMES.get(self.marker, f"FF{self.marker:02X}")


def segments(file: bytes, markers: re.Pattern[bytes] = _MARKER) -> Iterator[Segment]:
    """Yield the segments up to EOI, or to the file's end. Padding between them is skipped.

    JPEG-LS has the same segments, but stuffs its data otherwise, so it brings its own `markers`.
    """
    if not file.startswith(bytes([0xFF, SOI])):
        raise FormatError("is not a JPEG file")
    found = markers.search(file)
    while found:
        start, marker = found.start(), found[0][1]
        stop, payload, data = start + 2, b"", b""
        if marker not in (SOI, EOI):
            stop += int.from_bytes(file[start + 2 : start + 4])
            if not start + 4 <= stop <= len(file):
                raise FormatError("is damaged or cut short: a segment has an impossible length")
            payload = file[start + 4 : stop]
        found = markers.search(file, stop) if marker != EOI else None
        if marker == SOS:
            data = file[stop : found.start() if found else None]
        yield Segment(marker, start, stop + len(data), payload, data)
