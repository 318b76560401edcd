"""Wrong answers that people really write, each with words that its diagnosis must contain."""

from math import isqrt

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.common.grids import count_blocks
from refcodecs.dct import dct, dDCT, iDCT
from refcodecs.klt import covariance
from refcodecs.pcm import lloyd_step
from refcodecs.vector_dct.exercises import (
    FLOOR,
    MOST_CODEWORDS,
    choose_masks,
    geometric_variance,
    inverse_vector_dct,
    read_ids,
    vector_dct,
    write_ids,
)
from refcodecs.vq.exercises import nearest
from refcodecs.zonal import from_blocks, to_blocks


@mistake("dct_family", "N - 1 in both")
def first_kind_over_n(kind, N):
    m, n = np.indices((N, N))
    w = np.where(np.arange(N) % (N - 1), 1, 0.5**0.5)
    first = np.sqrt(2 / N) * w[m] * w[n] * np.cos(m * n * np.pi / N)
    fourth = np.sqrt(2 / N) * np.cos((2 * m + 1) * (2 * n + 1) * np.pi / (4 * N))
    return [first, dct(N), dct(N).T, fourth][kind - 1]


@mistake("dct_family", "and also column")
def weights_only_the_rows(kind, N):
    m, n = np.indices((N, N))
    w = np.where(np.arange(N) % (N - 1), 1, 0.5**0.5)
    first = np.sqrt(2 / (N - 1)) * w[m] * np.cos(m * n * np.pi / (N - 1))
    fourth = np.sqrt(2 / N) * np.cos((2 * m + 1) * (2 * n + 1) * np.pi / (4 * N))
    return [first, dct(N), dct(N).T, fourth][kind - 1]


@mistake("vector_dct", "M apart")
def transforms_neighbours(image, N, M):
    x = to_blocks(image, N * M).reshape(-1, M, N, M, N).swapaxes(2, 3)
    return dDCT(x, dct(N)).reshape(-1, M * M, N * N).swapaxes(1, 2)


@mistake("vector_dct", "exchange the axes first")
def reshapes_without_swapping(image, N, M):
    x = to_blocks(image, N * M).reshape(-1, N, M, N, M).transpose(0, 2, 4, 1, 3)
    return dDCT(x, dct(N)).reshape(-1, N * N, M * M)


@mistake("inverse_vector_dct", "wrong places")
def pastes_each_dct_whole(Y, imageShape):
    N, M = isqrt(Y.shape[1]), isqrt(Y.shape[2])
    x = iDCT(Y.swapaxes(1, 2).reshape(-1, M, M, N, N), dct(N))
    return from_blocks(x.swapaxes(2, 3).reshape(-1, N * M, N * M), imageShape)


@mistake("coupling", "ignore correlation")
def takes_the_diagonal(X):
    variances = np.maximum(np.diag(covariance(X)[1]), FLOOR)
    g = np.exp(np.log(variances).mean())
    return 1 - g / variances.mean(), g


@mistake("coupling", "singular")
def no_floor(X):
    V = covariance(X)[1]
    g = abs(np.linalg.det(V)) ** (1 / len(V))
    return 1 - g / (np.trace(V) / len(V)), g


@mistake("coupling", "eigvalsh")
def complex_eigenvalues(X):
    eigenvalues = np.maximum(np.linalg.eigvals(covariance(X)[1]), FLOOR + 0j)
    g = np.exp(np.log(eigenvalues).mean())
    return 1 - g / eigenvalues.mean(), g


@mistake("coupling", "overflows")
def multiplies_the_eigenvalues(X):
    eigenvalues = np.maximum(np.linalg.eigvalsh(covariance(X)[1]), FLOOR)
    g = np.prod(eigenvalues) ** (1 / len(eigenvalues))
    return 1 - g / eigenvalues.mean(), g


@mistake("coupling", "mean vector must be removed")
def keeps_the_mean(X):
    X = X.astype(float)
    eigenvalues = np.maximum(np.linalg.eigvalsh(X.T @ X / len(X)), FLOOR)
    g = np.exp(np.log(eigenvalues).mean())
    return 1 - g / eigenvalues.mean(), g


@mistake("share_bits", "goes by the determinant")
def goes_by_g(sets, total):
    bits = np.zeros(len(sets), dtype=int)
    g = np.array([geometric_variance(X) for X in sets])
    for _ in range(total):
        hungry = 2**bits < [min(len(X), MOST_CODEWORDS) for X in sets]
        bits[np.argmax(hungry * g / 4.0**bits)] += hungry.any()
    return bits


@mistake("share_bits", "pass over it")
def never_full(sets, total):
    bits = np.zeros(len(sets), dtype=int)
    log_det = np.array([X.shape[1] * np.log2(geometric_variance(X)) for X in sets])
    for _ in range(total):
        bits[np.argmax(log_det - 2 * bits)] += 1
    return bits


@mistake("shell_thresholds", "Those are the radii")
def returns_the_radii(X, K, steps):
    norms = np.linalg.norm(X, axis=1)
    radii = np.quantile(norms, (np.arange(K) + 0.5) / K)
    for _ in range(steps):
        radii = lloyd_step(norms, radii)
    return radii


