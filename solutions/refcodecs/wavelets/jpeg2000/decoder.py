"""From a codestream or a JP2 file to pixels."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from math import prod

import numpy as np

from refcodecs import wavelets  # asked for its answers only when it decodes: a release has none
from refcodecs.colour import from_ycbcr
from refcodecs.common.container import LIMIT, FormatError
from refcodecs.common.types import Array
from refcodecs.wavelets.jpeg2000 import boxes, components
from refcodecs.wavelets.jpeg2000.headerbits import CutShort
from refcodecs.wavelets.jpeg2000.layout import (
    Area,
    Block,
    Component,
    Tile,
    band_area,
    count_packets,
    grids_of,
    orientation,
    packets_of,
    resolution_area,
)
from refcodecs.wavelets.jpeg2000.markers import Codestream, read_codestream, refuse
from refcodecs.wavelets.jpeg2000.mq import Coder, new_coder
from refcodecs.wavelets.jpeg2000.packets import read_packets
from refcodecs.wavelets.jpeg2000.passes import MOST_PLANES, decode_block, starts_codeword

SPARE_PACKETS = 2**16  # a packet takes a byte at least, but a file may leave out its last ones
MOST_VISITS = 2**24  # code-blocks times layers


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except FormatError:
        raise
    except CutShort as error:
        raise FormatError(f"is damaged or cut short: {error}") from None
    except ValueError as error:
        raise FormatError(f"is damaged: {error}") from None
    except (LookupError, struct.error):
        raise FormatError("is damaged: a header is incomplete") from None


def _check_work(stream: Codestream, size: int) -> None:
    """A few bytes of header can describe millions of packets, or of tiny blocks."""
    tiles = [tile for tile, _ in stream.tiles]
    if sum(map(count_packets, tiles)) > size + SPARE_PACKETS:
        raise ValueError("it claims more packets than it has room for")
    visits = sum(
        tile.layers * prod(map(len, tile.area)) >> sum(component.block)
        for tile in tiles
        for component in tile.components
    )
    if visits > MOST_VISITS:
        raise FormatError(f"has {visits:,} code-blocks in all its layers, past {MOST_VISITS:,}")


def _doubled_indices(
    mq: Coder, block: Block, shape: tuple[int, ...], style: Component, band: int
) -> Array:
    P, passes = style.planes(band) - block.missing, block.pieces[-1].passes.stop
    if P < 1:
        raise ValueError("a code-block has passes, but no bit planes")
    if P > MOST_PLANES:
        refuse(f"more than {MOST_PLANES} bit planes")
    sizes, first = np.full(passes, -1, np.int64), 0
    for piece in block.pieces:  # a codeword may run on from layer to layer
        if starts_codeword(piece.passes.start, style.modes):
            first = piece.passes.start
            sizes[first] = 0
        sizes[first] += len(piece.code)
    code = np.frombuffer(b"".join(piece.code for piece in block.pieces), np.uint8)
    doubled = np.zeros(shape, np.int32)
    # Some DICOM programs declare passes below the last bit plane. As OpenJPEG does, ignore those.
    decode_block(mq, code, sizes[: 3 * P - 2], doubled, P, orientation(band), style.modes)
    return doubled


def _empty_bands(area: Area, style: Component) -> list[Array]:
    kind = np.int32 if style.wavelet == "5/3" else np.float32
    areas = (band_area(area, style.levels, band) for band in range(len(style.steps)))
    return [np.zeros((len(rows), len(columns)), kind) for rows, columns in areas]


def _unlift_from(start: int, y: Array, wavelet: str) -> Array:
    """Undo one level along axis 0, where y[0] has the index `start`, and so may be a detail."""
    if start % 2 == 0:
        return wavelets.lifting(wavelet)(y, inverse=True)
    if len(y) == 1:  # F.3.6
        return y // 2 if wavelet == "5/3" else y / 2
    margin = 5  # odd, and wider than the four steps of the 9/7 reach
    mirrored = np.pad(y, [(margin, 0), (0, 0)], mode="reflect")
    return wavelets.lifting(wavelet)(mirrored, inverse=True)[margin:]


def _synthesise(bands: list[Array], area: Area, style: Component) -> Array:
    if all(span.start % 2**style.levels == 0 for span in area):
        return wavelets.unpyramid(bands, style.wavelet)
    LL = bands[0]  # of a tile off the pyramid's grid: its bands interleave by the image's parity
    for r in range(1, style.levels + 1):
        rows, columns = resolution_area(area, style.levels, r)
        y = np.empty((len(rows), len(columns)), LL.dtype)
        for n, band in enumerate([LL, *bands[3 * r - 2 : 3 * r + 1]]):
            y[(rows.start + n // 2) % 2 :: 2, (columns.start + n) % 2 :: 2] = band
        if y.size:
            y = _unlift_from(columns.start, y.T, style.wavelet).T
            y = _unlift_from(rows.start, y, style.wavelet)
        LL = y
    return LL


def _decode_tile(mq: Coder, tile: Tile, data: bytes, depth: int, partial: bool) -> list[Array]:
    packets = packets_of(tile)
    with suppress(CutShort) if partial else nullcontext():
        read_packets(tile, packets, data)
    bands = [_empty_bands(tile.area, style) for style in tile.components]
    for grid in grids_of(packets):
        style = tile.components[grid.component]
        for place, block in grid.blocks.items():
            if block.pieces:
                window = bands[grid.component][grid.band][grid.window(place)]
                doubled = _doubled_indices(mq, block, window.shape, style, grid.band)
                step = 1 if style.wavelet == "5/3" else style.step(grid.band, depth)
                window[:] = doubled * (step / 2)  # integers drop the half, as they must (E.1.2)
    planes = [_synthesise(bands.pop(0), tile.area, style) for style in tile.components]
    return components.unmix(planes, tile.components[0].wavelet) if tile.mixes_colours else planes


def _pixels(stream: Codestream, partial: bool) -> Array:
    (rows, columns), middle, mq = stream.area, 2 ** (stream.depth - 1), new_coder()
    kind = np.uint8 if stream.depth <= 8 else np.uint16
    image = np.full((len(rows), len(columns), stream.channels), middle, kind)
    for tile, data in stream.tiles:
        top, left = tile.area[0].start - rows.start, tile.area[1].start - columns.start
        window = image[top : top + len(tile.area[0]), left : left + len(tile.area[1])]
        for c, plane in enumerate(_decode_tile(mq, tile, data, stream.depth, partial)):
            plane.round(out=plane).clip(-middle, middle - 1, out=plane)  # in place, for speed
            np.add(plane, middle, out=window[..., c], casting="unsafe")
    return image


def decode(file: bytes, limit: int = LIMIT, *, partial: bool = False) -> Array:
    """Return the image in a file of at most `limit` pixels, or raise FormatError.

    Samples of over 8 bits come as they are, in uint16, and those of under 8 are scaled up to 255.
    With `partial`, a file that is cut short gives the picture as far as it has come.
    """
    with _refusing(), np.errstate(all="ignore"):  # damage can overflow, which spoils only pixels
        contents = boxes.unwrap(file)
        stream = read_codestream(contents.codestream, limit, partial)
        _check_work(stream, len(file))
        image = _pixels(stream, partial)
    if sorted(contents.order) == list(range(stream.channels)):
        image = image.take(contents.order, axis=2)
    if contents.is_ycbcr and stream.channels >= 3:
        image[..., :3] = from_ycbcr(image[..., :3], stream.depth)
    if stream.depth < 8:
        image = np.linspace(0, 255, 2**stream.depth).round().astype(np.uint8)[image]
    return image[..., 0] if stream.channels == 1 else image


def read_headers(file: bytes, limit: int = LIMIT) -> Codestream:
    """Return what a file's headers say, without decoding it, or raise FormatError."""
    with _refusing():
        return read_codestream(boxes.unwrap(file).codestream, limit)
