"""From a sequential JBIG file to its samples, a stripe at a time."""

from collections.abc import Iterator

import numpy as np

from refcodecs.bilevel.exercises import Plane, from_planes
from refcodecs.bilevel.segments import Layout, Stripe, channels_in, parse
from refcodecs.bilevel.stripes import MARGIN, decode_stripe
from refcodecs.common.container import LIMIT
from refcodecs.common.types import Array


def decode(file: bytes, limit: int = LIMIT) -> Array:
    """Return the image: uint16 for over 8 bits a sample, and otherwise uint8 from 0 to 255."""
    samples, depth = decode_samples(file, limit)
    if depth == 1:
        samples -= 1  # 1 is black, and 0 wraps round to white
    elif depth < 8:
        levels = np.round(np.linspace(0, 255, 2**depth)).astype(np.uint8)
        samples = levels[samples]
    return samples


def decode_samples(file: bytes, limit: int = LIMIT) -> tuple[Array, int]:
    """Undo `encode_samples`: return the samples, and their depth in bits."""
    layout = parse(file, limit)
    channels = channels_in(len(layout.planes))
    depth = len(layout.planes) // channels
    samples = np.empty((layout.rows, layout.columns, channels), np.min_scalar_type(2**depth - 1))
    for c in range(channels):
        planes = [_bands(layout, stripes) for stripes in layout.planes[c * depth : (c + 1) * depth]]
        for n, bands in enumerate(zip(*planes, strict=True)):
            rows = slice(n * layout.height, (n + 1) * layout.height)
            samples[rows, :, c] = from_planes(np.array(bands)) if depth > 1 else bands[0]
    return samples[..., 0] if channels == 1 else samples, depth


def _bands(layout: Layout, stripes: list[Stripe]) -> Iterator[Plane]:
    """Yield one plane's stripes, decoded."""
    afresh = True
    for n, stripe in enumerate(stripes):
        if afresh:
            above = np.zeros((MARGIN, layout.columns + MARGIN), np.uint8)
            states, tx, typical = np.zeros(1024, np.uint8), 0, False
        rows = min(layout.height, layout.rows - n * layout.height)
        canvas = np.zeros((MARGIN + rows, layout.columns + MARGIN), np.uint8)
        canvas[:MARGIN] = above
        offsets = _offsets(stripe, tx, rows)
        code = stripe.code.replace(b"\xff\0", b"\xff")
        typical = decode_stripe(
            code, canvas, offsets, states, layout.two_lines, layout.typical, typical
        )
        above, tx, afresh = canvas[-MARGIN:], int(offsets[-1]), stripe.resets
        yield canvas[MARGIN:, :-MARGIN]


def _offsets(stripe: Stripe, tx: int, rows: int) -> Array:
    """Return the adaptive pixel's place in each row of a stripe, which it enters at `tx`."""
    changes = sorted(({0: tx} | dict(stripe.moves)).items())
    starts, places = np.transpose(changes)
    return np.repeat(places.astype(np.uint8), np.diff(starts.clip(max=rows), append=rows))
