"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.common.logistic import squash
from refcodecs.frontier.exercises import (
    DEPTHS,
    EDGES,
    FLOOR,
    FORGET,
    RIDGE,
    blank,
    border,
    close_coder,
    code_value,
    level_bits,
    local_scale,
    open_coder,
    rd_quantise,
    refine,
    rough_bits,
    surroundings,
)
from refcodecs.klt import klt_basis


@mistake("t_cdf", "Divide x - mu by the scale")
def ignores_the_scale(x, mu, scale):
    u = (x - mu) / np.sqrt(6 + (x - mu) ** 2)
    return 0.5 + (15 * u - 10 * u**3 + 3 * u**5) / 16


@mistake("local_scale", "wraps round")
def looks_past_the_left_edge(errors, y, x, reach):
    taps = [(dy, dx) for dy in range(-reach, 1) for dx in range(-reach, reach + 1)]
    taps = [(dy, dx) for dy, dx in taps if (dy, dx) < (0, 0) and x + dx < errors.shape[1]]
    if (y, x) == (0, 0):
        return 0.0
    sizes = [abs(errors[y + dy, x + dx]) for dy, dx in taps]
    return np.average(sizes, weights=[1 / (dy**2 + dx**2) for dy, dx in taps])


@mistake("refine", "steepest descent")
def forgets_the_last_direction(A, b, w, steps):
    for _ in range(steps):
        r = b - A @ w
        if r @ r >= 1e-12:
            w = w + r @ r / (r @ A @ r) * r
    return w.copy()


@mistake("learn_mix", "Find p once")
def finds_p_anew_for_each_weight(weights, opinions, bit, rate):
    for k, opinion in enumerate(opinions):
        weights[k] += rate * (bit - squash(weights @ opinions)) * opinion
    return weights


@mistake("learn_mix", "not exp")
def uses_the_librarys_exp(weights, opinions, bit, rate):
    weights += rate * (bit - 1 / (1 + np.exp(-weights @ opinions))) * opinions
    return weights


@mistake("code_pixels", "The decoder has no image")
def learns_from_the_image(image, code=None):
    coder, weights = open_coder(code, image.size), np.full((DEPTHS, 2), 0.5)
    known, errors = np.zeros(image.shape), np.zeros(image.shape)
    A, b, w = np.zeros((6, 6)), np.zeros(6), np.zeros(6)
    for (y, x), value in np.ndenumerate(image):
        centre, z = surroundings(known, y, x)
        mu = centre + w @ z
        scales = np.array([FLOOR + local_scale(errors, y, x, reach) for reach in (1, 3)])
        known[y, x] = code_value(coder, int(value), EDGES, np.full(2, mu), scales, weights)
        errors[y, x] = value - mu
        A, b = FORGET * A + np.outer(z, z), FORGET * b + (value - centre) * z
        w = refine(A + RIDGE * np.eye(6), b, w, 2)
    return known, errors, close_coder(coder, code)


@mistake("code_pixels", "The ridge piles up")
def adds_the_ridge_to_A(image, code=None):
    coder, weights = open_coder(code, image.size), np.full((DEPTHS, 2), 0.5)
    known, errors = np.zeros(image.shape), np.zeros(image.shape)
    A, b, w = np.zeros((6, 6)), np.zeros(6), np.zeros(6)
    for (y, x), value in np.ndenumerate(image):
        centre, z = surroundings(known, y, x)
        mu = centre + w @ z
        scales = np.array([FLOOR + local_scale(errors, y, x, reach) for reach in (1, 3)])
        known[y, x] = code_value(coder, int(value), EDGES, np.full(2, mu), scales, weights)
        errors[y, x] = known[y, x] - mu
        A = FORGET * A + np.outer(z, z) + RIDGE * np.eye(6)
        b = FORGET * b + (known[y, x] - centre) * z
        w = refine(A, b, w, 2)
    return known, errors, close_coder(coder, code)


