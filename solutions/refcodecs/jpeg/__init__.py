"""Sequential JPEG (ITU-T T.81), both ways. The other modes are in `refcodecs.jpeg_modes`.

exercises             what students write
codec, full           the codec of the exercises alone, which is given; the whole one
encoder, decoder      from pixels to a file, and back
mixing                colours into planes, and back
frames                components, blocks and MCUs
sequential, entropy   a scan's tokens, also for bare blocks; and their Huffman codes
markers, parsing      a file's segments, and the frames and scans in them
metadata, layout      JFIF, Adobe and EXIF; what `codeclab info` says
spending              where in the picture the bits go
pyramids              two steps that the exercises of `jpeg_modes` are given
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
