"""The reference's `jpegls`: every depth, interleaving and preset, and a decoder."""

from typing import Any

from refcodecs.common.codec import Option, Traits
from refcodecs.common.container import LIMIT
from refcodecs.common.spending import Spending
from refcodecs.common.types import Array
from refcodecs.jpegls import Presets, codec, decode, encode, parse
from refcodecs.jpegls.spending import spending
from refcodecs.prediction.codec import QUALITIES, near_for

_PRESETS = ("maxval", "t1", "t2", "t3", "reset")


class JpegLs(codec.JpegLs):
    traits = Traits(
        QUALITIES,
        lossless=True,
        deep=True,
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
    )

    def encode(self, image: Array, quality: int | None, **options: Any) -> bytes:
        if quality is not None and "near" in options:
            raise ValueError("the quality sets near, so give only one of the two")
        presets = Presets(*(options.pop(name, 0) for name in _PRESETS))
        options.setdefault("near", near_for(quality))
        return encode(image, **options, presets=presets)

    def decode(self, file: bytes, limit: int = LIMIT) -> Array:
        return decode(file, limit)

    def spending(self, file: bytes, limit: int = LIMIT) -> Spending:
        return spending(parse(file, limit))

    def describe(self, file: bytes, limit: int = LIMIT) -> dict[str, str]:
        contents = parse(file, limit)
        frame, code = contents.frame, sum(len(scan.code) for scan in contents.scans)
        components = f"{len(frame.ids)} components" if len(frame.ids) > 1 else "1 component"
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
                f"{len(scan.code):,} bytes for component {ids}; "
                + f"interleave {scan.header.interleave}; "
                + (f"errors up to {near}" if near else "lossless")
                + f"; MAXVAL {MAXVAL}, thresholds {scan.T}, RESET {RESET}"
                + (f"; restart interval {scan.restart}" if scan.restart else "")
            )
        return facts


CODECS = [JpegLs]
