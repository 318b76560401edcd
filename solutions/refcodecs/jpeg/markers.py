"""A JPEG file is a row of segments, each announced by the byte FF and a marker (T.81, B.1)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from refcodecs.common.container import FormatError
from refcodecs.common.markers import JPEG, START, walk
from refcodecs.jpeg.exercises import APP0, DHT, DQT, EOI, SOF0, SOI, SOS

SOF1, SOF2, SOF3 = 0xC1, 0xC2, 0xC3
DIFFERENTIAL = 4  # added to SOF1, SOF2 or SOF3, for a frame that corrects an earlier one
DNL, DRI, DHP, EXP, COM = 0xDC, 0xDD, 0xDE, 0xDF, 0xFE
APP1, APP14 = APP0 + 1, APP0 + 14

_MODES = {SOF1: "extended sequential", SOF2: "progressive", SOF3: "lossless"}
HUFFMAN_PROCESSES = {
    SOF0: "baseline",
    **_MODES,
    **{marker + DIFFERENTIAL: f"differential {mode}" for marker, mode in _MODES.items()},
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


@dataclass(frozen=True)
class Segment:
    marker: int
    start: int  # of its FF, in the file
    stop: int
    payload: bytes  # what follows the length
    data: memoryview  # after SOS: the entropy-coded bytes, where they stand in the file

    @property
    def name(self) -> str:
        return NAMES.get(self.marker, f"FF{self.marker:02X}")


def segments(file: bytes, markers: re.Pattern[bytes] = JPEG) -> Iterator[Segment]:
    """Yield the segments up to EOI, or to the file's end. Padding between them is skipped.

    JPEG-LS has the same segments, but stuffs its data otherwise, so it brings its own `markers`.
    """
    if not file.startswith(START):
        raise FormatError("is not a JPEG file")
    view = memoryview(file)
    for marker, start, stop, following in walk(file, markers):
        if marker not in (SOI, EOI) and not start + 4 <= stop <= len(file):
            raise FormatError("is damaged or cut short: a segment has an impossible length")
        end = following if marker == SOS else stop
        yield Segment(marker, start, end, file[start + 4 : stop], view[stop:end])