@mistake("fit_entry", "what the prediction leaves")
def klt_of_the_blocks(borders, blocks, ridge):
    A = borders.T @ borders + ridge * np.eye(borders.shape[1])
    return np.linalg.solve(A, borders.T @ blocks), klt_basis(blocks.T @ blocks)[1]


@mistake("fit_entry", "Remove no mean")
def uses_the_covariance(borders, blocks, ridge):
    A = borders.T @ borders + ridge * np.eye(borders.shape[1])
    P = np.linalg.solve(A, borders.T @ blocks)
    return P, klt_basis(np.cov((blocks - borders @ P).T))[1]


@mistake("fit_entry", "keep only B")
def returns_the_variances_too(borders, blocks, ridge):
    A = borders.T @ borders + ridge * np.eye(borders.shape[1])
    P = np.linalg.solve(A, borders.T @ blocks)
    left = blocks - borders @ P
    return P, klt_basis(left.T @ left / len(left))


@mistake("rd_quantise", "Ending sooner")
def never_ends_early(coef, lam):
    nearest = np.round(coef).astype(int)
    lower = nearest - np.sign(nearest)
    near, low = ((coef - levels) ** 2 + lam * level_bits(levels) for levels in (nearest, lower))
    return np.where(near <= low, nearest, lower)


@mistake("choose_blocks", "never from the image")
def open_loop(image, P, B, step, lam):
    plane, corners = blank(image.shape)
    entries, levels = [], []
    for y, x in corners:
        mean, z = border(plane, y, x, 8)
        block = plane[y : y + 8, x : x + 8] = image[y : y + 8, x : x + 8]
        coef = np.array([B[k] @ (block.ravel() - mean - z @ P[k]) for k in range(len(B))]) / step
        entries.append(np.argmin(rough_bits(coef)))
        levels.append(rd_quantise(coef[entries[-1]], lam))
    return np.array(entries), np.array(levels)


@mistake("rebuild_blocks", "rows of B")
def analyses_again(entries, levels, P, B, step, shape):
    plane, corners = blank(shape)
    for (y, x), k, ids in zip(corners, entries, levels, strict=True):
        mean, z = border(plane, y, x, 8)
        plane[y : y + 8, x : x + 8] = (mean + z @ P[k] + step * B[k] @ ids).reshape(8, 8)
    return plane[: shape[0], : shape[1]]


@mistake("refine", "one array")
def direction_is_the_residual(A, b, w, steps):
    d = r = b - A @ w
    for _ in range(steps):
        if (before := r @ r) < 1e-12:
            break
        alpha = before / (d @ A @ d)
        w = w + alpha * d
        r -= alpha * (A @ d)
        d = r + r @ r / before * d
    return w.copy()


_LIST = "a list will do"
_CODE_VALUE = "code_pixels: pixel = code_value(coder, {}, scales, weights)"

EQUIVALENT = {
    "local_scale: weight = 2 / ((v - y) * (v - y) + (u - x) * (u - x))": "the factor cancels",
    "refine: work = np.empty((5, len(w)))": "the further row is never used",
    "refine: if rr <= 1e-12:": "rounding decides which side of the threshold a tie is on",
    "code_pixels: weights, ridge = (np.full((DEPTHS, 3), 0.5), RIDGE * np.eye(6))": (
        "a weight without an expert is never used"
    ),
    _CODE_VALUE.format("value, EDGES, np.array([mu, mu])"): "the value is only compared",
    _CODE_VALUE.format("int(value), EDGES, [mu, mu]"): _LIST,
    "fit_entry: _, B = klt_basis(left.T @ left * len(left))": "a factor moves no eigenvector",
    "rd_quantise: options = [nearest, nearest - np.sign(nearest)]": _LIST,
    "rd_quantise: levels: Array = np.where(costs[0] < costs[1], options[0], options[1])": (
        "ties may go either way"
    ),
    "choose_blocks: return (entries, np.array(levels))": _LIST,
    "choose_blocks: return (np.array(entries), levels)": _LIST,
    "rebuild_blocks: for (y, x), k, ids in zip(corners, entries, levels, strict=False):": (
        "the three have one length"
    ),
}
