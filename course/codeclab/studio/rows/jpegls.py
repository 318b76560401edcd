"""JPEG-LS, the codec of the lab `jpegls`."""

import struct
from typing import Any

import numpy as np

from codeclab.errors import CodeclabError
from codeclab.studio.media.images import Array
from codeclab.studio.rows import Option, Row, Standard
from codeclab.studio.rows.prediction import near_for
from refcodecs.common.markers import walk

_SHARED = {0xD8, 0xDD, 0xFE, *range(0xE0, 0xF0)}  # with JPEG: SOI, DRI, COM and APPn
_OWN = (0xF7, 0xF8, 0xF9)  # SOF55, LSE and SOF57
_PRESETS = ("maxval", "t1", "t2", "t3", "reset")
_FRAME_END, _SCAN_START = 15, 25  # in the file of a student's `jpegls_encode`


def _encode(lab: Any, image: Array, quality: int | None, **options: Any) -> bytes:
    if quality is not None and "near" in options:
        raise ValueError("the quality sets near, so give only one of the two")
    presets = lab.Presets(*(options.pop(name, 0) for name in _PRESETS))
    return bytes(lab.encode(image, **{"near": near_for(quality), **options}, presets=presets))


def _my_encode(lab: Any, image: Array, quality: int | None) -> bytes:
    """Each channel goes through the student's grey encoder, and becomes a scan of its own."""
    if image.dtype != np.uint8 or max(image.shape) >= 2**16:
        raise CodeclabError("Your own jpegls takes 8-bit images of up to 65,535 pixels a side.")
    planes = np.moveaxis(np.atleast_3d(image), -1, 0)
    files = [bytes(lab.jpegls_encode(plane.copy(), near_for(quality))[0]) for plane in planes]
    if len(files) == 1:
        return files[0]
    frame = struct.pack(">HBHHB", 8 + 3 * len(files), 8, *image.shape[:2], len(files))
    scans = b""
    for number, file in enumerate(files, 1):
        frame += bytes([number, 0x11, 0])
        header = bytearray(file[_FRAME_END:_SCAN_START])
        header[5] = number
        scans += header + file[_SCAN_START:-2]
    return b"\xff\xd8\xff\xf7" + frame + scans + b"\xff\xd9"


def _recognises(file: bytes) -> bool:
    """JPEG starts in the same way. Past its comments and application data, the two part."""
    markers = (place.marker for place in walk(file) if place.marker not in _SHARED)
    return next(markers, None) in _OWN


def _read(file: bytes, limit: int) -> Array:
    from refcodecs.jpegls import decode

    return decode(file, limit)


def _describe(file: bytes, limit: int) -> dict[str, str]:
    from refcodecs.jpegls import parse

    contents = parse(file, limit)
    frame, code = contents.frame, sum(len(scan.code) for scan in contents.scans)
    components = f"{len(frame.ids)} component{'s' * (len(frame.ids) > 1)}"
    facts = {
        "format": "JPEG-LS (ITU-T T.87), which has no checksum",
        "holds": f"an image, {frame.columns} x {frame.rows}, {components} of {frame.bits} bits",
        "size": f"{len(file):,} bytes: {code:,} of code and {len(file) - code:,} of the rest",
        "rate": f"{8 * len(file) / (frame.rows * frame.columns):.3f} bits per pixel",
    }
    if len(set(frame.sampling)) > 1:
        facts["sampling"] = ", ".join(f"{H} x {V}" for H, V in frame.sampling)
    if contents.transform != "none":
        facts["colour transform"] = contents.transform
    for number, scan in enumerate(contents.scans, 1):
        near, MAXVAL, *_, RESET = scan.coding
        ids = ", ".join(str(frame.ids[c]) for c in scan.header.components)
        facts[f"scan {number}"] = (
            f"{len(scan.code):,} bytes for component {ids}; interleave {scan.header.interleave}; "
            + (f"errors up to {near}" if near else "lossless")
            + f"; MAXVAL {MAXVAL}, thresholds {scan.T}, RESET {RESET}"
            + f"; restart interval {scan.restart}" * bool(scan.restart)
        )
    return facts


ROWS = {
    "jpegls": Row(
        "JPEG-LS: lossless, or with a bound on every sample's error",
        _encode,
        Standard(".jls", _recognises, _read, _describe, channels=(1, 2, 3, 4), deep=True),
        lossless=True,
        qualities=(25, 40, 55, 70, 85),
        colour=True,
        options={
            "near": Option("the largest error in any sample, in place of a quality", range(256)),
            "interleave": Option("how channels take turns", ("none", "line", "sample")),
            "bits": Option("the depth of the samples, if less than 8 or 16", range(2, 17)),
            "transform": Option("HP's reversible colour transforms", ("none", "hp1", "hp2", "hp3")),
            "restart": Option("rows between restart markers", range(2**16)),
            "maxval": Option("the largest value that a sample can have", range(1, 2**16)),
            "t1": Option("the first threshold for gradients", range(1, 2**16)),
            "t2": Option("the second threshold", range(1, 2**16)),
            "t3": Option("the third threshold", range(1, 2**16)),
            "reset": Option("the count at which a context halves its sums", range(3, 2**16)),
        },
        my_encode=_my_encode,
    )
}
