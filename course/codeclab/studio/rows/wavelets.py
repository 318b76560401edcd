"""JPEG 2000. With `--mine` the transforms and the quantiser are a student's, and the rest given."""

from typing import Any

import numpy as np

from codeclab.studio.media.images import Array
from codeclab.studio.rows import Option, Row, Standard, step_for

_CODESTREAM, _JP2 = b"\xff\x4f\xff\x51", b"\0\0\0\x0cjP  \r\n\x87\n"


def _encode(lab: Any, image: Array, quality: int | None, **options: Any) -> bytes:
    from refcodecs.wavelets.jpeg2000.encoder import encode

    scale = max(int(image.max()) / 255, 1) if image.dtype == np.uint16 else 1
    return encode(image, step=quality and scale * step_for(quality), lab=lab, **options)


def _read(file: bytes, limit: int) -> Array:
    from refcodecs.wavelets.jpeg2000.decoder import decode

    return decode(file, limit)


def _describe(file: bytes, limit: int) -> dict[str, str]:
    from refcodecs.wavelets.jpeg2000.decoder import read_headers

    stream = read_headers(file, limit)
    (rows, columns), (tile, _) = map(len, stream.area), stream.tiles[0]
    style = tile.components[0]
    colour = "RCT" if style.wavelet == "5/3" else "ICT"
    return {
        "format": "JPEG 2000, " + ("a JP2 file" if file.startswith(_JP2) else "a bare codestream"),
        "holds": f"an image, {columns} x {rows}, in {stream.channels} x {stream.depth} bits",
        "wavelet": style.wavelet + f", after the colour transform {colour}" * tile.mixes_colours,
        "levels": str(style.levels),
        "tiles": str(len(stream.tiles)),
        "code-blocks": f"{2 ** style.block[1]} x {2 ** style.block[0]}",
        "layers": f"{tile.layers}, in the order {tile.order}",
        "size": f"{len(file):,} bytes",
        "rate": f"{8 * len(file) / (rows * columns):.3f} bits per pixel",
    }


def _rate(text: str) -> float:
    try:
        if 0 < (rate := float(text)) <= 100:
            return rate
    except ValueError:
        pass
    raise ValueError("it is a number of bits per pixel, above 0 and at most 100")


ROWS = {
    "jpeg2000": Row(
        "JPEG 2000: wavelets, and bit planes cut where they pay least",
        _encode,
        Standard(
            ".j2k",
            lambda file: file.startswith((_CODESTREAM, _JP2)),
            _read,
            _describe,
            channels=(1, 2, 3, 4),
            deep=True,
            options_by_suffix={".jp2": {"jp2": True}},
        ),
        lab="wavelets",
        lossless=True,
        colour=True,
        options={
            "rate": Option("the most bits per pixel for the whole file, such as 0.5", _rate),
            "wavelet": Option("by default 5/3 if lossless, and else 9/7", ("5/3", "9/7")),
            "levels": Option("of the pyramid; 5 by default", range(9)),
            "layers": Option("of quality, each doubling the size; 1 by default", range(1, 17)),
            "block": Option("the side of a code-block; 64 by default", (4, 8, 16, 32, 64)),
            "jp2": Option("a JP2 file, not a bare codestream; so if OUT is .jp2", (False, True)),
        },
    )
}
