"""One block of `frontier-lossy`: its contexts, its best coding, and its pixels."""

from typing import NamedTuple

import numpy as np

from refcodecs.common.binary import Coder
from refcodecs.common.compiled import compiled
from refcodecs.common.types import Array
from refcodecs.frontier.dictionary import Shelf
from refcodecs.frontier.exercises import border, dot, product
from refcodecs.frontier.syntax import (
    BUSTLE,
    GUIDE_ENTRY,
    LEFT_ENTRY,
    SIDE_SLANT,
    SPLIT,
    TOP_SLANT,
    UPPER_ENTRY,
    Rows,
    Site,
    choose_levels,
    code_entry,
    code_levels,
    decide,
    entry_prices,
    grade,
    pair,
    price,
    row,
)

CELL = 4  # the side of the smallest block
# Each cell notes these of its block: the side, the entry, the mean |level|, and the last `accord`.
SIDE, ENTRY, BUSY, ACCORD = NOTES = range(4)
SHORTLIST = (4, 2)  # the entries that are quantised in earnest, in the first plane and the others
ROUGH = 0.7  # what a unit of `rough_bits` is worth in bits


class Canvas(NamedTuple):
    """A plane as the decoder has it so far. The first plane guides the later ones."""

    later: int  # 0 for the first plane, else 1
    step: float
    pixels: Array  # NaN where there is none yet
    cells: Array  # with a spare last row and column of zeros, for the index -1
    guide: Array  # the first plane's pixels and cells
    guide_cells: Array
    model: Array
    rate: float  # at which the model learns


@compiled
def sandwich(L: Array, X: Array, R: Array) -> Array:
    """Return L @ X @ R, added up in one fixed order."""
    line, result = np.empty(len(X)), np.empty(X.shape)
    for i in range(len(X)):
        product(product(L[i], X, line), R, result[i])
    return result


@compiled
def spectrum(
    shelf: Shelf, plane: Array, known: Array, y: int, x: int, step: float
) -> tuple[Array, Array]:
    """Return a block's DCT, lowest coefficient first, and the inputs of `shelf.analysis`.

    Both are in steps. The block comes from `plane`, and its border from `known`.
    """
    N, low = shelf.N, shelf.low
    mean, z = border(known, y, x, N)
    block, coef, inputs = np.empty((N, N)), np.empty(N * N), np.empty(low + len(z), np.float32)
    for v in range(N):
        for u in range(N):
            block[v, u] = plane[y + v, x + u] - mean
    flat, order, per_step = sandwich(shelf.C, block, shelf.Ct).ravel(), shelf.order, 1 / step
    for i in range(N * N):
        coef[i] = flat[order[i]] * per_step
    for i in range(len(inputs)):
        inputs[i] = coef[i] if i < low else z[i - low] * per_step
    return coef, inputs


@compiled
def analyse(shelf: Shelf, inputs: Array, k: int, coef: Array) -> None:
    """Put the coefficients under entry k in the place of the low ones."""
    low = product(inputs, shelf.analysis[k], np.empty(shelf.low, np.float32))
    for i in range(len(low)):
        coef[i] = low[i]


@compiled
def slant(z: Array, start: int, step: float) -> tuple[int, float]:
    """Return (one of 49 classes of direction, the energy) for the two lines of z from `start`."""
    length = len(z) // 4  # a border has four lines
    along = across = both = 0.0
    for t in range(start, start + length - 1):
        a, b = z[t + 1 + length] - z[t], z[t + length] - z[t + 1]  # the two diagonals
        along, across, both = along + a * a, across + b * b, both + 2 * a * b
    total = along + across + 0.1 * length * step * step
    # Of twice the angle, each in 7 classes: the cosine and the sine, shrunk where it is unclear.
    cosine, sine = int(3.5 + 3.49 * (along - across) / total), int(3.5 + 3.49 * both / total)
    return 7 * cosine + sine, (along + across) / (length * step * step)


