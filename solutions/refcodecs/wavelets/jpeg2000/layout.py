"""How a tile is cut up (T.800, Annex B): into bands, precincts and code-blocks.

An area is a pair of ranges: its rows and its columns. Every grid starts at 0, wherever the area is.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import NamedTuple

from refcodecs.common.grids import ceil_div

Area = tuple[range, range]
Place = tuple[int, int]  # of a code-block in its grid

ORDERS = ("LRCP", "RLCP", "RPCL", "PCRL", "CPRL")  # layer, resolution, component, position
WHOLE = (15, 15)  # the largest precinct, which is the default


@dataclass(frozen=True)
class Component:
    """How one component of a tile is coded. Sizes are exponents of 2, as (rows, columns)."""

    wavelet: str
    levels: int
    block: tuple[int, int]
    modes: int
    precincts: list[tuple[int, int]]  # for each resolution
    guard_bits: int
    steps: list[tuple[int, int]]  # (exponent, mantissa) for each band

    def planes(self, band: int) -> int:
        """The most bit planes that an index of this band may have (E-2)."""
        return self.guard_bits + self.steps[band][0] - 1

    def step(self, band: int, depth: int) -> float:
        """The quantiser's step (E-3)."""
        exponent, mantissa = self.steps[band]
        return float(2.0 ** (band_depth(band, depth) - exponent) * (1 + mantissa / 2**11))


@dataclass(frozen=True)
class Tile:
    area: Area
    components: list[Component]
    mixes_colours: bool
    layers: int
    order: str = "LRCP"


class Piece(NamedTuple):
    """Some of a code-block's passes, which travel together."""

    layer: int
    passes: range
    code: bytes


@dataclass
class Block:
    missing: int  # of its band's planes, how many at the top are all 0
    pieces: list[Piece] = field(default_factory=list)


@dataclass(eq=False)
class Grid:
    """The code-blocks that one band has in one precinct. Slices index the band's array."""

    component: int
    band: int
    rows: list[slice]
    columns: list[slice]
    blocks: dict[Place, Block] = field(default_factory=dict)

    def places(self) -> Iterator[Place]:
        return product(range(len(self.rows)), range(len(self.columns)))

    def window(self, place: Place) -> tuple[slice, slice]:
        return self.rows[place[0]], self.columns[place[1]]


class Packet(NamedTuple):
    """What one layer adds to one precinct."""

    layer: int
    grids: list[Grid]


def orientation(band: int) -> int:
    """0 for LL, 1 for HL, 2 for LH and 3 for HH. Bands are numbered as `pyramid` lists them."""
    return (band - 1) % 3 + 1 if band else 0


def band_depth(band: int, depth: int) -> int:
    """Each high-pass filter can double the range of the samples (Table E.1)."""
    return depth + orientation(band).bit_count()


def halved(span: range, times: int, parity: int = 0) -> range:
    """Return the indices of a span's smooth values after some levels, or of its details (B-15)."""
    offset = parity << times >> 1
    return range(-((offset - span.start) >> times), -((offset - span.stop) >> times))


def resolution_area(area: Area, levels: int, r: int) -> Area:
    return halved(area[0], levels - r), halved(area[1], levels - r)


def band_area(area: Area, levels: int, band: int) -> Area:
    level, (vertical, horizontal) = levels - max(band - 1, 0) // 3, divmod(orientation(band), 2)
    return halved(area[0], level, vertical), halved(area[1], level, horizontal)


def _cells(span: range, size: int) -> range:
    """Return the numbers of the cells of 2**size that a span touches."""
    return range(span.start >> size, ceil_div(span.stop, 1 << size)) if span else range(0)


def _within(span: range, cell: int, size: int) -> range:
    return range(max(span.start, cell << size), min(span.stop, (cell + 1) << size))


def _block_slices(band: range, precinct: int, precinct_size: int, block_size: int) -> list[slice]:
    span = _within(band, precinct, precinct_size)
    blocks = (_within(span, cell, block_size) for cell in _cells(span, block_size))
    return [slice(block.start - band.start, block.stop - band.start) for block in blocks]


def _precincts(tile: Tile) -> Iterator[tuple[int, int, Area]]:
    """Yield each component and resolution, with the numbers of its precincts along each axis."""
    for c, component in enumerate(tile.components):
        for r, (height, width) in enumerate(component.precincts):
            rows, columns = resolution_area(tile.area, component.levels, r)
            yield c, r, (_cells(rows, height), _cells(columns, width))


def count_packets(tile: Tile) -> int:
    return tile.layers * sum(prod(map(len, numbers)) for _, _, numbers in _precincts(tile))


def _grid(tile: Tile, c: int, band: int, precinct: Place) -> Grid:
    component = tile.components[c]
    spans = band_area(tile.area, component.levels, band)
    sizes = [size - (band > 0) for size in component.precincts[(band + 2) // 3]]
    rows, columns = map(_block_slices, spans, precinct, sizes, component.block)
    return Grid(c, band, rows, columns)


def packets_of(tile: Tile) -> list[Packet]:
    """Return the tile's packets in the order of the file (B.12), with no block in them yet."""
    keyed = []
    for c, r, numbers in _precincts(tile):
        component = tile.components[c]
        for precinct in product(*numbers):
            bands = range(3 * r - 2, 3 * r + 1) if r else [0]
            grids = [_grid(tile, c, band, precinct) for band in bands]
            axes = zip(precinct, component.precincts[r], tile.area, strict=True)
            corner = [max(n << (size + component.levels - r), span.start) for n, size, span in axes]
            for layer in range(tile.layers):
                key = {"L": layer, "R": r, "C": c, "P": corner}
                keyed.append(([key[letter] for letter in tile.order], Packet(layer, grids)))
    return [packet for _, packet in sorted(keyed, key=lambda pair: pair[0])]


def grids_of(packets: list[Packet]) -> list[Grid]:
    return [grid for packet in packets if packet.layer == 0 for grid in packet.grids]
