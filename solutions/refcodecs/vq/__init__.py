"""Vector quantisation.

exercises    what students write
codec        given: the codec `vq`, made of those
search       exact searches that skip most of a codebook
structured   smaller codebooks and shorter searches, for a little distortion
"""

from refcodecs.vq.exercises import (
    Codebook,
    Vectors,
    centroids,
    lbg,
    mean_removed,
    nearest,
    ring_search,
    split,
    tree_search,
    vq_decode,
    vq_encode,
)
from refcodecs.vq.search import METHODS, fast_nearest
from refcodecs.vq.structured import MeanRemoved, Multistage, ShapeGain, TreeStructured

__all__ = [
    "METHODS",
    "Codebook",
    "MeanRemoved",
    "Multistage",
    "ShapeGain",
    "TreeStructured",
    "Vectors",
    "centroids",
    "fast_nearest",
    "lbg",
    "mean_removed",
    "nearest",
    "ring_search",
    "split",
    "tree_search",
    "vq_decode",
    "vq_encode",
]
