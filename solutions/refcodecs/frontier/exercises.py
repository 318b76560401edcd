"""The ideas behind the two frontier codecs, and a small codec of each kind that is made of them.

What feeds an entropy decoder is written as loops of + - * / and square roots. They have one result
on every machine, which a matrix product does not: BLAS adds in whatever order suits the processor.
"""

from math import sqrt

import numpy as np

from refcodecs.common.binary import Coder, check_all_read, new_reader, new_writer, written
from refcodecs.common.compiled import compiled
from refcodecs.common.grids import round_up
from refcodecs.common.logistic import code_likely, squash, stretch
from refcodecs.common.types import Array, Shape
from refcodecs.klt import klt_basis

EDGES = np.array([-1e4, *np.arange(0.5, 255), 1e4])  # the value v owns EDGES[v] to EDGES[v + 1]
NEAREST = ((0, -1), (-1, 0), (-1, -1), (-1, 1), (0, -2), (-2, 0))  # (dy, dx) of six neighbours
FORGET, RIDGE, FLOOR = 0.998, 100.0, 0.2  # of `code_pixels`
DEPTHS, RATE = 4, 0.003  # a mixer's sets of weights, and how fast they learn


@compiled
def t_cdf(x: float, mu: float, scale: float) -> float:
    """Return the probability of a value below x, under Student's t with 6 degrees of freedom.

    The distribution has its centre at `mu`, and is `scale` > 0 times as wide as the standard one.
    All three are floats. Not allowed: scipy.special.stdtr, or scipy.stats.t, which calls it.

    >>> t_cdf(100.0, 100.0, 2.0), round(t_cdf(102.0, 100.0, 2.0), 4)
    (0.5, 0.822)
    """
    ### BEGIN SOLUTION
    u = (x - mu) / sqrt(6 * scale * scale + (x - mu) * (x - mu))
    square = u * u
    return 0.5 + u * (15 - square * (10 - 3 * square)) / 16
    ### END SOLUTION


@compiled
def local_scale(errors: Array, y: int, x: int, reach: int) -> float:
    """Return the weighted mean of |error| over the pixels near (y, x) that come before it.

    `errors` is a 2-D float array. A pixel counts if it is in the image, is at most `reach` >= 1
    rows and at most `reach` columns away, and comes before (y, x) in reading order. Its weight is
    1 / (dy**2 + dx**2). The first pixel has no such neighbour, and gets 0.

    >>> errors = np.array([[6.0, -3, 0], [3, 99, 99]])
    >>> float(local_scale(errors, 1, 1, 1))  # (6/2 + 3 + 0/2 + 3) / 3
    3.0
    """
    ### BEGIN SOLUTION
    total = weights = 0.0
    for v in range(max(y - reach, 0), y + 1):
        stop = x if v == y else min(x + reach + 1, errors.shape[1])
        for u in range(max(x - reach, 0), stop):
            weight = 1 / ((v - y) * (v - y) + (u - x) * (u - x))
            total += weight * abs(errors[v, u])
            weights += weight
    return total / weights if weights else 0.0
    ### END SOLUTION


