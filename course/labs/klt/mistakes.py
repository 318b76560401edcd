"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.klt import (
    SCALE,
    covariance,
    exact_coefficients,
    klt_basis,
    pack_klt,
    separable_klt,
    stored_matrix,
    unpack_klt,
)
from refcodecs.zonal import from_blocks, to_blocks

ANY_NEGATIVE = "NumPy works out a side that is given as any negative number"
EQUIVALENT = {
    "coding_gain: return 10 * gain": "a NumPy float is a float",
    "separable_klt: N = blocks.shape[2]": "blocks are square",
    "separable_klt: _, Vc = covariance(blocks.swapaxes(1, 2).reshape(-2, N))": ANY_NEGATIVE,
    "separable_klt: _, Vr = covariance(blocks.reshape(-2, N))": ANY_NEGATIVE,
    "klt_encode: vectors = blocks.reshape(-2, 64)": ANY_NEGATIVE,
    "klt_decode: return from_blocks(pixels.reshape(-2, 8, 8), imageShape)": ANY_NEGATIVE,
}


@mistake("covariance", "mean was never removed")
def mean_never_removed(vectors):
    x = vectors.astype(float)
    return x.mean(axis=0), x.T @ x / len(x)


@mistake("covariance", "axis=0")
def mean_of_everything(vectors):
    x = vectors - vectors.mean()
    return vectors.mean(), x.T @ x / len(x)


@mistake("covariance", "not by one fewer")
def unbiased(vectors):
    x = vectors - vectors.mean(axis=0)
    return vectors.mean(axis=0), x.T @ x / (len(x) - 1)


@mistake("covariance", "wrong side")
def compares_vectors(vectors):
    x = vectors - vectors.mean(axis=0)
    return vectors.mean(axis=0), x @ x.T / len(x)


@mistake("covariance", "numpy.cov is not allowed")
def asks_numpy(vectors):
    return vectors.mean(axis=0), np.cov(vectors.T, bias=True)


@mistake("klt_basis", "sort the columns")
def eigenvectors_sorted_by_row(V):
    values, vectors = np.linalg.eigh(V)
    order = np.argsort(-values)
    return values[order].clip(0), vectors[order]


@mistake("klt_basis", "transposed")
def left_in_columns(V):
    values, vectors = np.linalg.eigh(V)
    return values[::-1].clip(0), vectors[:, ::-1]


@mistake("klt_basis", "largest must come first")
def left_rising(V):
    values, vectors = np.linalg.eigh(V)
    return values.clip(0), vectors.T


@mistake("klt_basis", "rising order")
def only_the_values_reversed(V):
    values, vectors = np.linalg.eigh(V)
    return values[::-1].clip(0), vectors.T


@mistake("klt_basis", "below 0")
def negative_variances(V):
    values, vectors = np.linalg.eigh(V)
    return values[::-1], vectors.T[::-1]


@mistake("klt_basis", "eigh")
def general_solver(V):
    values, vectors = np.linalg.eig(V)
    order = np.argsort(-values.real)
    return values.real[order].clip(0), vectors.real.T[order]


@mistake("truncate", "Add the mean back")
def stays_centred(vectors, mean, B, k):
    return (vectors - mean) @ B[:k].T @ B[:k]


@mistake("truncate", "never removed")
def ignores_the_mean(vectors, mean, B, k):
    return vectors @ B[:k].T @ B[:k]


@mistake("truncate", "not its columns")
def keeps_columns(vectors, mean, B, k):
    return mean + (vectors - mean) @ B[:, :k] @ B[:, :k].T


@mistake("coding_gain", "average their logarithms")
def product_overflows(V, T):
    v = np.diag(T @ V @ T.T).clip(1e-6)
    return 10 * np.log10(v.mean() / v.prod() ** (1 / len(v)))


@mistake("coding_gain", "counts as 1e-6")
def log_of_zero(V, T):
    v = np.diag(T @ V @ T.T)
    return 10 * (np.log10(v.mean()) - np.log10(v).mean())


@mistake("coding_gain", "lift only those below")
def adds_the_floor(V, T):
    v = np.diag(T @ V @ T.T) + 1e-6
    return 10 * (np.log10(v.mean()) - np.log10(v).mean())


@mistake("coding_gain", "10, not 20")
def amplitude_decibels(V, T):
    v = np.diag(T @ V @ T.T).clip(1e-6)
    return 20 * (np.log10(v.mean()) - np.log10(v).mean())


@mistake("markov_covariance", "never negative")
def signed_distance(n, rho):
    return np.array([[rho ** (i - j) for j in range(n)] for i in range(n)])


@mistake("separable_klt", "swapped")
def rows_first(blocks):
    stacks = blocks, blocks.swapaxes(1, 2)
    return [klt_basis(covariance(s.reshape(-1, blocks.shape[1]))[1])[1] for s in stacks]


