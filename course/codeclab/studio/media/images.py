"""Image files: whatever people have, as the 8-bit arrays that the labs work on."""

import io
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFile, ImageOps, UnidentifiedImageError

from codeclab import files
from codeclab.errors import CodeclabError

Array = NDArray[Any]

_GREY = ("1", "L", "LA")


def read_image(path: str | Path, *, grey: bool = False) -> Array:
    """Return a picture as a viewer shows it, in uint8: (rows, columns), or (rows, columns, 3).

    It is turned upright as its EXIF data says. Transparent parts lie on white, and 16 bits are
    scaled to 8. Grey is Pillow's luma, 0.299 R + 0.587 G + 0.114 B.
    """
    with _opened(path) as opened:
        image = _flatten(ImageOps.exif_transpose(opened))
    return np.array(image.convert("L") if grey else image)


def read_channels(path: Path, *, exactly: bool, deep: bool = False) -> Array:
    """Return a picture for a codec: as `read_image` does, but with alpha as a last channel.

    With `exactly`, refuse a file whose pixels 8-bit grey or RGB cannot hold. With `deep`, 16-bit
    grey and a PGM or PPM file of over 8 bits come as uint16, with their samples as they are.
    """
    with _opened(path) as opened:
        if deep and (samples := _deep_samples(path, opened)) is not None:
            return samples
        is_deep = opened.mode.startswith(("I", "F")) or _has_deep_colour(opened)
        losses = {
            "has more than 8 bits a sample": is_deep,
            f"is in the colour mode {opened.mode}": opened.mode in ("CMYK", "LAB"),
            "has several frames": getattr(opened, "n_frames", 1) > 1 and opened.format != "MPO",
        }
        if exactly and (loss := next(filter(losses.get, losses), None)):
            raise CodeclabError(f"{path} {loss}, which would be lost: give a --quality.")
        image = ImageOps.exif_transpose(opened)
        if image.has_transparency_data and not image.mode.startswith("I"):
            return np.array(image.convert("LA" if image.mode in _GREY else "RGBA"))
        return np.array(_flatten(image))


def _deep_samples(path: Path, image: ImageFile.ImageFile) -> Array | None:
    if getattr(image, "n_frames", 1) > 1 or image.has_transparency_data:
        return None
    if image.format == "PPM" and (image.mode == "I" or _has_deep_colour(image)):
        content, (columns, rows) = files.read_bytes(path), image.size  # Pillow would rescale
        if content.startswith((b"P5", b"P6")):
            shape = (rows, columns) + (3,) * (image.mode == "RGB")
            samples = np.frombuffer(content, ">u2", int(np.prod(shape)), image.tile[0][2])
            return samples.reshape(shape).astype(np.uint16)
    if image.mode.startswith("I;16"):
        return np.array(ImageOps.exif_transpose(image)).astype(np.uint16)
    return None


def _has_deep_colour(image: ImageFile.ImageFile) -> bool:
    """Pillow cuts 16-bit colour to 8 bits as it loads. Only the decoder's arguments tell."""
    arguments = [tile[3] if isinstance(tile[3], tuple) else (tile[3],) for tile in image.tile]
    if image.format == "PPM":
        return any(isinstance(last := a[-1], int) and last > 255 for a in arguments)
    return any(str(a[0]).endswith((";16B", ";16L", ";16N")) for a in arguments if a)


def image_file(image: Array, suffix: str) -> bytes:
    """Return the image in the format that a suffix such as ".png" stands for."""
    format, file = Image.registered_extensions().get(suffix.lower()), io.BytesIO()
    if format not in Image.SAVE:
        raise CodeclabError(f"No image format ends in {suffix!r}: name the output .png, say.")
    if image.dtype == np.uint16 and image.ndim == 3:
        if format != "PPM" or image.shape[2] != 3:
            raise CodeclabError("Of colour with over 8 bits, only RGB can be written, as .ppm.")
        return b"P6 %d %d 65535\n" % image.shape[1::-1] + image.astype(">u2").tobytes()
    if image.dtype == np.uint16 and format not in ("PNG", "PPM", "TIFF"):
        raise CodeclabError(f"{format} cannot hold over 8 bits a sample: use .png.")
    try:
        Image.fromarray(image).save(file, format, lossless=True, exact=True)  # those are for WebP
    except (OSError, ValueError) as error:
        raise CodeclabError(f"{format} cannot hold this image ({error}): use .png.") from None
    return file.getvalue()


@contextmanager
def _opened(path: str | Path) -> Iterator[ImageFile.ImageFile]:
    content = files.read_bytes(Path(path).expanduser())
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(content)) as opened:
            yield opened
    except UnidentifiedImageError:
        raise CodeclabError(f"{path} is not an image of a kind that Pillow reads.") from None
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise CodeclabError(f"Cannot decode {path}: {error}") from None


def _flatten(image: Image.Image) -> Image.Image:
    """Return the image in mode L or RGB."""
    if image.mode.startswith("I") or image.mode == "F":  # Pillow's own conversion would clip
        samples = np.asarray(image, dtype=float)
        peak = 65535 if image.mode != "F" else 1 if samples.max() <= 1 else 255
        samples[samples == image.info.get("transparency")] = peak
        return Image.fromarray(np.round(samples.clip(0, peak) * 255 / peak).astype(np.uint8))
    mode = "L" if image.mode in _GREY else "RGB"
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
