"""The codec of the lab `prediction`."""

from typing import Any

from codeclab.studio.media.images import Array
from codeclab.studio.rows import Option, Row, Shape, step_for

PREDICTORS = range(1, 9)  # lossless JPEG's seven, and MED


def near_for(quality: int | None) -> int:
    """The largest error for a quality: the step 2 * near + 1 is the odd one nearest `step_for`."""
    return int(step_for(quality or 100) // 2)


def _encode(lab: Any, image: Array, quality: int | None, predictor: int = 8) -> bytes:
    near = near_for(quality)
    return bytes([predictor, near]) + bytes(lab.prediction_encode(image, predictor, near))


def _decode(lab: Any, code: bytes, shape: Shape, lossless: bool) -> Any:
    predictor, near = code[:2]
    if predictor not in PREDICTORS or near > 127:
        raise ValueError("its predictor or its largest error is out of range")
    return lab.prediction_decode(code[2:], shape, predictor, near)


ROWS = {
    "dpcm": Row(
        "each pixel's prediction error, in Rice codes",
        _encode,
        _decode,
        lab="prediction",
        lossless=True,
        qualities=(25, 40, 55, 70, 85),
        options={"predictor": Option("1 to 7 for lossless JPEG's, or 8 for MED", PREDICTORS)},
    )
}
