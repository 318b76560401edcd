"""A clip's frames into bytes and back, one at a time. The lab `video` is given this.

`lab` holds that lab's exercises as attributes: the reference's, or a student's. An I frame is
coded as a P frame is, but from a flat grey reference in which nothing moves.
"""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from refcodecs.common.codec import Option, Traits, step_for
from refcodecs.common.contained import Contained
from refcodecs.common.container import VERSION, FormatError
from refcodecs.common.grids import grid_shape, padded
from refcodecs.common.levels import (
    decode_labels,
    decode_levels,
    encode_labels,
    encode_levels,
)
from refcodecs.common.parts import join, split
from refcodecs.common.types import Array, Shape
from refcodecs.jpeg.sequential import decode_blocks, encode_blocks
from scalib import zigzagIdx

Frame = list[Array]
Vector = tuple[int, int]

MACROBLOCK = 16  # the side of the square of Y that has one vector
GOP = 60  # the most frames from one I frame to the next
FINER = 0.75  # an I frame's step, as a share of the others': they all inherit its quality
ROUNDING = {b"I": 1 / 3, b"P": 1 / 6}  # as in H.264's reference encoder
REACH = 7  # of the full search, in pixels
NEAR, FAR = 2, 16  # the fast search's first stride, from a good start and from a poor one
GOOD = 5 * MACROBLOCK**2  # the SAD below which a start is good
PRICE = 0.4  # of a quarter pixel away from a neighbour's vector, in SAD for each unit of the step
ZIGZAG = zigzagIdx(8, 8)
_BY_STUDENT = 2  # the flag, as in the images' container


class Exercises(Protocol):
    def sad(self, block: Array, other: Array) -> int: ...
    def block_at(self, plane: Array, y: int, x: int, N: int) -> Array: ...
    def full_search(self, block: Array, reference: Array, y: int, x: int, R: int) -> Vector: ...
    def fast_search(
        self, block: Array, reference: Array, y: int, x: int, stride: int, price: float
    ) -> Vector: ...
    def encode_frame(
        self, frame: Frame, reference: Frame, vectors: Array, step: float, rounding: float
    ) -> tuple[list[Array], Frame]: ...
    def decode_frame(
        self, levels: list[Array], reference: Frame, vectors: Array, step: float
    ) -> Frame: ...


def motion_field(
    lab: Exercises, plane: Array, reference: Array, search: str = "fast", price: float = 0.0
) -> Array:
    """Return a vector for each macroblock. `search` is "fast", "full" or "none"."""
    N, still = MACROBLOCK, (0, 0)
    rows, columns = len(plane) // N, plane.shape[1] // N
    found = dict.fromkeys(np.ndindex(rows, columns), still)
    for i, j in found:
        block, y, x = plane[N * i : N * i + N, N * j : N * j + N].copy(), 4 * N * i, 4 * N * j
        if search == "full":
            found[i, j] = lab.full_search(block, reference, y, x, REACH)
        elif search == "fast":
            starts = [found.get((i, j - 1), still), found.get((i - 1, j), still), still]
            found[i, j] = _searched(lab, block, reference, (y, x), starts, price)
    return np.array(list(found.values()), np.int64).reshape(rows, columns, 2)


def _searched(
    lab: Exercises,
    block: Array,
    reference: Array,
    place: Vector,
    starts: list[Vector],
    price: float,
) -> Vector:
    """Neighbours tend to move together, so search from the best of their vectors."""
    y, x = place
    errors = {
        (dy, dx): lab.sad(block, lab.block_at(reference, y + dy, x + dx, MACROBLOCK))
        for dy, dx in dict.fromkeys(starts)
    }
    dy, dx = min(errors, key=errors.__getitem__)
    stride = NEAR if errors[dy, dx] < GOOD else FAR
    further = lab.fast_search(block, reference, y + dy, x + dx, stride, price)
    return dy + int(further[0]), dx + int(further[1])


