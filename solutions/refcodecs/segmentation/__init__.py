"""The coders of the lossless thesis."""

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
