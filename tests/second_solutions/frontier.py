"""A second solution to the lab frontier, model-written without sight of the reference."""

from math import sqrt

import numpy as np
from refcodecs.binary import check_all_read, new_reader, new_writer, written
from refcodecs.logistic import code_likely, squash, stretch

from refcodecs.klt import klt_basis

EDGES = np.array([-1e4, *np.arange(0.5, 255), 1e4])  # the value v owns EDGES[v] to EDGES[v + 1]
NEAREST = ((0, -1), (-1, 0), (-1, -1), (-1, 1), (0, -2), (-2, 0))  # (dy, dx) of six neighbours
FORGET, RIDGE, FLOOR = 0.998, 100.0, 0.2  # of `code_pixels`
DEPTHS, RATE = 4, 0.003  # a mixer's sets of weights, and how fast they learn


# Given in the lab.


def dot(a, b):
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


def product(v, M, out):
    whole = len(v) - len(v) % 4
    for j in range(len(out)):
        out[j] = 0
    for i in range(0, whole, 4):
        a, b, c, d = (v[i], v[i + 1], v[i + 2], v[i + 3])
        for j in range(len(out)):
            out[j] += a * M[i, j] + b * M[i + 1, j] + (c * M[i + 2, j] + d * M[i + 3, j])
    for i in range(whole, len(v)):
        for j in range(len(out)):
            out[j] += v[i] * M[i, j]
    return out


