"""The multi-KLT coder.

exercises              what students write
codec, full            the codec of the exercises alone, which is given; the whole one
coder                  the coder with all its variants
design, choosing       from blocks to KLTs; each block's choice among them
matrices, signalling   how the KLTs and the choices go into a file
"""

from refcodecs.multi_klt.coder import Variant, decode, encode
from refcodecs.multi_klt.design import Design
from refcodecs.multi_klt.exercises import (
    band_features,
    class_klts,
    gain_at_equal_rate,
    k_medians,
    multi_klt_decode,
    multi_klt_encode,
    preselect,
    reassign,
    select_transform,
)

__all__ = [
    "Design",
    "Variant",
    "band_features",
    "class_klts",
    "decode",
    "encode",
    "gain_at_equal_rate",
    "k_medians",
    "multi_klt_decode",
    "multi_klt_encode",
    "preselect",
    "reassign",
    "select_transform",
]
