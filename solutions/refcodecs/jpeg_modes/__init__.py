"""Progressive, lossless and hierarchical JPEG, both ways. `core` holds the exercises.

The three encoders are the writers of `refcodecs.jpeg.assembly`, given those exercises.
"""

from functools import partial

from refcodecs.jpeg import assembly
from refcodecs.jpeg_modes import core
from refcodecs.jpeg_modes.core import (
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
from refcodecs.jpeg_modes.decoder import decode

encode_progressive = partial(assembly.progressive_file, core)
encode_lossless = partial(assembly.lossless_file, core)
encode_hierarchical = partial(assembly.hierarchical_file, core)

__all__ = [
    "BARE",
    "band_tokens",
    "decode",
    "difference_tokens",
    "encode_hierarchical",
    "encode_lossless",
    "encode_progressive",
    "end_of_band",
    "expand",
    "lossless_differences",
    "point_transform",
    "pyramid",
    "refinement_tokens",
    "scan_tokens",
]
