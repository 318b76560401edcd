"""What `frontier-lossy` knows before it sees an image, in the forms in which it uses that."""

import zlib
from typing import NamedTuple

import numpy as np

from refcodecs.common.types import Array
from refcodecs.dct import dct
from refcodecs.frontier.entries import ENTRIES, LOW, UNITS, Tables, scan
from refcodecs.frontier.polish import FILTER_SHAPE
from refcodecs.frontier.syntax import MODEL_SHAPE


class Shelf(NamedTuple):
    """The entries for one size of block."""

    N: int  # a block's side
    low: int  # how many of its DCT coefficients an entry transforms further
    rank: int  # of the size, from 0
    first: int  # the number of its first entry in the whole dictionary
    C: Array  # the DCT
    Ct: Array
    order: Array  # the DCT coefficients' flat places, lowest first
    near: Array  # for each level, five earlier ones that are like it. -1 is always 0
    P: Array  # (entries, border, low)
    B: Array  # (entries, low, low)
    analysis: Array  # for each entry, what takes [low coefficients, border] to its coefficients


def alike(N: int) -> Array:
    """Return a shelf's `near`: the last five in a KLT, and five neighbours in the DCT."""
    places = [divmod(at, N) for at in scan(N).tolist()]
    index = {place: i for i, place in enumerate(places)}
    near = [
        [max(i - back, -1) for back in range(1, 6)]
        if i < LOW
        else [index.get((u - a, v - b), -1) for a, b in [(0, 1), (1, 0), (1, 1), (0, 2), (2, 0)]]
        for i, (u, v) in enumerate(places)
    ]
    return np.array(near)


def shapes() -> dict[str, tuple[int, ...]]:
    found: dict[str, tuple[int, ...]] = {"model": MODEL_SHAPE, "filter": FILTER_SHAPE}
    for N, count in ENTRIES.items():
        low = min(N * N, LOW)
        found |= {f"P{N}": (count, 4 * (2 + N + min(N, 8)), low), f"B{N}": (count, low, low)}
    return found


class Dictionary:
    def __init__(self, tables: Tables) -> None:
        self.mark = 0  # a checksum, by which a file names the dictionary that it needs
        for name, shape in shapes().items():
            if name not in tables or tables[name].shape != shape or tables[name].dtype != np.int16:
                raise ValueError(f"it has no table {name} of int16 in the shape {shape}")
            self.mark = zlib.crc32(tables[name].astype("<i2").tobytes(), self.mark)
        self.model = tables["model"] / UNITS["model"]
        self.filter = tables["filter"] / UNITS["filter"]
        self.shelves: dict[int, Shelf] = {}
        first = 1  # 0 stands for no entry
        for rank, (N, count) in enumerate(ENTRIES.items()):
            P, B = tables[f"P{N}"] / UNITS["P"], tables[f"B{N}"] / UNITS["B"]
            C = np.round(dct(N) * 2**16) / 2**16  # libraries differ in a cosine's last bits
            Bt = B.transpose(0, 2, 1)
            # P and B are small multiples of powers of two, so this product is exact in any order.
            analysis = np.hstack([Bt, -P @ Bt]).astype(np.float32, order="C")
            self.shelves[N] = Shelf(
                N, min(N * N, LOW), rank, first, C, C.T.copy(), scan(N), alike(N), P, B, analysis
            )
            first += count
