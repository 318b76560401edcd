"""The ideas of progressive, lossless and hierarchical JPEG (ITU-T T.81, Annexes G, H and J)."""

import numpy as np

from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.types import Array
from refcodecs.jpeg import ZRL, magnitude_code, put, reduce, through_dct
from refcodecs.prediction import predict_at

Band = Array  # signed integers: a row for each block, and a column for each coefficient
Grid = Array  # a plane's quantised blocks, of shape (down, across, 64), in zigzag order
Tokens = Array  # integers: a row (symbol, size, bits) for each token

BARE = -1  # in place of a symbol: the token's bits follow no codeword


def point_transform(blocks: Array, Al: int) -> Array:
    """Return the blocks without the lowest `Al` bits of each value, as signed integers.

    `blocks` holds signed integers, in the shape (count, 64), and 0 <= Al <= 13. Divide by 2**Al.
    The DC values, in column 0, round down. All others round towards zero.

    >>> point_transform(np.array([[-7, -7, 7, -3] + [0] * 60]), 2)[0, :4].tolist()
    [-2, -1, 1, 0]
    """
    ### BEGIN SOLUTION
    coarse: Array = np.sign(blocks) * (np.abs(blocks) >> Al)
    coarse[:, 0] = blocks[:, 0] >> Al
    return coarse
    ### END SOLUTION


@compiled
def difference_tokens(differences: Array) -> Tokens:
    """Return a token (size, size, bits) for each element of a flat array of signed integers.

    There is at least one, and they run from -65535 to 65535. First add or take away 65536 if that
    is needed to bring one within -32767 to 32768. Then `magnitude_code` gives its size and bits,
    but 32768 has the token (16, 0, 0). The result is an integer array of shape (count, 3).

    >>> difference_tokens(np.array([6, 0, 65535, -32768])).tolist()
    [[3, 3, 6], [0, 0, 0], [1, 1, 0], [16, 0, 0]]
    """
    ### BEGIN SOLUTION
    tokens = np.empty((len(differences), 3), dtype=np.int32)
    for n in range(len(differences)):
        d = (int(differences[n]) + 32767) % 65536 - 32767
        size, bits = (0, 0) if d == 32768 else magnitude_code(d)
        put(tokens, n, 16 if d == 32768 else size, size, bits)
    return tokens
    ### END SOLUTION


@inlined
def end_of_band(blocks: int) -> tuple[int, int, int]:
    """Return the token (symbol, size, bits) that ends the band in so many blocks, 1 to 32767.

    The size n is that for which 2**n <= blocks < 2**(n + 1). The symbol is 16 * n, and the bits are
    those of `blocks` without its leading one.

    >>> [end_of_band(blocks) for blocks in (1, 2, 3, 13)]  # 13 is 1 101
    [(0, 0, 0), (16, 1, 0), (16, 1, 1), (48, 3, 5)]
    """
    ### BEGIN SOLUTION
    n = magnitude_code(blocks)[0] - 1
    return 16 * n, n, blocks - (1 << n)
    ### END SOLUTION


@compiled
def band_tokens(band: Band) -> Tokens:
    """Return the tokens of a band's first scan, as an integer array of shape (count, 3).

    `band` has 1 to 32767 rows, and 1 to 63 columns. Values and the zeros before them become tokens
    as a block's AC values do in the lab `jpeg`, ZRL included. Where that lab would write EOBs with
    no token between them, write one `end_of_band` for them all, in their place.

    >>> band_tokens(np.array([[0, 3, 0], [0, 0, 0], [0, 0, -1], [0, 0, 0]])).tolist()
    [[18, 2, 3], [16, 1, 0], [33, 1, 0], [0, 0, 0]]
    """
    ### BEGIN SOLUTION
    tokens = np.empty((band.size, 3), dtype=np.int32)
    count = ended = 0  # the blocks whose end is still to be announced
    for b in range(len(band)):
        run = 0
        for k in range(band.shape[1]):
            if band[b, k] == 0:
                run += 1
                continue
            if ended:
                symbol, size, bits = end_of_band(ended)
                count, ended = put(tokens, count, symbol, size, bits), 0
            while run >= 16:
                count, run = put(tokens, count, ZRL, 0, 0), run - 16
            size, bits = magnitude_code(int(band[b, k]))
            count, run = put(tokens, count, 16 * run + size, size, bits), 0
        ended += run > 0
    if ended:
        symbol, size, bits = end_of_band(ended)
        count = put(tokens, count, symbol, size, bits)
    return tokens[:count]
    ### END SOLUTION


