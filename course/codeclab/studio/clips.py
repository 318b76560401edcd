"""`codeclab encode`, `decode` and `info` on clips, which are never held whole in memory."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from codeclab import files
from codeclab.errors import CodeclabError
from codeclab.studio.codecs import CheckedCodec, as_format_error, entry
from codeclab.studio.media import y4m
from refcodecs.common import packets
from refcodecs.common.codec import step_for
from refcodecs.common.container import VERSION, FormatError

CODEC = "video"
DEFAULT_QUALITY = 50  # below that of images: a finer step buys mostly the camera's noise


def _starts_with(path: Path, magic: bytes) -> bool:
    if not path.is_file():  # a pipe would lose what was read
        return False
    with files.reading(path) as file:
        return file.read(len(magic)) == magic


def is_raw(path: Path, coder: CheckedCodec) -> bool:
    """Whether the input of `encode` is meant as a Y4M clip."""
    piped = coder.name == CODEC and path.is_fifo()
    return piped or path.suffix.lower() == ".y4m" or _starts_with(path, y4m.MAGIC)


def is_coded(path: Path) -> bool:
    return _starts_with(path, packets.MAGIC)


def encode(
    coder: CheckedCodec,
    source: Path,
    target: Path,
    quality: int | None,
    limit: int,
    options: Mapping[str, Any],
) -> str:
    """Write the file only if every frame decodes to the encoder's own, and return a line on it."""
    if coder.name != CODEC:
        raise CodeclabError(
            f"{source} is a clip, and {coder.name} codes images: try --codec {CODEC}."
        )
    from refcodecs.video.codec import Decoder, Encoder, write_opening

    count, squared_error = 0, 0.0

    def payloads() -> Iterator[bytes]:
        nonlocal count, squared_error
        lab, step = coder.functions, step_for(quality or DEFAULT_QUALITY)
        encoder, decoder = Encoder(lab, header.shapes, step, **options), Decoder(lab, header.shapes)
        yield write_opening(header.line, coder.by_student)
        for frame in frames:
            code, count = encoder.encode(frame), count + 1
            decoded = decoder.decode(code)
            if not all(map(np.array_equal, decoded, encoder.picture)):
                raise CodeclabError(
                    f"At frame {count} the decoder's picture is not the encoder's reference, so "
                    "the clip would drift: is the loop in `encode_frame` closed?"
                )
            error = frame[0] - decoded[0].astype(float)
            squared_error += float(np.vdot(error, error))
            yield code

    with files.reading(source) as file:
        header, frames = y4m.read(file, limit)
        with files.writing(target) as out:
            out.writelines(packets.write_packets(payloads()))
            size = out.tell()
    pixels = count * header.rows * header.columns
    loss = "Y is exact"
    if squared_error:
        loss = f"PSNR of Y {10 * np.log10(255**2 * pixels / squared_error):.2f} dB"
    rate = f"{8 * size / pixels:.3f} bits per pixel"
    return f"{target}: {size:,} bytes, {_frames(count)}, {rate}, {loss}"


def _opened(file: BinaryIO, limit: int) -> tuple[y4m.Header, bool, Iterator[bytes]]:
    """Return a coded clip's header, whether a student's answers wrote it, and its frames' codes."""
    from refcodecs.video.codec import read_opening

    codes = packets.read_packets(file.read)
    line, by_student = read_opening(next(codes, b""))
    return y4m.Header.parse(line, limit), by_student, codes


def decode(coder: CheckedCodec, source: Path, target: Path, limit: int) -> str:
    from refcodecs.video.codec import Decoder

    if target.suffix.lower() != ".y4m":
        raise CodeclabError(f"{source} holds a clip: name a file that ends in .y4m.")
    with files.reading(source) as file:
        header, _, codes = _opened(file, limit)
        decoder, count = Decoder(coder.functions, header.shapes), 0
        with files.writing(target) as out, as_format_error():
            out.write(header.line)
            for code in codes:
                out.write(y4m.frame_bytes(decoder.decode(code)))
                count += 1
            if not count:
                raise FormatError("has no frames")
    return f"{target}: {_contents(header, count)}"


def describe(path: Path, limit: int) -> dict[str, str]:
    counts: Counter[bytes] = Counter()
    sizes: Counter[bytes] = Counter()
    with files.reading(path) as file:
        header, by_student, codes = _opened(file, limit)
        for code in codes:
            counts[code[:1]] += 1
            sizes[code[:1]] += len(code)
        size, coded = file.tell(), sizes.total()
    if not counts:
        raise FormatError("has no frames")
    return {
        "format": f"codeclab clip, version {VERSION}; every checksum is right",
        "codec": f"{CODEC}: {entry(CODEC).summary}",
        "holds": _contents(header, counts.total()),
        "size": f"{size:,} bytes: {coded:,} of code and {size - coded:,} of container",
        **{
            f"{kind.decode()} frames": f"{n:,}, of {sizes[kind] / n:,.0f} bytes on average"
            for kind in (b"I", b"P")
            if (n := counts[kind])
        },
        "written by": "a student's answers" if by_student else "the reference",
        "rate": f"{8 * size / (counts.total() * header.rows * header.columns):.3f} bits per pixel",
    }


def _frames(count: int) -> str:
    return f"{count:,} frame" + "s" * (count != 1)


def _contents(header: y4m.Header, count: int) -> str:
    return f"a clip of {_frames(count)}, {header.columns} x {header.rows}, {header.sampling}"
