"""From images to a model, for each of the thesis's coders and the two that it only proposes."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from refcodecs.common.types import Array
from refcodecs.huffman import huffman_lengths
from refcodecs.vector_dct.classifiers import class_books, classify, codebook, design_thresholds
from refcodecs.vector_dct.coder import classes_of, runs_of, transform
from refcodecs.vector_dct.exercises import (
    Books,
    Coefficients,
    Masks,
    Vectors,
    choose_masks,
    share_bits,
)
from refcodecs.vector_dct.masks import design_masks
from refcodecs.vector_dct.model import MOST_BLOCKS, Model, from_levels, to_levels
from refcodecs.vector_dct.transforms import N
from refcodecs.vq.exercises import distinct

GAMMA = 0.9997
CODERS = {
    "vq": "one codebook for each coefficient, and no masks",
    "cvq": "the mask fixes each class, and the codebooks are trained on shells of the norm",
    "refitted": "as cvq, but each codebook is trained on the vectors that the masks send to it",
    "sent": "the norm picks the class, and its difference from the mask's class is sent",
    "per-mask": "each mask has its own bits and codebooks",
}


def training_blocks(images: Iterable[Array], baseline: bool = False) -> Coefficients:
    """Return the images' transformed blocks: all, or a random MOST_BLOCKS of them."""
    rng, kept, tickets = np.random.default_rng(0), [], np.empty(0)
    for image in images:
        kept.append(transform(image, baseline))
        tickets = np.append(tickets, rng.random(len(kept[-1])))
        if len(tickets) > MOST_BLOCKS:  # so that memory does not grow with the number of images
            winners = np.argsort(tickets)[:MOST_BLOCKS]
            kept, tickets = [np.concatenate(kept)[winners]], tickets[winners]
    if not kept:
        raise ValueError("there are no images to train on")
    return np.concatenate(kept)


def train(
    Y: Coefficients,
    bits: float,
    coder: str = "vq",
    *,
    classifier: str = "gi",
    gamma: float = GAMMA,
    step: float = 1.0,
    baseline: bool = False,
    huffman: bool = False,
) -> Model:
    """Return a model with nominally `bits` bits a vector, for blocks from `training_blocks`.

    `step` is the precision to which the codewords are stored.
    """
    if coder not in CODERS:
        raise ValueError(f"the coder is one of {', '.join(CODERS)}, not {coder!r}")
    if not (0 <= bits <= 10 and 0 <= gamma <= 1 and 1 <= step < 2**16):
        raise ValueError("bits run from 0 to 10, gamma from 0 to 1, and the step from 1 to 65535")
    sets = [np.ascontiguousarray(Y[:, k]) for k in range(N * N)]
    thresholds = None
    if coder == "vq":
        masks = np.zeros((1, N * N), dtype=int)
        shares = share_bits(sets, round(bits * N * N))
        books = [[codebook(X, b)] for X, b in zip(sets, shares, strict=True)]
    else:
        masks = design_masks(Y, gamma)
        chosen = choose_masks(Y, masks, gamma)
        # The last mask is for any block, so if none chose it, it learns from all.
        groups = [chosen == t if t in chosen else chosen >= 0 for t in range(len(masks))]
        if coder == "per-mask":
            masks, books = _per_mask(sets, masks, groups, bits)
        else:
            masks, books, thresholds = _classified(sets, masks, groups, bits, coder, classifier)
    books = [[from_levels(distinct(to_levels(C, step)), step) for C in shelf] for shelf in books]
    model = Model(masks, books, step, gamma, baseline, thresholds if coder == "sent" else None)
    return with_huffman(model, Y) if huffman else model


def _classified(
    sets: list[Vectors], masks: Masks, groups: list[Array], bits: float, coder: str, classifier: str
) -> tuple[Masks, Books, Array]:
    """Share the bits among the coefficients, and then each one's among its classes."""
    shares = share_bits(sets, round(bits * N * N))
    masks, books, thresholds = masks.copy(), [], []
    for k, (X, b) in enumerate(zip(sets, shares.tolist(), strict=True)):
        thresholds.append(np.ceil(design_thresholds(X, classifier, b)).astype(int))
        # A mask's class is that of its blocks' root mean square.
        typical = np.array([np.sqrt(np.mean(X[group] ** 2, axis=0)) for group in groups])
        masks[:, k] = np.where(masks[:, k] >= 0, classify(typical, thresholds[k]), -1)
        if coder == "refitted":
            classes = np.full(len(X), -1)
            for group, c in reversed(list(zip(groups, masks[:, k], strict=True))):
                classes[group & (c >= 0)] = c
            books.append(class_books(X[classes >= 0], classes[classes >= 0], b))
        else:
            books.append(class_books(X, classify(X, thresholds[k]), b))
    return masks, books, np.array(thresholds)


def _per_mask(
    sets: list[Vectors], masks: Masks, groups: list[Array], bits: float
) -> tuple[Masks, Books]:
    """Give each mask `bits` for every coefficient that it keeps, to share as its blocks need.

    Blocks of any brightness share a mask, so DC has one codebook, which learns from them all.
    """
    dc_bits = share_bits(sets, round(bits * N * N))[0]
    books: Books = [[codebook(sets[0], dc_bits)], *([] for _ in sets[1:])]
    masks = masks.copy()
    for mask, group in zip(masks, groups, strict=True):
        own = {k: sets[k][group] for k in np.flatnonzero(mask >= 0)[1:]}
        shares = share_bits(list(own.values()), max(round(bits * (1 + len(own))) - dc_bits, 0))
        for k, b in zip(own, shares, strict=True):
            mask[k] = len(books[k])
            books[k].append(codebook(own[k], b))
    return masks, books


def with_huffman(model: Model, Y: Coefficients) -> Model:
    """Return the model with a Huffman code for each codebook, fitted to the blocks `Y`."""
    lengths: list[list[Array]] = [[] for _ in model.books]
    for k, c, ids in runs_of(Y, classes_of(Y, model)[1], model):
        counts = np.bincount(ids, minlength=len(model.books[k][c]))
        lengths[k].append(huffman_lengths(counts + 1))  # another image may use any codeword
    return replace(model, lengths=lengths)
