"""A decoder for every Huffman process of T.81."""

from dataclasses import replace

import numpy as np

from refcodecs.common.container import LIMIT, FormatError
from refcodecs.common.grids import ceil_div
from refcodecs.common.types import Array
from refcodecs.jpeg.decoder import picture, planes_of, sample_type
from refcodecs.jpeg.frames import Frame
from refcodecs.jpeg.markers import SOF2, SOF3
from refcodecs.jpeg.parsing import Contents, parse
from refcodecs.jpeg.sequential import read_sequential
from refcodecs.jpeg_modes.differences import read_lossless
from refcodecs.jpeg_modes.exercises import expand
from refcodecs.jpeg_modes.progressive import read_progressive


def _planes(frame: Frame, ended: bool) -> list[Array]:
    if frame.process == SOF3:
        return read_lossless(frame)
    progressive = frame.process == SOF2
    return planes_of(read_progressive(frame, ended) if progressive else read_sequential(frame))


def _corrected(reference: Array | None, difference: Array, frame: Frame) -> Array:
    """Add a differential frame's plane to the one before it (J.2)."""
    if reference is None:
        raise FormatError("has a differential frame with nothing before it to correct")
    for before, now, doubled in zip(reference.shape, difference.shape, frame.expand, strict=True):
        if before != (ceil_div(now, 2) if doubled else now):
            raise FormatError("has a frame whose size does not follow from the one before")
    total = expand(reference, difference.shape)  # int16 or wider
    total += difference
    if frame.process == SOF3:
        total = total.astype(np.uint16)  # modulo 2**16
    return np.asarray(
        total.clip(0, 2**frame.precision - 1, out=total), sample_type(frame.precision)
    )


def _climb(contents: Contents) -> list[Array]:
    """Return the planes that a hierarchy's frames add up to."""
    whole, planes = contents.image, dict[int, Array]()
    for frame in contents.frames:
        if frame.precision != whole.precision:
            raise FormatError("has a frame with another precision than its hierarchy's")
        for c, plane in zip(frame.components, _planes(frame, contents.ended), strict=True):
            planes[c.id] = (
                _corrected(planes.get(c.id), plane, frame) if frame.differential else plane
            )
    if any(c.id not in planes or planes[c.id].shape != whole.samples(c) for c in whole.components):
        raise FormatError("is damaged or cut short: its frames do not reach the whole picture")
    return [planes[c.id] for c in whole.components]


def _shorten(contents: Contents, stages: int) -> None:
    if stages < 1:
        raise ValueError("a picture needs at least one stage")
    if contents.hierarchy:
        del contents.frames[stages:]
        contents.hierarchy = replace(contents.hierarchy, shape=contents.frames[-1].shape)
    elif contents.image.marker == SOF2:
        del contents.image.scans[stages:]
    contents.ended = True


def decode(
    file: bytes, limit: int = LIMIT, *, as_stored: bool = False, stages: int | None = None
) -> Array:
    """As `refcodecs.jpeg.decode`, for progressive, lossless and hierarchical files too.

    Samples of over 8 bits come as uint16, and none are rescaled. With `stages`, stop after so many
    scans of a progressive file, or frames of a hierarchical one, which gives a smaller picture.
    """
    contents = parse(file, limit)
    if stages is not None:
        _shorten(contents, stages)
    planes = _climb(contents) if contents.hierarchy else _planes(contents.image, contents.ended)
    return picture(contents, planes, as_stored)
