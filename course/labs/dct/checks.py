"""Judged by SciPy's DCT, and by the properties that define each matrix."""

from collections.abc import Iterator

import numpy as np
import scipy.fft

import scalib
from codeclab.checking.kit import Answer, Array, Rng, as_array, expect, fail, if_it_raises, same

TURN = np.array([[0.6, 0.8], [-0.8, 0.6]])  # orthonormal, and not symmetric as dct(2) is
TOWARD_ZERO = "The values were cut toward zero: round them before you convert."


def u8(values: object) -> Array:
    return np.array(values, dtype=np.uint8)


def blocks(rng: Rng) -> Iterator[tuple[Array, Array]]:
    """Pairs of a uint8 block and a transform."""
    yield u8([[11, 2], [6, 9]]), TURN
    yield u8([[7]]), np.ones((1, 1))
    for N in (3, 4, 8):
        for C in (scalib.dct(N), np.linalg.qr(rng.normal(size=(N, N)))[0]):
            yield u8(rng.integers(0, 256, (N, N))), C


def require_unit_rows(C: Array, question: str) -> None:
    lengths = np.linalg.norm(C, axis=1)
    if same(lengths, np.ones(len(C))):
        return
    n = int(np.argmax(np.abs(lengths - 1)))
    which = "Your rows have" if np.ptp(lengths) < 1e-6 else f"Your row {n} has"
    fail(f"{which} length {lengths[n]:.3g}, not 1: {question}")


def test_matrix(dct: Answer, rng: Rng) -> None:
    # 3 comes first: at N = 2 a transposed or unscaled matrix looks like another mistake.
    for N in (3, 1, 2, 4, 8, int(rng.integers(9, 33))):
        due = scipy.fft.dct(np.eye(N), axis=0, norm="ortho")
        C = as_array(dct(N), (N, N))
        directions = C / np.linalg.norm(C, axis=1, keepdims=True)
        if same(C, due, 1e-3):
            expect(C, due)
            continue
        if same(directions, due) and N > 1 and same(C[1:], due[1:]):
            require_unit_rows(C, "does it have a = 1, where the other rows have a = 2?")
        if same(directions, due):
            require_unit_rows(C, "is the factor sqrt(a/N) missing, or different?")
        causes = {
            "Your matrix is transposed: n, the frequency, is the row, and k the column.": due.T,
            "All zeros: is the array one of integers, or a / N written with //?": np.zeros((N, N)),
        }
        otherwise = "The cosines are wrong: the angle is (2k + 1) n pi, all divided by (2 N)."
        expect(C, due, causes=causes, otherwise=otherwise)


def product_slips(block: Array, C: Array, due: Array) -> dict[str, object]:
    return {
        "The transpose is on the wrong side: that is the opposite transform.": scalib.iDCT(
            block, C
        ),
        "`*` multiplies element by element: the matrix product is `@`.": C * block * C.T,
        "Only the columns are transformed: the rows need a product too.": C @ block,
        "One of the two matrices must be transposed.": lambda got: any(
            same(got, M @ block @ M) for M in (C, C.T)
        ),
        "The result is transposed.": due.T,
        "The result is uint8, like the block: make an array of floats for it.": lambda got: (
            got.dtype == np.uint8
        ),
        "Keep the result as unrounded floats.": lambda got: (
            same(got, due, 1) and not np.any(got % 1)
        ),
    }


def test_direct_transform(dDCT: Answer, rng: Rng) -> None:
    for data, C in [*blocks(rng), (rng.normal(size=(5, 5)), scalib.dct(5))]:
        due = scalib.dDCT(data, C)
        causes = product_slips(data, C, due)
        causes["Use the matrix `C` that is given: it need not be the DCT's."] = scalib.dDCT(data)
        expect(dDCT(data, C), due, causes=causes)


def test_inverse_transform(iDCT: Answer, rng: Rng) -> None:
    for data, C in blocks(rng):
        due = data - 100.25
        coef = scalib.dDCT(due, C)
        expect(iDCT(coef, C), due, causes=product_slips(coef, C.T, due))


def test_basis_image(basis_image: Answer, rng: Rng) -> None:
    drawn = [(C, rng.integers(0, len(C), 2).tolist()) for _, C in blocks(rng)]
    for C, (u, v) in [(TURN, (0, 1)), (TURN, (1, 1)), *drawn]:
        impulse = np.zeros(C.shape)
        impulse[u, v] = 1
        due = scalib.iDCT(impulse, C)
        causes = {
            "u and v are swapped: u is the row, the vertical frequency.": due.T,
            "The basis vectors are the rows of C, not its columns.": scalib.dDCT(impulse, C),
            "That is the inner product of two rows: you need the outer one.": lambda got: (
                got.ndim < 2
            ),
        }
        expect(basis_image(C, u, v), due, causes=causes)


def test_walsh(walsh: Answer) -> None:
    for N in (2, 1, 4, 8, 16, 64):
        H = as_array(walsh(N), (N, N))
        require_unit_rows(H, "is the division by sqrt(2) at each doubling missing?")
        # Walsh's functions in closed form: row n is a product of square waves, by n's Gray code.
        n, k = np.indices((N, N))
        mirrored = np.array([int(f"{i:0{N.bit_length() - 1}b}"[::-1], 2) for i in range(N)])
        due = (-1.0) ** np.bitwise_count((n ^ (n >> 1)) & mirrored[k]) / np.sqrt(N)
        causes = {
            "The rows are right but out of order: row n must change sign n times.": (
                lambda got, due=due: same((got @ due.T).max(axis=1), np.ones(len(due)))
            ),
        }
        expect(H, due, causes=causes, otherwise="Double by [[H, H], [H, -H]], then sort the rows.")


