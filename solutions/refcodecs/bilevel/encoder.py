"""Whole JBIG files: `jbig_file` with stripes, so that memory stays small, and with every option."""

from typing import Any

import numpy as np

from refcodecs.bilevel.exercises import (
    LRLTWO,
    REACH,
    SDNORM,
    THREE_LINE_FLAG,
    THREE_LINES,
    TPBON,
    TWO_LINE_FLAG,
    TWO_LINES,
    contexts,
    decisions,
    find_period,
    header,
    move_segment,
    moved,
    qm_encode,
    to_planes,
)
from refcodecs.bilevel.segments import channels_in
from refcodecs.common.types import Array

# By its number of lines: a template, its flag's context, and the least move that leaves it.
TEMPLATES = {3: (THREE_LINES, THREE_LINE_FLAG, 3), 2: (TWO_LINES, TWO_LINE_FLAG, 5)}


def encode(image: Array, **options: Any) -> bytes:
    """Return the file for a grey, RGB or RGBA image in uint8 or uint16.

    Grey of only 0 and 255 is one plane, in which 1 is black. `options` are `encode_samples`'s.
    """
    if image.dtype not in (np.uint8, np.uint16):
        raise ValueError(f"the samples must be uint8 or uint16, not {image.dtype}")
    if image.ndim == 2 and image.dtype == np.uint8:
        black = image == 0
        if np.count_nonzero(black) + np.count_nonzero(image == 255) == image.size:
            return encode_samples(black.view(np.uint8), 1, **options)
    return encode_samples(image, 8 * image.itemsize, **options)


def encode_samples(
    samples: Array,
    depth: int,
    *,
    lines: int = 3,
    typical: bool = True,
    reach: int = REACH,
    stripe: int = 128,
) -> bytes:
    """Return the file for samples of `depth` bits: the Gray-coded planes of each channel in turn.

    `lines` picks the template, `typical` turns typical prediction on, `reach` is the furthest move
    of the adaptive pixel, and `stripe` the number of rows in a stripe.
    """
    if samples.ndim not in (2, 3) or not samples.size:
        raise ValueError(f"an array of shape {samples.shape} is no image")
    if lines not in TEMPLATES or not 0 <= reach <= 127 or not 0 < stripe < 2**32:
        raise ValueError("lines is 2 or 3, reach from 0 to 127, and stripe at least 1")
    samples = np.atleast_3d(samples)
    rows, columns, channels = samples.shape
    P = depth * channels
    if channels_in(P) != channels:
        raise ValueError(f"a file cannot hold {channels} channels of {depth} bits")
    if samples.min() < 0 or int(samples.max()) >> depth:
        raise ValueError(f"the samples do not fit in {depth} bits")

    template, flag, nearest = TEMPLATES[lines]
    options = (TPBON if typical else 0) | (LRLTWO if lines == 2 else 0)
    file = [header((P, rows, columns), stripe, reach, options)]
    states, offsets = np.zeros((P, 1024), np.uint8), [0] * P  # both last from stripe to stripe
    for top in range(0, rows, stripe):
        above = min(top, 2)  # the template sees into the stripe before
        band = samples[top - above : top + stripe]
        planes = [plane for c in range(channels) for plane in to_planes(band[..., c], depth)]
        for p, plane in enumerate(planes):
            # Every third row is sample enough, and is out of step with the usual screens.
            tx = find_period(plane[above::3], nearest, reach) if reach >= nearest else 0
            if tx != offsets[p]:
                file.append(move_segment(tx))
                offsets[p] = tx
            if typical:
                bits, cx = decisions(plane, moved(template, tx), flag, above)
            else:
                bits = plane[above:].ravel()
                cx = contexts(plane, moved(template, tx))[above:].ravel()
            code, states[p] = qm_encode(bits, cx, states[p])
            # A decoder supplies zeros after the end, so those at the end need not be sent.
            file += [code.tobytes().rstrip(b"\0").replace(b"\xff", b"\xff\0"), SDNORM]
    return b"".join(file)
