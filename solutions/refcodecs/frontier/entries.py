"""How a dictionary of transforms is stored. The lab `frontier` is given this.

A block first goes through the DCT. Its LOW lowest coefficients are then predicted from its border,
and what is left of them goes through a KLT. An entry of the dictionary is one such predictor P with
its KLT B. Up to 8 x 8 that is a full KLT of the block; larger blocks keep the rest of their DCT.
"""

from collections.abc import Mapping

import numpy as np

from refcodecs.common.types import Array
from refcodecs.dct import dct

Tables = Mapping[str, Array]  # int16: "P8" and "B8" for blocks of 8 x 8, and so on

ENTRIES = {4: 16, 8: 32, 16: 32, 32: 8}  # for each side of a block
LOW = 64
UNITS = {"P": 256, "B": 512, "model": 32, "filter": 4096}  # a table is stored in these parts of 1


def scan(N: int) -> Array:
    """Return the flat places of a block's DCT, by rising (u + 1) (v + 1), as spectra fall."""
    return np.argsort(np.outer(range(1, N + 1), range(1, N + 1)).ravel(), kind="stable")


def cosines(N: int) -> Array:
    """Return the basis images of the low coefficients, one in each row."""
    images: Array = np.kron(dct(N), dct(N))[scan(N)[:LOW]]
    return images


def stored(name: str, table: Array) -> Array:
    """Round a table to what a file of the dictionary holds."""
    whole: Array = np.round(table * UNITS[name.rstrip("0123456789")]).clip(-32767, 32767)
    return whole.astype(np.int16)


def in_pixels(tables: Tables, N: int) -> tuple[Array, Array]:
    """Return (P, B) for blocks of one size, with the DCT multiplied in."""
    return tables[f"P{N}"] / UNITS["P"] @ cosines(N), tables[f"B{N}"] / UNITS["B"] @ cosines(N)
