"""Four ways to put a class's KLT into the file."""

import numpy as np

from refcodecs.common.types import Array
from refcodecs.klt import SCALE
from refcodecs.multi_klt.design import separable_class_klt
from refcodecs.multi_klt.exercises import DCT, Bank, Vectors, class_klts, stored_bank

# The bytes of each. A separable KLT is its 8 x 8 matrices, then the order of its 64 coefficients.
MATRICES = {"full": 4096, "precise": 8192, "separable": 192, "shared": 128}
FINE_SCALE = 2**15 - 1  # for the two bytes of a precise entry


def write_matrices(vectors: Vectors, labels: Array, K: int, kind: str) -> bytes:
    """Fit a KLT of this kind to each class, and return them as the file holds them."""
    if kind == "full":
        return _whole(SCALE * class_klts(vectors, labels, K), "i1")
    if kind == "precise":
        return _whole(FINE_SCALE * class_klts(vectors, labels, K), ">i2")
    fitted = (separable_class_klt(vectors[labels == k], kind == "shared") for k in range(K))
    return b"".join(
        _whole(SCALE * factors, "i1") + _whole(order, "i1") for factors, order in fitted
    )


def read_matrices(stored: bytes, kind: str) -> Bank:
    """Return the DCT, then the KLTs that these bytes stand for."""
    if kind == "full":
        return stored_bank(np.frombuffer(stored, np.int8).reshape(-1, 64, 64))
    if kind == "precise":
        return np.array([DCT, *np.frombuffer(stored, ">i2").reshape(-1, 64, 64) / FINE_SCALE])
    bank = [DCT]
    for entries in np.frombuffer(stored, np.int8).reshape(-1, MATRICES[kind]):
        factors, order = entries[:-64].reshape(-1, 8, 8) / SCALE, entries[-64:]
        if sorted(order) != list(range(64)):
            raise ValueError("a separable KLT's order does not name each coefficient once")
        bank.append(np.kron(factors[0], factors[-1])[order])
    return np.array(bank)


def _whole(values: Array, dtype: str) -> bytes:
    return np.round(values).astype(dtype).tobytes()
