"""Judged by the definitions: integrals, projections, exhaustive search and the decoder's view."""

import zlib
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Causes,
    Rng,
    as_array,
    as_bytes,
    as_tuple,
    expect,
    fail,
    fail_with,
    if_it_raises,
    same,
    show,
)

KNOWN_CODE = 0x43788DFD  # the CRC-32 of the code for one fixed image
ROWS = "The basis vectors are the rows of B: B @ block analyses, and levels @ B rebuilds."


def area_below(t: float, freedom: int = 6) -> float:
    """Student's density, integrated after the substitution t = sqrt(freedom) tan(angle)."""
    nodes, weights = np.polynomial.legendre.leggauss(24)

    def area(end: float) -> float:
        return float(end * weights @ np.cos(end * nodes) ** (freedom - 1))

    return 0.5 + 0.5 * area(np.arctan(t / np.sqrt(freedom))) / area(np.pi / 2)


def test_t_cdf(t_cdf: Answer, rng: Rng) -> None:
    cases = [(0.0, 0.0, 1.0), (1.0, 0.0, 1.0), (-2.0, 0.0, 1.0), (5.0, 3.0, 1.0), (5.0, 3.0, 4.0)]
    cases += [(1e4, 100.0, 0.05), (-1e4, 0.0, 0.3)]
    cases += [(x, x + s * rng.normal(), s) for x, s in rng.uniform(0.1, 99, (8, 2)).tolist()]
    for x, mu, scale in cases:
        t = (x - mu) / scale
        due = area_below(t)
        causes = {
            "The probability below the centre is 1/2: add it.": due - 0.5,
            "That is the probability above x: t is x less mu, with its sign.": 1 - due,
            "Divide x - mu by the scale.": area_below(x - mu),
            "`scale` is a width, not a variance: take no root of it.": area_below(t * scale**0.5),
            "Subtract mu from x.": area_below(x / scale),
            "The root in u is that of 6 + t**2.": area_below(t * 6**0.5),
        }
        expect(t_cdf(x, mu, scale), due, causes=causes, tolerance=1e-9)


def nearby_mean(sizes: Array, y: int, x: int, reach: int, power: float = 1) -> float:
    dy, dx = np.indices(sizes.shape) - np.array([y, x])[:, None, None]
    counted = (np.maximum(abs(dy), abs(dx)) <= reach) & (dy * sizes.shape[1] + dx < 0)
    weights = (dy**2 + dx**2)[counted] ** -float(power)
    return float(np.average(sizes[counted], weights=weights)) if counted.any() else 0.0


def test_local_scale(local_scale: Answer, rng: Rng) -> None:
    small, large = np.array([[6.0, -3, 2], [4, 50, 70], [90, 80, 60]]), rng.normal(0, 5, (6, 9))
    cases = [(small, 1, 1, 1), (small, 2, 1, 1)]
    cases += [(small, y, x, reach) for reach in (1, 2) for y, x in reversed(list(np.ndindex(3, 3)))]
    cases += [(large, y, x, reach) for reach in (1, 2, 3) for y, x in [(4, 4), (5, 7), (2, 1)]]
    cases += [(large[:, :1], 4, 0, 2), (large[:1], 0, 6, 4)]
    for errors, y, x, reach in cases:
        first = "The first pixel has no neighbour, and gets 0." if (y, x) == (0, 0) else ""
        with if_it_raises(first, ZeroDivisionError):
            got = local_scale(errors, y, x, reach)
        causes = {
            "Errors of opposite sign cancel: take abs.": nearby_mean(errors, y, x, reach),
            "Nearer pixels must weigh more.": nearby_mean(abs(errors), y, x, reach, 0),
            "The weight is 1 over the squared distance.": nearby_mean(
                abs(errors), y, x, reach, 0.5
            ),
            "The window is a column short on the right: x + reach is within it.": nearby_mean(
                abs(errors[:, : x + reach]), y, x, reach
            ),
            "The rows above count to the right of x too.": nearby_mean(
                abs(errors[:, : x + 1]), y, x, reach
            ),
            "A negative index wraps round to the far side: leave those pixels out.": (
                nearby_mean(
                    np.pad(abs(errors), [(reach, 0)] * 2, "wrap"), y + reach, x + reach, reach
                )
            ),
        }
        due = nearby_mean(abs(errors), y, x, reach)
        expect(got, due, causes=causes, otherwise=first, tolerance=1e-9)


