"""An image's sides are seldom multiples of a block's: how many blocks cover it, and padding."""

import numpy as np

from refcodecs.common.types import Array, Shape


def ceil_div(a: int, b: int) -> int:
    """Return a / b rounded up, for b > 0.

    >>> ceil_div(16, 8), ceil_div(17, 8)
    (2, 3)
    """
    return (a + b - 1) // b


def round_up(n: int, multiple: int) -> int:
    return ceil_div(n, multiple) * multiple


def grid_shape(imageShape: Shape, N: int) -> tuple[int, int]:
    """Return (down, across): how many N x N blocks it takes to cover an image."""
    rows, columns = imageShape[:2]
    return ceil_div(rows, N), ceil_div(columns, N)


def count_blocks(imageShape: Shape, N: int) -> int:
    """Return the number of blocks that `to_blocks` cuts from an image of this shape."""
    down, across = grid_shape(imageShape, N)
    return down * across


def padded(image: Array, down: int, across: int) -> Array:
    """Repeat the last row and column until the sides are multiples of `down` and `across`.

    >>> padded(np.array([[1, 2, 3]]), 2, 2).tolist()
    [[1, 2, 3, 3], [1, 2, 3, 3]]
    """
    rows, columns = image.shape[:2]
    extra = [(0, round_up(rows, down) - rows), (0, round_up(columns, across) - columns), (0, 0)]
    return np.pad(image, extra[: image.ndim], mode="edge")