def code_value(coder, value, edges, mus, scales, weights):
    low, high, depth = (0, len(edges) - 1, 0)
    middle = cut = int(np.searchsorted(edges, mus[0] - 0.5))
    F = np.zeros((4, len(mus)))
    F[2], opinions = (1, F[3])
    while high - low > 1:
        stride = min(1 + int(2 * scales[0] + abs(cut - middle)) // 4, (high - low) // 2)
        cut = min(max(middle, low + stride), high - stride)
        for k in range(len(mus)):
            F[1, k] = t_cdf(edges[cut], mus[k], scales[k])
            opinions[k] = stretch((F[2, k] - F[1, k] + 1e-06) / (F[1, k] - F[0, k] + 1e-06))
        mixer = weights[min(depth, DEPTHS - 1), : len(mus)]
        above = code_likely(coder, squash(dot(mixer, opinions)), 1 if value >= cut else 0)
        learnt = learn_mix(mixer, opinions, above, RATE)
        low, high = (cut, high) if above else (low, cut)
        for k in range(len(mus)):
            mixer[k], F[0 if above else 2, k] = (learnt[k], F[1, k])
        depth += 1
    return low


def neighbour(plane, y, x, dy, dx):
    v, u = (min(max(y + dy, 0), len(plane) - 1), min(max(x + dx, 0), plane.shape[1] - 1))
    if (dy < 0 or (dy == 0 and dx < 0)) and v == y and (u >= x):
        v, u = (y, x - 1) if x else (y - 1, x)
    return float(plane[v, u]) if v >= 0 else 0.0


def surroundings(known, y, x):
    values = np.array([neighbour(known, y, x, dy, dx) for dy, dx in NEAREST])
    centre = (values[0] + values[1]) / 2
    return (centre, values - centre)


def open_coder(code, pixels):
    return new_writer(4 * pixels + 64) if code is None else new_reader(code)


def close_coder(coder, code):
    if code is None:
        return written(coder)
    check_all_read(coder)
    return code


def level_bits(levels):
    bits = 1 + 2 * np.log2(1 + np.abs(levels))
    return bits


def rough_bits(coef):
    terms = 1 + 6 * coef * coef
    while terms.shape[1] > 8:
        terms = terms[:, ::2] * terms[:, 1::2]
    cost = np.log2(terms).sum(axis=1)
    return cost


def border(plane, y, x, N):
    length = 2 + N + min(N, 8)
    values, total = (np.empty(4 * length), 0.0)
    for line in range(4):
        last = neighbour(plane, y, x, -1, 0) if line < 2 else neighbour(plane, y, x, 0, -1)
        for t in range(length):
            v, u = (y - 1 - line, x - 2 + t) if line < 2 else (y - 2 + t, x + 1 - line)
            if 0 <= v < len(plane) and 0 <= u < plane.shape[1] and (not np.isnan(plane[v, u])):
                last = plane[v, u]
            values[line * length + t] = last
            total += last
    mean = total / len(values)
    return (mean, values - mean)


def blank(shape):
    plane = np.full([n + -n % 8 for n in shape], np.nan)
    return (plane, [(y, x) for y in range(0, shape[0], 8) for x in range(0, shape[1], 8)])


# The answers.


def t_cdf(x, mu, scale):
    t = (x - mu) / scale
    u = t / sqrt(6 + t**2)
    return 0.5 + (15 * u - 10 * u**3 + 3 * u**5) / 16


def local_scale(errors, y, x, reach):
    total = weight = 0.0
    for v in range(max(y - reach, 0), y + 1):
        for u in range(max(x - reach, 0), min(x + reach + 1, errors.shape[1])):
            if (v, u) < (y, x):
                g = 1 / ((v - y) ** 2 + (u - x) ** 2)
                total += g * abs(errors[v, u])
                weight += g
    return total / weight if weight else 0.0


def refine(A, b, w, steps):
    w = w.copy()
    r = b - A @ w
    d = r
    for _ in range(steps):
        if r @ r < 1e-12:
            break
        alpha = (r @ r) / (d @ A @ d)
        w = w + alpha * d
        new = r - alpha * A @ d
        d = new + (new @ new) / (r @ r) * d
        r = new
    return w


def learn_mix(weights, opinions, bit, rate):
    p = squash(weights @ opinions)
    return weights + rate * (bit - p) * opinions


def code_pixels(image, code=None):
    coder = open_coder(code, image.size)
    known, errors = np.zeros(image.shape), np.zeros(image.shape)
    A, b, w = np.zeros((6, 6)), np.zeros(6), np.zeros(6)
    weights = np.full((DEPTHS, 2), 0.5)
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            centre, z = surroundings(known, y, x)
            mu = centre + w @ z
            scales = np.array([FLOOR + local_scale(errors, y, x, reach) for reach in (1, 3)])
            pixel = code_value(coder, int(image[y, x]), EDGES, np.array([mu, mu]), scales, weights)
            known[y, x], errors[y, x] = pixel, pixel - mu
            A = FORGET * A + np.outer(z, z)
            b = FORGET * b + (pixel - centre) * z
            w = refine(A + RIDGE * np.eye(6), b, w, 2)
    return known, errors, close_coder(coder, code)


def fit_entry(borders, blocks, ridge):
    m, n = borders.shape[1], blocks.shape[1]
    Z = np.vstack([borders, sqrt(ridge) * np.eye(m)])  # the ridge, as m more examples
    X = np.vstack([blocks, np.zeros((m, n))])
    P = np.linalg.lstsq(Z, X, rcond=None)[0]
    R = blocks - borders @ P
    return P, klt_basis(R.T @ R / len(R))[1]


def rd_quantise(coef, lam):
    levels = []
    saved, most, end = 0.0, 0.0, 0
    for i, c in enumerate(coef):
        nearest = round(c)
        options = [nearest, nearest - int(np.sign(nearest))]
        J, level = min(((c - k) ** 2 + lam * level_bits(k), k) for k in options)
        levels.append(level)
        saved += c**2 - J
        if saved > most:
            most, end = saved, i + 1
    return np.array(levels[:end] + [0] * (len(coef) - end), dtype=int)


def choose_blocks(image, P, B, step, lam):
    plane, places = blank(image.shape)
    entries, levels = [], []
    for y, x in places:
        mean, z = border(plane, y, x, 8)
        block = image[y : y + 8, x : x + 8].flatten()
        coefs = np.array([B[k] @ (block - (mean + z @ P[k])) / step for k in range(len(P))])
        k = np.argmin(rough_bits(coefs))
        entries.append(k)
        levels.append(rd_quantise(coefs[k], lam))
        decoded = mean + z @ P[k] + step * B[k].T @ levels[-1]
        plane[y : y + 8, x : x + 8] = decoded.reshape(8, 8)
    return np.array(entries), np.array(levels)


def rebuild_blocks(entries, levels, P, B, step, shape):
    plane, places = blank(shape)
    for i, (y, x) in enumerate(places):
        mean, z = border(plane, y, x, 8)
        k = entries[i]
        decoded = mean + z @ P[k] + step * B[k].T @ levels[i]
        plane[y : y + 8, x : x + 8] = decoded.reshape(8, 8)
    return plane[: shape[0], : shape[1]]
