"""Twelve zonal masks, learnt from training blocks. Our copy of the thesis has lost its own."""

import numpy as np

from refcodecs.common.types import Array
from refcodecs.vector_dct.exercises import Coefficients, Masks, choose_masks
from refcodecs.vector_dct.transforms import N

# (coefficients kept, how much further the zone starts out reaching across than down)
# The thesis's text tells of masks that keep 4, 32 and all 64.
ZONES = [
    (4, 1),
    *((size, tilt) for size in (8, 16, 32) for tilt in (1, 4, 1 / 4)),
    (48, 1),
    (64, 1),
]
ROUNDS = 5


def _keeping(merit: Array, size: int) -> Array:
    """Return a mask that keeps DC, and the other coefficients of most merit, in class 0."""
    mask = np.full(N * N, -1)
    mask[0] = 0
    mask[1 + np.argsort(-merit[1:], kind="stable")[: size - 1]] = 0
    return mask


def design_masks(Y: Coefficients, gamma: float) -> Masks:
    """Return the masks, the smallest first. One that no block chooses is left out, unless last.

    As in Lloyd's algorithm, blocks choose masks, and then each mask moves to where its blocks have
    most of their energy.
    """
    u, v = np.indices((N, N)).reshape(2, -1)
    masks = np.array([_keeping(-np.hypot(tilt * u, v), size) for size, tilt in ZONES])
    norms = np.linalg.norm(Y, axis=2, keepdims=True)  # all that a choice of mask depends on
    energy = norms[..., 0] ** 2
    shares = energy / energy.sum(axis=1, keepdims=True).clip(1)
    for _ in range(ROUNDS):
        chosen = choose_masks(norms, masks, gamma)
        for t in np.unique(chosen):
            masks[t] = _keeping(shares[chosen == t].sum(axis=0), ZONES[t][0])
    used: Masks = masks[np.union1d(choose_masks(norms, masks, gamma), len(masks) - 1)]
    return used
