"""The multi-KLT coder."""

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
