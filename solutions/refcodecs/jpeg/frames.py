"""The geometry of a frame: components, their grids of blocks, and MCUs (T.81, Annex A)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from refcodecs.common.grids import ceil_div
from refcodecs.common.types import Array
from refcodecs.jpeg.exercises import Table, write_frame
from refcodecs.jpeg.markers import DIFFERENTIAL, SOF3

Shape = tuple[int, int]  # (rows, columns)


class Component(NamedTuple):
    id: int
    H: int  # its blocks across one MCU
    V: int  # and down
    table: int  # the number of its quantisation table


@dataclass(frozen=True)
class Scan:
    components: list[Component]
    Ss: int  # the band of coefficients; in the lossless mode, Ss is the predictor
    Se: int
    Ah: int  # the lowest bit sent before this scan, or 0 if this is the band's first
    Al: int  # the lowest bit that it sends
    dc_tables: list[Table]  # for each component; empty where the file has defined none
    ac_tables: list[Table]
    restart: int  # the MCUs in an interval, or 0
    data: memoryview


@dataclass
class Frame:
    marker: int
    precision: int
    shape: Shape
    components: list[Component]
    steps: dict[Component, Array] = field(default_factory=dict)  # 8 x 8 for each
    scans: list[Scan] = field(default_factory=list)
    expand: tuple[bool, bool] = (False, False)  # the reference is doubled (down, across) for it

    @property
    def process(self) -> int:
        """The marker of the same process in a frame that is not differential."""
        return self.marker & ~DIFFERENTIAL

    @property
    def differential(self) -> bool:
        return bool(self.marker & DIFFERENTIAL)

    @property
    def middle(self) -> int:
        """The level shift. Differences lie around 0 already (J.1.3.1)."""
        return 0 if self.differential else 1 << (self.precision - 1)

    @property
    def unit(self) -> int:
        """The side of a data unit: a block, or one sample."""
        return 1 if self.process == SOF3 else 8

    @property
    def most(self) -> Shape:
        """The largest sampling factors, (V, H)."""
        return max(c.V for c in self.components), max(c.H for c in self.components)

    def samples(self, c: Component, unit: int = 1) -> Shape:
        """The component's shape in samples, or in units of that side (A.1.1)."""
        (rows, columns), (V, H) = self.shape, self.most
        return ceil_div(rows * c.V, V * unit), ceil_div(columns * c.H, H * unit)

    def grid(self, c: Component) -> Shape:
        """The component's shape in data units, with those that fill up the last MCUs."""
        down, across = self.samples(Component(0, 1, 1, 0), self.unit)
        return down * c.V, across * c.H

    def in_scan_order(self, components: Sequence[Component], grids: Sequence[Array]) -> Array:
        """Lay out a value for each data unit as a scan meets them: a row for each MCU (A.2)."""
        if len(components) == 1:  # each unit is an MCU, and there are no more than it needs
            down, across = self.samples(components[0], self.unit)
            return grids[0][:down, :across].reshape(-1, 1)
        shares = [
            grid.reshape(len(grid) // c.V, c.V, -1, c.H).swapaxes(1, 2).reshape(-1, c.V * c.H)
            for c, grid in zip(components, grids, strict=True)
        ]
        return np.hstack(shares)

    def to_bytes(self, marker: int = 0) -> bytes:
        return write_frame(marker or self.marker, self.precision, self.shape, self.components)


def owners(components: Sequence[Component]) -> Array:
    """For each data unit of an MCU, the index of its component in the scan."""
    units = [c.H * c.V for c in components] if len(components) > 1 else [1]
    return np.repeat(np.arange(len(components), dtype=np.int64), units)


def intervals(mcus: Array, restart: int) -> list[Array]:
    """Cut a scan's MCUs into restart intervals."""
    each = restart or len(mcus)
    return [mcus[start : start + each] for start in range(0, len(mcus), each)]


class Coefficients:
    """All of a frame's quantised blocks, in one array with a row of 64 in zigzag order for each."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        shapes = {c: frame.grid(c) for c in frame.components}
        self.blocks = np.zeros((sum(d * a for d, a in shapes.values()), 64), dtype=np.int16)
        self.spent = np.zeros((len(self.blocks), 2), np.int32)  # the bits read for DC, and for AC
        self.grids: dict[Component, Array] = {}  # views of `blocks`, (down, across, 64)
        self._rows: dict[Component, Array] = {}
        start = 0
        for c, (down, across) in shapes.items():
            stop = start + down * across
            self.grids[c] = self.blocks[start:stop].reshape(down, across, 64)
            self._rows[c] = np.arange(start, stop, dtype=np.int64).reshape(down, across)
            start = stop

    def spent_on(self, c: Component) -> Array:
        """The rows of `spent` for a component's grid, (down, across, 2)."""
        spent: Array = self.spent[self._rows[c]]
        return spent

    def order(self, components: Sequence[Component]) -> Array:
        """The rows of `blocks` in each MCU of a scan."""
        order = self.frame.in_scan_order(components, [self._rows[c] for c in components])
        return np.ascontiguousarray(order)
