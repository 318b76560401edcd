"""The vector DCT with classified VQ.

exercises            what students write
codec, full          the codec of the exercises alone, which is given; the whole one
coder                every coder of the thesis
model, training      what both sides agree on, and how it is learnt
masks, classifiers   two parts of that: zonal masks, and shells of vectors
transforms           what the thesis compares the vector DCT with
"""

from refcodecs.vector_dct.coder import decode, encode
from refcodecs.vector_dct.exercises import (
    choose_masks,
    coupling,
    dct_family,
    inverse_vector_dct,
    share_bits,
    shell_thresholds,
    vdct_decode,
    vdct_encode,
    vector_dct,
)
from refcodecs.vector_dct.model import Model, read_model_file
from refcodecs.vector_dct.training import train, training_blocks

__all__ = [
    "Model",
    "choose_masks",
    "coupling",
    "dct_family",
    "decode",
    "encode",
    "inverse_vector_dct",
    "read_model_file",
    "share_bits",
    "shell_thresholds",
    "train",
    "training_blocks",
    "vdct_decode",
    "vdct_encode",
    "vector_dct",
]
