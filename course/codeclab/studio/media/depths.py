"""How many bits a sample has, as the file's own header says.

Pillow cannot be asked: it cuts most deep colour to 8 bits as it loads, and leaves no trace of that.
So a format that is not known here has no depth, and is never taken for 8 bits.
"""

import re
from collections.abc import Iterator
from typing import Any

from PIL import ExifTags, ImageFile

Tag = ExifTags.Base

# These have no deeper form that Pillow opens.
_SHALLOW = {"BMP", "DCX", "DIB", "FLI", "GIF", "JPEG", "MPO", "MSP", "PCX", "QOI", "SUN", "TGA"}
_SHALLOW |= {"WEBP", "XBM"}
_PNG_HEADER = re.compile(rb"\x89PNG\r\n\x1a\n.{4}IHDR.{8}(.)", re.DOTALL)
_CODESTREAM = b"\xff\x4f\xff\x51"  # JPEG 2000's markers SOC and SIZ


def depth_of(image: ImageFile.ImageFile, content: bytes) -> int | None:
    """Return the bits of the deepest channel, or None if unknown. `image` is not yet loaded."""
    if image.mode == "F":
        return 32
    match image.format:
        case "PNG":
            return header[1][0] if (header := _PNG_HEADER.match(content)) else None
        case "ICO" | "CUR":  # each of its pictures is a BMP or a PNG
            return max((bits[0] for bits in _PNG_HEADER.findall(content)), default=8)
        case "PPM":
            return _of_netpbm(image)
        case "TIFF":
            return _of_tiff(image)
        case "JPEG2000":
            return _of_jpeg2000(content)
        case "AVIF":
            return _of_avif(content)
        case "SGI":
            return 8 * content[3]
        case "PSD":
            return int.from_bytes(content[22:24])
    return 8 if image.format in _SHALLOW else None


def _of_netpbm(image: ImageFile.ImageFile) -> int:
    arguments = image.tile[0][3]  # they end in the header's maximum, unless that is 255 or 65535
    if image.mode != "1" and isinstance(arguments, tuple):
        return int(arguments[-1]).bit_length()
    return 16 if image.mode == "I" else 8


def _of_tiff(image: Any) -> int:
    colours = image.tag_v2.get(Tag.ColorMap, ())  # in 16 bits, which mostly stand for 8
    if any(value % 257 and value % 256 for value in colours):
        return 16
    return int(max(image.tag_v2.get(Tag.BitsPerSample, (1,))))


def _of_jpeg2000(content: bytes) -> int | None:
    for palette in _inside(content, b"jp2h", b"pclr"):  # T.800, I.5.3.4
        return max(_bits(palette[3 : 3 + palette[2]]), default=None)
    stream = content if content.startswith(_CODESTREAM) else next(_inside(content, b"jp2c"), b"")
    return max(_bits(stream[42::3][: int.from_bytes(stream[40:42])]), default=None)  # A.5.1


def _bits(fields: bytes | memoryview) -> list[int]:
    return [(field & 0x7F) + 1 for field in fields]


def _of_avif(content: bytes) -> int | None:
    """Each AV1 picture has a configuration, with the flags high_bitdepth and twelve_bit."""
    depths = [
        {0x40: 10, 0x60: 12}.get(configuration[2] & 0x60, 8)
        for meta in _inside(content, b"meta")
        for configuration in _inside(meta[4:], b"iprp", b"ipco", b"av1C")
        if len(configuration) > 2
    ]
    return max(depths, default=None)


def _inside(data: bytes | memoryview, *path: bytes) -> Iterator[memoryview]:
    """Yield the content of each box at the end of a path of boxes, as JP2 and AVIF nest them."""
    rest = memoryview(data)
    if not path:
        yield rest
    while path and len(rest) >= 8:
        length, start = int.from_bytes(rest[:4]) or len(rest), 8
        if length == 1:  # the real length follows
            length, start = int.from_bytes(rest[8:16]), 16
        if rest[4:8] == path[0]:
            yield from _inside(rest[start:length], *path[1:])
        rest = rest[max(length, start) :]
