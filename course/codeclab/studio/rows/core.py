"""The codecs of the core labs."""

import zlib
from typing import Any

import numpy as np

from codeclab.studio.media.images import Array
from codeclab.studio.rows import Row, Shape, choice, step_for


def _packed(settings: list[int], bits: Any) -> bytes:
    return bytes(settings) + np.packbits(np.asarray(bits, dtype=np.uint8)).tobytes()


def _unpacked(code: bytes, count: int) -> Array:
    if len(code) != -(-count // 8):
        raise ValueError("the code has the wrong length")
    return np.unpackbits(np.frombuffer(code, np.uint8), count=count)


# Each integer n stands in the middle of the cell from n - 1/2 to n + 1/2, so 8 bits are exact.
_PIXELS = (-0.5, 255.5)


def _encode_pcm(lab: Any, image: Array, quality: int | None) -> bytes:
    b = choice(list(range(1, 9)), quality)
    return _packed([b], lab.encoderPCM(image, _PIXELS, b))


def _decode_pcm(lab: Any, code: bytes, shape: Shape, lossless: bool) -> Array:
    bits = _unpacked(code[1:], shape[0] * shape[1] * code[0])
    return np.reshape(lab.decoderPCM(bits, _PIXELS, code[0]), shape)


_ZONES = [(1, 5), (1, 7), (2, 6), (2, 7), (3, 7), (4, 7), (5, 7), (6, 8), (7, 9), (8, 10)]


def _encode_zonal(lab: Any, image: Array, quality: int | None) -> bytes:
    Nsel, b = choice(_ZONES, quality)
    return _packed([Nsel, b], lab.encoderDCT(image, (0, 255), 8, Nsel, b))


def _decode_zonal(lab: Any, code: bytes, shape: Shape, lossless: bool) -> Array:
    Nsel, b = code[:2]
    bits = _unpacked(code[2:], -(-shape[0] // 8) * -(-shape[1] // 8) * Nsel**2 * b)
    return np.asarray(lab.decoderDCT(bits, (0, 255), 8, Nsel, shape, b))


def compress(lab: Any, data: bytes) -> bytes:
    """The lab's code after a checksum of the data, which exposes a decoder that disagrees."""
    return zlib.crc32(data).to_bytes(4) + bytes(lab.compress(data))


def decompress(lab: Any, code: bytes, size: int) -> bytes:
    data = bytes(lab.decompress(code[4:], size))
    if len(data) != size or zlib.crc32(data).to_bytes(4) != code[:4]:
        raise ValueError("the decoder does not give back what the encoder was given")
    return data


def _encode_entropy(lab: Any, image: Array, quality: int | None) -> bytes:
    from refcodecs.common import pictures

    if quality is None:
        return pictures.encode_exactly(image, lambda data: compress(lab, data))
    return pictures.encode_by_dct(image, step_for(quality), lambda data: compress(lab, data))


def _decode_entropy(lab: Any, code: bytes, shape: Shape, lossless: bool) -> Array:
    from refcodecs.common import pictures

    decode = pictures.decode_exactly if lossless else pictures.decode_by_dct
    return decode(code, shape, lambda code, size: decompress(lab, code, size))


_CODEBOOKS = [(8, 3), (8, 5), (4, 4), (4, 6), (4, 8), (3, 8), (2, 6), (2, 8)]  # (N, b)

ROWS = {
    "pcm": Row(
        "1 to 8 bits for each sample",
        _encode_pcm,
        _decode_pcm,
        lossless=True,
        qualities=(1, 20, 30, 45),
    ),
    "zonal": Row(
        "a fixed zone of each block's DCT, in fixed-length codes",
        _encode_zonal,
        _decode_zonal,
        free_format=True,
        qualities=(15, 35, 45, 55, 65),
    ),
    "huffman": Row(
        "any file, or an image's DCT, in a Huffman code",
        _encode_entropy,
        _decode_entropy,
        lossless=True,
        any_file=True,
    ),
    "arithmetic": Row(
        "any file, or an image's DCT, in an adaptive arithmetic code",
        _encode_entropy,
        _decode_entropy,
        lossless=True,
        any_file=True,
    ),
    "klt": Row(
        "the image's own best transform, matrix included",
        lambda lab, image, quality: lab.klt_encode(image, step_for(quality or 100)),
        lambda lab, code, shape, lossless: lab.klt_decode(code, shape),
    ),
    "vq": Row(
        "vector quantisation of blocks, codebook included",
        lambda lab, image, quality: lab.vq_encode(image, *choice(_CODEBOOKS, quality)),
        lambda lab, code, shape, lossless: lab.vq_decode(code, shape),
        qualities=(20, 30, 45, 55, 80),
    ),
}
