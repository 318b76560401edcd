"""A picture of where a file's bits go, above one of its blocks or contexts."""

import io

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from refcodecs.common.grids import ceil_div
from refcodecs.common.spending import Spending
from refcodecs.common.types import Array

DPI = 100
SMALLEST, LARGEST = 1024, 2048  # what the picture's longer side is brought between
LEFT, RIGHT, ABOVE, BELOW = 75, 170, 65, 55  # the margins of each panel, in pixels
NARROWEST = 620  # that leaves room for a title
OPACITY = 0.7  # of the colours over the picture


def spending_figure(spending: Spending, title: str) -> bytes:
    """Return a PNG file. A small picture is enlarged by a whole factor, and a huge one averaged."""
    shape = spending.kinds.shape
    zoom, step = ceil_div(SMALLEST, max(shape)), ceil_div(max(shape), LARGEST)
    bits = sum(spending.bits.values(), np.zeros(shape, np.float32))
    grey = np.atleast_3d(spending.picture[::step, ::step])
    grey = grey[..., :3].mean(axis=2) if grey.shape[2] >= 3 else grey[..., 0]
    grey = grey / max(grey.max(), 1)
    height, width = zoom * len(grey), zoom * grey.shape[1]
    across, down = LEFT + max(width, NARROWEST) + RIGHT, ABOVE + max(height, 150) + BELOW
    figure = Figure((across / DPI, 2 * down / DPI), DPI)

    def place(row: int, left: int, width: int, height: int) -> Axes:
        bottom = (2 - row) * down - ABOVE - height
        return figure.add_axes(
            (left / across, bottom / down / 2, width / across, height / down / 2)
        )

    def panel(row: int, colours: Array, heading: str) -> Axes:
        shown = OPACITY * colours[..., :3] + (1 - OPACITY) * grey[..., None]
        pixels = (255 * shown).astype(np.uint8).repeat(zoom, 0).repeat(zoom, 1)
        if spending.blocks is not None and step == 1:
            pixels[_outlines(spending.blocks.repeat(zoom, 0).repeat(zoom, 1))] //= 2
        axes = place(row, LEFT, width, height)
        extent = (0, shape[1], shape[0], 0)
        axes.imshow(pixels, extent=extent, aspect="auto", interpolation="none")
        axes.set(xlabel="column", ylabel="row")
        axes.set_title(heading, loc="left", parse_math=False)
        return axes

    means = _means(bits, step)
    scale = ScalarMappable(Normalize(0, float(np.percentile(means, 99.5)) or 1), "inferno")
    rate = f"{bits.mean(dtype=float):.3f} bits per pixel of coded data"
    panel(0, np.asarray(scale.to_rgba(means)), f"{title}\nWhere the bits go: {rate}")
    bar = place(0, LEFT + width + 20, 18, min(max(height, 150), 400))
    figure.colorbar(scale, bar, extend="max", label="bits per pixel")

    palette = colormaps["viridis"](np.linspace(0, 1, len(spending.legend)))
    shares = np.bincount(spending.kinds.ravel(), minlength=len(palette)) / spending.kinds.size
    keys = [
        Patch(color=colour, label=f"{name}: {share:.0%}")
        for colour, name, share in zip(palette, spending.legend, shares, strict=True)
    ]
    axes = panel(1, palette[spending.kinds[::step, ::step]], spending.subject)
    axes.legend(
        handles=keys,
        title="share of the area",
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
    )
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=DPI, facecolor="white")
    return file.getvalue()


def _means(bits: Array, step: int) -> Array:
    """Return the mean of each square of that side."""
    for axis in (0, 1):
        starts = np.arange(0, bits.shape[axis], step)
        counts = np.diff(starts, append=bits.shape[axis])
        bits = np.add.reduceat(bits, starts, axis) / np.expand_dims(counts, 1 - axis)
    return bits


def _outlines(blocks: Array) -> Array:
    """Return where a block begins."""
    starts = np.zeros(blocks.shape, bool)
    starts[1:] = blocks[1:] != blocks[:-1]
    starts[:, 1:] |= blocks[:, 1:] != blocks[:, :-1]
    return starts
