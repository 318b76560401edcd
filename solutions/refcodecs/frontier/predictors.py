"""The predictors of `frontier-lossless`: least squares, fitted anew for every pixel.

They see the image as a stack of `layers`. Layer c holds plane c, less what the earlier planes
suggest for it, and layer ERRORS + c holds its errors of prediction.

Whole-array steps are written as loops here: a temporary array for each pixel would cost too much.
"""

from typing import NamedTuple

import numpy as np

from refcodecs.common.compiled import compiled
from refcodecs.common.types import Array
from refcodecs.frontier.exercises import dot, neighbour, refine

Tap = tuple[int, int, int]  # (layer, dy, dx) of an input

ERRORS = 3
STEPS = 3  # of conjugate gradients, for each pixel

# (dy, dx) by distance: of the pixels before this one, and of all around it in an earlier plane.
BEFORE = sorted(
    [(dy, dx) for dy in range(-4, 1) for dx in range(-4, 5) if (dy, dx) < (0, 0)],
    key=lambda offset: np.dot(offset, offset),
)
AROUND = [(0, 0), (0, -1), (-1, 0), (0, 1), (1, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)]


class Fit(NamedTuple):
    """Least squares in which a pixel weighs decay**(its distance in rows plus columns).

    A sum holds the rows of A and then b, flattened. The weights factorise, so the sums for a
    pixel follow from its neighbours' at a cost that does not grow with the window (as in
    Meyer and Tischer's GLICBAWLS).
    """

    taps: Array  # a row for each
    decay: float
    ridge: float
    columns: Array  # for each column, the sum over its pixels so far
    right: Array  # for each column, the sum over it and those to its right, in the rows above
    left: Array  # the sum over the columns to the left of this pixel
    total: Array  # left and right together, in the shape (n + 1, n)
    z: Array  # the n inputs, and then the target
    w: Array  # the weights, which each pixel inherits from the last


def new_fit(taps: list[Tap], decay: float, ridge: float, width: int) -> Fit:
    n = len(taps)
    columns, right = np.zeros((2, width + 1, (n + 1) * n))
    total, z = np.zeros((n + 1, n)), np.zeros(n + 1)
    return Fit(np.array(taps), decay, ridge, columns, right, total.flatten(), total, z, np.zeros(n))


def taps_for(c: int, own: int, earlier: int) -> list[Tap]:
    """Return the nearest taps in plane c, and in each earlier plane also its error at the pixel."""
    taps = [(c, *tap) for tap in BEFORE[:own]]
    for layer in range(c if earlier else 0):
        taps += [(layer, *tap) for tap in AROUND[:earlier]] + [(ERRORS + layer, 0, 0)]
    return taps


@compiled
def start_row(fit: Fit) -> None:
    """Sum the columns from the right, as this row will from the left."""
    columns, right, decay = fit.columns, fit.right, fit.decay
    fit.left[:] = 0
    for x in range(len(columns) - 2, -1, -1):
        beyond, here, column = right[x + 1], right[x], columns[x]
        for i in range(len(here)):
            here[i] = decay * (beyond[i] + column[i])


@compiled
def find_centres(centres: Array, layers: Array, c: int, y: int, x: int) -> None:
    """Each plane up to c is seen against the mean of its pixels to the left and above."""
    for layer in range(c + 1):
        plane = layers[layer]
        centres[layer] = (neighbour(plane, y, x, 0, -1) + neighbour(plane, y, x, -1, 0)) / 2


@compiled
def predict(fit: Fit, layers: Array, centres: Array, y: int, x: int) -> float:
    """Bring the weights up to date for this pixel, and return its prediction less its centre."""
    taps, z, w, n = fit.taps, fit.z, fit.w, len(fit.w)
    for i in range(n):
        layer, dy, dx = taps[i, 0], taps[i, 1], taps[i, 2]
        z[i] = neighbour(layers[layer], y, x, dy, dx) - centres[layer]
    total, left, right = fit.total.ravel(), fit.left, fit.right[x]
    for i in range(len(total)):
        total[i] = left[i] + right[i]
    for i in range(n):
        total[i * n + i] += fit.ridge
    A, b = fit.total[:n], fit.total[n]
    better = refine(A, b, w, STEPS)
    for i in range(n):
        w[i] = better[i]
    return dot(w, z)


@compiled
def update(fit: Fit, x: int, target: float, weight: float) -> None:
    """Add the pixel that was last predicted to the sums."""
    z, n, decay = fit.z, len(fit.w), fit.decay
    z[n] = target
    square, column, left = fit.total, fit.columns[x], fit.left
    for i in range(n + 1):
        factor = weight * z[i]
        for j in range(n):
            square[i, j] = factor * z[j]
    products = square.ravel()
    for i in range(len(column)):
        column[i] = decay * column[i] + products[i]
        left[i] = decay * (left[i] + column[i])
