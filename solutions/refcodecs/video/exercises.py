"""Video: find where each block was in the frame before, and code only what that leaves unexplained.

Places and motion vectors are in quarters of a pixel, and the row comes before the column.
"""

import numpy as np

from refcodecs.common.compiled import compiled
from refcodecs.common.types import Array
from refcodecs.dct import dDCT, iDCT
from refcodecs.lapped import EXACT_DCT
from refcodecs.zonal import from_blocks, to_blocks

Frame = list[Array]  # uint8 planes: Y alone; or Y, Cb and Cr, the last two perhaps at half the size
Vectors = Array  # integers of shape (block rows, block columns, 2): each block's (dy, dx)


def frame_differences(frames: Array) -> Array:
    """Return the first frame as it is, and each later frame less the one before it.

    `frames` is a uint8 array of shape (count, rows, columns), with a count of 1 or more.
    The result has the same shape, and a signed integer type.

    >>> frame_differences(np.uint8([[[10, 200]], [[12, 0]], [[12, 1]]])).tolist()
    [[[10, 200]], [[2, -200]], [[0, 1]]]
    """
    ### BEGIN SOLUTION
    signed = frames.astype(np.int16)
    return np.diff(signed, axis=0, prepend=0)
    ### END SOLUTION


@compiled
def sad(block: Array, other: Array) -> int:
    """Return the sum of the absolute differences of two 2-D integer arrays of one shape.

    Either may be uint8, or both.

    >>> int(sad(np.uint8([[10, 200]]), np.uint8([[13, 100]])))
    103
    """
    ### BEGIN SOLUTION
    return int(np.abs(block.astype(np.int64) - other).sum())
    ### END SOLUTION


@compiled
def window(plane: Array, top: int, left: int, side: int) -> Array:
    """Return a square of whole pixels, as int64. Outside the plane, the nearest pixel stands in."""
    rows, columns = plane.shape
    if 0 <= top <= rows - side and 0 <= left <= columns - side:
        return plane[top : top + side, left : left + side].astype(np.int64)
    y = np.minimum(np.maximum(np.arange(top, top + side), 0), rows - 1)
    x = np.minimum(np.maximum(np.arange(left, left + side), 0), columns - 1)
    square: Array = np.take(plane, y.reshape(-1, 1) * columns + x).astype(np.int64)
    return square


@compiled
def block_at(plane: Array, y: int, x: int, N: int) -> Array:
    """Return the N x N block of a uint8 plane that starts at the row y / 4 and the column x / 4.

    Between pixels, interpolate bilinearly, and round once, to the nearest integer, a half upward.
    y and x are any integers, negative too: the given `window` deals with what lies outside.
    The result has a signed integer type.

    >>> block_at(np.uint8([[0, 40, 80], [100, 140, 180]]), 0, 1, N=2).tolist()
    [[10, 50], [110, 150]]
    """
    ### BEGIN SOLUTION
    (top, p), (left, q) = divmod(y, 4), divmod(x, 4)
    if p == q == 0:  # the same result, sooner
        return window(plane, top, left, N)
    w = window(plane, top, left, N + 1)
    A, B, C, D = w[:-1, :-1], w[:-1, 1:], w[1:, :-1], w[1:, 1:]
    block: Array = ((4 - p) * ((4 - q) * A + q * B) + p * ((4 - q) * C + q * D) + 8) // 16
    return block
    ### END SOLUTION


@compiled
def full_search(block: Array, reference: Array, y: int, x: int, R: int) -> tuple[int, int]:
    """Return the (dy, dx) for which `block_at` (y + dy, x + dx) of `reference` has the least SAD.

    `block` is square, and both arrays are uint8. Try every move by whole pixels, up to R of them
    each way along each axis: dy and dx are multiples of 4, from -4R to 4R. Among equals take the
    least |dy| + |dx|, and among those any.

    >>> reference = np.uint8([[0, 0, 0], [0, 0, 9], [0, 0, 0]])
    >>> full_search(np.uint8([[9]]), reference, 4, 4, R=1)
    (0, 4)
    """
    ### BEGIN SOLUTION
    trials = [
        (sad(block, block_at(reference, y + dy, x + dx, len(block))), abs(dy) + abs(dx), dy, dx)
        for dy in range(-4 * R, 4 * R + 1, 4)
        for dx in range(-4 * R, 4 * R + 1, 4)
    ]
    _, _, dy, dx = min(trials)
    return dy, dx
    ### END SOLUTION