@compiled
def refinement_tokens(band: Band) -> Tokens:
    """Return the tokens that add the lowest bit of each value's magnitude, in the shape (count, 3).

    `band` is as in `band_tokens`. A value of 1 or -1 is new, and a larger magnitude is old. Each of
    these tokens moves the decoder along a block, where `run` counts only zeros:

    - (16 * run + 1, 1, 1 if positive else 0) moves over `run` < 16 zeros, and one new value;
    - (ZRL, 0, 0) moves just past the 16th zero, and is used only if a new value is still to come;
    - `end_of_band` moves over whatever follows the last new value, if anything does. As in
      `band_tokens`, one stands for as many blocks as it can.

    After each comes (BARE, 1, the magnitude's lowest bit) for every old value that it passed.

    >>> refinement_tokens(np.array([[0, -3, 0, 1, 2], [5, 0, 0, 0, 0]])).tolist()
    [[33, 1, 1], [-1, 1, 1], [16, 1, 0], [-1, 1, 0], [-1, 1, 1]]
    """
    ### BEGIN SOLUTION
    tokens = np.empty((band.size + len(band), 3), dtype=np.int32)
    count = ended = slot = 0  # `slot` is the row kept for the move that is under way
    for b in range(len(band)):
        stop = band.shape[1]  # just past the last new value
        while stop and abs(band[b, stop - 1]) != 1:
            stop -= 1
        # A move has `arrived` at a new value, or at the 16th zero before one.
        run, arrived = 0, True
        for k in range(band.shape[1]):
            if arrived and (k < stop or not ended):
                slot, count, ended = count, count + 1, 0
            # The rest of the block joins the run of ends, whose token is rewritten as it grows.
            if k == stop:
                ended += 1
                symbol, size, bits = end_of_band(ended)
                put(tokens, slot, symbol, size, bits)
            value, magnitude = int(band[b, k]), abs(int(band[b, k]))
            arrived = k < stop and (magnitude == 1 or (value == 0 and run == 15))
            if arrived:
                put(tokens, slot, 16 * run + magnitude, magnitude, int(value == 1))
            elif magnitude > 1:
                count = put(tokens, count, BARE, 1, magnitude & 1)
            run = 0 if arrived else run + (value == 0)
    return tokens[:count]
    ### END SOLUTION


def scan_tokens(blocks: Array, Ss: int, Se: int, Ah: int, Al: int) -> Tokens:
    """Return the tokens of one progressive scan of one component, in the shape (count, 3).

    `blocks` has the shape (count, 64). The scan holds the coefficients Ss to Se, both included,
    after `point_transform` by Al. Either Ss = Se = 0, or Ss >= 1 and there are under 32768 blocks.
    Ah is 0 in a band's first scan. AC gets `band_tokens` then, and `refinement_tokens` later. A
    first scan of DC sends the `difference_tokens` of each value less the one before, and of the
    very first less 0. A later scan of DC sends (BARE, 1, value & 1) for each.

    >>> blocks = np.array([[13, 6] + [0] * 62, [7, -2] + [0] * 62])
    >>> scan_tokens(blocks, 0, 0, 0, 1).tolist(), scan_tokens(blocks, 1, 1, 2, 1).tolist()
    ([[3, 3, 6], [2, 2, 0]], [[0, 0, 0], [-1, 1, 1], [1, 1, 0]])
    """
    ### BEGIN SOLUTION
    band = point_transform(blocks, Al)[:, Ss : Se + 1].copy()  # compiled loops want whole rows
    if Ss > 0:
        return refinement_tokens(band) if Ah else band_tokens(band)
    dc = band[:, 0].astype(np.int32)
    if Ah:
        return np.column_stack([np.full_like(dc, BARE), np.ones_like(dc), dc & 1])
    return difference_tokens(np.diff(dc, prepend=np.int32(0)))
    ### END SOLUTION


