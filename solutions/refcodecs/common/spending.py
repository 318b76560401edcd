"""Where in the picture a file spends its bits, as its decoder finds while it reads them."""

from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from refcodecs.common.container import LIMIT
from refcodecs.common.types import Array


class Spending(NamedTuple):
    """Each array has a value for every pixel. Blocks and kinds are those of the first plane."""

    picture: Array
    bits: dict[str, Array]  # by plane. All of them add up to the file's coded data
    subject: str  # what the kinds tell apart
    legend: tuple[str, ...]  # the name of each kind
    kinds: Array
    blocks: Array | None = None  # a number that differs between neighbouring blocks


@runtime_checkable
class Accountable(Protocol):
    def spending(self, file: bytes, limit: int = LIMIT) -> Spending: ...


def spread(bits: Array, down: Array, across: Array) -> Array:
    """Share the bits of a grid's cells among the pixels. Pixel (y, x) is in (down[y], across[x]).

    Cells beyond the picture are padding, and the pixels at its edge pay for those.
    """
    for axis, cells in enumerate([down, across]):
        inside = np.add.reduceat(bits, np.arange(cells[-1] + 1), axis, np.float64)
        each = inside / np.expand_dims(np.bincount(cells), 1 - axis)
        bits = each.astype(np.float32).take(cells, axis)
    return bits