def best_within(A: Array, b: Array, w: Array, steps: int) -> Array:
    """What conjugate gradients must reach: the best point in w + span(r, A r, A A r, ...)."""
    span, r = np.zeros((len(w), 0)), b - A @ w
    direction = r
    for _ in range(steps if r @ r >= 1e-12 else 0):
        fresh = direction - span @ (span.T @ direction)
        if np.linalg.norm(fresh) <= 1e-9 * np.linalg.norm(direction):
            break
        span = np.column_stack([span, fresh / np.linalg.norm(fresh)])
        direction = A @ span[:, -1]
    best: Array = w + span @ np.linalg.solve(span.T @ A @ span, span.T @ r)
    return best


def aliased(A: Array, b: Array, w: Array, steps: int) -> Array:
    """Conjugate gradients whose first direction is the very array r."""
    d = r = b - A @ w
    for _ in range(steps):
        before, Ad = r @ r, A @ d
        alpha = before / (d @ Ad)
        w = w + alpha * d
        r -= alpha * Ad
        d = r + r @ r / before * d
    return w


def test_refine(refine: Answer, rng: Rng) -> None:
    A, b = np.array([[2.0, 1], [1, 3]]), np.array([3.0, -1])
    cases = [(A, b, w, steps) for w in (np.zeros(2), np.array([1.0, 2])) for steps in (0, 1, 2)]
    for n in (1, 3, 6):
        Z = rng.normal(size=(3 * n, n))
        problem = Z.T @ Z + np.eye(n), rng.normal(size=n), rng.normal(size=n)
        cases += [(*problem, steps) for steps in (1, 2, 3, n)]
    cases += [(A, 1e-4 * b, np.zeros(2), 2)]
    for A, b, w, steps in cases:
        downhill = w
        for _ in range(steps):
            downhill = best_within(A, b, downhill, 1)
        causes = {
            "Start from the w that is given: r is b - A @ w.": best_within(A, b, 0 * w, steps),
            "That is steepest descent: add beta times the last direction to r.": downhill,
            "Take exactly `steps` steps.": best_within(A, b, w, steps + 1),
            "That is a step too few.": best_within(A, b, w, steps - 1),
            "d and r are one array, so changing r in place changes d: copy it.": aliased(
                A, b, w, steps
            ),
        }
        otherwise = f"The result after {steps} step(s) is not the one that is due."
        expect(
            refine(A, b, w, steps),
            best_within(A, b, w, steps),
            causes=causes,
            otherwise=otherwise,
            tolerance=1e-8,
        )
    solved = "When r @ r is below 1e-12, stop before the step: alpha would be 0/0."
    for b, steps in [(np.array([2.0, 4]), 1), (np.array([6.0, 4]), 3)]:
        with if_it_raises(solved, ZeroDivisionError):
            got = refine(2 * np.eye(2), b, np.array([1.0, 2]), steps)
        expect(got, b / 2, causes={solved: lambda got: np.isnan(got).any()})
    got = refine(1e-6 * np.eye(2), np.array([9e-7, 0]), np.zeros(2), 1)
    expect(got, [0, 0], otherwise=solved)


def squashed(x: Any) -> float:
    return float(1 / (1 + np.exp(-8 * np.arcsinh(x / 8))))


