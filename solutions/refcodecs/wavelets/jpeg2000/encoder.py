"""From pixels to a codestream of one tile: lossless, to a quality, or to a size."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib import import_module
from typing import Any, Protocol, cast

import numpy as np

from refcodecs.common.types import Array
from refcodecs.wavelets.jpeg2000 import boxes, components
from refcodecs.wavelets.jpeg2000.layout import (
    WHOLE,
    Block,
    Component,
    Grid,
    Tile,
    band_area,
    band_depth,
    grids_of,
    orientation,
    packets_of,
)
from refcodecs.wavelets.jpeg2000.markers import WAVELETS, write_codestream
from refcodecs.wavelets.jpeg2000.mq import new_coder
from refcodecs.wavelets.jpeg2000.packets import write_packets
from refcodecs.wavelets.jpeg2000.passes import MOST_PLANES, encode_block
from refcodecs.wavelets.jpeg2000.truncation import Coded, Offer, buy, deal, offers_of

LEVELS, LAYERS, BLOCKS = range(9), range(1, 17), (4, 8, 16, 32, 64)
# A fine quantiser leaves the error step² / 12, and one more bit quarters that. So a byte saves:
SLOPE = 8 * math.log(4) / 12  # times step²


class Exercises(Protocol):
    def lift53(self, x: Array, inverse: bool = False) -> Array: ...
    def lift97(self, x: Array, inverse: bool = False) -> Array: ...
    def pyramid(self, image: Array, levels: int, wavelet: str) -> list[Array]: ...
    def dead_zone(self, coef: Array, step: float) -> Array: ...


def band_gains(lift: Callable[..., Array], levels: int) -> list[float]:
    """Return for each band of a pyramid the norm of the image that one coefficient of 1 makes."""
    large = 2**16  # so that the 5/3's rounding does not hide it

    def norm(level: int, parity: int) -> float:
        y = large * (np.arange(32) == 16 + parity)
        for _ in range(level):
            x = np.asarray(lift(y, inverse=True))
            y = np.stack([x, 0 * x], axis=1).ravel()  # the smooth values of the next finer level
        return math.sqrt(np.sum((y / large) ** 2))

    gains = [norm(levels, 0) ** 2]
    for level in range(levels, 0, -1):
        low, high = norm(level, 0), norm(level, 1)
        gains += [high * low, low * high, high * high]
    return gains


def _written_step(step: float, depth: int) -> tuple[int, int]:
    """Return the (exponent, mantissa) that stand for a step, or for one just below it (E-3)."""
    fraction, power = math.frexp(min(step, 2**depth))
    return depth - power + 1, int((2 * fraction - 1) * 2**11)


class _Pyramids:
    """An image's bands, with what an error in each of them costs."""

    def __init__(self, lab: Exercises, image: Array, wavelet: str, levels: int) -> None:
        self.wavelet, self.levels, self.depth = wavelet, levels, 8 * image.itemsize
        self.area = range(image.shape[0]), range(image.shape[1])
        self.gains = band_gains(lab.lift53 if wavelet == "5/3" else lab.lift97, levels)
        self.weights = components.weights(image.shape[2], wavelet)
        kind, middle = np.int32 if wavelet == "5/3" else np.float32, 2 ** (self.depth - 1)
        planes = [plane.astype(kind) - middle for plane in np.moveaxis(image, -1, 0)]
        planes = components.mix(planes, wavelet) if len(planes) >= 3 else planes
        self.bands = [lab.pyramid(plane, levels, wavelet) for plane in planes]
        shapes = [tuple(map(len, band_area(self.area, levels, b))) for b in range(3 * levels + 1)]
        if any(list(map(np.shape, bands)) != shapes for bands in self.bands):
            raise ValueError("the pyramid's bands have the wrong shapes")

    def step_that_keeps(self, count: float) -> float:
        """Return the step that about this many coefficients reach, judging by every 7th row."""
        sample = np.concatenate(
            [
                gain * np.abs(band[::7]).ravel()
                for bands in self.bands
                for band, gain in zip(bands, self.gains, strict=True)
            ]
        )
        total = len(self.bands) * math.prod(map(len, self.area))
        return float(np.quantile(sample, max(1 - count / total, 0)))


def _bits(q: Array) -> int:
    return max(int(q.max(initial=0)), -int(q.min(initial=0))).bit_length()


def _quantise(
    lab: Exercises, pyramids: _Pyramids, step: float, block: int
) -> tuple[Component, list[list[Array]]]:
    """Return the components' style and their indices. The 5/3's integers stay as they are."""
    wavelet, levels, depth = pyramids.wavelet, pyramids.levels, pyramids.depth
    steps = [
        _written_step(1 if wavelet == "5/3" else step / gain, band_depth(b, depth))
        for b, gain in enumerate(pyramids.gains)
    ]
    size = block.bit_length() - 1
    style = Component(wavelet, levels, (size, size), 0, [WHOLE] * (levels + 1), 0, steps)

    def indices(b: int, band: Array) -> Array:
        q = band if wavelet == "5/3" else lab.dead_zone(band, style.step(b, depth))
        return np.asarray(q, np.int32).reshape(np.shape(band))

    q = [[indices(b, band) for b, band in enumerate(bands)] for bands in pyramids.bands]
    lacking = [_bits(band) - style.planes(b) for bands in q for b, band in enumerate(bands)]
    style = replace(style, guard_bits=max(2, *lacking))
    if style.guard_bits > 7 or max(map(style.planes, range(len(steps)))) > MOST_PLANES:
        raise ValueError("the coefficients are too large for the codestream")
    return style, q


