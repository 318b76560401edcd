"""The coders of the lossless thesis.

exercises                         what students write
codec, full                       the codec of the exercises alone, which is given; the whole one
schemes                           the choices that make one coder of the thesis
coder                             an image through a scheme, and back
colours, decorrelator, variable   three steps of a scheme: colour, MED, variable error bits
"""

from refcodecs.segmentation.coder import decode, encode, regions, streams
from refcodecs.segmentation.exercises import (
    EIGHT,
    FOUR,
    context_of,
    decode_errors,
    encode_errors,
    error_bits,
    grow,
    join_colour,
    regrow,
    sign_test,
    split_colour,
)
from refcodecs.segmentation.schemes import Scheme, predictive

__all__ = [
    "EIGHT",
    "FOUR",
    "Scheme",
    "context_of",
    "decode",
    "decode_errors",
    "encode",
    "encode_errors",
    "error_bits",
    "grow",
    "join_colour",
    "predictive",
    "regions",
    "regrow",
    "sign_test",
    "split_colour",
    "streams",
]