def test_learn_mix(learn_mix: Answer, rng: Rng) -> None:
    cases = [
        ([0.5, 0.5], [2.0, -2.0], 1, 0.1),
        ([1.0], [2.0], 0, 0.5),
        ([0.5, 1], [1.0, 2], 1, 0.5),
    ]
    cases += [(rng.normal(size=5).tolist(), rng.normal(0, 2, 5).tolist(), b, 0.02) for b in (0, 1)]
    for w, s, bit, rate in cases:
        weights, opinions = np.array(w), np.array(s)
        p = squashed(weights @ opinions)
        move, one_by_one = rate * (bit - p) * opinions, weights.copy()
        for k, opinion in enumerate(opinions):
            one_by_one[k] += rate * (bit - squashed(one_by_one @ opinions)) * opinion
        causes = {
            "That climbs the cost: the surprise is bit - p.": weights - move,
            "Use `squash`, not exp: a decoder needs the same bits on every machine.": weights
            + rate * (bit - 1 / (1 + np.exp(-weights @ opinions))) * opinions,
            "Each weight moves in proportion to its own expert's opinion.": weights
            + rate * (bit - p),
            "Find p once, from the weights as they were, and then move them all.": one_by_one,
            "Multiply the move by `rate`.": weights + move / rate,
            "That is only the move: add it to the weights.": move,
        }
        due, got = weights + move, learn_mix(weights, opinions, bit, rate)
        expect(got, due, causes=causes, tolerance=1e-9)


def errors_of(image: Array, forget: float = 0.998, slip: str = "", steps: int = 2) -> Array:
    """Each pixel's error, with A and b summed afresh from all the pixels before it."""
    y, x = np.indices(image.shape).reshape(2, -1, 1)
    v = np.maximum(y + np.array([0, -1, -1, -1, 0, -2]), 0)
    u = np.clip(x + np.array([-1, 0, -1, 1, -2, 0]), 0, image.shape[1] - 1)
    places, here = v * image.shape[1] + u, y * image.shape[1] + x
    places = np.where(places < here, places, np.where(x > 0, here - 1, here - image.shape[1]))
    Z = np.where(places < 0, 0.0, image.ravel()[places.clip(0)])
    centres = Z[:, :2].mean(axis=1)
    Z, targets = Z - centres[:, None], image.ravel() - centres
    w, errors = np.zeros(6), []
    for n in range(image.size):
        errors.append(targets[n] - Z[n] @ w)
        ages = forget ** np.arange(n, -1, -1)
        aged, ridge = Z[: n + 1].T * ages, 100 * (ages.sum() if slip == "grows" else 1)
        A = aged @ Z[: n + 1] + ridge * (1 if slip == "everywhere" else np.eye(6))
        b = aged @ (targets + centres if slip == "uncentred" else targets)[: n + 1]
        w = best_within(A, b, 0 * w if slip == "restarts" else w, steps)
    return np.reshape(errors, image.shape)


def prediction_slips(image: Array) -> Causes:
    def made_with(**slip: Any) -> Any:
        return lambda got: same(got, errors_of(image, **slip), 1e-5)

    return {
        "An error is the pixel less mu, not mu less the pixel.": -errors_of(image),
        "An error keeps its sign.": abs(errors_of(image)),
        "Multiply A and b by FORGET before you add to them.": made_with(forget=1),
        "The ridge piles up in A: add it to a copy, for `refine` alone.": made_with(slip="grows"),
        "RIDGE is added to all of A: add it to the diagonal alone.": made_with(slip="everywhere"),
        "b learns from pixel - centre, not from the pixel.": made_with(slip="uncentred"),
        "`refine` starts from 0 each time: start it from the last w.": made_with(slip="restarts"),
        "w never changes: keep what `refine` returns.": made_with(steps=0),
        "`refine` takes 2 steps, not 1.": made_with(steps=1),
    }


