"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import math

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.dct import dct, dDCT
from refcodecs.klt import SCALE, covariance, exact_coefficients, klt_basis
from refcodecs.multi_klt.exercises import (
    DCT,
    KEPT,
    LARGEST,
    MOST_ROUNDS,
    SHARES,
    band_features,
    block_vectors,
    class_klts,
    classify,
    dequantise,
    pack_multi_klt,
    preselect,
    reassign,
    select_transform,
    step_tables,
    stored_bank,
    unpack_multi_klt,
)
from refcodecs.zonal import from_blocks

ANY_NEGATIVE = "NumPy works out a side that is given as any negative number"
AT_REST = "further rounds change nothing, and only take time"
EQUIVALENT = {
    "band_features: size = np.abs(dDCT(vectors.reshape(-2, 8, 8), dct(8))) ** power": ANY_NEGATIVE,
    "band_features: features: Array = sums / np.where(total <= 1e-06, np.inf, total)": (
        "round-off decides on which side a total of exactly 1e-6 falls"
    ),
    "k_medians: centres, labels = (centres.copy(), np.full(len(features), -2))": "no label either",
    "k_medians: centres, labels = (centres.copy(), len(features))": "no array of labels either",
    "k_medians: without `if np.array_equal(labels, before):`": AT_REST,
    "k_medians: without `break`": AT_REST,
    "class_klts: klts[k, 0] /= np.copysign(1, klts[k, 0].sum())": "the factor is 1 or -1",
    "select_transform: better = errors <= least": "a tie may go either way",
    "multi_klt_decode: return from_blocks(pixels.reshape(-2, 8, 8), imageShape)": ANY_NEGATIVE,
}


@mistake("band_features", "leave out the DC")
def dc_in_the_total(vectors, power=1):
    c = np.abs(dDCT(vectors.reshape(-1, 8, 8), dct(8))) ** power
    corners = [(s, u, v) for s in (1, 2, 4) for u, v in [(0, s), (s, 0), (s, s)]]
    sums = np.array([c[:, u : u + s, v : v + s].sum(axis=(1, 2)) for s, u, v in corners]).T
    return sums / c.sum(axis=(1, 2))[:, None]


@mistake("band_features", "A flat block")
def only_exact_zero_is_flat(vectors, power=1):
    c = np.abs(dDCT(vectors.reshape(-1, 8, 8), dct(8))) ** power
    corners = [(s, u, v) for s in (1, 2, 4) for u, v in [(0, s), (s, 0), (s, s)]]
    sums = np.array([c[:, u : u + s, v : v + s].sum(axis=(1, 2)) for s, u, v in corners]).T
    return np.array([row / (row.sum() or 1) for row in sums])


@mistake("band_features", "Signs cancel")
def no_absolute_value(vectors, power=1):
    c = dDCT(vectors.reshape(-1, 8, 8), dct(8)) ** power
    corners = [(s, u, v) for s in (1, 2, 4) for u, v in [(0, s), (s, 0), (s, s)]]
    sums = np.array([c[:, u : u + s, v : v + s].sum(axis=(1, 2)) for s, u, v in corners]).T
    return sums / sums.sum(axis=1, keepdims=True)


@mistake("k_medians", "Those are means")
def moves_to_the_mean(features, centres):
    centres = centres.copy()
    for _ in range(MOST_ROUNDS):
        labels = np.abs(features[:, None] - centres).sum(axis=2).argmin(axis=1)
        for k in set(labels):
            centres[k] = features[labels == k].mean(axis=0)
    return labels, centres


@mistake("k_medians", "Euclidean")
def euclidean_distance(features, centres):
    centres = centres.copy()
    for _ in range(MOST_ROUNDS):
        labels = np.linalg.norm(features[:, None] - centres, axis=2).argmin(axis=1)
        for k in set(labels):
            centres[k] = np.median(features[labels == k], axis=0)
    return labels, centres


@mistake("k_medians", "must stay where it is")
def median_of_nothing(features, centres):
    for _ in range(MOST_ROUNDS):
        labels = np.abs(features[:, None] - centres).sum(axis=2).argmin(axis=1)
        centres = np.array([np.median(features[labels == k], axis=0) for k in range(len(centres))])
    return labels, centres


@mistake("class_klts", "negate it")
def any_sign(vectors, labels, K):
    classes = [vectors[labels == k] for k in range(K)]
    return np.array([klt_basis(covariance(x)[1])[1] if len(x) > 1 else DCT for x in classes])


@mistake("class_klts", "fewer than two blocks")
def every_class_has_a_covariance(vectors, labels, K):
    klts = [klt_basis(covariance(vectors[labels == k])[1])[1] for k in range(K)]
    return np.array([B if B[0].sum() >= 0 else -B for B in klts])


