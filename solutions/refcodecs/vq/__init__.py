"""Vector quantisation."""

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
