"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.dct import dDCT, iDCT


@mistake("dct", "is the factor sqrt(a/N) missing")
def not_orthonormal(N):
    n, k = np.indices((N, N))
    return np.cos((2 * k + 1) * n * np.pi / (2 * N))


@mistake("dct", "a = 1")
def one_factor_for_all_rows(N):
    n, k = np.indices((N, N))
    return np.sqrt(2 / N) * np.cos((2 * k + 1) * n * np.pi / (2 * N))


@mistake("dct", "transposed")
def transposed(N):
    k, n = np.indices((N, N))
    return np.sqrt(np.where(n, 2, 1) / N) * np.cos((2 * k + 1) * n * np.pi / (2 * N))


@mistake("dct", "divided by (2 N)")
def no_brackets(N):
    n, k = np.indices((N, N))
    return np.sqrt(np.where(n, 2, 1) / N) * np.cos((2 * k + 1) * n * np.pi / 2 * N)


@mistake("dct", "scipy.fft.dct is not allowed")
def asks_scipy(N):
    from scipy.fft import dct as transform

    return transform(np.eye(N), axis=0, norm="ortho")


@mistake("dDCT", "element by element")
def elementwise(data, C):
    return C * data * C.T


@mistake("dDCT", "Only the columns")
def one_pass(data, C):
    return C @ data


@mistake("iDCT", "wrong side")
def direct_again(coef, C):
    return C @ coef @ C.T


@mistake("basis_image", "not its columns")
def columns_as_vectors(C, u, v):
    return np.outer(C[:, u], C[:, v])


@mistake("basis_image", "swapped")
def u_across(C, u, v):
    return np.outer(C[v], C[u])


@mistake("walsh", "out of order")
def natural_order(N):
    H = np.ones((1, 1))
    while len(H) < N:
        H = np.block([[H, H], [H, -H]])
    return H / np.sqrt(N)


@mistake("haar", "taller entries")
def one_scale(N):
    H = np.ones((1, 1))
    while len(H) < N:
        H = np.vstack([np.kron(H, [1, 1]), np.kron(np.eye(len(H)), [1, -1])])
    return H / np.sqrt(N)


@mistake("compaction", "by magnitude")
def sorted_by_value(coef):
    energy = np.sort(coef.ravel().astype(float))[::-1] ** 2
    return np.cumsum(energy) / energy.sum()


@mistake("compaction", "no energy at all")
def zero_over_zero(coef):
    energy = np.sort(coef.ravel().astype(float) ** 2)[::-1]
    return np.cumsum(energy) / energy.sum()


@mistake("encode_block", "toward zero")
def rounds_toward_zero(data, C, step):
    return (dDCT(data, C) / step).astype(int)


@mistake("encode_block", "A byte cannot hold")
def squeezed_into_int8(data, C, step):
    return np.round(dDCT(data, C) / step).astype(int).astype(np.int8)


@mistake("decode_block", "must be clipped")
def not_clipped(ids, C, step):
    return np.round(iDCT(ids * step, C)).astype(int).astype(np.uint8)


@mistake("decode_block", "toward zero")
def not_rounded(ids, C, step):
    return np.clip(iDCT(ids * step, C), 0, 255).astype(np.uint8)


@mistake("dct", "not (2n + 1) k")
def angle_with_n_and_k_swapped(N):
    n, k = np.indices((N, N))
    return np.sqrt(np.where(n, 2, 1) / N) * np.cos((2 * n + 1) * k * np.pi / (2 * N))


@mistake("basis_image", "count from 0")
def counts_from_one(C, u, v):
    return np.outer(C[u - 1], C[v - 1])


@mistake("walsh", "twice by sqrt(N)")
def scaled_twice(N):
    H = np.ones((1, 1))
    while len(H) < N:
        H = np.block([[H, H], [H, -H]]) / np.sqrt(2)
    return H[np.argsort(np.count_nonzero(np.diff(H), axis=1))] / np.sqrt(N)


@mistake("compaction", "running sum")
def no_running_sum(coef):
    energy = np.sort(coef.ravel().astype(float) ** 2)[::-1]
    return energy / energy.sum()


EQUIVALENT = {"decode_block: data = iDCT(ids * step, C)": "the transform makes floats anyway"}
