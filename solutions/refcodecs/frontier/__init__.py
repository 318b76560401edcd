"""Two codecs that go past the theses.

exercises             what students write, of which both are made
codec, full           the codec of the exercises alone, which is given; the whole one
lossless              `frontier-lossless`: the walk over the pixels, and the file
predictors, experts   its least squares; its scales and its table
lossy                 `frontier-lossy`: colour, the quadtree and the file
blocks                its work on one block
syntax                its decisions, their contexts and their prices
polish                its last filter
dictionary, entries   what it knows beforehand, and how that is stored
spending              where in the picture either one's bits go
training              how that is learnt
"""

from refcodecs.frontier.dictionary import Dictionary
from refcodecs.frontier.exercises import (
    choose_blocks,
    code_pixels,
    fit_entry,
    learn_mix,
    local_scale,
    rd_quantise,
    rebuild_blocks,
    refine,
    t_cdf,
)
from refcodecs.frontier.lossless import lossless_decode, lossless_encode
from refcodecs.frontier.lossy import lossy_decode, lossy_encode

__all__ = [
    "Dictionary",
    "choose_blocks",
    "code_pixels",
    "fit_entry",
    "learn_mix",
    "local_scale",
    "lossless_decode",
    "lossless_encode",
    "lossy_decode",
    "lossy_encode",
    "rd_quantise",
    "rebuild_blocks",
    "refine",
    "t_cdf",
]
