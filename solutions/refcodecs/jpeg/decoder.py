"""From a frame's blocks to its planes, and from those to a picture."""

import numpy as np

from refcodecs.colour import upsample_rows
from refcodecs.common.container import LIMIT, FormatError
from refcodecs.common.types import Array
from refcodecs.dct import dct
from refcodecs.jpeg.exercises import SOF0, Grid
from refcodecs.jpeg.frames import Coefficients, Component, Frame
from refcodecs.jpeg.markers import HUFFMAN_PROCESSES, SOF1
from refcodecs.jpeg.metadata import upright
from refcodecs.jpeg.mixing import fill_pixels
from refcodecs.jpeg.parsing import ZIGZAG, Contents, parse
from refcodecs.jpeg.sequential import read_sequential
from refcodecs.zonal import from_blocks

BASIS = np.kron(dct(8), dct(8))[ZIGZAG]  # row k is the basis image of the k-th coefficient
BAND = 2**16  # the samples to work on at once


def sample_type(precision: int) -> type[np.uint8 | np.uint16]:
    return np.uint8 if precision <= 8 else np.uint16


def restore_plane(grid: Grid, steps: Array, precision: int = 8, signed: bool = False) -> Array:
    """Undo `quantise_plane`. With `signed` the samples are differences, and have no level shift."""
    peak = 2**precision - 1
    low, middle = (-peak, 0) if signed else (0, (peak + 1) // 2)
    M = (steps.ravel()[ZIGZAG, None] * BASIS).astype(np.float32)
    down, across = grid.shape[:2]
    plane = np.empty((8 * down, 8 * across), np.int16 if signed else sample_type(precision))
    rows = max(BAND // (64 * across), 1)
    for top in range(0, down, rows):
        samples = grid[top : top + rows].reshape(-1, 64).astype(np.float32) @ M
        samples += middle
        blocks = np.rint(samples, out=samples).clip(low, peak, out=samples).astype(plane.dtype)
        strip = plane[8 * top : 8 * (top + rows)]
        strip[:] = from_blocks(blocks.reshape(-1, 8, 8), strip.shape)
    return plane


def planes_of(coefficients: Coefficients) -> list[Array]:
    """Return each component's samples, without the padding."""
    frame, planes = coefficients.frame, []
    for c, grid in coefficients.grids.items():
        rows, columns = frame.samples(c)
        plane = restore_plane(grid, frame.steps[c], frame.precision, frame.differential)
        planes.append(plane[:rows, :columns])
    return planes


def _full_size(plane: Array, c: Component, frame: Frame, top: int, bottom: int) -> Array:
    """Return some rows of a component, with a sample for each pixel.

    T.81 leaves the filter open. As libjpeg does, interpolate factors of 2, and repeat for others.
    """
    (V, H), columns = frame.most, frame.shape[1]
    if (c.V, c.H) == (V, H):
        return plane[top:bottom]
    if V / c.V in (1, 2) and H / c.H in (1, 2) and (plane.shape[1] > 2 or c.H == H):
        return upsample_rows(plane, V // c.V, H // c.H, top, bottom)[:, :columns]
    y, x = 2 * np.arange(top, bottom) + 1, 2 * np.arange(columns) + 1  # twice the pixels' centres
    nearest: Array = plane[(y * c.V // (2 * V))][:, x * c.H // (2 * H)]
    return nearest


def picture(contents: Contents, planes: list[Array], as_stored: bool = False) -> Array:
    """Join the planes: in grey or RGB and upright, or with `as_stored` only at one size."""
    frame, metadata = contents.image, contents.metadata
    (rows, columns), colours = frame.shape, metadata.colours(contents.frames[0])
    if len(planes) == 1:
        image = planes[0]
    else:
        channels = len(planes) if as_stored else min(len(planes), 3)
        image = np.empty((rows, columns, channels), sample_type(frame.precision))
        for top in range(0, rows, step := max(BAND // columns, 16)):
            bottom, each = min(top + step, rows), zip(planes, frame.components, strict=True)
            band = [_full_size(plane, c, frame, top, bottom) for plane, c in each]
            if as_stored or channels < 3:
                image[top:bottom] = np.dstack(band)
            else:
                fill_pixels(image[top:bottom], band, colours, frame.precision)
    return np.ascontiguousarray(image if as_stored else upright(image, metadata.orientation))


def decode(file: bytes, limit: int = LIMIT, *, as_stored: bool = False) -> Array:
    """Return the picture in a sequential JPEG file: grey or RGB, uint8, or uint16 for 12 bits.

    It is turned as its EXIF data says. With `as_stored` it is not, and the components stay as they
    are: YCbCr or CMYK, say. Raise FormatError for a damaged file, or more pixels than `limit`.
    """
    contents = parse(file, limit)
    if (frame := contents.image).marker not in (SOF0, SOF1):
        mode = HUFFMAN_PROCESSES.get(frame.marker, "hierarchical")
        raise FormatError(f"is a {mode} JPEG, which the lab jpeg_modes decodes")
    return picture(contents, planes_of(read_sequential(frame)), as_stored)
