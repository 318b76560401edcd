"""The JP2 file (T.800, Annex I): boxes around a codestream, which say what its channels mean."""

import struct
from typing import NamedTuple

from refcodecs.wavelets.jpeg2000.headerbits import CutShort
from refcodecs.wavelets.jpeg2000.markers import refuse

SIGNATURE = b"\0\0\0\x0cjP  \r\n\x87\n"
SRGB, GREY, SYCC = 16, 17, 18
_OTHER_SPACES = {11: "CMY", 12: "CMYK", 14: "CIELab", 24: "e-sYCC"}
_COLOUR, _OPACITY, _PREMULTIPLIED = range(3)


class Contents(NamedTuple):
    codestream: bytes
    order: list[int]  # the components as (colours, then opacity); empty if they stand so already
    is_ycbcr: bool


def _box(kind: bytes, content: bytes) -> bytes:
    return (len(content) + 8).to_bytes(4) + kind + content


def wrap(codestream: bytes, rows: int, columns: int, channels: int, depth: int) -> bytes:
    """Return the JP2 file of a grey or RGB image. A second or fourth channel is its opacity."""
    header = _box(b"ihdr", struct.pack(">IIHBBBB", rows, columns, channels, depth - 1, 7, 0, 0))
    header += _box(b"colr", struct.pack(">BBBI", 1, 0, 0, SRGB if channels >= 3 else GREY))
    if channels % 2 == 0:
        roles = [(c, _COLOUR, c + 1) for c in range(channels - 1)] + [(channels - 1, _OPACITY, 0)]
        table = b"".join(struct.pack(">3H", *role) for role in roles)
        header += _box(b"cdef", channels.to_bytes(2) + table)
    brand = _box(b"ftyp", b"jp2 " + bytes(4) + b"jp2 ")
    return SIGNATURE + brand + _box(b"jp2h", header) + _box(b"jp2c", codestream)


def _boxes(data: bytes) -> dict[bytes, bytes]:
    """Return the content of the first box of each kind. The last may be cut short."""
    found: dict[bytes, bytes] = {}
    at = 0
    while at + 8 <= len(data) and b"jp2c" not in found:
        length, kind, start = int.from_bytes(data[at : at + 4]), data[at + 4 : at + 8], at + 8
        if length == 1:  # the real length follows, in 8 bytes
            length, start = int.from_bytes(data[start : start + 8]), start + 8
        stop = at + length if length else len(data)
        if stop < start:
            raise ValueError("a box is shorter than its header")
        found.setdefault(kind, data[start:stop])
        at = stop
    return found


def unwrap(file: bytes) -> Contents:
    """Return what a JP2 file holds. A bare codestream stands for itself."""
    if not file.startswith(SIGNATURE):
        return Contents(file, [], False)
    boxes = _boxes(file)
    if len(boxes.get(b"jp2c", b"")) < 4:
        raise CutShort("it ends before its codestream")
    header = _boxes(boxes.get(b"jp2h", b""))
    if b"pclr" in header:
        refuse("a palette")
    colour, space = header.get(b"colr", b""), SRGB
    if colour.startswith(b"\1"):
        space = int.from_bytes(colour[3:7])
    elif colour[19:23] == b"CMYK":  # an ICC profile, which is otherwise ignored
        refuse("the colour space CMYK")
    if space not in (0, SRGB, GREY, SYCC):  # some writers put 0 for "unknown"
        refuse(f"the colour space {_OTHER_SPACES.get(space, space)}")
    roles = list(struct.iter_unpack(">3H", header.get(b"cdef", b"")[2:]))
    if any(kind == _PREMULTIPLIED for _, kind, _ in roles):
        refuse("premultiplied opacity")
    order = [channel for channel, _, _ in sorted(roles, key=lambda role: role[1:])]
    return Contents(boxes[b"jp2c"], order, space == SYCC)