def _code_blocks(
    pyramids: _Pyramids, style: Component, q: list[list[Array]], grids: list[Grid]
) -> Iterator[Offer]:
    """Code every block in full, and enter it in its grid."""
    mq = new_coder()
    for grid in grids:
        c, b = grid.component, grid.band
        weight = pyramids.weights[c] * (pyramids.gains[b] * style.step(b, pyramids.depth)) ** 2
        for place in grid.places():
            indices = q[c][b][grid.window(place)].copy()
            if P := _bits(indices):
                lengths, errors = encode_block(mq, indices, P, orientation(b), 0)
                block = grid.blocks[place] = Block(missing=style.planes(b) - P)
                code, savings = mq.code[1 : 1 + lengths[-1]].tobytes(), (-weight * errors).tolist()
                yield from offers_of(Coded(block, code, [0, *lengths.tolist()], [0, *savings]))


def _fitted(offers: list[Offer], file_of: Callable[[list[Offer]], bytes], size: int) -> bytes:
    """Return the file of the best offers that fit in `size` bytes, with all their headers."""
    room = size - len(empty := file_of([]))
    if room < 0:
        raise ValueError(f"the rate allows {size:,} bytes, and the headers alone take {len(empty)}")
    while len(file := file_of(bought := buy(offers, room))) > size:
        room = sum(offer.size for offer in bought) - (len(file) - size)
    return file


def _check(image: Array, settings: dict[str, tuple[Any, Any]], *amounts: float | None) -> None:
    fits = image.dtype in (np.uint8, np.uint16) and image.ndim in (2, 3) and image.size
    if not fits or math.prod(image.shape[2:]) > 4:
        raise ValueError("an image has 1 to 4 channels of uint8 or uint16, and at least one pixel")
    for name, (value, allowed) in settings.items():
        if value not in allowed:
            raise ValueError(f"{name} must be one of {', '.join(map(str, allowed))}")
    if not all(amount is None or 0 < amount < 2**32 for amount in amounts):
        raise ValueError("a rate or a step must be a finite number above 0")


def encode(
    image: Array,
    *,
    rate: float | None = None,
    step: float | None = None,
    wavelet: str | None = None,
    levels: int = 5,
    layers: int = 1,
    block: int = 64,
    jp2: bool = False,
    lab: Exercises | None = None,
) -> bytes:
    """Return a codestream, or with `jp2` a JP2 file. With no `rate` or `step` it is lossless.

    `rate` is the most bits per pixel for the whole file. `step` keeps only the passes that are
    worth as much as the last bits of a uniform quantiser with that step. `lab` has the functions
    of the lab `wavelets`, and is by default its reference.
    """
    lab = lab or cast(Exercises, import_module("refcodecs.wavelets"))
    wavelet = wavelet or ("5/3" if rate is None and step is None else "9/7")
    settings = {"wavelet": (wavelet, WAVELETS), "levels": (levels, LEVELS)}
    _check(image, settings | {"layers": (layers, LAYERS), "block": (block, BLOCKS)}, rate, step)
    image = np.atleast_3d(image)
    rows, columns, channels = image.shape
    levels = min(levels, (max(rows, columns) - 1).bit_length())  # by then LL is one sample
    pyramids = _Pyramids(lab, image, wavelet, levels)
    size = int(rate * rows * columns / 8) if rate else 0

    # The quantiser is finer than is wanted, and truncation does the rest. For a rate, first try one
    # that leaves a coefficient for every 3 bits: about 6 are usual, and finer planes waste time.
    finest = max(step / 2, 0.25) if step else 1
    guess = pyramids.step_that_keeps(8 * size / 3) if size and wavelet == "9/7" else finest
    for trial in [guess, finest] if guess > finest else [finest]:
        style, q = _quantise(lab, pyramids, trial, block)
        tile = Tile(pyramids.area, [style] * channels, channels >= 3, layers)
        packets = packets_of(tile)
        offers = list(_code_blocks(pyramids, style, q, grids_of(packets)))
        if sum(offer.size for offer in offers) > 1.25 * size:
            break
    offers = [offer for offer in offers if offer.slope >= SLOPE * (step or 0) ** 2]
    offers.sort(key=lambda offer: -offer.slope)

    def file_of(bought: list[Offer]) -> bytes:
        deal(offers, bought, layers)
        codestream = write_codestream(tile, pyramids.depth, write_packets(packets))
        return (
            boxes.wrap(codestream, rows, columns, channels, pyramids.depth) if jp2 else codestream
        )

    return _fitted(offers, file_of, size) if rate else file_of(offers)
