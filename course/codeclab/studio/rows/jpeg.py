"""The codec of the lab `jpeg`, and how the four JPEG codecs tell their files apart."""

from typing import Any

from codeclab.studio.media.images import Array
from codeclab.studio.rows import Option, Row, Standard
from refcodecs.common.markers import START, walk

PROGRESSIVE, LOSSLESS, HIERARCHICAL, JPEG_LS = 0xC2, 0xC3, 0xDE, 0xF7
_FRAMES = {*range(0xC0, 0xD0), HIERARCHICAL, JPEG_LS} - {0xC4, 0xC8, 0xCC}


def first_frame(file: bytes) -> int | None:
    """Return the marker of a JPEG's first frame, or 0 if it has none; None for any other file.

    This runs on every file that `decode` is given, also where no JPEG reference is installed.
    """
    if not file.startswith(START):
        return None
    return next((place.marker for place in walk(file) if place.marker in _FRAMES), 0)


def describe(file: bytes, limit: int) -> dict[str, str]:
    from refcodecs import jpeg

    return jpeg.describe(file, limit)


def _read(file: bytes, limit: int) -> Array:
    from refcodecs import jpeg

    return jpeg.decode(file, limit)


def _is_sequential(file: bytes) -> bool:
    """Unsupported processes come here too, to be refused by name."""
    return first_frame(file) not in (None, PROGRESSIVE, LOSSLESS, HIERARCHICAL, JPEG_LS)


def _sampling(text: str) -> Any:
    from refcodecs.jpeg.encoder import sampling_factors

    return sampling_factors(text)


SAMPLING = Option("420 (the default), 422, 440, 444, 411, or factors: 2x2,2x1,1x1", _sampling)
RESTART = Option("the MCUs between restart markers; 0 (the default) for none", range(2**16))
QUALITIES = (5, 15, 30, 50, 75, 90, 95)

ROWS = {
    "jpeg": Row(
        "sequential JPEG, which every browser opens",
        lambda lab, image, quality, **options: lab.encode(image, quality, **options),
        Standard(".jpg", _is_sequential, _read, describe),
        qualities=QUALITIES,
        options={
            "sampling": SAMPLING,
            "optimise": Option("yes: the best Huffman tables for this image", (False, True)),
            "restart": RESTART,
            "baseline": Option("no: let steps pass 255, in an extended file", (False, True)),
        },
        my_encode=lambda lab, image, quality: lab.jpeg_file(image, quality, 2),
    ),
}