@compiled
def contexts(canvas: Canvas, shelf: Shelf, y: int, x: int) -> tuple[Rows, Site]:
    """Return the model's rows for a block's split and entry, and what its levels go by."""
    cells, v, u, middle = canvas.cells, y // CELL, x // CELL, shelf.N // CELL // 2
    left, above = cells[v + middle, u - 1], cells[v - 1, u + middle]
    guide = canvas.guide_cells[v + middle, u + middle]
    _, z = border(canvas.pixels, y, x, shelf.N)
    top, top_energy = slant(z, 0, canvas.step)
    side, side_energy = slant(z, len(z) // 2, canvas.step)
    kind = 2 * shelf.rank + canvas.later
    busy = left[BUSY] + above[BUSY] + cells[v, u - 1, BUSY] + cells[v - 1, u, BUSY]
    around = grade(12 * busy + 0.9) if busy > 0 else 0
    rough = grade(8 * (top_energy + side_energy))
    rows = (
        row(LEFT_ENTRY, int(left[ENTRY]), shelf.rank),
        row(UPPER_ENTRY, int(above[ENTRY]), shelf.rank),
        row(GUIDE_ENTRY, int(guide[ENTRY]), kind),
        row(TOP_SLANT, top, shelf.rank),
        row(SIDE_SLANT, side, shelf.rank),
        row(BUSTLE, pair(kind, around), rough),
    )
    return rows, Site(canvas.later, kind, around, rough)


@compiled
def guide_spectrum(canvas: Canvas, shelf: Shelf, y: int, x: int) -> tuple[Array, Array]:
    """An edge shows in every plane, so the guide's coefficients are hints at this plane's."""
    if canvas.later:
        return spectrum(shelf, canvas.guide, canvas.guide, y, x, canvas.step)
    return np.zeros(shelf.C.size), np.zeros(0, np.float32)


@compiled
def paint(canvas: Canvas, shelf: Shelf, y: int, x: int, k: int, levels: Array) -> None:
    """Put on the canvas the block that entry k and these levels stand for."""
    N, low = shelf.N, shelf.low
    mean, z = border(canvas.pixels, y, x, N)
    coef, flat, busy = np.empty(N * N), np.empty(N * N), 0.0
    for i in range(N * N):
        coef[i] = canvas.step * levels[i]
        busy += abs(levels[i]) / (N * N)
    predicted = product(z, shelf.P[k], np.empty(low))
    left = product(coef[:low], shelf.B[k], np.empty(low))
    for i in range(N * N):
        flat[shelf.order[i]] = predicted[i] + left[i] if i < low else coef[i]
    block = sandwich(shelf.Ct, flat.reshape(N, N), shelf.C)
    pixels, cells = canvas.pixels, canvas.cells
    for v in range(N):
        for u in range(N):
            pixels[y + v, x + u] = min(max(mean + block[v, u], -512.0), 512.0)
    for v in range(y // CELL, (y + N) // CELL):
        for u in range(x // CELL, (x + N) // CELL):
            cells[v, u, SIDE], cells[v, u, ENTRY], cells[v, u, BUSY] = N, shelf.first + k, busy


@compiled
def rough_bits(coef: Array) -> Array:
    """`exercises.rough_bits` in loops, which compile in a tenth of the time that arrays take."""
    cost, terms = np.zeros(len(coef)), np.empty(coef.shape[1])
    for k in range(len(coef)):
        count = len(terms)
        for i in range(count):
            c = np.float64(coef[k, i])
            terms[i] = 1 + 6 * c * c
        while count > 8:
            count //= 2
            for i in range(count):
                terms[i] = terms[2 * i] * terms[2 * i + 1]
        for i in range(count):
            cost[k] += np.log2(terms[i])
    return cost


@compiled
def try_block(
    canvas: Canvas, shelf: Shelf, plane: Array, y: int, x: int, lam: float, count: int
) -> tuple[float, float, int, Array]:
    """Return (J, the J of announcing a split, k, levels) for the best of `count` entries.

    J is the squared error, in steps, plus lam times the bits.
    """
    N, low, model = shelf.N, shelf.low, canvas.model
    rows, site = contexts(canvas, shelf, y, x)
    coef, inputs = spectrum(shelf, plane, canvas.pixels, y, x, canvas.step)
    hints, guide_inputs = guide_spectrum(canvas, shelf, y, x)

    # Guess every entry's bits from its low coefficients.
    under, analysis = np.empty((count, low), np.float32), shelf.analysis
    for k in range(count):
        product(inputs, analysis[k], under[k])
    entry_bits = entry_prices(model, rows, len(analysis))
    guesses = rough_bits(under)
    for k in range(count):
        guesses[k] = ROUGH * guesses[k] + entry_bits[k]

    # Quantise under those with the best guesses, and keep the best of them.
    best, chosen = np.inf, 0
    levels, trial = np.zeros(N * N + 1, np.int64), np.zeros(N * N + 1, np.int64)
    for _ in range(min(SHORTLIST[canvas.later], count)):
        k = int(guesses.argmin())
        guesses[k] = np.inf
        for i in range(low):
            coef[i] = under[k, i]
        analyse(shelf, guide_inputs, k, hints)
        change = choose_levels(model, coef, lam, trial, shelf.near, hints, site, shelf.first + k)
        J = dot(coef, coef) + change + lam * entry_bits[k]
        if best > J:
            best, chosen = J, k
            levels, trial = trial, levels
    if N > CELL:
        best += lam * price(model, rows, SPLIT, False)
    return best, lam * price(model, rows, SPLIT, True), chosen, levels


@compiled
def code_block(
    coder: Coder, canvas: Canvas, shelf: Shelf, y: int, x: int, k: int, levels: Array
) -> bool:
    """Write or read a block, and paint it. Return False if it is split, which k = -1 asks for."""
    N, model, rate, cells = shelf.N, canvas.model, canvas.rate, canvas.cells
    rows, site = contexts(canvas, shelf, y, x)
    if N > CELL and decide(coder, model, rate, rows, SPLIT, k < 0):
        return False
    k = code_entry(coder, model, rate, rows, len(shelf.B), k)
    hints, guide_inputs = guide_spectrum(canvas, shelf, y, x)
    analyse(shelf, guide_inputs, k, hints)
    v, u, entry = y // CELL, x // CELL, shelf.first + k
    accord = (cells[v, u - 1, ACCORD] + cells[v - 1, u, ACCORD]) / 2
    accord = code_levels(coder, model, rate, levels, shelf.near, hints, site, entry, accord)
    cells[v : v + N // CELL, u : u + N // CELL, ACCORD] = accord
    paint(canvas, shelf, y, x, k, levels)
    return True
