"""The bits of a packet's header (T.800, B.10): stuffing, tag trees and the count of passes.

As in the passes, one routine serves both ways: a writer is told the value, and a reader ignores
what it is told. Both return the value.
"""

from collections.abc import Mapping

from refcodecs.wavelets.jpeg2000.layout import Grid, Place


class CutShort(ValueError):
    """The bytes end inside a packet."""


class Writer:
    def __init__(self) -> None:
        self._data, self._free = bytearray(), 0

    def code(self, value: int, width: int = 1) -> int:
        for shift in reversed(range(width)):
            if not self._free:  # a 0 follows 0xFF, so that no marker can appear
                self._free = 7 if self._data.endswith(b"\xff") else 8
                self._data.append(0)
            self._free -= 1
            self._data[-1] |= (value >> shift & 1) << self._free
        return value

    def finish(self) -> bytes:
        return bytes(self._data) + (b"\0" if self._data.endswith(b"\xff") else b"")


class Reader:
    def __init__(self, data: bytes, at: int) -> None:
        self._data, self._at, self._byte, self._left = data, at, 0, 0

    def code(self, value: int = 0, width: int = 1) -> int:
        value = 0
        for _ in range(width):
            if not self._left:
                if self._at >= len(self._data):
                    raise CutShort("a packet's header is cut short")
                self._left = 7 if self._byte == 0xFF else 8
                self._byte, self._at = self._data[self._at], self._at + 1
            self._left -= 1
            value = 2 * value + (self._byte >> self._left & 1)
        return value

    def finish(self) -> int:
        """Return where the header ends."""
        return self._at + 1 if self._byte == 0xFF else self._at


class TagTree:
    """A number for each block of a grid, under a quadtree in which a node is its children's least.

    Each node is coded by how far it lies above its parent, in unary, and only as far as is needed.
    """

    def __init__(self, grid: Grid, values: Mapping[Place, int]) -> None:
        self._height = (max(len(grid.rows), len(grid.columns)) - 1).bit_length()
        self._floors: dict[tuple[int, int, int], int] = {}  # what both sides know of each node
        self._settled: set[tuple[int, int, int]] = set()
        falling = sorted(values.items(), key=lambda item: -item[1])  # so that the least stays
        self._values = {node: value for place, value in falling for node in self._path(place)}

    def _path(self, place: Place) -> list[tuple[int, int, int]]:
        return [(up, place[0] >> up, place[1] >> up) for up in range(self._height, -1, -1)]

    def code(self, bits: Reader | Writer, place: Place, ceiling: int) -> int:
        """Return the number at a place, or `ceiling` if it is that or more."""
        floor = 0
        for node in self._path(place):
            floor = max(floor, self._floors.get(node, 0))
            while floor < ceiling and node not in self._settled:
                if bits.code(self._values.get(node) == floor):
                    self._settled.add(node)
                else:
                    floor += 1
            self._floors[node] = floor
        return floor


def code_passes(bits: Reader | Writer, passes: int = 0) -> int:
    """Table B.4: a count from 1 to 164, in fields where all ones mean "more, in the next field"."""
    total = 1
    for width in (1, 1, 2, 5, 7):
        ones = 2**width - 1
        part = bits.code(min(passes - total, ones), width)
        total += part
        if part < ones:
            break
    return total
