"""Which block takes which transform, and what the transforms look like."""

from collections.abc import Iterator, Mapping

import numpy as np

from codeclab.studio.media.images import Array
from codeclab.studio.plots.figures import COLOURS, mosaic, show
from codeclab.studio.studies.study import Figure, picture
from refcodecs.multi_klt import Design
from refcodecs.multi_klt.design import best_truncated
from refcodecs.multi_klt.exercises import DCT, block_vectors
from refcodecs.zonal import from_blocks

K = 3
TINTS = {"blue": COLOURS[0], "red": COLOURS[1], "green": COLOURS[2]}


def class_map(image: Array, labels: Array) -> Array:
    """Return the image with each block tinted by its KLT. The DCT's blocks stay grey."""
    tints = np.array([[0, 0, 0], *(list(bytes.fromhex(tint[1:])) for tint in TINTS.values())])
    spread = from_blocks(np.tile(labels[:, None, None], (8, 8)), image.shape)
    grey = np.dstack([image] * 3)
    return np.where(spread[..., None] > 0, 0.35 * grey + 0.65 * tints[spread], grey)


def findings(images: Mapping[str, Array]) -> Iterator[Figure]:
    # Lena is under copyright, and serves for numbers only.
    shown = [name for name in ("barbara", "kodim05", *images) if name in images and name != "lena"]
    for name in shown[:1]:
        vectors = block_vectors(images[name])
        klts = Design(K).klts(vectors)
        labels, _ = best_truncated(vectors, klts)
        maps = {name: images[name], "each block's transform": class_map(images[name], labels)}
        note = f"With {K} KLTs, after reassignment. Blocks that take the DCT stay grey."
        yield picture("The class map", show, maps, columns=2, width=440, note=note)
        bases = {"the DCT": DCT} | {f"the {c} KLT": B for c, B in zip(TINTS, klts, strict=True)}
        grids = {title: B.reshape(8, 8, 8, 8) for title, B in bases.items()}
        yield picture(
            "The learned bases", mosaic, grids, note="In reading order, as they are coded."
        )