def test_code_pixels(code_pixels: Answer, rng: Rng) -> None:
    y, x = np.indices((7, 9))
    fixed = (90 + 5 * x - 3 * y + (x * x + 3 * y * x) % 7).astype(np.uint8)
    slope = (rng.uniform(60, 120) + 6 * x + 4 * y + rng.normal(0, 2, y.shape)).astype(np.uint8)
    wild = rng.choice(np.array([0, 255, 131], np.uint8), (4, 3))
    for image in (np.array([[9, 12, 8], [10, 7, 7]], np.uint8), fixed, slope, wild, slope[:1, :1]):
        known, errors, code = as_tuple(code_pixels(image), "known", "errors", "code")
        expect(known, image, otherwise="`known` must hold what `code_value` returned.")
        otherwise = "The pixels are right, but not their errors: the predictions differ."
        causes = partial(prediction_slips, image)
        expect(errors, errors_of(image), causes=causes, otherwise=otherwise, tolerance=1e-5)
        code = as_bytes(code)
        blind = "Encoding works, but not decoding. The decoder has no image, only the code."
        with if_it_raises(blind, ValueError):
            decoded, _, again = as_tuple(code_pixels(0 * image, code), "known", "errors", "code")
        expect(decoded, image, otherwise=blind)
        if as_bytes(again) != code:
            fail("Return what `close_coder` returns, when decoding too.")
        # The format is fixed, so that classmates can read each other's files.
        if image is fixed and zlib.crc32(code) != KNOWN_CODE:
            fail(
                "The predictions are right, but the code is not: the slip is in "
                "what `code_value` is given, "
                "or in the coder."
            )
        if image is slope and len(code) > 0.8 * image.size:
            fail("This code is too long for such small errors.")


def test_fit_entry(fit_entry: Answer, rng: Rng) -> None:
    for count, m, n in [(6, 2, 3), (40, 4, 4), (3, 5, 2)]:
        borders, ridge = rng.normal(1, 2, (count, m)), float(rng.uniform(2, 9))
        blocks = borders @ rng.normal(size=(m, n)) + rng.normal(2, 1 + np.arange(n), (count, n))

        def fitted(ridge: float, Z: Array = borders, X: Array = blocks) -> Array:
            """A ridge is the same as some more examples, whose blocks are 0."""
            extra = np.sqrt(ridge) * np.eye(Z.shape[1])
            padded = np.pad(X, [(0, len(extra)), (0, 0)])
            return np.asarray(np.linalg.lstsq(np.vstack([Z, extra]), padded)[0])

        P, B = as_tuple(fit_entry(borders, blocks, ridge), "P", "B")
        if isinstance(B, tuple) and [np.ndim(part) for part in B] == [1, 2]:
            fail("`klt_basis` returns (variances, B): keep only B.")
        causes = {
            "Add the ridge to the diagonal of borders.T @ borders.": fitted(0),
            "The ridge joins the sum over the examples, not their mean.": fitted(ridge * count),
        }
        expect(P, fitted(ridge), causes=causes, otherwise="P does not solve the normal equations.")
        left = blocks - borders @ fitted(ridge)
        due, raw, centred = (np.linalg.svd(X)[2] for X in (left, blocks, left - left.mean(axis=0)))
        causes = {
            "That is the KLT of the blocks: take that of what the prediction leaves.": abs(
                raw @ due.T
            ),
            "Remove no mean: the decoder would not know it.": abs(centred @ due.T),
            "`klt_basis` returns the vectors as rows already.": abs(due.T @ due.T),
        }
        likeness = abs(as_array(B, (n, n)) @ due.T)
        for cause, sign in causes.items():
            if not same(likeness, np.eye(n)) and same(likeness, sign):
                fail(cause)
        if not same(likeness, np.eye(n)):
            fail("B is not the KLT of blocks - borders @ P, with the largest variance first.")


def cost_of(coef: Array, levels: Array, lam: float) -> float:
    sent = np.trim_zeros(levels, "b")
    return float(np.sum((coef - levels) ** 2) + lam * np.sum(np.log2(2 * (1 + abs(sent)) ** 2)))