@compiled
def lossless_differences(plane: Array, selector: int, P: int) -> Array:
    """Return each sample less its prediction, as signed integers in the shape of `plane`.

    `plane` is a 2-D array of integers with P bits each, for P from 2 to 16; it may be unsigned. The
    given `predict_at(plane, y, x, selector, first)` predicts row y, column x. `selector` is from 1
    to 7, and `first`, the very first prediction, is 2**(P - 1). Take each difference modulo 65536,
    so that it is from 0 to 65535.

    >>> lossless_differences(np.uint8([[130, 129], [130, 133]]), 4, 8).tolist()
    [[2, 65535], [0, 4]]
    """
    ### BEGIN SOLUTION
    differences = np.empty(plane.shape, dtype=np.int32)
    for y in range(plane.shape[0]):
        for x in range(plane.shape[1]):
            prediction = predict_at(plane, y, x, selector, 1 << (P - 1))
            differences[y, x] = (int(plane[y, x]) - prediction) % 65536
    return differences
    ### END SOLUTION


def expand(plane: Array, shape: tuple[int, int]) -> Array:
    """Return a 2-D array of unsigned samples, stretched to `shape`, as signed integers.

    Each side of `shape` is twice the plane's, or one less than that, or the plane's own, which
    leaves that direction as it is. Stretch across first, and then down. The old samples go to the
    even places. Each odd place gets the mean of its two neighbours, rounded down; one at the very
    end repeats the last sample. Samples reach 65535.

    >>> expand(np.uint8([[10, 21], [200, 255]]), (3, 4)).tolist()
    [[10, 15, 21, 21], [105, 121, 138, 138], [200, 227, 255, 255]]
    """

    ### BEGIN SOLUTION
    def stretch_rows(x: Array, rows: int) -> Array:
        if rows == len(x):
            return x
        doubled = np.repeat(x, 2, axis=0)
        doubled[1:-1:2] = (x[:-1] + x[1:]) >> 1
        return doubled[:rows]

    roomy = np.promote_types(plane.dtype, np.int16)  # holds the sum of two samples
    wide = stretch_rows(plane.astype(roomy).T, shape[1]).T
    return stretch_rows(wide, shape[0])
    ### END SOLUTION


def pyramid(plane: Array, steps: Array, levels: int) -> list[Grid]:
    """Return the quantised blocks for each of `levels` >= 1 frames, the smallest first.

    The last frame's target is the uint8 `plane`, and each earlier target is `reduce` of the next.
    A frame codes its target less a guess, with `through_dct(difference, steps)`, which returns
    (the blocks, the difference that they decode to). The first guess is 128. Each later one is
    `expand` of what the decoder has by then: the last guess plus its decoded difference, clipped to
    0 to 255.

    >>> grids = pyramid(np.full((9, 20), 141, dtype=np.uint8), np.full((8, 8), 64), levels=2)
    >>> [grid[..., 0].tolist() for grid in grids]  # 141 decodes as 144, and 3 is too little to fix
    [[[2, 2]], [[0, 0, 0], [0, 0, 0]]]
    """
    ### BEGIN SOLUTION
    targets = [plane]
    while len(targets) < levels:
        targets.insert(0, reduce(targets[0]))
    grids, decoded = [], np.full(targets[0].shape, np.uint8(128))
    for target in targets:
        guess = expand(decoded, target.shape)
        grid, correction = through_dct(target - guess, steps)
        decoded = (guess + correction).clip(0, 255).astype(np.uint8)
        grids.append(grid)
    return grids
    ### END SOLUTION