@mistake("shell_thresholds", "squared norms")
def forgets_the_root(X, K, steps):
    norms = np.sum(X**2, axis=1)
    radii = np.quantile(norms, (np.arange(K) + 0.5) / K)
    for _ in range(steps):
        radii = lloyd_step(norms, radii)
    return (radii[1:] + radii[:-1]) / 2


@mistake("choose_masks", "Class 0 is kept too")
def drops_class_zero(Y, masks, gamma):
    energy = np.sum(Y**2, axis=2)
    enough = energy @ (masks > 0).T >= gamma * energy.sum(axis=1, keepdims=True)
    enough[:, -1] = True
    return enough.argmax(axis=1)


@mistake("choose_masks", "no energy")
def divides_by_the_energy(Y, masks, gamma):
    energy = np.sum(Y**2, axis=2)
    enough = energy @ (masks >= 0).T / energy.sum(axis=1, keepdims=True) >= gamma
    enough[:, -1] = True
    return enough.argmax(axis=1)


@mistake("vdct_encode", "masks are missing")
def forgets_the_masks(image, masks, books, gamma):
    Y = vector_dct(image, isqrt(len(books)), isqrt(books[0][0].shape[1]))
    classes = masks[choose_masks(Y, masks, gamma)]
    runs = [
        write_ids(nearest(Y[classes[:, k] == c, k], C), len(C))
        for k, shelf in enumerate(books)
        for c, C in enumerate(shelf)
    ]
    return bytes(np.packbits(np.concatenate(runs)))


@mistake("vdct_encode", "block by block")
def goes_by_block(image, masks, books, gamma):
    Y = vector_dct(image, isqrt(len(books)), isqrt(books[0][0].shape[1]))
    chosen = choose_masks(Y, masks, gamma)
    runs = [write_ids(chosen, len(masks))]
    for (b, k), c in np.ndenumerate(masks[chosen]):
        if c >= 0:
            runs.append(write_ids(nearest(Y[b, k][None], books[k][c]), len(books[k][c])))
    return bytes(np.packbits(np.concatenate(runs)))


@mistake("vdct_decode", "wrap round")
def does_not_clip(code, imageShape, masks, books):
    n = books[0][0].shape[1]
    bits = np.unpackbits(np.frombuffer(code, np.uint8))
    chosen, at = read_ids(bits, 0, count_blocks(imageShape, isqrt(len(books) * n)), len(masks))
    Y = np.zeros((len(chosen), len(books), n))
    for k, shelf in enumerate(books):
        for c, C in enumerate(shelf):
            ids, at = read_ids(bits, at, np.sum(masks[chosen, k] == c), len(C))
            Y[masks[chosen, k] == c, k] = C[ids]
    return np.round(inverse_vector_dct(Y, imageShape)).astype(int).astype(np.uint8)


@mistake("inverse_vector_dct", "an integer Y")
def keeps_the_type(Y, imageShape):
    N, M = isqrt(Y.shape[1]), isqrt(Y.shape[2])
    x = iDCT(Y.swapaxes(1, 2).reshape(-1, M, M, N, N), dct(N)).astype(Y.dtype)
    return from_blocks(x.transpose(0, 3, 1, 4, 2).reshape(-1, N * M, N * M), imageShape)


@mistake("coupling", "is not added")
def adds_the_floor(X):
    eigenvalues = np.linalg.eigvalsh(covariance(X)[1]) + FLOOR
    g = np.exp(np.log(eigenvalues).mean())
    return 1 - g / eigenvalues.mean(), g


_ANY_NEGATIVE = "NumPy reads any negative size as -1."
_ANY_BOOK = "All codebooks have the same number of columns."
EQUIVALENT = {
    "vector_dct: x = to_blocks(image, N * M).reshape(-2, N, M, N, M)": _ANY_NEGATIVE,
    "vector_dct: return Y.reshape(-2, M * M, N * N).swapaxes(1, 2)": _ANY_NEGATIVE,
    "inverse_vector_dct: x = iDCT(Y.swapaxes(1, 2).reshape(-2, M, M, N, N), dct(N))": _ANY_NEGATIVE,
    "inverse_vector_dct: blocks = x.transpose(0, 3, 1, 4, 2).reshape(-2, N * M, N * M)": (
        _ANY_NEGATIVE
    ),
    "coupling: return (1 - g / eigenvalues.mean(), float(g))": "A NumPy float will do.",
    "coupling: return (float(1 - g / eigenvalues.mean()), g)": "A NumPy float will do.",
    "share_bits: log_det = [X.shape[1] * np.log2(geometric_variance(X)) for X in sets]": (
        "NumPy makes an array of the list when it subtracts."
    ),
    "share_bits: room = [min(len(X), MOST_CODEWORDS) for X in sets]": (
        "NumPy makes an array of the list when it compares."
    ),
    "vdct_encode: Y = vector_dct(image, isqrt(masks.shape[1]), isqrt(books[-1][0].shape[1]))": (
        _ANY_BOOK
    ),
    "vdct_encode: Y = vector_dct(image, isqrt(masks.shape[1]), isqrt(books[0][-1].shape[1]))": (
        _ANY_BOOK
    ),
    "vdct_decode: n = books[-1][0].shape[1]": _ANY_BOOK,
    "vdct_decode: n = books[0][-1].shape[1]": _ANY_BOOK,
}
