"""The codec `video`. It takes an image as one I frame; `studio.clips` gives it whole clips."""

from typing import Any

from codeclab.studio.media.images import Array
from codeclab.studio.rows import Option, Row, Shape, step_for


def _encode(lab: Any, image: Array, quality: int | None, **options: Any) -> bytes:
    from refcodecs.video.codec import Encoder

    return Encoder(lab, [image.shape], step_for(quality or 100), **options).encode([image])


def _decode(lab: Any, code: bytes, shape: Shape, lossless: bool) -> Array:
    from refcodecs.video.codec import Decoder

    return Decoder(lab, [shape]).decode(code)[0]


ROWS = {
    "video": Row(
        "a Y4M clip as I and P frames, with motion compensation; an image as one I frame",
        _encode,
        _decode,
        options={
            "gop": Option(
                "the most frames from one I frame to the next; 60 by default", range(1, 10**6)
            ),
            "search": Option(
                "for motion: fast (the default), full or none", ("fast", "full", "none")
            ),
        },
    )
}
