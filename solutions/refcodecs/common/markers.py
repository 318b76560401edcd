"""The walk along the markers of a JPEG or JPEG-LS file (T.81, B.1).

It is here because files are told apart also where no lab's reference is installed.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

START = b"\xff\xd8"
_ALONE, _END = (0xD8, 0xD9), 0xD9  # SOI and EOI have no length and no payload

# FF also starts stuffed bytes, fill bytes and restart markers, which the walk passes over.
JPEG = re.compile(rb"\xff[^\x00\x01\xd0-\xd7\xff]")
JPEG_LS = re.compile(rb"\xff[\x80-\xcf\xd8-\xfe]")  # it stuffs one bit, not a byte


class Place(NamedTuple):
    """Where a segment stands in a file."""

    marker: int
    start: int  # of its FF
    stop: int  # as its length claims: in a damaged file, perhaps past the end
    next: int  # the next marker, or the file's end. A scan's data lies from `stop` to here


def walk(file: bytes, markers: re.Pattern[bytes] = JPEG) -> Iterator[Place]:
    """Yield each segment's place, up to EOI; none unless the file starts with SOI.

    Nothing is copied, and nothing is refused.

    >>> [tuple(place) for place in walk(bytes.fromhex("ffd8 ffda 0002 ff00 ffd9"))]
    [(216, 0, 2, 2), (218, 2, 6, 8), (217, 8, 10, 10)]
    """
    found = markers.match(file) if file.startswith(START) else None
    while found:
        start, stop = found.span()
        marker = file[start + 1]
        if marker not in _ALONE:
            stop += int.from_bytes(file[stop : stop + 2])
        found = None if marker == _END else markers.search(file, stop)
        yield Place(marker, start, stop, found.start() if found else len(file))