def best_levels(coef: Array, lam: float) -> Array:
    """Try every level in every place, and every end."""
    every = np.arange(-int(abs(coef).max()) - 2, int(abs(coef).max()) + 3)
    costs = (coef[:, None] - every) ** 2 + lam * np.log2(2 * (1 + abs(every)) ** 2)
    free = every[costs.argmin(axis=1)]
    cuts = [free * (np.arange(len(coef)) < end) for end in [0, *(1 + np.flatnonzero(free))]]
    best: Array = min(cuts, key=lambda levels: cost_of(coef, levels, lam))
    return best


def test_rd_quantise(rd_quantise: Answer, rng: Rng) -> None:
    small = [[2.2], [1.53], [-1.53], [0.6], [0.55, 3.0], [3.0, 0, 0, 0, 0, 0.9], [0.0, 0.0]]
    small += [[0.1, 0.1, 0.1, 0.9, 0.1, 4.0], [2.0, 0, 0.9, 0, 0, 0.9]]
    cases = [(np.array(coef), 0.2) for coef in small]
    for lam in (0, 0.05, 0.1, 0.2, 0.5):
        cases += [(rng.laplace(0, 4 / np.arange(1, n + 1)), lam) for n in (3, 8, 16, 16, 64, 64)]
    for coef, lam in cases:
        got, due = as_array(rd_quantise(coef, lam), coef.shape, "integer"), best_levels(coef, lam)
        if cost_of(coef, got, lam) <= cost_of(coef, due, lam) + 1e-9:
            continue
        ends = [len(np.trim_zeros(levels, "b")) for levels in (got, due)]
        J = f"{cost_of(coef, got, lam):.4g}, where {cost_of(coef, due, lam):.4g} is the least"
        cause = "Other levels have a lower J."
        if same(got[: min(ends)], due[: min(ends)]) and ends[0] > ends[1]:
            cause = "Ending sooner is cheaper: a late level also pays for the zeros before it."
        elif same(got[: min(ends)], due[: min(ends)]):
            cause = "That ends too soon: it drops a level that is worth sending."
        fail(cause, expected=show(due), J=J)


def surrounds(plane: Array, y: int, x: int) -> Array:
    """The four lines of a border, each with its gaps filled from before."""
    wide = np.pad(plane, [(2, 8), (2, 8)], constant_values=np.nan)[y : y + 18, x : x + 18]
    above, left = wide[1, 2], wide[2, 1]
    firsts = np.nan_to_num([above if y else left] * 2 + [left if x else above] * 2)
    lines = np.column_stack([firsts, [wide[1], wide[0], wide[:, 1], wide[:, 0]]])
    last_known = np.maximum.accumulate(np.where(np.isnan(lines), 0, np.arange(19)), axis=1)
    return np.take_along_axis(lines, last_known, axis=1)[:, 1:].ravel()