@compiled
def dot(a: Array, b: Array) -> float:
    """Return a @ b for two vectors, added up in one fixed order."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@compiled
def product(v: Array, M: Array, out: Array) -> Array:
    """Write v @ M into `out` and return that, added up in one fixed order."""
    whole = len(v) - len(v) % 4
    for j in range(len(out)):
        out[j] = 0
    for i in range(0, whole, 4):  # four rows at once, so that `out` is fetched less often
        a, b, c, d = v[i], v[i + 1], v[i + 2], v[i + 3]
        for j in range(len(out)):
            out[j] += (a * M[i, j] + b * M[i + 1, j]) + (c * M[i + 2, j] + d * M[i + 3, j])
    for i in range(whole, len(v)):
        for j in range(len(out)):
            out[j] += v[i] * M[i, j]
    return out


@compiled
def refine(A: Array, b: Array, w: Array, steps: int) -> Array:
    """Return w after `steps` >= 0 steps of conjugate gradients towards the solution of A w = b.

    `A` is n x n, symmetric and positive definite; `b` and `w` hold n floats. Return a new array.
    Take no further step once r @ r is below 1e-12. You may use `@`; `dot` and `product` do the
    same, alike on every machine. Not allowed: numpy.linalg, scipy.linalg, scipy.sparse.

    >>> A, b = np.array([[2.0, 1], [1, 2]]), np.array([3.0, 0])
    >>> refine(A, b, np.zeros(2), 1).tolist(), refine(A, b, np.zeros(2), 2).tolist()
    ([1.5, 0.0], [2.0, -1.0])
    """
    ### BEGIN SOLUTION
    work = np.empty((4, len(w)))  # one allocation, as this runs for every pixel
    new: Array = work[0]
    r, d, Ad = work[1], work[2], product(w, A, work[3])
    for i in range(len(w)):
        new[i] = w[i]
        r[i] = d[i] = b[i] - Ad[i]
    rr = dot(r, r)
    for _ in range(steps):
        if rr < 1e-12:
            break
        alpha = rr / dot(d, product(d, A, Ad))
        for i in range(len(w)):
            new[i] += alpha * d[i]
            r[i] -= alpha * Ad[i]
        before, rr = rr, dot(r, r)
        for i in range(len(w)):
            d[i] = r[i] + rr / before * d[i]
    return new
    ### END SOLUTION


@compiled
def learn_mix(weights: Array, opinions: Array, bit: int, rate: float) -> Array:
    """Return the weights after one step of gradient descent on what `bit`, 0 or 1, has cost.

    `opinions` holds each expert's log-odds of a 1, and `weights` as many floats. The mixer's
    probability of a 1 was `squash` of their dot product. You may change `weights` in place.

    >>> learn_mix(np.array([0.5, 0.5]), np.array([2.0, -2.0]), 1, 0.1).tolist()
    [0.6, 0.4]
    """
    ### BEGIN SOLUTION
    surprise = bit - squash(dot(weights, opinions))
    for k in range(len(weights)):
        weights[k] += rate * surprise * opinions[k]
    return weights
    ### END SOLUTION


@compiled
def code_value(
    coder: Coder, value: int, edges: Array, mus: Array, scales: Array, weights: Array
) -> int:
    """Write or read a value, by asking which side of a cut it is on until one value is left.

    Expert k expects Student's t around mus[k], with scales[k]. Their opinions are mixed by
    `weights`, of shape (DEPTHS, experts), which learn in place. A reader ignores `value`.
    """
    low, high, depth = 0, len(edges) - 1, 0
    middle = cut = int(np.searchsorted(edges, mus[0] - 0.5))
    work = np.zeros((4, len(mus)))  # one allocation, as this runs for every pixel
    F_low, F_cut, F_high, opinions = work[0], work[1], work[2], work[3]  # F is each one's t_cdf
    F_high[:] = 1
    while high - low > 1:
        stride = min(1 + int(2 * scales[0] + abs(cut - middle)) // 4, (high - low) // 2)
        cut = min(max(middle, low + stride), high - stride)  # outwards from the first expert's mu
        for k in range(len(mus)):
            F_cut[k] = t_cdf(edges[cut], mus[k], scales[k])
            opinions[k] = stretch((F_high[k] - F_cut[k] + 1e-6) / (F_cut[k] - F_low[k] + 1e-6))
        mixer = weights[min(depth, DEPTHS - 1), : len(mus)]
        above = code_likely(coder, squash(dot(mixer, opinions)), 1 if value >= cut else 0)
        learnt = learn_mix(mixer, opinions, above, RATE)
        low, high = (cut, high) if above else (low, cut)
        for k in range(len(mus)):
            F_low[k], F_high[k] = (F_cut[k], F_high[k]) if above else (F_low[k], F_cut[k])
            mixer[k] = learnt[k]
        depth += 1
    return low


@compiled
def neighbour(plane: Array, y: int, x: int, dy: int, dx: int) -> float:
    """Return plane[y + dy, x + dx]. Off the image, a pixel stands in that is known as early."""
    v, u = min(max(y + dy, 0), len(plane) - 1), min(max(x + dx, 0), plane.shape[1] - 1)
    if (dy < 0 or (dy == 0 and dx < 0)) and v == y and u >= x:
        v, u = (y, x - 1) if x else (y - 1, x)
    return float(plane[v, u]) if v >= 0 else 0.0


def surroundings(known: Array, y: int, x: int) -> tuple[float, Array]:
    """Return (centre, z): the mean of the pixels left and above, and six neighbours less that."""
    values = np.array([neighbour(known, y, x, dy, dx) for dy, dx in NEAREST])
    centre = (values[0] + values[1]) / 2
    return centre, values - centre


def open_coder(code: bytes | None, pixels: int) -> Coder:
    """Return a writer with room for so many pixels, or a reader if there is a code."""
    return new_writer(4 * pixels + 64) if code is None else new_reader(code)


def close_coder(coder: Coder, code: bytes | None) -> bytes:
    """Return what a writer wrote, or the code that a reader has read to its end."""
    if code is None:
        return written(coder)
    check_all_read(coder)
    return code


def code_pixels(image: Array, code: bytes | None = None) -> tuple[Array, Array, bytes]:
    """Encode a 2-D uint8 image; or, given a code and any image of the right shape, decode.

    Return (known, errors, code): the pixels as `code_value` returned them, in floats; each less
    its prediction mu; and the result of `close_coder`. Start with `open_coder`, with A (6 x 6),
    b and w all 0, and with the mixer's weights, of shape (DEPTHS, 2), all 0.5. In reading order:
    1. Take (centre, z) from `surroundings`, and predict mu = centre + w @ z.
    2. Code the pixel, as an int, with EDGES and two experts. Both expect mu. Their scales are
       FLOOR + `local_scale`, with the reach 1 for the first and 3 for the second.
    3. Multiply A and b by FORGET. Add z z^T to A, and (pixel - centre) z to b.
    4. `refine` w by 2 steps, for A with RIDGE added to its diagonal. A itself keeps no ridge.

    >>> code = code_pixels(np.uint8([[9, 9, 8], [9, 7, 7]]))[2]
    >>> code_pixels(np.zeros((2, 3), np.uint8), code)[0].tolist()
    [[9.0, 9.0, 8.0], [9.0, 7.0, 7.0]]
    """
    ### BEGIN SOLUTION
    coder = open_coder(code, image.size)
    known, errors = np.zeros(image.shape), np.zeros(image.shape)
    A, b, w = np.zeros((6, 6)), np.zeros(6), np.zeros(6)
    weights, ridge = np.full((DEPTHS, 2), 0.5), RIDGE * np.eye(6)
    for (y, x), value in np.ndenumerate(image):
        centre, z = surroundings(known, y, x)
        mu = centre + dot(w, z)
        scales = FLOOR + np.array([local_scale(errors, y, x, reach) for reach in (1, 3)])
        pixel = code_value(coder, int(value), EDGES, np.array([mu, mu]), scales, weights)
        known[y, x], errors[y, x] = pixel, pixel - mu
        A = FORGET * A + np.outer(z, z)
        b = FORGET * b + (pixel - centre) * z
        w = refine(A + ridge, b, w, 2)
    return known, errors, close_coder(coder, code)
    ### END SOLUTION


def fit_entry(borders: Array, blocks: Array, ridge: float) -> tuple[Array, Array]:
    """Return (P, B): the predictor and the KLT that suit these examples, one example in each row.

    `borders` is (count, m) and `blocks` is (count, n), both floats; count may be below m.
    P, of shape (m, n), minimises sum((blocks - borders @ P)**2) + ridge * sum(P**2), for a
    ridge above 0. B is the `klt_basis` of the mean of r r^T over the rows r of what is left,
    blocks - borders @ P. Remove no mean from anything.

    >>> P, B = fit_entry(np.array([[1.0], [1], [0]]), np.array([[3.0, 0], [3, 0], [0, 5]]), 1.0)
    >>> P.round(4).tolist(), abs(B).round(4).tolist()
    ([[2.0, 0.0]], [[0.0, 1.0], [1.0, 0.0]])
    """
    ### BEGIN SOLUTION
    A = borders.T @ borders + ridge * np.eye(borders.shape[1])
    P = np.linalg.solve(A, borders.T @ blocks)
    left = blocks - borders @ P
    _, B = klt_basis(left.T @ left / len(left))
    return P, B
    ### END SOLUTION


def rough_bits(coef: Array) -> Array:
    """Return the sum of log2(1 + 6 c**2) for each row of 16 or 64 coefficients c, in steps."""
    terms = 1 + 6 * coef * coef
    while terms.shape[1] > 8:  # a sum of logarithms is the logarithm of a product, and cheaper so
        terms = terms[:, ::2] * terms[:, 1::2]
    cost: Array = np.log2(terms).sum(axis=1)
    return cost


def level_bits(levels: Array) -> Array:
    """Return roughly the bits for each quantised value: 1 for 0, 3 for 1 or -1, 5 for 3 or -3."""
    bits: Array = 1 + 2 * np.log2(1 + np.abs(levels))
    return bits


def rd_quantise(coef: Array, lam: float) -> Array:
    """Return the integers `levels` that minimise J = sum((coef - levels)**2) + lam * bits.

    `coef` is a flat float array, in units of the step, and 0 <= lam <= 0.5. The bits are the sum
    of `level_bits` up to the last level that is not 0: the zeros after it are free. Up to there,
    each best level is the nearest integer or the next one towards 0. Ties may go either way.

    >>> rd_quantise(np.array([-2.8, 0.55, 1.2, 0.1, 0.0, -0.8]), 0.2).tolist()
    [-3, 0, 1, 0, 0, 0]
    """
    ### BEGIN SOLUTION
    nearest = np.round(coef).astype(int)
    options = np.array([nearest, nearest - np.sign(nearest)])
    costs = (coef - options) ** 2 + lam * level_bits(options)
    levels: Array = np.where(costs[0] <= costs[1], options[0], options[1])
    saved = np.cumsum(coef**2 - costs.min(axis=0))  # by coding up to here, against coding nothing
    end = np.argmax(np.append(0, saved))
    levels[end:] = 0
    return levels
    ### END SOLUTION


@compiled
def border(plane: Array, y: int, x: int, N: int) -> tuple[float, Array]:
    """Return (mean, the pixels less that) for two rows above a block and two columns to its left.

    Each line starts 2 pixels before the block and ends up to 8 after it. Where a pixel is off the
    plane or NaN, which means not yet decoded, the one before it in its line stands in.
    """
    length = 2 + N + min(N, 8)
    values, total = np.empty(4 * length), 0.0
    for line in range(4):
        last = neighbour(plane, y, x, -1, 0) if line < 2 else neighbour(plane, y, x, 0, -1)
        for t in range(length):
            v, u = (y - 1 - line, x - 2 + t) if line < 2 else (y - 2 + t, x + 1 - line)
            if 0 <= v < len(plane) and 0 <= u < plane.shape[1] and not np.isnan(plane[v, u]):
                last = plane[v, u]
            values[line * length + t] = last
            total += last
    mean = total / len(values)
    for i in range(len(values)):
        values[i] -= mean
    return mean, values


def blank(shape: Shape) -> tuple[Array, list[tuple[int, int]]]:
    """Return a plane of NaN, padded to whole 8 x 8 blocks, and each block's (y, x) in order."""
    plane = np.full([round_up(n, 8) for n in shape], np.nan)
    return plane, [(y, x) for y in range(0, shape[0], 8) for x in range(0, shape[1], 8)]


