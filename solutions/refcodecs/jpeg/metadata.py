"""What T.81 leaves to application segments: what the components mean, and which way is up."""

import struct
from contextlib import suppress
from dataclasses import dataclass

from refcodecs.common.types import Array
from refcodecs.jpeg.exercises import APP0
from refcodecs.jpeg.frames import Frame
from refcodecs.jpeg.markers import APP1, APP14, SOF3, Segment

ORIENTATION = 0x0112  # the EXIF tag


@dataclass
class Metadata:
    jfif: bool = False
    adobe: int | None = None  # Adobe's colour transform: 0 none, 1 YCbCr, 2 YCCK
    orientation: int | None = None

    def note(self, segment: Segment) -> None:
        marker, payload = segment.marker, segment.payload
        if marker == APP0 and payload.startswith(b"JFIF\0"):
            self.jfif = True
        elif marker == APP14 and payload.startswith(b"Adobe") and len(payload) >= 12:
            self.adobe = payload[11]
        elif marker == APP1 and payload.startswith(b"Exif\0") and self.orientation is None:
            self.orientation = orientation_in(payload[6:])

    def colours(self, frame: Frame) -> str:
        """Name the components. With no marker to go by, guess as libjpeg does."""
        ids = bytes(c.id for c in frame.components)
        if len(ids) < 3:
            return "grey" if len(ids) == 1 else "two planes"
        if len(ids) == 4:
            return "YCCK" if self.adobe else "CMYK"
        if self.jfif or self.adobe is not None:
            return "YCbCr" if self.jfif or self.adobe else "RGB"
        return "RGB" if ids == b"RGB" or frame.process == SOF3 else "YCbCr"


def orientation_in(tiff: bytes) -> int:
    """Return EXIF's orientation, 1 to 8. Damaged EXIF data is no reason to refuse a picture."""
    order = "<" if tiff.startswith(b"II") else ">"
    with suppress(struct.error):
        (directory,) = struct.unpack_from(f"{order}I", tiff, 4)
        (count,) = struct.unpack_from(f"{order}H", tiff, directory)
        for n in range(count):
            tag, _, _, value = struct.unpack_from(f"{order}HHIH", tiff, directory + 2 + 12 * n)
            if tag == ORIENTATION and 1 <= value <= 8:
                return int(value)
    return 1


def upright(image: Array, orientation: int | None) -> Array:
    """Return a view of the stored picture as it is to be shown."""
    if orientation in (5, 6, 7, 8):
        image = image.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        image = image[:, ::-1]
    return image[::-1] if orientation in (3, 4, 7, 8) else image