@compiled
def fast_search(
    block: Array, reference: Array, y: int, x: int, stride: int, price: float
) -> tuple[int, int]:
    """Return a good (dy, dx), as in `full_search` but to a quarter of a pixel, by halving strides.

    A vector costs its SAD plus price * (|dy| + |dx|). Start with (0, 0) as the best. In a round,
    the centre is the best so far, and stays put. Try the 8 vectors that differ from it by `stride`
    along one axis or both, in reading order; each becomes the best only if it costs strictly less.
    `stride` is a power of 2. Halve it after each round, and end with the round in which it is 1.

    >>> reference = np.uint8([[0, 40, 80, 120]])
    >>> fast_search(np.uint8([[70]]), reference, 0, 0, stride=4, price=0.5)
    (0, 7)
    """
    ### BEGIN SOLUTION
    N = len(block)
    best, least = (0, 0), float(sad(block, block_at(reference, y, x, N)))
    while stride >= 1:
        cy, cx = best
        for dy in (cy - stride, cy, cy + stride):
            for dx in (cx - stride, cx, cx + stride):
                if dy == cy and dx == cx:
                    continue
                error = sad(block, block_at(reference, y + dy, x + dx, N))
                cost = error + price * (abs(dy) + abs(dx))
                if cost < least:
                    best, least = (dy, dx), cost
        stride //= 2
    return best
    ### END SOLUTION


@compiled
def compensate(reference: Array, vectors: Vectors) -> Array:
    """Return the prediction of a plane: each block is fetched from where its vector points.

    `reference` is a uint8 plane, made of as many square blocks as there are vectors. The block in
    row i and column j is `block_at` its own place plus vectors[i, j]. The result has the shape of
    `reference`, and a signed integer type.

    >>> compensate(np.uint8([[0, 40, 80]]), np.array([[[0, 4], [0, -1], [0, 0]]])).tolist()
    [[40, 30, 80]]
    """
    ### BEGIN SOLUTION
    N = len(reference) // len(vectors)
    prediction = np.empty(reference.shape, np.int16)
    for i, j in np.ndindex(vectors.shape[:2]):
        y, x = 4 * N * i + vectors[i, j, 0], 4 * N * j + vectors[i, j, 1]
        prediction[N * i : N * i + N, N * j : N * j + N] = block_at(reference, y, x, N)
    return prediction
    ### END SOLUTION


def residual_levels(plane: Array, prediction: Array, step: float, rounding: float) -> Array:
    """Return the levels of plane - prediction: signed integers, of shape (count, 8, 8).

    Both are integer arrays, perhaps uint8, and 8 divides their sides. Transform the 8 x 8 blocks,
    in reading order, by the matrix EXACT_DCT. A coefficient c gets the sign of c, and the
    magnitude floor(|c| / step + rounding).

    >>> plane, prediction = np.full((8, 8), 93, np.uint8), np.full((8, 8), 100, np.uint8)
    >>> int(residual_levels(plane, prediction, step=10.0, rounding=1 / 6)[0, 0, 0])  # c is -56
    -5
    """
    ### BEGIN SOLUTION
    residual = plane.astype(float) - prediction
    coef = dDCT(to_blocks(residual, 8), EXACT_DCT)
    levels: Array = np.sign(coef) * np.floor(np.abs(coef) / step + rounding)
    return levels.astype(np.int16)
    ### END SOLUTION


def predict_frame(reference: Frame, vectors: Vectors) -> Frame:
    """Compensate each plane. One of half the size moves half as far."""
    return [compensate(plane, vectors // (len(reference[0]) // len(plane))) for plane in reference]


def decode_frame(levels: list[Array], reference: Frame, vectors: Vectors, step: float) -> Frame:
    """Return a frame, as a list of uint8 planes: its prediction plus its decoded residual.

    `levels` holds what `residual_levels` gave for each plane, and the prediction is that of the
    given `predict_frame`. A level stands for that many steps. Round each sum to the nearest
    integer, a half upward, and hold it within 0 to 255.

    >>> levels, grey = np.zeros((1, 8, 8), dtype=int), np.full((8, 8), 100, np.uint8)
    >>> levels[0, 0, 0] = -5
    >>> decode_frame([levels], [grey], np.array([[[0, 0]]]), step=10.0)[0][0].tolist()
    [94, 94, 94, 94, 94, 94, 94, 94]
    """
    ### BEGIN SOLUTION
    frame = []
    for ids, prediction in zip(levels, predict_frame(reference, vectors), strict=True):
        residual = from_blocks(iDCT(ids * float(step), EXACT_DCT), prediction.shape)
        frame.append(np.floor(prediction + residual + 0.5).clip(0, 255).astype(np.uint8))
    return frame
    ### END SOLUTION


def encode_frame(
    frame: Frame, reference: Frame, vectors: Vectors, step: float, rounding: float
) -> tuple[list[Array], Frame]:
    """Take one step of the encoder: return (levels, the reference for the next frame).

    `levels` is a list, as `decode_frame` takes it, for this frame predicted from `reference` by
    these vectors. The new reference is a list of uint8 planes, such that encoder and decoder
    predict the next frame from the very same pixels.

    >>> frame, grey = np.full((8, 8), 93, np.uint8), np.full((8, 8), 100, np.uint8)
    >>> levels, reference = encode_frame([frame], [grey], np.array([[[0, 0]]]), 10.0, 1 / 6)
    >>> int(levels[0][0, 0, 0]), int(reference[0][0, 0])
    (-5, 94)
    """
    ### BEGIN SOLUTION
    pairs = zip(frame, predict_frame(reference, vectors), strict=True)
    levels = [residual_levels(plane, prediction, step, rounding) for plane, prediction in pairs]
    return levels, decode_frame(levels, reference, vectors, step)
    ### END SOLUTION
