"""Progressive, lossless and hierarchical JPEG, both ways.

exercises          what students write
codec, full        the codec of the exercises alone, which is given; the whole one
writers, scripts   given: files of the exercises' tokens; the order of progressive scans
decoder            any mode, from a file to its picture
progressive        reading progressive scans
differences        reading lossless scans, and those of DC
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
