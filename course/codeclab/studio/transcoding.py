"""From a file to a file: what `codeclab encode`, `decode` and `info` do."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from pathlib import Path

import scalib
from codeclab import files
from codeclab.errors import CodeclabError
from codeclab.studio import images
from codeclab.studio.codec_table import TABLE
from codeclab.studio.codecs import Codec
from refcodecs.container import LIMIT, VERSION, Container, FormatError

_CHANNELS = {1: "grey", 2: "grey with alpha", 3: "RGB", 4: "RGB with alpha"}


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


def open_container(path: Path, limit: int = LIMIT) -> Container:
    with _reading(path):
        box = Container.from_bytes(files.read_bytes(path), limit)
        if box.codec not in TABLE:
            raise FormatError(f"needs the codec {box.codec!r}, which this codeclab does not have")
    return box


def encode(
    coder: Codec, source: Path, target: Path, quality: int | None, pixels: bool, limit: int
) -> str:
    """Write the file only if it decodes, and return a line on what it came to."""
    if coder.row.any_file and quality is None and not pixels:
        data: bytes | images.Array = files.read_bytes(source)
        count, unit = len(data), "bytes"
    else:
        exactly = quality is None and coder.row.lossless
        data = images.read_channels(source, exactly=exactly)
        count, unit = prod(data.shape[:2]), "pixels"
    if count > limit:
        raise CodeclabError(f"{source} has {count:,} {unit}, past the limit of {limit:,}.")
    file = coder.encode(data, quality)
    with _reading(target):
        decoded = coder.decode(file, limit)
    if isinstance(data, bytes):  # the codec's own checksum has just proved it exact
        outcome = f"{len(file) / count:.1%} of the {count:,} before, lossless" if count else "empty"
    else:
        psnr = scalib.psnr(data, decoded)
        if exactly and psnr < float("inf"):
            raise CodeclabError("This codec should be lossless, but the image does not come back.")
        loss = f"PSNR {psnr:.2f} dB" if psnr < float("inf") else "lossless"
        outcome = f"{8 * len(file) / count:.3f} bits per pixel, {loss}"
    files.write(target, file)
    return f"{target}: {len(file):,} bytes, {outcome}"


def decode(coder: Codec, source: Path, target: Path, limit: int) -> str:
    with _reading(source):
        data = coder.decode(files.read_bytes(source), limit)
    if isinstance(data, bytes):
        files.write(target, data)
        return f"{target}: the original file, {len(data):,} bytes"
    files.write(target, images.image_file(data, target.suffix))
    return f"{target}: {_contents(data.shape)}"


def _contents(shape: tuple[int, ...]) -> str:
    if len(shape) == 1:
        return f"a file of {shape[0]:,} bytes"
    return f"an image, {shape[1]} x {shape[0]}, {_CHANNELS[prod(shape[2:])]}"


def describe(path: Path, limit: int) -> dict[str, str]:
    box, size = open_container(path, limit), path.stat().st_size
    code, count = sum(map(len, box.parts)), prod(box.shape[:2])
    facts = {
        "format": f"codeclab, version {VERSION}; the checksum is right",
        "codec": f"{box.codec}: {TABLE[box.codec].summary}",
        "holds": _contents(box.shape) + ", lossless" * box.lossless,
        "size": f"{size:,} bytes: {code:,} of code and {size - code} of container",
        "written by": "a student's answers" if box.by_student else "the reference",
    }
    if count:
        unit = "byte" if len(box.shape) == 1 else "pixel"
        facts["rate"] = f"{8 * size / count:.3f} bits per {unit}"
    return facts