def decoding(
    entries: Array, residuals: Array, P: Array, plane: Array
) -> Iterator[tuple[tuple[slice, slice], Array]]:
    """Fill a plane of NaN. Before each block, yield its place and every entry's prediction."""
    for n, (v, u) in enumerate(np.ndindex(len(plane) // 8, plane.shape[1] // 8)):
        place, z = np.s_[8 * v : 8 * v + 8, 8 * u : 8 * u + 8], surrounds(plane, 8 * v, 8 * u)
        guesses = z.mean() + np.tensordot(z - z.mean(), P, (0, 1))
        yield place, guesses
        plane[place] = np.reshape(guesses[entries[n]] + residuals[n], (8, 8))


def some_dictionary(rng: Rng) -> tuple[Array, Array]:
    return rng.normal(0, 0.06, (3, 72, 64)), np.linalg.qr(rng.normal(size=(3, 64, 64)))[0]


def test_choose_blocks(choose_blocks: Answer, rng: Rng) -> None:
    P, B = some_dictionary(rng)
    for shape, step, lam in [((8, 8), 30.0, 0.1), ((8, 16), 25.0, 0.3), ((24, 32), 16.0, 0.2)]:
        image = rng.integers(90, 170, shape).astype(np.uint8)
        entries, levels = as_tuple(choose_blocks(image, P, B, step, lam), "entries", "levels")
        entries = as_array(entries, (image.size // 64,), "integer")
        levels = as_array(levels, (image.size // 64, 64), "integer")
        if not 0 <= entries.min() <= entries.max() < len(B):
            fail("An entry is an index into P and B.")
        residuals = step * np.einsum("ni,nij->nj", levels, B[entries])
        walk = decoding(entries, residuals, P, np.full(shape, np.nan))
        for n, (place, guesses) in enumerate(walk):
            if n == 0:
                first = guesses[entries[0]]
            left, k = (image[place].ravel() - guesses) / step, entries[n]
            coef = (B @ left[..., None])[..., 0]
            rough = np.log(1 + 6 * coef**2).sum(axis=1)
            least = cost_of(coef[k], best_levels(coef[k], lam), lam)
            if cost_of(coef[k], levels[n], lam) > least + 1e-6:
                if n:
                    stored = {
                        "Predict from the rebuilt blocks, and never from the image.": image[
                            :8, :8
                        ].ravel()
                        - first,
                        "A rebuilt block's levels must be multiplied by the step.": residuals[0]
                        / step,
                        "Only the prediction is stored: add the rebuilt residual.": 0 * first,
                        ROWS: step * B[entries[0]] @ levels[0],
                    }
                    fitting = {}
                    for cause, residual in stored.items() if n == 1 else ():
                        plane = np.full(shape, np.nan)
                        *_, (_, seen) = islice(decoding(entries, residual[None], P, plane), 2)
                        coded = B[k] @ (image[place].ravel() - seen[k]) / step
                        fitting[cause] = same(levels[n], best_levels(coded, lam))
                    fail_with(
                        fitting,
                        f"The blocks before it are right, but block {n} is not coded "
                        "against what the decoder has.",
                    )
                if same(levels[n], left[k] @ B[k], 1.5):
                    fail(ROWS)
                fail("The first block's levels are not `rd_quantise` of its coefficients in steps.")
            if rough[k] > rough.min() + 1e-6:
                fail(f"For block {n}, the entry {rough.argmin()} has fewer `rough_bits` than {k}.")


def test_rebuild_blocks(rebuild_blocks: Answer, rng: Rng) -> None:
    P, B = some_dictionary(rng)
    for shape in [(8, 8), (8, 16), (24, 16), (13, 19), (1, 1)]:
        down, across = (-(-n // 8) for n in shape)
        entries, step = rng.integers(0, 3, down * across), float(rng.uniform(5, 40))
        levels = rng.integers(-4, 5, (down * across, 64))

        plane, transposed = np.full((2, 8 * down, 8 * across), np.nan)
        for target, formula in [(plane, "ni,nij->nj"), (transposed, "ni,nji->nj")]:
            list(decoding(entries, step * np.einsum(formula, levels, B[entries]), P, target))
        unscaled = np.full(plane.shape, np.nan)
        list(decoding(entries, np.einsum("ni,nij->nj", levels, B[entries]), P, unscaled))
        due = plane[: shape[0], : shape[1]]
        causes = {
            ROWS: transposed[: shape[0], : shape[1]],
            "Crop the padding away.": plane,
            "Neither round nor clip: the encoder did not.": lambda got, block=due[:8, :8]: any(
                same(got[:8, :8], wrong) and not same(block, wrong)
                for wrong in (block.round(), block.clip(0, 255), block.round().clip(0, 255))
            ),
            "Multiply the levels by the step.": unscaled[: shape[0], : shape[1]],
        }
        got = rebuild_blocks(entries, levels, P, B, step, shape)
        expect(got, due, causes=causes)
