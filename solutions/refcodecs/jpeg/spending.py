"""The bits that a frame of blocks spends on each pixel."""

import numpy as np

from refcodecs.common.spending import Spending, spread
from refcodecs.common.types import Array
from refcodecs.jpeg.decoder import picture, planes_of
from refcodecs.jpeg.frames import Coefficients, Component, Frame
from refcodecs.jpeg.metadata import upright
from refcodecs.jpeg.parsing import Contents

FEWEST = (1, 3, 6, 12, 24)  # AC coefficients that are not 0, in each kind of block but the first
LEGEND = ("none", "1 or 2", "3 to 5", "6 to 11", "12 to 23", "24 or more")


def _blocks_at(frame: Frame, c: Component) -> tuple[Array, Array]:
    """Return the row of blocks for each row of pixels, and the column for each column."""
    (rows, columns), (V, H) = frame.shape, frame.most
    return np.arange(rows) * c.V // (8 * V), np.arange(columns) * c.H // (8 * H)


def spending(contents: Contents, coefficients: Coefficients) -> Spending:
    frame, turn = coefficients.frame, contents.metadata.orientation
    bits = {
        f"component {c.id}": upright(
            spread(coefficients.spent_on(c).sum(axis=2), *_blocks_at(frame, c)), turn
        )
        for c in frame.components
    }
    first = frame.components[0]
    y, x = np.ix_(*_blocks_at(frame, first))
    kept = np.count_nonzero(coefficients.grids[first][..., 1:], axis=2)
    kinds = np.searchsorted(FEWEST, kept, side="right").astype(np.uint8)[y, x]
    return Spending(
        picture(contents, planes_of(coefficients)),
        bits,
        f"Blocks of component {first.id}, by their AC coefficients that are not 0",
        LEGEND,
        upright(kinds, turn),
        upright((y + x).astype(np.uint8), turn),
    )
