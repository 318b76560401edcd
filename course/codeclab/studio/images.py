"""Image files: whatever people have, as the 8-bit arrays that the labs work on."""

import io
import struct
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from codeclab import files
from codeclab.errors import CodeclabError

Array = NDArray[Any]


def read_image(path: str | Path, *, grey: bool = False) -> Array:
    """Return a picture as a viewer shows it, in uint8: (rows, columns), or (rows, columns, 3).

    It is turned upright as its EXIF data says. Transparent parts lie on white, and 16 bits are
    scaled to 8. Grey is Pillow's luma, 0.299 R + 0.587 G + 0.114 B.
    """
    content = files.read_bytes(Path(path).expanduser())
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(content)) as opened:
            image = _flatten(ImageOps.exif_transpose(opened) or opened)
    except UnidentifiedImageError:
        raise CodeclabError(f"{path} is not an image of a kind that Pillow reads.") from None
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise CodeclabError(f"Cannot decode {path}: {error}") from None
    return np.array(image.convert("L") if grey else image)


def _flatten(image: Image.Image) -> Image.Image:
    """Return the image in mode L or RGB."""
    if image.mode.startswith("I") or image.mode == "F":  # Pillow's own conversion would clip
        samples = np.asarray(image, dtype=float)
        peak = 65535 if image.mode != "F" else 1 if samples.max() <= 1 else 255
        samples[samples == image.info.get("transparency")] = peak
        return Image.fromarray(np.round(samples.clip(0, peak) * 255 / peak).astype(np.uint8))
    mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
    if image.has_transparency_data:
        white = Image.new("RGBA", image.size, "white")
        image = Image.alpha_composite(white, image.convert("RGBA"))
    return image.convert(mode)


def jpeg(image: Array, quality: int) -> tuple[int, Array]:
    """Code an image with Pillow's JPEG. Return the file's size in bytes, and what it decodes to."""
    return through_pillow(image, "JPEG", quality)


def through_pillow(image: Array, format: str, quality: int) -> tuple[int, Array]:
    file, picture = io.BytesIO(), Image.fromarray(image)
    picture.save(file, format, quality=quality)
    return file.getbuffer().nbytes, np.array(Image.open(file).convert(picture.mode))


def bmp_file(code: bytes, shape: tuple[int, int]) -> io.BytesIO:
    """Return a grey BMP file, in memory, whose pixels are this RLE8 code."""
    rows, columns = shape
    palette = b"".join(bytes([level, level, level, 0]) for level in range(256))
    rle8, pixels_per_metre = 1, 2835
    layout = (40, columns, rows, 1, 8, rle8, len(code), pixels_per_metre, pixels_per_metre, 256, 0)
    info = struct.pack("<IiiHHIIiiII", *layout)
    start = 14 + len(info) + len(palette)
    return io.BytesIO(
        b"BM" + struct.pack("<III", start + len(code), 0, start) + info + palette + code
    )
