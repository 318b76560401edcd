"""The codec `dpcm`: a byte for the predictor, one for the largest error, and the lab's code."""

from typing import Protocol

from refcodecs.common.codec import Option, Traits, step_for
from refcodecs.common.contained import Contained
from refcodecs.common.types import Array, Shape

PREDICTORS = range(1, 9)  # lossless JPEG's seven, and MED
QUALITIES = (25, 40, 55, 70, 85)


class Exercises(Protocol):
    def prediction_encode(self, image: Array, selector: int, near: int) -> bytes: ...
    def prediction_decode(
        self, code: bytes, shape: tuple[int, int], selector: int, near: int
    ) -> Array: ...


def near_for(quality: int | None) -> int:
    """The largest error for a quality: the step 2 * near + 1 is the odd one nearest `step_for`."""
    return int(step_for(quality) // 2)


class Dpcm(Contained[Exercises]):
    name = "dpcm"
    traits = Traits(
        QUALITIES,
        lossless=True,
        options={"predictor": Option("1 to 7 for lossless JPEG's, or 8 for MED", PREDICTORS)},
    )

    def encode_part(self, image: Array, quality: int | None, predictor: int = 8) -> bytes:
        near = near_for(quality)
        return bytes([predictor, near]) + bytes(self.lab.prediction_encode(image, predictor, near))

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        predictor, near = code[:2]
        if predictor not in PREDICTORS or near > 127:
            raise ValueError("its predictor or its largest error is out of range")
        return self.lab.prediction_decode(code[2:], (shape[0], shape[1]), predictor, near)


CODECS = [Dpcm]
