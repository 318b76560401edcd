"""For the lab `video`: a clip made from a photo, and pictures of motion vectors."""

from collections.abc import Mapping
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import shift

from codeclab.studio.media.images import Array
from codeclab.studio.media.samples import photo
from codeclab.studio.plots.figures import DPI, Target, finish

PAN = (0.5, -1.25)  # how the background moves, in pixels a frame: down, and to the right
ROLL = (-1.0, 3.0)  # and the ball


def moving_photo(
    source: str | Path | Array = "camera", frames: int = 8, shape: tuple[int, int] = (96, 128)
) -> Array:
    """Return a grey clip, of shape (frames, rows, columns), whose true motion is known.

    The camera pans over the photo while a ball crosses it, and each frame has a little noise.
    """
    rows, columns = shape
    scene = photo(source, side=2 * max(shape)).astype(float)
    texture = photo("gravel", side=2 * max(shape)) * 0.6 + 100.0
    top, left = (len(scene) - rows) // 4, (scene.shape[1] - columns) // 3
    (y, x), rng = np.indices(shape), np.random.default_rng(0)
    clip = np.empty((frames, *shape), np.uint8)
    for t in range(frames):
        pan, roll = t * np.array(PAN) - (top, left), t * np.array(ROLL)
        back, ball = (_moved(a, by, shape) for a, by in ((scene, pan), (texture, roll)))
        distance = np.hypot(y - 0.7 * rows - roll[0], x - 0.25 * columns - roll[1])
        cover = np.clip(rows / 4.5 - distance, 0, 1)
        clip[t] = np.rint(back + cover * (ball - back) + rng.normal(0, 1, shape)).clip(0, 255)
    return clip


def _moved(image: Array, by: Array, shape: tuple[int, int]) -> Array:
    padded = np.pad(image, [(0, max(n, 0)) for n in np.subtract(shape, image.shape)], "symmetric")
    return np.asarray(shift(padded, tuple(by), mode="reflect")[: shape[0], : shape[1]])


def show_vectors(frame: Array, fields: Mapping[str, ArrayLike], *, to: Target = None) -> None:
    """Draw each field of vectors, given in quarter pixels, over the frame at 3 times their size."""
    height = 4 * len(frame) / frame.shape[1] + 0.6
    figure, panels = plt.subplots(
        1,
        len(fields),
        figsize=(4 * len(fields), height),
        layout="constrained",
        squeeze=False,
        dpi=DPI,
    )
    for axes, (title, field) in zip(panels[0], fields.items(), strict=True):
        dy, dx = np.moveaxis(np.asarray(field) / 4, 2, 0)
        y, x = (np.indices(dy.shape) + 0.5) * len(frame) / len(dy) - 0.5
        axes.imshow(frame, cmap="gray", vmin=-255, vmax=255, interpolation="nearest")
        axes.quiver(x, y, dx, dy, angles="xy", scale_units="xy", scale=1 / 3, color="#7a0000")
        axes.set_title(title, fontsize=10)
        axes.set_axis_off()
    finish(figure, f"Motion vectors drawn over a frame: {'; '.join(fields)}", to)
