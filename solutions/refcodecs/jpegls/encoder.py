"""Writing a whole JPEG-LS file."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from refcodecs.colour import in_bands
from refcodecs.common.types import Array
from refcodecs.jpeg.exercises import segment
from refcodecs.jpegls import transforms
from refcodecs.jpegls.exercises import finished
from refcodecs.jpegls.lines import region_table
from refcodecs.jpegls.markers import (
    APP8,
    DRI,
    EOI,
    INTERLEAVES,
    LONGEST_SIDE,
    RST,
    SOI,
    Frame,
    Presets,
    Scan,
)
from refcodecs.jpegls.scan_encoder import encode_turns

DEFAULTS = Presets()


def encode(
    image: Array,
    near: int = 0,
    *,
    bits: int | None = None,
    interleave: str = "line",
    presets: Presets = DEFAULTS,
    restart: int = 0,
    transform: str = "none",
) -> bytes:
    """Return the file for a uint8 or uint16 image of 1 to 4 channels, or raise ValueError.

    No sample comes back further than `near` from its value. `bits`, from 2 to 16, is by default
    that of the array's type. `restart` is the number of rows between restart markers, or 0.
    """
    if image.dtype not in (np.uint8, np.uint16) or image.ndim not in (2, 3):
        raise ValueError("an image is a uint8 or uint16 array with 2 or 3 axes")
    samples = np.atleast_3d(image)
    rows, columns, count = samples.shape
    frame = _frame(8 * image.itemsize if bits is None else bits, rows, columns, [(1, 1)] * count)
    _check_samples(samples, frame, presets, near)
    tag = b""
    if transform != "none":
        if transform not in transforms.TRANSFORMS:
            raise ValueError(f"the transform is one of {', '.join(transforms.TRANSFORMS)}")
        if (
            count != 3
            or near
            or presets.MAXVAL
            or frame.bits not in (8, 16)
            or interleave == "none"
        ):
            raise ValueError("a colour transform needs lossless, interleaved RGB of 8 or 16 bits")
        samples = in_bands(partial(transforms.forward, name=transform, bits=frame.bits), samples)
        tag = segment(APP8, transforms.TAG + bytes([transforms.TRANSFORMS.index(transform)]))
    samples = np.require(samples, np.uint16, ["C", "W"])  # one type, so the loops compile once
    return b"".join(_pieces(samples, frame, near, interleave, presets, restart, tag))


def encode_components(
    planes: Sequence[Array],
    sampling: Sequence[tuple[int, int]],
    near: int = 0,
    *,
    bits: int = 8,
    interleave: str = "line",
) -> bytes:
    """As `encode`, for planes of different sizes. `sampling` has the factors (H, V) of each."""
    if len(planes) != len(sampling) or any(plane.dtype.kind != "u" for plane in planes):
        raise ValueError("each plane needs unsigned samples, and a pair of sampling factors")
    rows, columns = np.max([plane.shape for plane in planes], axis=0).tolist()
    frame = _frame(bits, rows, columns, sampling)
    samples = np.empty(frame.padded_shape, np.uint16)
    for c, plane in enumerate(planes):
        if plane.shape != frame.shape_of(c):
            raise ValueError(f"plane {c} must have the shape {frame.shape_of(c)}")
        _check_samples(plane, frame, DEFAULTS, near)
        samples[:, : plane.shape[1], c] = plane[-1]  # the last line fills up the last turn
        samples[: len(plane), : plane.shape[1], c] = plane
    return b"".join(_pieces(samples, frame, near, interleave, DEFAULTS, 0, b""))


def _frame(bits: int, rows: int, columns: int, sampling: Sequence[tuple[int, int]]) -> Frame:
    if not (0 < rows <= LONGEST_SIDE and 0 < columns <= LONGEST_SIDE):
        raise ValueError(f"each side must have from 1 to {LONGEST_SIDE:,} pixels")
    frame = Frame(bits, rows, columns, tuple(range(1, len(sampling) + 1)), tuple(sampling))
    frame.check()
    return frame


def _check_samples(samples: Array, frame: Frame, presets: Presets, near: int) -> None:
    (_, MAXVAL, *_), _ = presets.resolve(frame.bits, near)
    if (top := int(samples.max())) > MAXVAL:
        raise ValueError(f"a sample is {top}, and with these settings they end at {MAXVAL}")


def _pieces(
    samples: Array,
    frame: Frame,
    near: int,
    interleave: str,
    presets: Presets,
    restart: int,
    tag: bytes,
) -> Iterator[bytes]:
    if interleave not in INTERLEAVES:
        raise ValueError(f"the interleave mode is one of {', '.join(INTERLEAVES)}")
    if not 0 <= restart <= LONGEST_SIDE:
        raise ValueError(f"the restart interval runs from 0 to {LONGEST_SIDE:,}")
    coding, T = presets.resolve(frame.bits, near)
    yield bytes([0xFF, SOI]) + tag + frame.to_bytes()
    if presets != DEFAULTS or frame.bits > 12:  # as CharLS does, for decoders with wrong defaults
        yield Presets(coding[1], *T, coding[5]).to_bytes()
    if restart:
        yield segment(DRI, restart.to_bytes(2))
    components, regions = tuple(range(len(frame.ids))), region_table(coding, T)
    scans = [Scan(components, near, interleave)]
    if interleave == "none" or len(components) == 1:
        scans = [Scan((c,), near, "none") for c in components]
    for scan in scans:
        tracks, turns = scan.layout(frame)
        yield scan.to_bytes(frame)
        for number, first in enumerate(range(0, turns, restart or turns)):
            if number:
                yield bytes([0xFF, RST + (number - 1) % 8])
            stop = min(first + (restart or turns), turns)
            yield finished(*encode_turns(samples, tracks, first, stop, regions, coding))
    yield bytes([0xFF, EOI])
