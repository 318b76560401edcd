"""The codecs `lapped` and `intra`: the exercises, then the context coder `common.levels`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from codeclab.studio.media.images import Array
from codeclab.studio.rows import Option, Row, Shape, step_for
from refcodecs.common.parts import join, split

V = np.array([[1.25, 0.5], [-0.25, 1.125]])  # the pre-filter's matrix, at an overlap of 100 %
PRICE = 0.1  # of a bit, in squared errors, for each squared step


def sixteenths(quality: int | None) -> int:
    """The step, as a file holds it."""
    return round(16 * step_for(quality or 100))


def _padded(plane: Array, N: int) -> Array:
    return np.pad(plane, [(0, -side % N) for side in plane.shape], mode="edge")


def _prefilter(lab: Any, overlap: int) -> Array:
    return np.asarray(lab.prefilter(np.eye(2) + overlap / 100 * (V - np.eye(2))))


def _grid(plane: Array) -> Array:
    """A view of a plane's 4 x 4 blocks: (block row, block column, u, v)."""
    return plane.reshape(len(plane) // 4, 4, -1, 4).swapaxes(1, 2)


def _encode_lapped(lab: Any, plane: Array, step: float, overlap: int = 100) -> bytes:
    from refcodecs.common.levels import encode_levels

    fine = _grid(np.array(lab.lapped_encode(_padded(plane, 16), _prefilter(lab, overlap), step)))
    coarse = _grid(fine[:, :, 0, 0].copy())
    fine[:, :, 0, 0] = 0
    dc = coarse[:, :, 0, 0]  # each less the one on its left; in the first column, the one above
    dc[:, 1:], dc[1:, 0] = np.diff(dc), np.diff(dc[:, 0])
    return bytes([overlap]) + join([encode_levels(coarse), encode_levels(fine)])


def _decode_lapped(lab: Any, code: bytes, shape: Shape, step: float) -> Array:
    from refcodecs.common.levels import decode_levels

    rows, columns = (-(-side // 16) for side in shape)
    first, second = split(code[1:], 2)
    coarse = decode_levels(first, (rows, columns, 4, 4))
    fine = decode_levels(second, (4 * rows, 4 * columns, 4, 4))
    dc = coarse[:, :, 0, 0]
    dc[:, 0] = np.cumsum(dc[:, 0])
    dc[:] = np.cumsum(dc, axis=1)
    fine[:, :, 0, 0] = coarse.swapaxes(1, 2).reshape(4 * rows, -1)
    levels = fine.swapaxes(1, 2).reshape(16 * rows, -1)
    return np.asarray(lab.lapped_decode(levels, _prefilter(lab, code[0]), step))


def _encode_intra(lab: Any, plane: Array, step: float, price: int = 100) -> bytes:
    from refcodecs.common.levels import encode_labels, encode_levels

    modes, levels = lab.intra_encode(_padded(plane, 8), step, price / 100 * PRICE * step**2)
    return join([encode_labels(np.asarray(modes), 9), encode_levels(np.asarray(levels))])


def _decode_intra(lab: Any, code: bytes, shape: Shape, step: float) -> Array:
    from refcodecs.common.levels import decode_labels, decode_levels

    grid = tuple(-(-side // 8) for side in shape)
    first, second = split(code, 2)
    modes, levels = decode_labels(first, grid, 9), decode_levels(second, (*grid, 8, 8))
    return np.asarray(lab.intra_decode(modes, levels, step))


def _by_plane(
    summary: str, encode: Callable[..., bytes], decode: Callable[..., Array], **options: Option
) -> Row:
    """Return the row for a codec of one plane. Colour is three planes: Y, Cb and Cr."""

    def encode_image(lab: Any, image: Array, quality: int | None, **settings: int) -> bytes:
        from refcodecs.colour import in_bands, to_ycbcr

        planes = [image] if image.ndim == 2 else np.moveaxis(in_bands(to_ycbcr, image), 2, 0)
        codes = [encode(lab, plane, sixteenths(quality) / 16, **settings) for plane in planes]
        return sixteenths(quality).to_bytes(2) + join(codes)

    def decode_image(lab: Any, code: bytes, shape: Shape, lossless: bool) -> Array:
        from refcodecs.colour import from_ycbcr, in_bands, to_pixels

        step, size = int.from_bytes(code[:2]) / 16, shape[:2]
        codes = split(code[2:], 1 if shape == size else 3)
        planes = [decode(lab, part, size, step)[: size[0], : size[1]] for part in codes]
        return planes[0] if shape == size else in_bands(from_ycbcr, to_pixels(planes))

    return Row(summary, encode_image, decode_image, lab="lapped", colour=True, options=options)


ROWS = {
    "lapped": _by_plane(
        "a two-stage 4 x 4 lapped transform: the idea of JPEG XR, not its format",
        _encode_lapped,
        _decode_lapped,
        overlap=Option("the filters' strength, in per cent: 0 to 200; 100 by default", range(201)),
    ),
    "intra": _by_plane(
        "blocks predicted from their neighbours: the idea of H.264, not its format",
        _encode_intra,
        _decode_intra,
        price=Option(
            "of a bit when choosing modes, in per cent of the usual: 0 to 1000", range(1001)
        ),
    ),
}
