"""Progressive, lossless and hierarchical JPEG, both ways. `exercises` is what students write.

The three encoders are those of `writers`, given those exercises.
"""

from functools import partial

from refcodecs.jpeg_modes import exercises, writers
from refcodecs.jpeg_modes.decoder import decode
from refcodecs.jpeg_modes.exercises import (
    BARE,
    band_tokens,
    difference_tokens,
    end_of_band,
    expand,
    lossless_differences,
    point_transform,
    pyramid,
    refinement_tokens,
    scan_tokens,
)

encode_progressive = partial(writers.progressive_file, exercises)
encode_lossless = partial(writers.lossless_file, exercises)
encode_hierarchical = partial(writers.hierarchical_file, exercises)

__all__ = [
    "BARE",
    "band_tokens",
    "decode",
    "difference_tokens",
    "encode_hierarchical",
    "encode_lossless",
    "encode_progressive",
    "end_of_band",
    "exercises",
    "expand",
    "lossless_differences",
    "point_transform",
    "pyramid",
    "refinement_tokens",
    "scan_tokens",
]
