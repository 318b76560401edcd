"""Sequential JPEG (ITU-T T.81), both ways. `exercises` is what students write.

`encode` and `decode` take whole files, and `encode_blocks` and `decode_blocks` bare coefficients.
The other modes are in `refcodecs.jpeg_modes`.
"""

from refcodecs.common.grids import padded
from refcodecs.jpeg.decoder import decode, restore_plane
from refcodecs.jpeg.encoder import encode
from refcodecs.jpeg.exercises import (
    CHROMINANCE_STEPS,
    EOB,
    LUMINANCE_STEPS,
    STANDARD_TABLES,
    ZRL,
    block_tokens,
    encode_scan,
    headers,
    huffman_code,
    jpeg_file,
    magnitude_code,
    pack_bits,
    put,
    quality_table,
    quantise_plane,
    zigzag_order,
)
from refcodecs.jpeg.layout import describe
from refcodecs.jpeg.pyramids import reduce, through_dct
from refcodecs.jpeg.sequential import decode_blocks, encode_blocks

__all__ = [
    "CHROMINANCE_STEPS",
    "EOB",
    "LUMINANCE_STEPS",
    "STANDARD_TABLES",
    "ZRL",
    "block_tokens",
    "decode",
    "decode_blocks",
    "describe",
    "encode",
    "encode_blocks",
    "encode_scan",
    "headers",
    "huffman_code",
    "jpeg_file",
    "magnitude_code",
    "pack_bits",
    "padded",
    "put",
    "quality_table",
    "quantise_plane",
    "reduce",
    "restore_plane",
    "through_dct",
    "zigzag_order",
]
