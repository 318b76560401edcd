"""The codec of the lab `bilevel`."""

from typing import Any

import numpy as np

from codeclab.studio.media.images import Array
from codeclab.studio.rows import Option, Row, Standard


def _recognises(file: bytes) -> bool:
    """JBIG has no magic number: go by the fields of its header that have few possible values."""
    if len(file) < 20:
        return False
    lowest, highest, planes, fill = file[:4]
    reach, _, order, options = file[16:20]
    spare_bits_are_clear = fill == 0 and reach < 128 and order < 16 and options < 128
    return spare_bits_are_clear and lowest <= highest < 32 and planes > 0


def _read(file: bytes, limit: int) -> Array:
    from refcodecs import bilevel

    return bilevel.decode(file, limit)


def _describe(file: bytes, limit: int) -> dict[str, str]:
    from refcodecs import bilevel

    return bilevel.describe(file, limit)


def _my_encode(lab: Any, image: Array, quality: None) -> bytes:
    if image.ndim == 2 and image.dtype == np.uint8 and np.isin(image, (0, 255)).all():
        return bytes(lab.jbig_file((image == 0).astype(np.uint8)[None]))
    channels = np.moveaxis(np.atleast_3d(image), 2, 0)
    planes = [lab.to_planes(channel, 8 * image.itemsize) for channel in channels]
    return bytes(lab.jbig_file(np.concatenate(planes)))


ROWS = {
    "jbig": Row(
        "JBIG (T.82): black and white, or Gray-coded bit planes",
        lambda lab, image, quality, **options: lab.encode(image, **options),
        Standard(".jbg", _recognises, _read, _describe, channels=(1, 3, 4), deep=True),
        lab="bilevel",
        lossless=True,
        qualities=(),
        options={
            "lines": Option("3 (the default) or 2: the lines of the template", (2, 3)),
            "typical": Option("yes (the default) or no: typical prediction", (True, False)),
            "reach": Option(
                "the adaptive pixel's furthest move: 0 to 127; 8 by default", range(128)
            ),
            "stripe": Option("the rows in a stripe; 128 by default", range(1, 2**32)),
        },
        my_encode=_my_encode,
    ),
}
