"""The codec `frontier-lossy`: `choose_blocks`, with colour, four sizes of block and contexts.

The colours go through their own KLT. Each plane is then cut into tiles, and each tile into a
quadtree of blocks. The encoder settles every choice by J = squared error + lam * bits.
"""

import struct
import zlib
from typing import NamedTuple

import numpy as np

from refcodecs.common.binary import Coder, bits_read
from refcodecs.common.grids import padded, round_up
from refcodecs.common.types import Array, Shape
from refcodecs.frontier.blocks import BUSY, CELL, NOTES, SIDE, Canvas, code_block, paint, try_block
from refcodecs.frontier.dictionary import Dictionary
from refcodecs.frontier.exercises import close_coder, open_coder
from refcodecs.frontier.lossless import check_image, lossless_decode, lossless_encode
from refcodecs.frontier.polish import classes_of, polish
from refcodecs.klt import SCALE, covariance, exact_coefficients, klt_basis

BY_BLOCKS = 2  # the first byte of a code. With any other, it is a code of `lossless`
HEADER = struct.Struct(">BHH")  # that byte, the dictionary's mark, and the step in 64ths
TILE = 32
RATE = 0.008

Corner = tuple[int, int, int]  # (y, x, N) of a block
Plan = dict[Corner, tuple[int, Array]]  # the entry and the levels of each block that is not split


class Effort(NamedTuple):
    """What the encoder may use. Less of it measures what each idea buys, in the same format."""

    sides: tuple[int, ...] = (4, 8, 16, 32)
    entries: int = 32  # at most, of each size
    lam: float = 0.1


def quarters(canvas: Canvas, y: int, x: int, N: int) -> list[Corner]:
    """Return those quarters of a block that start on the plane, in reading order."""
    rows, columns = canvas.pixels.shape
    half = N // 2
    return [(v, u, half) for v in (y, y + half) if v < rows for u in (x, x + half) if u < columns]


def fits(canvas: Canvas, y: int, x: int, N: int) -> bool:
    """A block that would hang over the edge is split without a word."""
    return bool(y + N <= len(canvas.pixels) and x + N <= canvas.pixels.shape[1])


def plan_block(
    canvas: Canvas, dictionary: Dictionary, plane: Array, corner: Corner, effort: Effort
) -> tuple[float, Plan]:
    """Return (J, plan) for a block, whole or split as is cheaper, and leave it painted."""
    y, x, N = corner
    shelf, whole, split = dictionary.shelves[N], np.inf, 0.0
    if fits(canvas, *corner) and max(effort.sides) >= N:
        count = min(effort.entries, len(shelf.B))
        whole, split, k, levels = try_block(canvas, shelf, plane, y, x, effort.lam, count)
    # A block that needs only a few levels is seldom better off in four, so that is not tried.
    if whole == np.inf or (min(effort.sides) < N and np.count_nonzero(levels) > 2):
        plan: Plan = {}
        for quarter in quarters(canvas, *corner):
            J, part = plan_block(canvas, dictionary, plane, quarter, effort)
            split, plan = split + J, plan | part
            if split >= whole:
                break
        else:
            return split, plan
    paint(canvas, shelf, y, x, k, levels)
    return whole, {corner: (k, levels)}