@mistake("separable_klt", "all three axes")
def transposes_the_whole_stack(blocks):
    stacks = blocks.T, blocks
    return [klt_basis(covariance(s.reshape(-1, blocks.shape[1]))[1])[1] for s in stacks]


@mistake("exact_coefficients", "transpose is not its inverse")
def transposes(vectors, mean, Q):
    return (vectors.astype(float) - mean) @ Q.T


@mistake("exact_coefficients", "wraps round")
def centres_in_uint8(vectors, mean, Q):
    return (vectors - mean) @ np.linalg.inv(Q)


@mistake("klt_encode", "the one that the decoder has")
def uses_the_unrounded_matrix(image, step, full=False):
    blocks = to_blocks(image, 8)
    x = blocks.reshape(-1, 64)
    mean, V = image.mean(), covariance(x)[1]
    scaled = SCALE * np.array([klt_basis(V)[1]] if full else separable_klt(blocks))
    coef = exact_coefficients(x, mean.round(), stored_matrix(scaled))
    return pack_klt(step, mean.round(), scaled.round(), np.round(coef / step))


@mistake("klt_encode", "only the rounded mean")
def uses_the_unrounded_mean(image, step, full=False):
    blocks = to_blocks(image, 8)
    x = blocks.reshape(-1, 64)
    mean, V = image.mean(), covariance(x)[1]
    tables = np.round(SCALE * np.array([klt_basis(V)[1]] if full else separable_klt(blocks)))
    coef = exact_coefficients(x, mean, stored_matrix(tables))
    return pack_klt(step, mean.round(), tables, np.round(coef / step))


@mistake("klt_encode", "toward zero")
def rounds_toward_zero(image, step, full=False):
    blocks = to_blocks(image, 8)
    x = blocks.reshape(-1, 64)
    mean, V = image.mean(), covariance(x)[1]
    tables = np.round(SCALE * np.array([klt_basis(V)[1]] if full else separable_klt(blocks)))
    coef = exact_coefficients(x, mean.round(), stored_matrix(tables))
    return pack_klt(step, mean.round(), tables, (coef / step).astype(int))


@mistake("klt_encode", "wrong kind of matrix")
def always_separable(image, step, full=False):
    blocks = to_blocks(image, 8)
    x = blocks.reshape(-1, 64)
    mean, tables = image.mean().round(), np.round(SCALE * np.array(separable_klt(blocks)))
    coef = exact_coefficients(x, mean, stored_matrix(tables))
    return pack_klt(step, mean, tables, np.round(coef / step))


@mistake("klt_encode", "stack of one matrix")
def full_matrix_not_stacked(image, step, full=False):
    blocks = to_blocks(image, 8)
    x = blocks.reshape(-1, 64)
    mean, V = image.mean().round(), covariance(x)[1]
    tables = np.round(SCALE * np.array(klt_basis(V)[1] if full else separable_klt(blocks)))
    coef = exact_coefficients(x, mean, stored_matrix(tables))
    return pack_klt(step, mean, tables, np.round(coef / step))


@mistake("klt_decode", "not 128")
def adds_mid_grey(code, imageShape):
    step, _, tables, ids = unpack_klt(code, imageShape)
    x = 128 + step * ids @ stored_matrix(tables)
    return from_blocks(x.round().clip(0, 255).astype(np.uint8).reshape(-1, 8, 8), imageShape)


@mistake("klt_decode", "Add the mean back")
def forgets_the_mean(code, imageShape):
    step, _, tables, ids = unpack_klt(code, imageShape)
    x = step * ids @ stored_matrix(tables)
    return from_blocks(x.round().clip(0, 255).astype(np.uint8).reshape(-1, 8, 8), imageShape)


@mistake("klt_decode", "must be clipped")
def not_clipped(code, imageShape):
    step, mean, tables, ids = unpack_klt(code, imageShape)
    x = mean + step * ids @ stored_matrix(tables)
    return from_blocks(x.round().astype(int).astype(np.uint8).reshape(-1, 8, 8), imageShape)


@mistake("klt_decode", "Round the pixels")
def not_rounded(code, imageShape):
    step, mean, tables, ids = unpack_klt(code, imageShape)
    x = mean + step * ids @ stored_matrix(tables)
    return from_blocks(x.clip(0, 255).astype(np.uint8).reshape(-1, 8, 8), imageShape)


@mistake("klt_basis", "wrong axis")
def reversed_along_the_wrong_axis(V):
    values, vectors = np.linalg.eigh(V)
    return values[::-1].clip(0), vectors[::-1].T


@mistake("truncate", "Whole vectors are dropped")
def drops_vectors(vectors, mean, B, k):
    coef = (vectors - mean) @ B.T
    coef[k:] = 0
    return mean + coef @ B


@mistake("klt_decode", "not the mean too")
def step_on_the_mean(code, imageShape):
    step, mean, tables, ids = unpack_klt(code, imageShape)
    x = step * (mean + ids @ stored_matrix(tables))
    return from_blocks(x.round().clip(0, 255).astype(np.uint8).reshape(-1, 8, 8), imageShape)
