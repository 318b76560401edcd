"""JBIG (ITU-T T.82), in its sequential mode.

exercises          what students write
codec, full        the codec of the exercises alone, which is given; the whole one
encoder, decoder   whole files
segments           a file taken apart
stripes            the decoder's loop
"""

from refcodecs.bilevel.decoder import decode, decode_samples
from refcodecs.bilevel.encoder import encode, encode_samples
from refcodecs.bilevel.exercises import (
    THREE_LINES,
    TWO_LINES,
    contexts,
    decisions,
    find_period,
    from_planes,
    jbig_file,
    qm_decode,
    qm_encode,
    qm_step,
    read_bits,
    to_planes,
)
from refcodecs.bilevel.segments import describe

__all__ = [
    "THREE_LINES",
    "TWO_LINES",
    "contexts",
    "decisions",
    "decode",
    "decode_samples",
    "describe",
    "encode",
    "encode_samples",
    "find_period",
    "from_planes",
    "jbig_file",
    "qm_decode",
    "qm_encode",
    "qm_step",
    "read_bits",
    "to_planes",
]
