"""From a file to a file: what `codeclab encode`, `decode` and `info` do."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from codeclab import files
from codeclab.errors import CodeclabError
from codeclab.studio import clips
from codeclab.studio.codecs import CHANNELS, CheckedCodec, as_format_error, codec, entry, recognise
from codeclab.studio.codecs.registry import NoDecoder
from codeclab.studio.media import images
from refcodecs.common.container import LIMIT, VERSION, Container, FormatError


def require_distinct(source: Path, target: Path) -> None:
    if target.is_dir():
        raise CodeclabError(f"{target} is a folder: name a file to write.")
    if target.exists() and source.exists() and target.samefile(source):
        raise CodeclabError(f"{target} is the input too: name another file to write.")
    if target.exists() and target.suffix in (".ipynb", ".py"):
        raise CodeclabError(f"{target} may hold your work: name another file to write.")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        raise CodeclabError(f"{path} {error}.") from error.__cause__


def codec_of(path: Path, limit: int = LIMIT) -> str:
    if clips.is_coded(path):
        return clips.CODEC
    with _reading(path):
        return recognise(files.read_bytes(path), limit)


def encode(
    coder: CheckedCodec,
    source: Path,
    target: Path,
    quality: int | None,
    pixels: bool,
    limit: int,
    options: Mapping[str, Any] | None = None,
) -> str:
    """Write the file only if it decodes, and return a line on what it came to."""
    if not coder.traits.any_file and clips.is_raw(source, coder):
        with _reading(source):
            return clips.encode(coder, source, target, quality, limit, options or {})
    standard, traits = coder.standard, coder.traits
    exactly = quality is None and traits.lossless is not False
    if traits.any_file and quality is None and not pixels:
        data: bytes | images.Array = files.read_bytes(source)
        count, unit = len(data), "bytes"
    else:
        if not exactly and 4 not in traits.channels:
            data = images.read_image(source)
        else:
            data = images.read_channels(source, exactly=exactly, deep=traits.deep)
        count, unit = prod(data.shape[:2]), "pixels"
    if count > limit:
        raise CodeclabError(f"{source} has {count:,} {unit}, past the limit of {limit:,}.")
    implied = standard.options_by_suffix.get(target.suffix.lower(), {}) if standard else {}
    try:
        file = coder.encode(data, quality, **{**implied, **(options or {})})
    except ValueError as error:
        if coder.by_student:
            raise
        raise CodeclabError(f"{coder.name} cannot code {source}: {error}.") from None
    with _reading(target):
        decoded = _read_back(coder, file, limit)
    if isinstance(data, bytes):  # the codec's own checksum has just proved it exact
        outcome = f"{len(file) / count:.1%} of the {count:,} before, lossless" if count else "empty"
    else:
        loss = _loss(data, decoded)
        if exactly and traits.lossless and not options and loss.startswith("PSNR"):
            raise CodeclabError("This codec should be lossless, but the image does not come back.")
        outcome = f"{8 * len(file) / count:.3f} bits per pixel, {loss}"
    files.write(target, file)
    return f"{target}: {len(file):,} bytes, {outcome}"


def _read_back(coder: CheckedCodec, file: bytes, limit: int) -> Any:
    with suppress(NoDecoder):
        return coder.decode(file, limit)
    return None


def _loss(image: images.Array, decoded: images.Array | None) -> str:
    if decoded is None:
        return "not read back, as no decoder for it is installed"
    if decoded.shape != image.shape:
        raise CodeclabError(
            f"The image comes back in the shape {decoded.shape}, not {image.shape}."
        )
    bands = range(0, len(image), 256)  # so that a large photo is never held in floats
    errors = (image[y : y + 256] - decoded[y : y + 256].astype(float) for y in bands)
    if mse := sum(np.vdot(error, error) for error in errors) / image.size:
        return f"PSNR {10 * np.log10(np.iinfo(image.dtype).max ** 2 / mse):.2f} dB"
    return "lossless"


def decode(coder: CheckedCodec, source: Path, target: Path, limit: int) -> str:
    if coder.reader:
        raise CodeclabError(f"No exercise reads a whole {coder.name} file: leave out --mine.")
    with _reading(source):
        if clips.is_coded(source):
            return clips.decode(coder, source, target, limit)
        data = coder.decode(files.read_bytes(source), limit)
    if isinstance(data, bytes):
        files.write(target, data)
        return f"{target}: the original file, {len(data):,} bytes"
    files.write(target, images.image_file(data, target.suffix))
    return f"{target}: {_contents(data.shape)}"


def _contents(shape: tuple[int, ...]) -> str:
    if len(shape) == 1:
        return f"a file of {shape[0]:,} bytes"
    return f"an image, {shape[1]} x {shape[0]}, {CHANNELS[prod(shape[2:])]}"


def describe(path: Path, limit: int) -> dict[str, str]:
    with _reading(path):
        if clips.is_coded(path):
            return clips.describe(path, limit)
        file = files.read_bytes(path)
        name = recognise(file, limit)
    if entry(name).starts and (standard := codec(name).standard):
        with _reading(path), as_format_error():
            return standard.describe(file, limit)
    box, size = Container.from_bytes(file, limit), len(file)
    code, count = sum(map(len, box.parts)), prod(box.shape[:2])
    facts = {
        "format": f"codeclab, version {VERSION}; the checksum is right",
        "codec": f"{box.codec}: {entry(name).summary}",
        "holds": _contents(box.shape) + ", lossless" * box.lossless,
        "size": f"{size:,} bytes: {code:,} of code and {size - code} of container",
        "written by": "a student's answers" if box.by_student else "the reference",
    }
    if count:
        unit = "byte" if len(box.shape) == 1 else "pixel"
        facts["rate"] = f"{8 * size / count:.3f} bits per {unit}"
    return facts