def test_haar(haar: Answer) -> None:
    for N in (2, 1, 4, 8, 16, 64):
        H = as_array(haar(N), (N, N))
        require_unit_rows(H, "a narrow step needs taller entries than a wide one.")
        due = np.full((N, N), N**-0.5)
        for n in range(1, N):
            steps = 1 << (n.bit_length() - 1)  # how many share this row's width
            position = (np.arange(N) + 0.5) * steps / N - (n - steps)
            due[n] = np.sign(0.5 - position) * (abs(position - 0.5) < 0.5) * np.sqrt(steps / N)
        causes = {
            "Your matrix is transposed: the steps are its rows.": due.T,
            "A step is positive on its left half.": lambda got, due=due: same(abs(got), abs(due)),
            "The rows are right but out of order: widest first, then from left to right.": (
                lambda got, due=due: same((got @ due.T).max(axis=1), np.ones(len(due)))
            ),
        }
        otherwise = "Stretch each old entry to two, side by side: is np.kron's order right?"
        expect(H, due, causes=causes, otherwise=otherwise)


def test_compaction(compaction: Answer, rng: Rng) -> None:
    def shares(values: Array) -> Array:
        return np.asarray(np.tri(values.size) @ values / values.sum())

    small = [[3.0, 1.0], [1.0, 3.0], [1.0, -3.0, 2.0], [[1.0, 4.0], [3.0, 2.0]], [5.0]]
    for coef in [*map(np.array, small), u8([200, 20]), rng.laplace(size=(3, 4, 4)) / 1000]:
        x = coef.ravel().astype(float)
        ranked = np.array(sorted(x, key=abs, reverse=True))
        causes = {
            "The energy of a value is its square, not its magnitude.": shares(abs(ranked)),
            "The largest must come first: np.sort rises.": shares(ranked[::-1] ** 2),
            "Sort the energies before you add them up.": shares(x**2),
            "Sort by magnitude: a large negative value has much energy.": shares(
                np.sort(x)[::-1] ** 2
            ),
            "Divide by the total energy, so that the last share is 1.": shares(ranked**2) * (x @ x),
            "Squares wrap round in uint8: convert to float first.": lambda got, coef=coef: (
                coef.dtype == np.uint8
            ),
            "Flatten first: all the values are ranked together.": lambda got, coef=coef: (
                coef.ndim > 1
            ),
        }
        expect(compaction(coef), shares(ranked**2), causes=causes)
    no_energy = "With no energy at all, every share is 1: do not divide by 0."
    with if_it_raises(no_energy):
        expect(compaction(np.zeros((2, 2))), np.ones(4), causes={no_energy: lambda got: True})


def test_encode_block(encode_block: Answer, rng: Rng) -> None:
    for data, C in [*blocks(rng), (np.full((8, 8), 250, np.uint8), scalib.dct(8))]:
        for step in (3, 1, 0.4, 17.5):
            exact = scalib.dDCT(data, C) / step
            got = as_array(encode_block(data, C, step), data.shape)
            # Within half a step is right, whichever way a half was rounded.
            due = np.where(abs(got - exact) < 0.5 + 1e-9, np.round(got), np.round(exact))
            causes = {
                "The values are not rounded.": exact,
                TOWARD_ZERO: np.trunc(exact),
                "Round to the nearest, not down.": np.floor(exact),
                "Adding 0.5 and cutting fails below zero: use np.round.": np.trunc(exact + 0.5),
                "Transform the pixels as they are, without subtracting 128.": np.round(
                    scalib.dDCT(data - 128.0, C) / step
                ),
                "Return the number of steps; the decoder multiplies by the step.": due * step,
                "A byte cannot hold these: they can be negative, or above 255.": (
                    lambda got, due=due: same(got.astype(int) % 256, due % 256)
                ),
            }
            expect(got, due.astype(int), causes=causes, kind="signed")


def test_decode_block(decode_block: Answer, rng: Rng) -> None:
    edge = u8([[0, 255], [255, 255]]), TURN
    for data, C in [*blocks(rng), edge]:
        for step in (3, 0.4, 40, 97.5):
            ids = np.round(scalib.dDCT(data, C) / step).astype(int)
            exact = scalib.iDCT(ids * step, C)
            held = exact.clip(0, 255)
            got = as_array(decode_block(ids, C, step), data.shape)
            due = np.where(abs(got - held) < 0.5 + 1e-9, np.round(got), np.round(held))
            causes = {
                "Multiply by the step before the inverse transform.": (
                    scalib.iDCT(ids, C).round().clip(0, 255)
                ),
                TOWARD_ZERO: lambda got, held=held: np.all(
                    (got <= held + 1e-9) & (got > held - 1.001)
                ),
                "Pixels past 0 or 255 must be clipped before they become uint8.": (
                    lambda got, exact=exact, due=due: np.all(
                        (got == due) | (exact < 0) | (exact > 255)
                    )
                ),
            }
            expect(got, due.astype(np.uint8), causes=causes, kind="uint8")