def _grey(shapes: Sequence[Shape]) -> Frame:
    """A flat frame whose planes have these shapes, filled up to whole macroblocks."""
    rows, columns = grid_shape(shapes[0], MACROBLOCK)
    sides = [MACROBLOCK if shape == shapes[0] else MACROBLOCK // 2 for shape in shapes]
    return [np.full((rows * N, columns * N), 128, np.uint8) for N in sides]


def _pack(levels: Sequence[Array], across: int, kind: bytes) -> list[bytes]:
    """A flag for each block says if it has any levels; those that do are coded as JPEG's are."""
    blocks = np.concatenate(levels).reshape(-1, 64)
    coded = blocks.any(axis=1)
    flags = encode_labels(coded.reshape(-1, across), 2)
    if not coded.any():
        return [flags, b""]
    return [flags, encode_blocks(blocks[coded][:, ZIGZAG], optimise=True, chained=kind == b"I")]


def _unpack(flags: bytes, code: bytes, like: Frame, kind: bytes) -> list[Array]:
    ends, across = np.cumsum([plane.size // 64 for plane in like]), like[0].shape[1] // 8
    coded = np.flatnonzero(decode_labels(flags, (ends[-1] // across, across), 2))
    blocks = np.zeros((ends[-1], 64), np.int16)
    if len(coded):
        scanned = decode_blocks(code, len(coded), optimised=True, chained=kind == b"I")
        blocks[coded[:, None], ZIGZAG] = scanned
    return np.split(blocks.reshape(-1, 8, 8), ends[:-1])


class _Loop:
    """What both sides hold from one frame to the next."""

    def __init__(self, lab: Exercises, shapes: Sequence[Shape]) -> None:
        self._lab, self._shapes, self._grey = lab, shapes, _grey(shapes)
        self._still = np.zeros((*(side // MACROBLOCK for side in self._grey[0].shape), 2), int)
        self._reference: Frame = []

    @property
    def picture(self) -> Frame:
        """The last frame, as decoded."""
        pairs = zip(self._reference, self._shapes, strict=True)
        return [np.asarray(plane, np.uint8)[:rows, :columns] for plane, (rows, columns) in pairs]


class Encoder(_Loop):
    def __init__(
        self,
        lab: Exercises,
        shapes: Sequence[Shape],
        step: float,
        gop: int = GOP,
        search: str = "fast",
    ) -> None:
        super().__init__(lab, shapes)
        self._step, self._gop, self._search = step, gop, search
        self._age = self._key_size = 0  # of the last I frame, in frames and in bytes

    def encode(self, frame: Frame) -> bytes:
        planes = [padded(plane, *grey.shape) for plane, grey in zip(frame, self._grey, strict=True)]
        tries = [self._predicted(planes)] if self._age % self._gop else []
        if not tries or len(tries[0][0]) > FINER * self._key_size:  # perhaps a new scene
            tries.append(self._coded(b"I", planes, self._grey, self._still, FINER * self._step))
        code, self._reference = min(tries, key=lambda each: len(each[0]))
        if code.startswith(b"I"):
            self._age, self._key_size = 0, len(code)
        self._age += 1
        return code

    def _predicted(self, planes: Frame) -> tuple[bytes, Frame]:
        reference, price = self._reference, PRICE * self._step
        vectors = motion_field(self._lab, planes[0], reference[0], self._search, price)
        return self._coded(b"P", planes, reference, vectors, self._step)

    def _coded(
        self, kind: bytes, planes: Frame, reference: Frame, vectors: Array, step: float
    ) -> tuple[bytes, Frame]:
        units = round(16 * step)  # in sixteenths, which keep the inverse transform exact
        levels, decoded = self._lab.encode_frame(
            planes, reference, vectors, units / 16, ROUNDING[kind]
        )
        parts = _pack(levels, planes[0].shape[1] // 8, kind)
        if kind == b"P":
            parts.append(encode_levels(np.diff(vectors, axis=1, prepend=0)[:, :, None]))
        return kind + units.to_bytes(2) + join(parts), [np.ascontiguousarray(p) for p in decoded]


class Decoder(_Loop):
    def decode(self, code: bytes) -> Frame:
        """Return the next frame, or raise ValueError."""
        kind, step = code[:1], int.from_bytes(code[1:3]) / 16
        if kind == b"I":
            (flags, blocks), reference, vectors = split(code[3:], 2), self._grey, self._still
        elif kind == b"P" and self._reference:
            (flags, blocks, motion), reference = split(code[3:], 3), self._reference
            changes = decode_levels(motion, (*self._still.shape[:2], 1, 2))
            vectors = np.cumsum(changes[:, :, 0], axis=1, dtype=np.int64)
        else:
            raise ValueError("a frame is neither an I frame, nor a P frame after one")
        levels = _unpack(flags, blocks, self._grey, kind)
        decoded = self._lab.decode_frame(levels, reference, vectors, step)
        self._reference = [np.ascontiguousarray(plane) for plane in decoded]
        return self.picture


def write_opening(line: bytes, by_student: bool) -> bytes:
    """Return a clip's first packet, which holds the header line of its Y4M file."""
    return bytes([VERSION, _BY_STUDENT if by_student else 0]) + line


def read_opening(packet: bytes) -> tuple[bytes, bool]:
    if len(packet) < 2:
        raise FormatError("has a damaged header")
    if packet[0] != VERSION:
        raise FormatError(f"has format version {packet[0]}, and this codeclab reads {VERSION}")
    return packet[2:], bool(packet[1] & _BY_STUDENT)


class Video(Contained[Exercises]):
    """An image as one I frame. A clip goes through `Encoder` and `Decoder`, a packet a frame."""

    name = "video"
    traits = Traits(
        options={
            "gop": Option(
                "the most frames from one I frame to the next; 60 by default", range(1, 10**6)
            ),
            "search": Option(
                "for motion: fast (the default), full or none", ("fast", "full", "none")
            ),
        },
    )

    def encode_part(self, image: Array, quality: int, **options: Any) -> bytes:
        return Encoder(self.lab, [image.shape], step_for(quality), **options).encode([image])

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        return Decoder(self.lab, [shape]).decode(code)[0]


CODECS = [Video]