def code_tree(
    coder: Coder,
    canvas: Canvas,
    dictionary: Dictionary,
    corner: Corner,
    plan: Plan,
    spent: Array | None = None,
) -> None:
    """Write a block as planned; or read it, with an empty plan, and add to each cell's `spent`."""
    y, x, N = corner
    k, levels = plan.get(corner) or (-1, np.zeros(N * N + 1, np.int64))
    shelf = dictionary.shelves[N]
    before = 0.0 if spent is None else bits_read(coder)
    is_whole = fits(canvas, *corner) and code_block(coder, canvas, shelf, y, x, k, levels)
    if spent is not None:
        cells = spent[y // CELL : (y + N) // CELL, x // CELL : (x + N) // CELL]
        cells += (bits_read(coder) - before) / cells.size
    if not is_whole:
        for quarter in quarters(canvas, *corner):
            code_tree(coder, canvas, dictionary, quarter, plan, spent)


def code_planes(
    coder: Coder,
    planes: Array,
    step: float,
    dictionary: Dictionary,
    model: Array,
    effort: Effort | None,
    rate: float = RATE,
    spent: Array | None = None,
) -> list[Canvas]:
    """Write a stack of planes, whose sides are multiples of 4; or, with no effort, read them."""
    canvases: list[Canvas] = []
    for plane in planes:
        rows, columns = plane.shape
        pixels = np.full(plane.shape, np.nan)
        cells = np.zeros((rows // CELL + 1, columns // CELL + 1, len(NOTES)))
        guide, notes = (canvases[0].pixels, canvases[0].cells) if canvases else (pixels, 0 * cells)
        canvas = Canvas(min(len(canvases), 1), step, pixels, cells, guide, notes, model, rate)
        bits = None if spent is None else spent[len(canvases)]
        for y in range(0, rows, TILE):
            for x in range(0, columns, TILE):
                plan: Plan = {}
                if effort:
                    _, plan = plan_block(canvas, dictionary, plane, (y, x, TILE), effort)
                    pixels[y : y + TILE, x : x + TILE] = np.nan  # as the decoder will find it
                code_tree(coder, canvas, dictionary, (y, x, TILE), plan, bits)
        canvases.append(canvas)
    return canvases


def classes(canvas: Canvas) -> Array:
    cells = canvas.cells[:-1, :-1]
    return classes_of(cells[..., SIDE].astype(int), cells[..., BUSY], bool(canvas.later))


def to_planes(image: Array) -> tuple[Array, Array]:
    """Return (the colours' KLT in int8, the stack of planes padded to multiples of 4)."""
    rows, columns = image.shape[:2]
    colours = image.reshape(rows * columns, -1)
    B = klt_basis(covariance(colours)[1])[1]
    # Green never counts negatively, so that the result does not hang on an eigenvector's sign.
    matrix = np.round(SCALE * B * np.where(B[:, [len(B) // 2]] < 0, -1, 1)).astype(np.int8)
    planes = exact_coefficients(colours, 128, matrix / SCALE).T.reshape(-1, rows, columns)
    return matrix, np.array([padded(plane, CELL, CELL) for plane in planes])


def encode_blocks(image: Array, step: float, dictionary: Dictionary, effort: Effort) -> bytes:
    sixty_fourths = round(64 * step)
    matrix, planes = to_planes(image)
    coder = open_coder(None, planes.size)
    code_planes(coder, planes, sixty_fourths / 64, dictionary, dictionary.model.copy(), effort)
    header = HEADER.pack(BY_BLOCKS, dictionary.mark % 2**16, sixty_fourths)
    return header + matrix.tobytes() + close_coder(coder, None)


def lossy_encode(image: Array, step: float, dictionary: Dictionary) -> bytes:
    """Return the code of a uint8 image, grey or RGB, for a quantiser's step from 1 to 1000."""
    check_image(image)
    if not 1 <= step <= 1000:
        raise ValueError(f"the step must be from 1 to 1000, not {step}")
    code = encode_blocks(image, step, dictionary, Effort())
    # A drawing may be smaller without any loss. Deflate tells quickly whether that is worth a try.
    if len(zlib.compress(image.tobytes())) < 2 * len(code):
        return min(lossless_encode(image), code, key=len)
    return code


def lossy_decode(code: bytes, shape: Shape, dictionary: Dictionary, polished: bool = True) -> Array:
    """Return the uint8 image of a code. Raise ValueError if `lossy_encode` did not write it."""
    if code[:1] != bytes([BY_BLOCKS]):
        return lossless_decode(code, shape)
    return to_image(*read_planes(code, shape, dictionary), shape, dictionary, polished)


def read_planes(
    code: bytes, shape: Shape, dictionary: Dictionary, spent: Array | None = None
) -> tuple[Array, list[Canvas]]:
    """Return (the colours' KLT, the planes). `spent` is given the bits of each plane's cells."""
    rows, columns, channels = *shape[:2], 3 if len(shape) == 3 else 1
    start = HEADER.size + channels**2
    if len(code) <= start:
        raise ValueError("the code ends too soon")
    _, mark, sixty_fourths = HEADER.unpack_from(code)
    if mark != dictionary.mark % 2**16:
        raise ValueError("it was written with another dictionary")
    if sixty_fourths < 64:
        raise ValueError("the step is below 1")
    matrix = np.frombuffer(code[HEADER.size : start], np.int8).reshape(channels, -1) / SCALE
    coder, step = open_coder(code[start:], 0), sixty_fourths / 64
    planes = np.empty((channels, round_up(rows, CELL), round_up(columns, CELL)))
    canvases = code_planes(
        coder, planes, step, dictionary, dictionary.model.copy(), None, RATE, spent
    )
    close_coder(coder, code[start:])
    return matrix, canvases


def to_image(
    matrix: Array,
    canvases: list[Canvas],
    shape: Shape,
    dictionary: Dictionary,
    polished: bool = True,
) -> Array:
    rows, columns = shape[:2]
    image = np.full((len(canvases), rows, columns), 128.0)
    for canvas, colour in zip(canvases, matrix, strict=True):
        plane = canvas.pixels
        if polished:
            plane = polish(plane, classes(canvas), canvas.step, dictionary.filter)
        image += colour[:, None, None] * plane[:rows, :columns]
    pixels: Array = np.round(image).clip(0, 255).astype(np.uint8)
    return np.dstack(list(pixels)).reshape(shape)
