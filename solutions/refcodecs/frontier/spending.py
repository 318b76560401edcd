"""The bits that the two codecs spend on each pixel, by how far the range coder has read."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from refcodecs.common.container import Container, FormatError
from refcodecs.common.spending import Spending, spread
from refcodecs.common.types import Shape
from refcodecs.frontier import lossless, lossy
from refcodecs.frontier.blocks import CELL, SIDE
from refcodecs.frontier.dictionary import Dictionary
from refcodecs.frontier.entries import ENTRIES


def of_file(box: Container, of_part: Callable[[bytes, Shape], Spending]) -> Spending:
    """The first part holds grey or RGB. Alpha, if there is any, has the last to itself."""
    if box.by_student:
        raise FormatError("was written with --mine, in a format of its own, which has no map")
    size, channels = box.shape[:2], len(box.parts)
    found = of_part(box.parts[0], (*size, 3) if channels >= 3 else size)
    if channels % 2 == 0:
        (found.bits["alpha"],) = of_part(box.parts[-1], size).bits.values()
    return found


def of_lossless(code: bytes, shape: Shape) -> Spending:
    names = ["green", "red", "blue"] if len(shape) == 3 else ["grey"]
    trace = np.zeros((len(names), *shape[:2], 2), np.float32)
    image = lossless.lossless_decode(code, shape, trace)
    if code[0] == lossless.DEFLATED:  # which has no notion of a pixel
        evenly = np.full(shape[:2], 8 * (len(code) - 1) / (shape[0] * shape[1]), np.float32)
        subject = "The pixels are only deflated, so their bits are shown shared evenly"
        return Spending(image, {"all": evenly}, subject, ("deflated",), np.zeros(shape[:2], int))
    spreads = lossless.SPREADS
    between = [f"{low:g} to {high:g}" for low, high in pairwise(spreads)]
    return Spending(
        image,
        dict(zip(names, trace[..., lossless.BITS], strict=True)),
        f"Contexts of {names[0]}: the error that the model expects, in levels",
        (f"up to {spreads[0]:g}", *between, f"over {spreads[-1]:g}"),
        trace[0, :, :, lossless.CLASS].astype(np.uint8),
    )


def of_lossy(code: bytes, shape: Shape, dictionary: Dictionary) -> Spending:
    if code[:1] != bytes([lossy.BY_BLOCKS]):
        return of_lossless(code, shape)
    down, across = np.arange(shape[0]), np.arange(shape[1])
    spent = np.zeros((3 if len(shape) == 3 else 1, down[-1] // CELL + 1, across[-1] // CELL + 1))
    matrix, canvases = lossy.read_planes(code, shape, dictionary, spent)
    y, x = np.ix_(down, across)
    sides = canvases[0].cells[y // CELL, x // CELL, SIDE].astype(int)
    corners = y // sides * sides * shape[1] + x // sides * sides
    largest_first = sorted(ENTRIES, reverse=True)
    return Spending(
        lossy.to_image(matrix, canvases, shape, dictionary),
        {f"plane {n}": spread(s, down // CELL, across // CELL) for n, s in enumerate(spent, 1)},
        "Blocks of plane 1, by their size",
        tuple(f"{N} x {N}" for N in largest_first),
        np.digitize(sides, largest_first),
        corners,
    )
