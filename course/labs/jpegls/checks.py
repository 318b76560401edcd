"""Judged by T.87's definitions, and at the end by a decoder that reads the file."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, product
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
    by_slip,
    expect,
    expect_parts,
    fail,
    fail_with,
    show,
)

Stats = tuple[int, int, int, int]

J = [int(digit, 16) for digit in "00001111222233334455667789abcdef"]


def uint8(values: Any) -> Array:
    return np.array(values, dtype=np.uint8)


def coding_of(MAXVAL: int, near: int, RESET: int = 64) -> tuple[int, ...]:
    RANGE = (MAXVAL + 2 * near) // (2 * near + 1) + 1
    return near, MAXVAL, RANGE, (RANGE - 1).bit_length(), 32 if MAXVAL < 256 else 48, RESET


def region_of(D: int, near: int, T: tuple[int, ...]) -> int:
    return sum(t <= D for t in (near + 1, *T)) - sum(-t >= D for t in (near + 1, *T))


def region_slips(D: int, near: int, T: tuple[int, ...]) -> Causes:
    causes = {
        "A negative gradient has a negative region.": region_of(abs(D), near, T),
        "The thresholds are for the size |D|, also where D is negative.": (
            max(region_of(D, near, T), 0)
        ),
        "`near` is ignored: region 0 holds every size up to it.": region_of(D, 0, T),
        "Region 0 holds every size up to `near`, that one too.": region_of(D, near - 1, T),
        "Use the thresholds in T, not always 3, 7 and 21.": region_of(D, near, (3, 7, 21)),
        "A size that equals a threshold is in the region above it.": (
            region_of(D, near, tuple(t + 1 for t in T))
        ),
    }
    for i in range(3):
        raised = tuple(t + (n == i) for n, t in enumerate(T))
        causes[f"A size that equals T{i + 1} is in the region above it."] = region_of(
            D, near, raised
        )
    return causes


def test_quantise_gradient(quantise_gradient: Answer, rng: Rng) -> None:
    drawn = tuple(np.cumsum(rng.integers(2, 30, 3)).tolist())
    for near, T in [(0, (3, 7, 21)), (2, (9, 17, 35)), (3, (4, 4, 4)), (0, drawn)]:
        sizes = sorted({0, near // 2, near, near + 1, *T, *(t - 1 for t in T), 255})
        for size, sign in product(sizes, (1, -1)):
            case = sign * size, near, T
            expect(quantise_gradient(*case), region_of(*case), causes=partial(region_slips, *case))


def context_slips(Q1: int, Q2: int, Q3: int) -> Causes:
    Q, regions = 81 * Q1 + 9 * Q2 + Q3, (Q1, Q2, Q3)
    sign = -1 if Q < 0 else 1
    first = "The sign is that of the first region that is not 0"
    negative = {
        f"{first}, not -1 whenever any is negative.": min(regions) < 0,
        f"{first}, and that need not be Q1.": Q1 < 0,
        f"{first}, and that may be Q3.": 9 * Q1 + Q2 < 0,
        f"{first}, not of the last.": 81 * Q3 + 9 * Q2 + Q1 < 0,
        f"{first}, not of their sum.": sum(regions) < 0,
    }
    return {cause: (-Q, -1) if minus else (Q, 1) for cause, minus in negative.items()} | {
        "Where all regions are 0, the sign is 1.": (abs(Q), np.sign(Q)),
        "Where all regions are 0, the sign is 1, not -1.": (abs(Q), sign if Q else -1),
        "Q is never negative: multiply all three regions by the sign.": (Q, sign),
        "Multiply all three regions by the sign, and do not take their magnitudes.": (
            np.abs(regions) @ [81, 9, 1],
            sign,
        ),
        "Q1 has the weight 81, and Q3 the weight 1.": (sign * (81 * Q3 + 9 * Q2 + Q1), sign),
    }


def test_context_of(context_of: Answer, rng: Rng) -> None:
    shapes = list(product(range(-4, 5), repeat=3))  # in rising order, with (0, 0, 0) at 364
    for at in [365, 363, 369, 359, 405, 323, 364, 0, 728, *rng.integers(0, 729, 25).tolist()]:
        got = as_tuple(context_of(*shapes[at]), "Q", "sign")
        due = abs(at - 364), 1 if at >= 364 else -1
        expect_parts(got, due, "Q", "sign", causes=partial(context_slips, *shapes[at]))


def reduced(e: int, RANGE: int) -> int:
    return min((e - RANGE, e, e + RANGE), key=abs)


def test_reduce_error(reduce_error: Answer, rng: Rng) -> None:
    for RANGE in (256, 5, 7, 2, int(rng.integers(6, 70000))):
        sizes = {0, 1, RANGE // 2 - 1, RANGE // 2, (RANGE + 1) // 2, RANGE - 1}
        for size, sign in product(sorted(sizes, reverse=True), (1, -1)):
            e = sign * size
            due, half = reduced(e, RANGE), RANGE // 2
            causes = {
                "The error comes back as it was: it is not reduced at all.": e,
                "`e % RANGE` alone is never negative: take RANGE off the upper half.": e % RANGE,
                "A large negative error needs RANGE added.": e if e < 0 else due,
                "A large positive error needs RANGE taken away.": e if e > 0 else due,
                "Of two that are equally near 0, take the negative one.": (
                    -due if 2 * size == RANGE else due
                ),
                "With an odd RANGE, RANGE // 2 itself stays positive.": (
                    e % RANGE - RANGE * (e % RANGE >= half)
                ),
                "With an odd RANGE, `-RANGE // 2` is not -(RANGE // 2).": (
                    e if e == -RANGE // 2 else due
                ),
                "Use RANGE, not always 256.": reduced(e, 256),
            }
            got = as_array(reduce_error(e, RANGE), ())
            otherwise = "The result does not equal e modulo RANGE."
            if (float(got) - e) % RANGE == 0:
                otherwise = "The result equals e modulo RANGE, but is not the one nearest to 0."
            expect(got, due, causes=causes, otherwise=otherwise, kind="integer")


def k_of(A: int, N: int) -> int:
    return (max(-(-A // N), 1) - 1).bit_length()


def test_golomb_parameter(golomb_parameter: Answer, rng: Rng) -> None:
    pairs = [(5, 1), (4, 1), (41, 10), (17, 4), (40, 10), (7, 7), (3, 50), (0, 9), (2**21 + 1, 64)]
    for A, N in [*pairs, *rng.integers(1, (3000, 65), (12, 2)).tolist()]:
        due = k_of(A, N)
        causes = {
            "k is never negative.": lambda got: got < 0,
            "N * 2**k may equal A.": k_of(A + 1, N),
            "A / N is rounded down, and that makes k too small.": k_of(A // N, 1),
            "The logarithm of A / N is rounded down, where it must go up.": k_of(A // N + 1, 2),
            "k may be 0.": max(due, 1),
            "That is 2**k, and not k.": 2**due,
            "N is ignored.": k_of(A, 1),
        }
        got = as_array(golomb_parameter(A, N), ())
        otherwise = "A smaller k will do." if got > due else "With this k, N * 2**k is less than A."
        expect(got, due, causes=causes, otherwise=otherwise, kind="integer")


def pair(bits: str) -> tuple[int, int]:
    return int("0" + bits, 2), len(bits)


def binary(value: int, size: int) -> str:
    return bin(2**size + value % 2**size)[3:]


def codeword(m: int, k: int, limit: int, qbpp: int, slip: str = "") -> tuple[int, int]:
    most = limit - qbpp - 1
    escapes = {
        "late": m >> k > most,
        "soon": m >> k >= most - 1,
        "never": False,
        "unshifted": m >= most,
        "length": (m >> k) + 1 + k > limit,
    }
    if not escapes.get(slip, m >> k >= most):
        return pair("0" * (m >> k) + "1" + binary(m, k))
    slipped = {
        "m": (2**qbpp + m, limit),
        "no one": (m - 1, limit),
        "one at k": (2**k + m - 1, limit),
        "short": (2**qbpp + m - 1, limit - 1),
        "no zeros": (2**qbpp + m - 1, qbpp + 1),
    }
    return slipped.get(slip, pair("0" * most + "1" + binary(m - 1, qbpp)))


def test_limited_codeword(limited_codeword: Answer, rng: Rng) -> None:
    slips = {
        "m": "The escape holds m - 1, not m.",
        "late": "The escape starts one too late: where m >> k reaches limit - qbpp - 1.",
        "soon": "The escape starts one too soon: where m >> k reaches limit - qbpp - 1.",
        "never": "There is no escape: it starts where m >> k reaches limit - qbpp - 1.",
        "unshifted": "Compare m >> k with limit - qbpp - 1, not m.",
        "length": "The escape starts at limit - qbpp - 1 zeros, not when a codeword is too long.",
        "no one": "The one that ends the zeros is part of the value.",
        "one at k": "In the escape, qbpp bits follow the one, not k.",
        "short": "The escape's length counts its one too: it is `limit`.",
        "no zeros": "The length counts every bit, the leading zeros too.",
    }
    for k, limit, qbpp in [(2, 32, 8), (0, 32, 8), (1, 27, 6), (int(rng.integers(9)), 64, 16)]:
        first = (limit - qbpp - 1) << k  # to escape
        for m in (9, 0, 2**qbpp - 1, first - 1, first, 2**qbpp, int(rng.integers(2**qbpp))):
            case = m, k, limit, qbpp
            got, due = as_tuple(limited_codeword(*case), "value", "length"), codeword(*case)
            if m >= first and isinstance(got[0], int) and got[0] == 1 << (qbpp + m - 1):
                fail("`<<` binds more weakly than `+`: it needs brackets.", expected=show(due))
            expect_parts(got, due, "value", "length", causes=by_slip(slips, codeword, *case))


def updated(stats: Stats, e: int, near: int, RESET: int, slip: str = "") -> Stats:
    """In terms of the mean error B / N, which is to stay above -1 and at most 0."""
    (A, B, C, N), step = stats, 2 * near + 1
    A += {"signed": e, "A steps": abs(e) * step}.get(slip, abs(e))
    B += {"step": e, "B unsigned": abs(e) * step, "brackets": 2 * near * e + 1}.get(slip, e * step)
    N += slip == "early"
    if is_halved := {"64": 64, "never": 0}.get(slip, RESET) == N:
        A, B = A // 2, {"chop": int(B / 2), "whole B": B}.get(slip, B // 2)
        C, N = C // 2 if slip == "C halved" else C, N if slip == "whole N" else N // 2
    N += slip not in ("early", "late") and not (slip == "else" and is_halved)
    is_high, is_low = B > 0 or (slip == "B = 0" and B == 0), B / N <= -1 and (slip, B) != ("<", -N)
    move = is_high - is_low
    B, C = B if slip == "B stays" else B - move * N, C - move if slip == "C back" else C + move
    if slip not in ("unclipped", "B free"):
        B = sorted([-N if slip == "-N" else 1 - N, B, 0])[1]
    if slip not in ("unclipped", "C free"):
        C = sorted([-128, C, 127])[1]
    return A, B, C, N + (slip == "late")


def some_stats(rng: Rng, RESET: int = 64) -> Stats:
    N = int(rng.choice([int(rng.integers(1, RESET)), RESET - 1, RESET]))
    A = int(N * 2 ** rng.uniform(-2, 4))
    return A, -int(rng.integers(N)), int(rng.integers(-9, 10)), N


def test_update_context(update_context: Answer, rng: Rng) -> None:
    cases: list[tuple[Stats, int, int, int]] = [
        ((30, -9, 3, 20), e, 0, 64) for e in (2, -3, 12, -15)
    ]
    cases += [((4, 0, 0, 1), e, 0, 64) for e in (0, 2, 1, -1, -2)]
    cases += [((30, -9, 0, 20), 1, 2, 64), ((90, -10, 2, 64), -1, 0, 64)]
    cases += [((90, -3, 2, 63), 1, 0, 64)]
    cases += [((9, -1, C, 3), e, 0, 64) for C in (0, 127, -128) for e in (50, -50)]
    for RESET in rng.choice([64, 31, 5], 30).tolist():
        cases.append(
            (some_stats(rng, RESET), int(rng.integers(-9, 9)), int(rng.integers(3)), RESET)
        )
    slips = {
        "signed": "A gains |e|, not e.",
        "A steps": "A gains |e| itself: only B's gain is multiplied by 2 * near + 1.",
        "step": "B is in units of pixels: add e * (2 * near + 1).",
        "B unsigned": "B gains the error with its sign.",
        "brackets": "e * 2 * near + 1 lacks its brackets.",
        "early": "Compare N with RESET before you add 1 to it.",
        "late": "Add 1 to N before step 3 uses it.",
        "else": "N gains 1 in any case, also after it has been halved.",
        "never": "Nothing is halved, though N is RESET.",
        "64": "Compare N with RESET, not always with 64.",
        "chop": "A negative B is halved by rounding down: use `>> 1` or `// 2`.",
        "whole B": "B is halved too.",
        "whole N": "N is halved too.",
        "C halved": "C is not halved.",
        "B = 0": "C goes up only if B is above 0, not if it is 0.",
        "<": "C goes down also where B equals -N.",
        "B stays": "When C moves, N is added to B or taken from it.",
        "C back": "C moves the wrong way: it goes down where B <= -N.",
        "-N": "B's lowest value is 1 - N, not -N.",
        "unclipped": "At the end, clip B to 1 - N ... 0, and C to -128 ... 127.",
        "B free": "At the end, clip B to 1 - N ... 0.",
        "C free": "At the end, clip C to -128 ... 127.",
    }
    for case in cases:
        got = as_tuple(update_context(*case), *"ABCN")
        expect_parts(got, updated(*case), *"ABCN", causes=by_slip(slips, updated, *case))


def regular(
    x: int, guess: int, sign: int, stats: Stats, coding: Any, *, slip: str = ""
) -> tuple[tuple[int, int], int, Stats]:
    (near, MAXVAL, RANGE, qbpp, LIMIT, RESET), (A, B, C, N) = coding, stats
    step = 2 * near + 1
    p = guess + {"unsigned": C, "no C": 0, "minus C": -sign * C}.get(slip, sign * C)
    p = p if slip == "guess" else sorted([0, p, MAXVAL])[1]
    q = round((x - p) / step) * (1 if slip == "no sign" else sign)
    e = q if slip == "whole" else reduced(q, RANGE)
    pixels = {
        "open": x,
        "one sign": p + q * step,
        "no step": p + sign * q,
        "reduced": p + sign * e * step,
        "from guess": guess + sign * q * step,
        "no sign": p + q * step,
    }
    decoded = pixels.get(slip, p + sign * q * step)
    learnt = updated(stats, e, near, RESET)
    k = k_of(learnt[0], learnt[3]) if slip == "late" else k_of(A, N)
    leans = near == k == 0 and B / N <= -0.5 and slip != "plain"
    sent = (-e if slip == "minus e" else -1 - e) if leans else e
    m = abs(4 * sent + 1) // 2
    taught = {"flipped": sent, "folded": m, "unreduced": q, "true sign": sign * e}.get(slip, e)
    return (
        codeword(m, k, LIMIT, qbpp, "never" if slip == "unlimited" else ""),
        decoded if slip == "pixel" else sorted([0, decoded, MAXVAL])[1],
        stats if slip == "old" else updated(stats, taught, near, RESET),
    )


def test_code_regular(code_regular: Answer, rng: Rng) -> None:
    exact, loose, fresh = coding_of(255, 0), coding_of(255, 3), (4, 0, 0, 1)
    cases: list[Any] = [(101, 100, 1, fresh, exact), (99, 102, -1, fresh, exact)]
    cases += [(99, 102, -1, (40, -2, 2, 10), exact), (250, 254, 1, (40, -2, 5, 10), exact)]
    cases += [(3, 250, 1, (40, -2, 0, 10), exact), (105, 100, 1, (40, -2, 0, 10), loose)]
    cases += [(x, guess, 1, (40, -2, 0, 10), loose) for x, guess in [(255, 251), (0, 4), (255, 0)]]
    cases += [(x, 100, 1, (9, -5, 0, 10), exact) for x in (99, 100, 103, 200)]
    for _ in range(30):
        coding = coding_of(int(rng.choice([255, 4095])), int(rng.choice([0, 0, 2])), 31)
        guess = int(rng.integers(coding[1]))
        x = int(np.clip(guess + rng.laplace(0, 20), 0, coding[1]))
        cases.append((x, guess, int(rng.choice([1, -1])), some_stats(rng, 31), coding))
    slips = {
        "unsigned": "The correction C is multiplied by `sign` too.",
        "no C": "The guess is not corrected by sign * C.",
        "minus C": "sign * C is added to the guess, not taken away.",
        "guess": "Clip the corrected guess to 0..MAXVAL.",
        "no sign": "The error is multiplied by `sign` before it is coded.",
        "open": "Return the pixel that the decoder will have, and not x.",
        "one sign": "For the decoder's pixel, multiply the error by `sign` again.",
        "no step": "For the decoder's pixel, each q stands for a step of 2 * near + 1.",
        "reduced": "The decoder's pixel comes from the error before it is reduced.",
        "from guess": "The decoder's pixel starts from the corrected guess.",
        "pixel": "Clip the decoder's pixel to 0..MAXVAL.",
        "whole": "Reduce the quantised error modulo RANGE.",
        "plain": "Where the context `leans_negative`, fold -1 - e in place of e.",
        "minus e": "Where the context `leans_negative`, fold -1 - e, not -e.",
        "late": "The decoder cannot know the new statistics yet: find k from the old ones.",
        "flipped": "The context learns from e itself: -1 - e is only for the codeword.",
        "folded": "The context learns from e, not from the folded m.",
        "unreduced": "The context learns from the reduced error.",
        "true sign": "The context learns from the error as it is coded, multiplied by `sign`.",
        "unlimited": "The codeword is too long: use `limited_codeword`.",
        "old": "These are the old statistics: return those of `update_context`.",
    }
    names = "the codeword's value", "its length", "the decoder's x", *"ABCN"
    for case in cases:
        word, decoded, new = as_tuple(code_regular(*case), "codeword", "decoded", "stats")
        got = as_tuple(word, "value", "length"), decoded, as_tuple(new, *"ABCN")
        expect_parts(got, regular(*case), *names, causes=by_slip(slips, regular, *case))


def run_of(length: int, index: int, interrupted: bool, slip: str = "") -> tuple[Any, int]:
    first, bits = index, ""
    while length >= 2 ** J[index] + (slip == "strict") and not (slip == "once" and bits):
        after = index if slip == "stays" else min(index + 1, 30 if slip == "30" else 31)
        length -= 2 ** J[after if slip == "index first" else index]
        bits, index = bits + "1", after
    if interrupted:
        size = {"old J": J[first], "index bits": index, "2**J": 2 ** J[index]}.get(slip, J[index])
        rest = binary(length, size) or ("0" if slip == "a digit" else "")
        value, total = pair(bits + ("" if slip == "no zero" else "0") + rest)
        if length < 0:
            value = (pair(bits)[0] << size + 1) + length
        index = max(index - 1, 0) if slip == "lowered" else index
    else:
        closes = {"always": True, "never": False}.get(slip, length > 0)
        value, total = pair(bits + ("1" if closes else ""))
        index = min(index + closes, 31) if slip == "raised" else index
    return (value, total), first if slip == "old index" else index


def test_code_run(code_run: Answer, rng: Rng) -> None:
    slips = {
        "strict": "A 1 is written also when exactly 2**J[index] pixels are left.",
        "once": "A run may take many ones: use `while`, not `if`.",
        "stays": "Each 1 for a whole segment adds 1 to the index.",
        "30": "The index may reach 31.",
        "index first": "Take the pixels off before you raise the index, not after.",
        "old J": "What is left takes J[index] bits for the index as the ones left it.",
        "index bits": "What is left takes J[index] bits, not `index` bits.",
        "2**J": "What is left takes J[index] bits, not 2**J[index].",
        "a digit": "Where J[index] is 0, no bit follows the 0.",
        "no zero": "An interrupted run has a 0 after its ones.",
        "lowered": "Return the index as the ones left it: the caller lowers it.",
        "always": "At the end of a row, add a 1 only if pixels are left.",
        "never": "At the end of a row, the pixels that are left need a 1.",
        "raised": "The 1 for what is left at the end of a row does not raise the index.",
        "old index": "Return the new index, not the one that came in.",
    }
    runs = [(1, 0), (0, 0), (7, 0), (6, 0), (3, 8), (5, 9), (9, 7), (0, 17)]
    runs += [*rng.integers(0, (300, 28), (10, 2)).tolist(), (65535, 0), (40000, 31)]
    for (length, index), interrupted in product(runs, (True, False)):
        if not (length or interrupted):
            continue  # a run that reaches the end of its row has a pixel at least
        case = length, index, interrupted
        word, after = as_tuple(code_run(*case), "codeword", "index")
        got, due = (as_tuple(word, "value", "length"), after), run_of(*case)
        causes, bits = by_slip(slips, run_of, *case), f"The bits are to be {binary(*due[0])}."
        expect_parts(got, due, "value", "length", "index", causes=causes, otherwise=bits)


class Reader:
    """A decoder of one 8-bit scan. With a `slip`, it reads what an encoder with that slip wrote."""

    def __init__(self, scan: bytes, near: int, slip: str = "") -> None:
        sizes = [8 - (before == 0xFF) for before in b"\0" + scan]
        self.bits = "".join(map(binary, scan, sizes))
        self.near, _, self.RANGE, self.qbpp, _, _ = coding_of(255, near)
        self.slip, self.at, self.index = slip, 0, 0
        self.lines: list[list[int]] = []
        self.place = ""
        self.T: tuple[int, ...] = ()
        for t in (3 + 3 * near, 7 + 5 * near, 21 + 7 * near):
            self.T += (t if t <= 255 else max((near + 1, *self.T)),)
        if slip == "thresholds":
            self.T = (3, 7, 21)
        self.stats = [(max(2, (self.RANGE + 32) // 64), 0, 0, 1)] * 367

    def take(self, size: int) -> int:
        self.at += size
        if self.at > len(self.bits):
            raise ValueError("the bits run out")
        return int("0" + self.bits[self.at - size : self.at], 2)

    def value(self, k: int, limit: int) -> int:
        zeros = next(n for n in count() if self.take(1))
        if zeros < limit - self.qbpp - 1:
            return (zeros << k) + self.take(k)
        return self.take(self.qbpp) + 1

    def pixel(self, p: int, e: int) -> int:
        step = 2 * self.near + 1
        x = (p + e * step + self.near) % (self.RANGE * step) - self.near
        return sorted([0, x, 255])[1]

    def regular(self, guess: int, signed_Q: int) -> int:
        sign = 1 if signed_Q > 0 or self.slip == "no sign" else -1
        A, B, C, N = self.stats[abs(signed_Q)]
        k = k_of(A, N)
        m = self.value(k, 32) ^ (self.near == k == 0 and 2 * B <= -N)
        e = ~(m // 2) if m % 2 else m // 2
        if self.slip != "forgets":
            self.stats[abs(signed_Q)] = updated((A, B, C, N), e, self.near, 64)
        return self.pixel(sorted([0, guess + sign * C, 255])[1], sign * e)

    def interruption(self, a: int, b: int) -> int:
        is_near = abs(a - b) <= self.near
        alike = int({"equal": a == b, "unlike": 0, "inverse": not is_near}.get(self.slip, is_near))
        lowered = max(self.index - 1, 0)
        A, negatives, _, N = self.stats[365 + alike]
        k = k_of(A + alike * (N // 2), N)
        m = self.value(k, 31 - J[lowered if self.slip == "soon" else self.index])
        size = (m + alike + 1) // 2
        e = -size if (m + alike) % 2 != (k == 0 and 2 * negatives < N) else size
        A, negatives, N = (v >> (N == 64) for v in (A + size - alike, negatives + (e < 0), N))
        if self.slip != "forgets ends":
            self.stats[365 + alike] = A, negatives, 0, N + 1
        self.index = self.index if self.slip == "never" else lowered
        return self.pixel(a, e) if alike else self.pixel(b, -e if a > b else e)

    def run(self, most: int) -> int:
        length, self.index = 0, 0 if self.slip == "runs" else self.index
        while length < most:
            if not self.take(1):
                return length + self.take(J[self.index])
            length += 2 ** J[self.index]
            self.index = min(self.index + (length <= most), 31)
        return most

    def fault(self, image: Array) -> str:
        """Say where these bits stop being those of the image; "" if they never do."""
        self.lines = [[0] * image.shape[1]] * 2
        try:
            for truth in image.tolist():
                self.lines.append(self.line(truth))
        except (ValueError, IndexError):
            return f"A JPEG-LS decoder reads the file rightly until {self.place}, and fails there."
        rest = self.bits[self.at :]
        return "Every pixel decodes, but more bits follow." if rest[7:] or "1" in rest else ""

    def line(self, truth: list[int]) -> list[int]:
        above, corner = self.lines[-1], self.lines[-2][0]
        left, right = above[0] * (self.slip != "left"), above[-1] * (self.slip != "right")
        corner = {"left": 0, "corner 0": 0, "corner": above[0]}.get(self.slip, corner)
        above, row = [corner, *above, right], [left]
        self.index *= self.slip != "rows"

        def read(mode: str, pixels: Callable[[], list[int]]) -> None:
            self.place = f"the {mode} at row {len(self.lines) - 2}, column {len(row) - 1}"
            for pixel in pixels():
                if abs(pixel - (true := truth[len(row) - 1])) > self.near:
                    raise ValueError("a wrong pixel")
                row.append(true if self.slip in ("open", f"open {mode}") else pixel)

        def step(a: int, c: int, b: int, d: int) -> None:
            gradients = {
                "wraps": [(d - b) % 256, (b - c) % 256, (c - a) % 256],
                "b - d": [b - d, b - c, c - a],
                "c - b": [d - b, c - b, c - a],
                "a - c": [d - b, b - c, a - c],
                "negated": [b - d, c - b, a - c],
                "reversed": [c - a, b - c, d - b],
            }.get(self.slip, [d - b, b - c, c - a])
            Q1, Q2, Q3 = (region_of(D, self.near, self.T) for D in gradients)
            if Q := 81 * Q1 + 9 * Q2 + Q3:
                read("regular pixel", lambda: [self.regular(sorted([a, b, a + b - c])[1], Q)])
                return
            read("run", lambda: [a] * self.run(len(truth) + 1 - len(row)))
            if len(row) <= len(truth):
                b = b if self.slip == "stale" else above[len(row)]
                read("interruption", lambda: [self.interruption(a, b)])

        while (x := len(row)) <= len(truth):
            step(row[-1], *above[x - 1 : x + 2])
        return row[1:]


SLIPS = {
    "left": "In the first column, a is the pixel above, and not 0.",
    "corner": "In the first column, c is what a was at the start of the row above.",
    "corner 0": "In the first column, c is not 0, but what a was at the start of the row above.",
    "right": "In the last column, d is the pixel above, and not 0.",
    "wraps": "The gradients wrap round in uint8: work with Python's integers, from `.tolist()`.",
    "b - d": "The first gradient is d - b, not b - d.",
    "c - b": "The second gradient is b - c, not c - b.",
    "a - c": "The third gradient is c - a, not a - c.",
    "negated": "Every context has the opposite sign: the gradients are d - b, b - c and c - a.",
    "reversed": "The gradients are in reverse order: d - b comes first.",
    "forgets": "Store the new statistics that `code_regular` returns.",
    "forgets ends": "Store the new statistics that `code_interruption` returns.",
    "no sign": "Give `code_regular` the sign that `context_of` returns.",
    "rows": "The run index carries over from one row to the next.",
    "runs": "The run index carries over from one run to the next.",
    "never": "After an interruption, lower the run index by 1.",
    "soon": "Lower the run index only after `code_interruption` has used it.",
    "stale": "The pixel that interrupts a run has its own b: look it up afresh.",
    "thresholds": "The thresholds move up with `near`: get them from `thresholds_for`.",
    "equal": "An interruption has the context 366 if a and b are within `near`, equal or not.",
    "unlike": "An interruption has the context 366, not 365, if a and b are within `near`.",
    "inverse": "The two contexts for interruptions are swapped: 366 is for alike a and b.",
    "open": "The neighbours must be the decoded pixels, not the image's own.",
    "open run": "Every neighbour must be a decoded pixel, in runs too: there each decodes as a.",
    "open regular pixel": "Keep the pixel that `code_regular` returns, as the later neighbour.",
    "open interruption": "Keep the pixel that `code_interruption` returns, as the later neighbour.",
}


def images(rng: Rng) -> Iterator[tuple[Array, int]]:
    """The first few are such that each shows as few slips as it can."""
    yield uint8([[0, 0, 0]]), 0
    yield uint8([[0, 0, 90, 74]]), 0
    yield uint8([[9, 60, 20, 70, 30, 80]]), 0
    yield uint8([[9, 60, 20, 22, 70], [40, 11, 90, 25, 21], [42, 80, 30, 31, 5]]), 0
    yield np.zeros((3, 7), np.uint8), 0
    yield uint8([[0, 0, 0, 0, 99]]), 0
    yield uint8([[0, 0, 0, 0, 1, 0, 0, 0, 0, 0]]), 0
    yield uint8([[0, 0, 0, 9, 0], [0, 0, 0, 8, 0]]), 0
    yield uint8([[0, 50, 50], [0, 50, 50], [0, 50, 50]]), 0
    yield uint8([[50, 0], [70, 0], [20, 0]]), 0
    yield uint8([[200]]), 0
    for shape, near in [
        ((9, 1), 0),
        ((12, 20), 0),
        ((1, 9), 1),
        ((14, 18), 2),
        ((6, 9), 40),
        ((16, 20), 84),
    ]:
        y, x = np.indices(shape)
        patches = rng.integers(0, 256, (4, 4))[y // 5, x // 7]
        noise = rng.integers(-near - 2, near + 3, shape) * (rng.random(shape) < 0.1 + y % 2 * near)
        yield (patches + noise).clip(0, 255).astype(np.uint8), near


def test_jpegls_encode(jpegls_encode: Answer, rng: Rng) -> None:
    for image, near in images(rng):
        file, decoded = as_tuple(jpegls_encode(image, near), "file", "decoded")
        file, (rows, columns) = as_bytes(file), image.shape
        head = f"ffd8 fff7000b08{rows:04x}{columns:04x}01011100 ffda0008010100{near:02x}0000"
        if not (file.startswith(bytes.fromhex(head)) and file.endswith(b"\xff\xd9")):
            fail(f"The headers are not those of `grey_file` for {image.shape} and near = {near}.")
        reader = Reader(file[25:-2], near)
        if fault := reader.fault(image):
            fitting = {c: not Reader(file[25:-2], near, s).fault(image) for s, c in SLIPS.items()}
            fail_with(fitting, fault)
            continue
        read = np.array(reader.lines[2:])
        causes = {"The file is right, but return the decoded image, not the one given.": image}
        if (got := as_array(decoded)).shape != read.shape:
            fail(f"The file is right, but the decoded image has the shape {got.shape}.")
        otherwise = "The file is right, but the image beside it is not what it decodes to."
        expect(got, read, causes=causes, otherwise=otherwise, whole=(file, read))
