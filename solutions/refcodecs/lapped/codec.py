"""The codecs `lapped` and `intra`: the exercises, then the context coder `common.levels`."""

from abc import abstractmethod
from typing import Any, Protocol

import numpy as np

from refcodecs.colour import from_ycbcr, in_bands, to_pixels, to_ycbcr
from refcodecs.common.codec import Option, Traits, step_for
from refcodecs.common.contained import Contained
from refcodecs.common.grids import grid_shape, padded
from refcodecs.common.levels import decode_labels, decode_levels, encode_labels, encode_levels
from refcodecs.common.parts import join, split
from refcodecs.common.types import Array, Shape

V = np.array([[1.25, 0.5], [-0.25, 1.125]])  # the pre-filter's matrix, at an overlap of 100 %
PRICE = 0.1  # of a bit, in squared errors, for each squared step


class Exercises(Protocol):
    def prefilter(self, V: Array) -> Array: ...
    def lapped_encode(self, image: Array, P: Array, step: float) -> Array: ...
    def lapped_decode(self, levels: Array, P: Array, step: float) -> Array: ...
    def intra_encode(self, image: Array, step: float, lam: float) -> tuple[Array, Array]: ...
    def intra_decode(self, modes: Array, levels: Array, step: float) -> Array: ...


class _ByPlane(Contained[Exercises]):
    """The step in sixteenths, and then a code for each plane: grey; or Y, Cb and Cr."""

    colour = True

    @abstractmethod
    def encode_plane(self, plane: Array, step: float, /, *_: Any, **options: Any) -> bytes: ...

    @abstractmethod
    def decode_plane(self, code: bytes, shape: Shape, step: float) -> Array: ...

    def encode_part(self, image: Array, quality: int, **options: int) -> bytes:
        sixteenths = round(16 * step_for(quality))
        planes = [image] if image.ndim == 2 else np.moveaxis(in_bands(to_ycbcr, image), 2, 0)
        codes = [self.encode_plane(plane, sixteenths / 16, **options) for plane in planes]
        return sixteenths.to_bytes(2) + join(codes)

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        step, size = int.from_bytes(code[:2]) / 16, shape[:2]
        codes = split(code[2:], 1 if shape == size else 3)
        planes = [self.decode_plane(part, size, step)[: size[0], : size[1]] for part in codes]
        return planes[0] if shape == size else in_bands(from_ycbcr, to_pixels(planes))


def _grid(plane: Array) -> Array:
    """A view of a plane's 4 x 4 blocks: (block row, block column, u, v)."""
    return plane.reshape(len(plane) // 4, 4, -1, 4).swapaxes(1, 2)


class Lapped(_ByPlane):
    name = "lapped"
    traits = Traits(
        options={
            "overlap": Option(
                "the filters' strength, in per cent: 0 to 200; 100 by default", range(201)
            )
        }
    )

    def _prefilter(self, overlap: int) -> Array:
        return np.asarray(self.lab.prefilter(np.eye(2) + overlap / 100 * (V - np.eye(2))))

    def encode_plane(self, plane: Array, step: float, overlap: int = 100) -> bytes:
        fine = _grid(
            np.array(self.lab.lapped_encode(padded(plane, 16, 16), self._prefilter(overlap), step))
        )
        coarse = _grid(fine[:, :, 0, 0].copy())
        fine[:, :, 0, 0] = 0
        dc = coarse[:, :, 0, 0]  # each less the one on its left; in the first column, the one above
        dc[:, 1:], dc[1:, 0] = np.diff(dc), np.diff(dc[:, 0])
        return bytes([overlap]) + join([encode_levels(coarse), encode_levels(fine)])

    def decode_plane(self, code: bytes, shape: Shape, step: float) -> Array:
        rows, columns = grid_shape(shape, 16)
        first, second = split(code[1:], 2)
        coarse = decode_levels(first, (rows, columns, 4, 4))
        fine = decode_levels(second, (4 * rows, 4 * columns, 4, 4))
        dc = coarse[:, :, 0, 0]
        dc[:, 0] = np.cumsum(dc[:, 0])
        dc[:] = np.cumsum(dc, axis=1)
        fine[:, :, 0, 0] = coarse.swapaxes(1, 2).reshape(4 * rows, -1)
        levels = fine.swapaxes(1, 2).reshape(16 * rows, -1)
        return np.asarray(self.lab.lapped_decode(levels, self._prefilter(code[0]), step))


class Intra(_ByPlane):
    name = "intra"
    traits = Traits(
        options={
            "price": Option(
                "of a bit when choosing modes, in per cent of the usual: 0 to 1000", range(1001)
            )
        }
    )

    def encode_plane(self, plane: Array, step: float, price: int = 100) -> bytes:
        modes, levels = self.lab.intra_encode(
            padded(plane, 8, 8), step, price / 100 * PRICE * step**2
        )
        return join([encode_labels(np.asarray(modes), 9), encode_levels(np.asarray(levels))])

    def decode_plane(self, code: bytes, shape: Shape, step: float) -> Array:
        grid = grid_shape(shape, 8)
        first, second = split(code, 2)
        modes, levels = decode_labels(first, grid, 9), decode_levels(second, (*grid, 8, 8))
        return np.asarray(self.lab.intra_decode(modes, levels, step))


CODECS = [Lapped, Intra]
