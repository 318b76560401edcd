"""The whole encoder: `jpeg_file` with any sampling, restarts, optimised tables and 12 bits."""

from collections.abc import Iterator, Sequence

import numpy as np

from refcodecs.colour import replicate, subsample
from refcodecs.common.grids import padded
from refcodecs.common.types import Array
from refcodecs.jpeg import exercises
from refcodecs.jpeg.exercises import EOI, SOF0, quality_table, quantise_plane
from refcodecs.jpeg.frames import Coefficients, Component, Frame
from refcodecs.jpeg.markers import DRI, SOF1
from refcodecs.jpeg.mixing import ycbcr_planes
from refcodecs.jpeg.parsing import ZIGZAG
from refcodecs.jpeg.sequential import write_sequential

Sampling = Sequence[tuple[int, int]]  # (H, V) for each of Y, Cb and Cr

SAMPLINGS = {"444": (1, 1), "422": (2, 1), "440": (1, 2), "420": (2, 2), "411": (4, 1)}  # Y's
STRIP = 2**19  # the pixels to transform at once
END = bytes([0xFF, EOI])


def sampling_factors(sampling: str | Sampling) -> Sampling:
    """Take a name such as "420", or the factors themselves, also as text: "2x2,2x1,1x2"."""
    if isinstance(sampling, str):
        if sampling in SAMPLINGS:
            return [SAMPLINGS[sampling], (1, 1), (1, 1)]
        pairs = [each.partition("x") for each in sampling.split(",")]
        sampling = [
            (int(H), int(V)) if H.isdigit() and V.isdigit() else (0, 0) for H, _, V in pairs
        ]
    if len(sampling) != 3 or not all(1 <= H <= 4 and 1 <= V <= 4 for H, V in sampling):
        raise ValueError(
            f"the sampling is one of {', '.join(SAMPLINGS)}, "
            "or three pairs of factors from 1 to 4, as in 2x2,2x1,1x1"
        )
    return sampling


def check_image(image: Array) -> None:
    if image.dtype not in (np.uint8, np.uint16) or image.shape[2:] not in ((), (3,)):
        raise ValueError("the image must be grey or RGB, in uint8 or uint16")
    if image.ndim < 2 or not 0 < min(image.shape[:2]) <= max(image.shape[:2]) < 2**16:
        raise ValueError("a JPEG's sides run from 1 to 65,535 pixels")


def frame_for(
    image: Array, quality: int, sampling: str | Sampling = "420", baseline: bool = True
) -> Frame:
    """Return the sequential frame, with its steps, in which to code an image."""
    check_image(image)
    if not 1 <= quality <= 100:
        raise ValueError("the quality runs from 1 to 100")
    precision = 8 if image.dtype == np.uint8 else 12
    if precision == 12 and image.max() >= 2**12:
        raise ValueError("lossy JPEG holds at most 12 bits a sample")
    factors = sampling_factors(sampling) if image.ndim == 3 else [(1, 1)]
    components = [Component(n + 1, H, V, min(n, 1)) for n, (H, V) in enumerate(factors)]
    bases, largest = (
        (exercises.LUMINANCE_STEPS, exercises.CHROMINANCE_STEPS),
        255 if baseline else 32767,
    )
    steps = {c: quality_table(bases[c.table], quality, largest) for c in components}
    extended = precision == 12 or max(each.max() for each in steps.values()) > 255
    return Frame(SOF1 if extended else SOF0, precision, image.shape[:2], components, steps)


def strips(image: Array, frame: Frame) -> Iterator[list[Array]]:
    """Yield the components' samples, in whole MCUs, a few rows of them at a time."""
    V, H = frame.most
    rows = 8 * V * max(STRIP // (8 * V * image.shape[1]), 1)
    for top in range(0, len(image), rows):
        strip = padded(image[top : top + rows], 8 * V, 8 * H)
        if strip.ndim == 2:
            yield [strip]
            continue
        planes = ycbcr_planes(strip, frame.precision)
        yield [_sampled(p, c, V, H) for p, c in zip(planes, frame.components, strict=True)]


def _sampled(plane: Array, c: Component, V: int, H: int) -> Array:
    if V % c.V or H % c.H:  # such as 2 samples for every 3 pixels
        return subsample(replicate(plane, c.V, c.H), V, H)
    return plane if (c.V, c.H) == (V, H) else subsample(plane, V // c.V, H // c.H)


def transform(frame: Frame, samples: Iterator[list[Array]]) -> Coefficients:
    """Return the quantised blocks for the `strips` of a frame."""
    coefficients, done = Coefficients(frame), dict.fromkeys(frame.components, 0)
    for planes in samples:
        for c, plane in zip(frame.components, planes, strict=True):
            if frame.middle != 128:  # which is what `quantise_plane` takes away
                plane = plane.astype(np.int16) + (128 - frame.middle)
            grid = quantise_plane(plane, frame.steps[c])
            coefficients.grids[c][done[c] : done[c] + len(grid)] = grid
            done[c] += len(grid)
    return coefficients


def write_all_steps(frame: Frame) -> bytes:
    tables = {c.table: steps.ravel()[ZIGZAG] for c, steps in frame.steps.items()}
    return b"".join(exercises.write_steps(number, steps) for number, steps in tables.items())


def write_restart(restart: int) -> bytes:
    if not 0 <= restart < 2**16:
        raise ValueError("a restart interval holds at most 65,535 MCUs")
    return exercises.segment(DRI, restart.to_bytes(2)) if restart else b""


def together(components: list[Component]) -> list[list[Component]]:
    """Put the components in one scan, unless an MCU would pass 10 blocks (B.2.3)."""
    return [components] if sum(c.H * c.V for c in components) <= 10 else [[c] for c in components]


def write_scans(coefficients: Coefficients, restart: int, optimise: bool) -> bytes:
    groups = together(coefficients.frame.components)
    return b"".join(write_sequential(coefficients, group, restart, optimise) for group in groups)


def encode(
    image: Array,
    quality: int = 75,
    *,
    sampling: str | Sampling = "420",
    optimise: bool = False,
    restart: int = 0,
    baseline: bool = True,
) -> bytes:
    """Return a sequential JPEG file of a grey or RGB image: uint8, or 12 bits in uint16.

    `restart` is the number of MCUs between restart markers. Without `baseline`, steps may pass 255.
    12 bits always get optimised tables, as the standard ones stop at the sizes that 8 bits need.
    """
    frame = frame_for(image, quality, sampling, baseline)
    start = (
        exercises.write_start() + write_all_steps(frame) + frame.to_bytes() + write_restart(restart)
    )
    coefficients = transform(frame, strips(image, frame))
    return start + write_scans(coefficients, restart, optimise or frame.precision > 8) + END
