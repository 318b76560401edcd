"""Reading a whole JPEG-LS file."""

import struct
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from refcodecs.colour import in_bands
from refcodecs.common.container import LIMIT, FormatError
from refcodecs.common.types import Array
from refcodecs.jpegls import transforms
from refcodecs.jpegls.exercises import Coding, Thresholds
from refcodecs.jpegls.lines import Tracks, region_table
from refcodecs.jpegls.markers import (
    APP0,
    APP8,
    COM,
    DRI,
    LSE,
    SOF55,
    SOF57,
    SOS,
    Frame,
    Presets,
    Scan,
    intervals,
    segments,
)
from refcodecs.jpegls.scan_decoder import decode_turns, unstuff


@dataclass(frozen=True)
class CodedScan:
    """A scan, with all that held where it stood in the file."""

    header: Scan
    tracks: Tracks
    turns: int
    coding: Coding
    T: Thresholds
    restart: int
    code: memoryview


@dataclass(frozen=True)
class Contents:
    frame: Frame
    transform: str
    scans: list[CodedScan]


def parse(file: bytes, limit: int = LIMIT) -> Contents:
    """Read and check every header, and decode nothing."""
    try:
        return _parse(file, limit)
    except FormatError:
        raise
    except struct.error:
        raise FormatError("has a damaged header: a segment has the wrong length") from None
    except ValueError as error:
        raise FormatError(f"has a header that cannot be used: {error}") from None


def _parse(file: bytes, limit: int) -> Contents:
    frame, oversize, presets, restart, transform = None, None, Presets(), 0, "none"
    scans: list[CodedScan] = []
    for marker, body, code in segments(file):
        if marker == SOF55 and not frame:
            frame = Frame.from_bytes(body)
        elif marker == SOF57:
            raise FormatError("uses the extensions of JPEG-LS part 2, which are not supported")
        elif marker == LSE and body[:1] == b"\1":
            presets = Presets.from_bytes(body)
        elif marker == LSE and body[:1] == b"\4" and len(body) in (6, 8, 10):  # C.2.4.1.4
            size = len(body) // 2 - 1
            oversize = int.from_bytes(body[2 : 2 + size]), int.from_bytes(body[2 + size :])
        elif marker == DRI and 2 <= len(body) <= 4:
            restart = int.from_bytes(body)
        elif marker == APP8 and body[:-1] == transforms.TAG:
            if body[-1] >= len(transforms.TRANSFORMS):
                raise FormatError(f"uses HP's colour transform {body[-1]}, which is not supported")
            transform = transforms.TRANSFORMS[body[-1]]
        elif marker == SOS and frame and len(scans) < len(frame.ids):
            frame = frame if scans else _sized(frame, oversize, limit)
            scan = Scan.from_bytes(body, frame)
            settings = presets.resolve(frame.bits, scan.near)
            scans.append(CodedScan(scan, *scan.layout(frame), *settings, restart, code))
        elif not (APP0 <= marker < APP0 + 16 or marker in (COM, LSE)):
            raise FormatError(f"has the marker FF {marker:02X} where JPEG-LS allows none such")
    coded = sorted(c for scan in scans for c in scan.header.components)
    if not frame or coded != list(range(len(frame.ids))):
        raise FormatError("is damaged: its scans do not hold each component once")
    if transform != "none" and (len(frame.ids) != 3 or len(set(frame.sampling)) > 1):
        raise FormatError("names a colour transform, but has no three components of one size")
    return Contents(frame, transform, scans)


def _sized(frame: Frame, oversize: tuple[int, int] | None, limit: int) -> Frame:
    if oversize:
        frame = replace(frame, rows=oversize[0], columns=oversize[1])
    if not frame.columns:
        raise FormatError("claims a width of 0")
    if not frame.rows:
        raise FormatError("leaves its height to a DNL marker, which is not supported")
    if (claimed := frame.rows * frame.columns) > limit:
        raise FormatError(f"claims {claimed:,} pixels, past the limit of {limit:,}")
    if frame.columns > 2**20:  # a line takes far more memory than its share of the image
        raise FormatError(f"claims {frame.columns:,} columns, past the limit of {2**20:,}")
    return frame


def _decode_scan(scan: CodedScan, samples: Array, trace: Array | None) -> None:
    regions, first = region_table(scan.coding, scan.T), 0
    for code in intervals(scan.code):
        stop = min(first + (scan.restart or scan.turns), scan.turns)
        # Fill bytes may stand before a marker, and coded bytes never end in FF.
        words, count = unstuff(np.frombuffer(bytes(code).rstrip(b"\xff"), np.uint8))
        used = decode_turns(words, samples, scan.tracks, first, stop, regions, scan.coding, trace)
        if first == stop or not 0 <= used <= count:
            raise FormatError("is damaged or cut short: its bits do not make an image")
        first = stop
    if first < scan.turns:
        raise FormatError("is damaged or cut short: a restart marker is missing")


def _samples(contents: Contents, trace: Array | None = None) -> Array:
    frame = contents.frame
    samples = np.zeros(frame.padded_shape, np.uint16)
    for scan in contents.scans:
        _decode_scan(scan, samples, trace)
    if contents.transform != "none":
        inverse = partial(transforms.inverse, name=contents.transform, bits=frame.bits)
        samples = in_bands(inverse, samples)
    return samples.astype(np.uint8) if frame.bits <= 8 else samples


def decode_components(file: bytes, limit: int = LIMIT) -> list[Array]:
    """Return each component at its own size: uint8 up to 8 bits, and else uint16."""
    contents = parse(file, limit)
    samples, shapes = (
        _samples(contents),
        map(contents.frame.shape_of, range(len(contents.frame.ids))),
    )
    return [samples[:rows, :columns, c] for c, (rows, columns) in enumerate(shapes)]


def decode(file: bytes, limit: int = LIMIT) -> Array:
    """Return the image, (rows, columns) or (rows, columns, channels), or raise FormatError.

    Samples keep their values, in uint8 up to 8 bits and else in uint16. Those of a subsampled
    component are repeated. A claim of more than `limit` pixels is refused before any is decoded.
    """
    return image_of(parse(file, limit))


def image_of(contents: Contents, trace: Array | None = None) -> Array:
    """Decode a parsed file, and fill in a `trace` as `decode_turns` does."""
    frame, samples = contents.frame, _samples(contents, trace)
    image, (most_H, most_V) = samples[: frame.rows], frame.largest
    for c, (H, V) in enumerate(frame.sampling):
        if frame.largest != (H, V):
            y, x = np.arange(frame.rows) * V // most_V, np.arange(frame.columns) * H // most_H
            image[..., c] = samples[y[:, None], x, c]
    return image[..., 0] if len(frame.ids) == 1 else image
