"""The codec `jpegls` as the exercises write it: 8 bits, and a scan for each channel."""

import struct
from typing import Protocol

import numpy as np

from refcodecs.common.codec import RequestError, Standard, Traits
from refcodecs.common.types import Array
from refcodecs.jpeg.codec import JPEG_LS, first_frame
from refcodecs.prediction.codec import QUALITIES, near_for

_FRAME_END, _SCAN_START = 15, 25  # in the file of `jpegls_encode`


class Exercises(Protocol):
    def jpegls_encode(self, image: Array, near: int) -> tuple[bytes, Array]: ...


class JpegLs(Standard[Exercises]):
    name, suffix = "jpegls", ".jls"
    traits = Traits(
        QUALITIES,
        lossless=True,
        note="Your jpegls is the lab's: 8 bits, each channel alone, and no options.",
    )

    @classmethod
    def recognises(cls, file: bytes) -> bool:
        return first_frame(file) in JPEG_LS

    def encode(self, image: Array, quality: int | None) -> bytes:
        """Each channel goes through the grey encoder, and becomes a scan of its own."""
        if max(image.shape) >= 2**16:
            raise RequestError("Your own jpegls takes images of up to 65,535 pixels a side.")
        planes = np.moveaxis(np.atleast_3d(image), -1, 0)
        files = [
            bytes(self.lab.jpegls_encode(plane.copy(), near_for(quality))[0]) for plane in planes
        ]
        if len(files) == 1:
            return files[0]
        frame = struct.pack(">HBHHB", 8 + 3 * len(files), 8, *image.shape[:2], len(files))
        scans = b""
        for number, file in enumerate(files, 1):
            frame += bytes([number, 0x11, 0])
            header = bytearray(file[_FRAME_END:_SCAN_START])
            header[5] = number
            scans += header + file[_SCAN_START:-2]
        return b"\xff\xd8\xff\xf7" + frame + scans + b"\xff\xd9"


CODECS = [JpegLs]
