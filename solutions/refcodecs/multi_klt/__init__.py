"""The multi-KLT coder. `core` holds the exercises, and the other modules the thesis's variants."""

from refcodecs.multi_klt.codec import Variant, decode, encode
from refcodecs.multi_klt.core import (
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
from refcodecs.multi_klt.design import Design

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