@mistake("reassign", "rows of a matrix")
def transposed(vectors, bank, kept):
    errors = np.array([((vectors @ T)[:, kept:] ** 2).sum(axis=1) for T in bank])
    return errors.argmin(axis=0), errors.min(axis=0)


@mistake("reassign", "give their sum")
def mean_squared_error(vectors, bank, kept):
    rebuilt = np.array([vectors @ T[:kept].T @ T[:kept] for T in bank])
    errors = ((rebuilt - vectors) ** 2).mean(axis=2)
    return errors.argmin(axis=0), errors.min(axis=0)


@mistake("preselect", "serves best")
def easiest_blocks(vectors, percent):
    order = np.argsort(reassign(vectors, np.array([DCT]), KEPT)[1])
    return np.sort(order[: math.ceil(percent * len(vectors) / 100)])


@mistake("preselect", "multiply before you divide")
def share_as_a_float(vectors, percent):
    order = np.argsort(-reassign(vectors, np.array([DCT]), KEPT)[1])
    return np.sort(order[: math.ceil(percent / 100 * len(vectors))])


@mistake("preselect", "round up")
def rounds_down(vectors, percent):
    order = np.argsort(-reassign(vectors, np.array([DCT]), KEPT)[1])
    return np.sort(order[: percent * len(vectors) // 100])


@mistake("select_transform", "not its inverse")
def transpose_for_inverse(vectors, bank, steps, toward_zero=False):
    coef = np.array([vectors @ Q.T for Q in bank]) / steps[:, None]
    ids = (np.trunc(coef) if toward_zero else np.round(coef)).clip(-LARGEST, LARGEST)
    labels = ((vectors - ids * steps[:, None] @ bank) ** 2).sum(axis=2).argmin(axis=0)
    return labels, ids[labels, np.arange(len(vectors))].astype(int)


@mistake("select_transform", "np.trunc")
def floor_for_toward_zero(vectors, bank, steps, toward_zero=False):
    coef = np.array([exact_coefficients(vectors, 0, Q) for Q in bank]) / steps[:, None]
    ids = (np.floor(coef) if toward_zero else np.round(coef)).clip(-LARGEST, LARGEST)
    labels = ((vectors - ids * steps[:, None] @ bank) ** 2).sum(axis=2).argmin(axis=0)
    return labels, ids[labels, np.arange(len(vectors))].astype(int)


@mistake("multi_klt_encode", "what the decoder will have")
def codes_with_the_unrounded_klts(image, quality, K):
    vectors = block_vectors(image)
    hard = vectors[preselect(vectors, SHARES[K - 1])]
    klts = class_klts(hard, classify(band_features(hard), K), K)
    labels, ids = select_transform(vectors, np.array([DCT, *klts]), step_tables(quality, K))
    return pack_multi_klt(quality, np.round(SCALE * klts), labels, ids)


@mistake("multi_klt_encode", "preselected blocks alone")
def trains_on_everything(image, quality, K):
    vectors = block_vectors(image)
    tables = np.round(SCALE * class_klts(vectors, classify(band_features(vectors), K), K))
    labels, ids = select_transform(vectors, stored_bank(tables), step_tables(quality, K))
    return pack_multi_klt(quality, tables, labels, ids)


@mistake("multi_klt_decode", "add it back")
def forgets_the_128(code, imageShape):
    quality, tables, labels, ids = unpack_multi_klt(code, imageShape)
    x = dequantise(labels, ids, stored_bank(tables), step_tables(quality, len(tables)))
    return from_blocks(x.round().clip(0, 255).astype(np.uint8).reshape(-1, 8, 8), imageShape)


@mistake("multi_klt_decode", "must be clipped")
def not_clipped(code, imageShape):
    quality, tables, labels, ids = unpack_multi_klt(code, imageShape)
    x = 128 + dequantise(labels, ids, stored_bank(tables), step_tables(quality, len(tables)))
    return from_blocks(x.round().astype(int).astype(np.uint8).reshape(-1, 8, 8), imageShape)


@mistake("gain_at_equal_rate", "Sort the anchor")
def trusts_the_order(curve, anchor):
    x, y = np.log(anchor[:, 0]), anchor[:, 1]
    return curve[:, 1] - np.interp(np.log(curve[:, 0]), x, y, np.nan, np.nan)


@mistake("gain_at_equal_rate", "Outside the anchor's range")
def repeats_the_ends(curve, anchor):
    x, y = np.array(sorted(anchor.tolist())).T
    return curve[:, 1] - np.interp(np.log(curve[:, 0]), np.log(x), y)


@mistake("gain_at_equal_rate", "each column apart")
def sorts_the_columns(curve, anchor):
    x, y = np.sort(anchor, axis=0).T
    return curve[:, 1] - np.interp(np.log(curve[:, 0]), np.log(x), y, np.nan, np.nan)
