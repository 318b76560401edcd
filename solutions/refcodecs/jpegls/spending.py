"""The bits that a JPEG-LS file spends on each pixel, and the contexts that it codes them in."""

from itertools import product

import numpy as np

from refcodecs.common.spending import Spending, spread
from refcodecs.common.types import Array
from refcodecs.jpegls.decoder import Contents, image_of
from refcodecs.jpegls.exercises import REGULAR, context_of
from refcodecs.jpegls.scan_decoder import BITS, CONTEXT, IN_RUN

LEGEND = ("in a run", "ends a run", "below T1", "T1 to T2", "T2 to T3", "T3 or more")


def _kind_of_context() -> Array:
    kinds = np.zeros(IN_RUN + 1, np.uint8)
    kinds[REGULAR:IN_RUN] = 1
    for regions in product(range(-4, 5), repeat=3):
        Q, _ = context_of(*regions)
        kinds[Q] = 1 + max(1, *map(abs, regions))
    return kinds


def spending(contents: Contents) -> Spending:
    frame = contents.frame
    trace = np.zeros((*frame.padded_shape, 2), np.float32)
    image, (most_H, most_V) = image_of(contents, trace), frame.largest
    places = [
        (np.arange(frame.rows) * V // most_V, np.arange(frame.columns) * H // most_H)
        for H, V in frame.sampling
    ]
    bits = {
        f"component {id}": spread(trace[:, :, c, BITS], *places[c])
        for c, id in enumerate(frame.ids)
    }
    contexts = trace[:, :, 0, CONTEXT].astype(np.int16)[np.ix_(*places[0])]
    subject = f"Contexts of component {frame.ids[0]}: runs, or else the steepest gradient nearby"
    return Spending(image, bits, subject, LEGEND, _kind_of_context()[contexts])
