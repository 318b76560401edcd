"""The codecs of the lab `jpeg_modes`."""

from typing import Any

from codeclab.studio.media.images import Array
from codeclab.studio.rows import Option, Row, Standard, jpeg


def _read(file: bytes, limit: int) -> Array:
    from refcodecs import jpeg_modes

    return jpeg_modes.decode(file, limit)


def _standard(marker: int, deep: bool = False) -> Standard:
    return Standard(
        ".jpg", lambda file: jpeg.first_frame(file) == marker, _read, jpeg.describe, deep=deep
    )


def _progressive(lab: Any, image: Array, quality: int, **options: Any) -> bytes:
    from refcodecs.jpeg_modes import codec

    return codec.progressive_file(lab, image, quality, **options)


def _lossless(lab: Any, image: Array, quality: None, **options: Any) -> bytes:
    from refcodecs.jpeg_modes import codec

    return codec.lossless_file(lab, image, **options)


def _hierarchical(lab: Any, image: Array, quality: int | None, **options: Any) -> bytes:
    from refcodecs.jpeg_modes import codec

    return codec.hierarchical_file(lab, image, quality, **options)


ROWS = {
    "jpeg-progressive": Row(
        "JPEG in scans that sharpen the whole picture",
        _progressive,
        _standard(jpeg.PROGRESSIVE),
        lab="jpeg_modes",
        qualities=jpeg.QUALITIES,
        options={
            "script": Option(
                "mixed (the default), spectral or successive", ("mixed", "spectral", "successive")
            ),
            "sampling": jpeg.SAMPLING,
            "restart": jpeg.RESTART,
        },
    ),
    "jpeg-lossless": Row(
        "JPEG's predictive mode, for up to 16 bits",
        _lossless,
        _standard(jpeg.LOSSLESS, deep=True),
        lab="jpeg_modes",
        lossless=True,
        qualities=(),
        options={
            "predictor": Option("1 to 7; 7 by default", range(1, 8)),
            "precision": Option("the bits in a sample, 2 to 16; by default 8 or 16", range(2, 17)),
            "restart": Option("the rows between restart markers; 0 for none", range(2**16)),
        },
    ),
    "jpeg-hierarchical": Row(
        "JPEG as a pyramid of frames that double in size",
        _hierarchical,
        _standard(jpeg.HIERARCHICAL, deep=True),
        lab="jpeg_modes",
        lossless=True,
        qualities=jpeg.QUALITIES,
        options={
            "levels": Option("the number of frames, 1 to 16; 3 by default", range(1, 17)),
            "sampling": jpeg.SAMPLING,
        },
    ),
}