def choose_blocks(image: Array, P: Array, B: Array, step: float, lam: float) -> tuple[Array, Array]:
    """Return (entries, levels), integer arrays of shapes (blocks,) and (blocks, 64).

    `image` is 2-D uint8, with sides that are multiples of 8. Entry k of the dictionary is P[k],
    72 x 64, and the orthonormal B[k]. For each block of `blank`, as a vector of 64, row by row:
    1. Take (mean, z) from its `border` in the plane of `blank`, which holds the earlier blocks.
    2. Entry k predicts mean + z @ P[k]. Its coefficients are B[k] @ (what is left) / step.
    3. Choose the entry of least `rough_bits` (any of equals), and `rd_quantise` its coefficients.
    4. Store in the plane what the decoder will rebuild from these, neither rounded nor clipped.

    >>> P, B = np.zeros((1, 72, 64)), np.eye(64)[None]
    >>> entries, levels = choose_blocks(np.full((8, 16), 30, np.uint8), P, B, 10.0, 0.1)
    >>> entries.tolist(), levels[:, :3].tolist()
    ([0, 0], [[3, 3, 3], [0, 0, 0]])
    """
    ### BEGIN SOLUTION
    plane, corners = blank(image.shape)
    entries, levels = [], []
    for y, x in corners:
        mean, z = border(plane, y, x, 8)
        predictions = mean + z @ P
        left = image[y : y + 8, x : x + 8].ravel() - predictions
        coef = np.einsum("kij,kj->ki", B, left) / step
        k = np.argmin(rough_bits(coef))
        entries.append(k)
        levels.append(rd_quantise(coef[k], lam))
        plane[y : y + 8, x : x + 8] = (predictions[k] + step * levels[-1] @ B[k]).reshape(8, 8)
    return np.array(entries), np.array(levels)
    ### END SOLUTION


def rebuild_blocks(
    entries: Array, levels: Array, P: Array, B: Array, step: float, shape: Shape
) -> Array:
    """Return the float image of this shape, any shape, that `choose_blocks` has described.

    Fill the plane of `blank` block by block. A block is its entry's prediction from its `border`,
    plus step times its levels in that entry's basis. Neither round nor clip, and crop at the end.

    >>> P, B = np.zeros((1, 72, 64)), np.eye(64)[None]
    >>> rebuild_blocks(np.array([0]), np.arange(64)[None], P, B, 2.0, (2, 3)).tolist()
    [[0.0, 2.0, 4.0], [16.0, 18.0, 20.0]]
    """
    ### BEGIN SOLUTION
    plane, corners = blank(shape)
    for (y, x), k, ids in zip(corners, entries, levels, strict=True):
        mean, z = border(plane, y, x, 8)
        block = mean + z @ P[k] + step * ids @ B[k]
        plane[y : y + 8, x : x + 8] = block.reshape(8, 8)
    return plane[: shape[0], : shape[1]]
    ### END SOLUTION
