"""JPEG-LS (ITU-T T.87).

exercises                    what students write
codec, full                  the codec of the exercises alone, which is given; the whole one
encoder, decoder             whole files
markers                      their segments
scan_encoder, scan_decoder   a scan's bits
lines                        the lines and contexts that those two share
spending                     where in the picture the bits go
transforms                   HP's colour transforms
"""

from refcodecs.jpegls.decoder import decode, decode_components, parse
from refcodecs.jpegls.encoder import encode, encode_components
from refcodecs.jpegls.exercises import (
    code_regular,
    code_run,
    context_of,
    golomb_parameter,
    jpegls_encode,
    limited_codeword,
    quantise_gradient,
    reduce_error,
    update_context,
)
from refcodecs.jpegls.markers import Presets

__all__ = [
    "Presets",
    "code_regular",
    "code_run",
    "context_of",
    "decode",
    "decode_components",
    "encode",
    "encode_components",
    "golomb_parameter",
    "jpegls_encode",
    "limited_codeword",
    "parse",
    "quantise_gradient",
    "reduce_error",
    "update_context",
]
