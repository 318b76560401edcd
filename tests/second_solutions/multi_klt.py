"""A second solution to the lab multi_klt, model-written without sight of the reference."""

import numpy as np
from refcodecs.vq.core import count_blocks

from refcodecs.dct import dct, dDCT
from refcodecs.jpeg import LUMINANCE_STEPS, decode_blocks, encode_blocks, quality_table
from refcodecs.klt import SCALE, covariance, exact_coefficients, klt_basis
from refcodecs.pcm import from_bits, to_bits
from refcodecs.zonal import from_blocks, to_blocks
from scalib import zigzagIdx

DCT = np.kron(dct(8), dct(8))[zigzagIdx(8, 8)]
KEPT = 28
STARTS, MOST_ROUNDS = 20, 100
SHARES = (16, 31, 38, 33, 34, 34, 33)
LARGEST = 1023


def band_features(vectors, power=1):
    features = np.zeros((len(vectors), 9))
    for n, vector in enumerate(vectors):
        size = np.abs(dDCT(vector.reshape(8, 8), dct(8))) ** power
        sums = []
        for s in (1, 2, 4):
            low, high = slice(0, s), slice(s, 2 * s)
            sums += [size[low, high].sum(), size[high, low].sum(), size[high, high].sum()]
        if sum(sums) >= 1e-6:
            features[n] = np.array(sums) / sum(sums)
    return features


def k_medians(features, centres):
    centres, labels = centres.copy(), None
    for _ in range(MOST_ROUNDS):
        nearest = [int(np.argmin(np.abs(centres - row).sum(axis=1))) for row in features]
        if nearest == labels:
            break
        labels = nearest
        for k in set(labels):
            centres[k] = np.median(features[np.array(labels) == k], axis=0)
    return np.array(labels), centres


def class_klts(vectors, labels, K):
    klts = []
    for k in range(K):
        members = vectors[labels == k]
        if len(members) < 2:
            klts.append(DCT)
            continue
        _, B = klt_basis(covariance(members)[1])
        if B[0].sum() < 0:
            B[0] = -B[0]
        klts.append(B)
    return np.array(klts)


def reassign(vectors, bank, kept):
    labels, errors = [], []
    for x in vectors:
        each = [np.sum((x - T[:kept].T @ (T[:kept] @ x)) ** 2) for T in bank]
        labels.append(np.argmin(each))
        errors.append(min(each))
    return np.array(labels), np.array(errors)


def preselect(vectors, percent):
    errors = reassign(vectors, np.array([DCT]), KEPT)[1]
    worst_first = sorted(range(len(vectors)), key=lambda n: -errors[n])
    return np.array(sorted(worst_first[: int(np.ceil(len(vectors) * percent / 100))]))


def select_transform(vectors, bank, steps, toward_zero=False):
    least = np.full(len(vectors), np.inf)
    labels, ids = np.zeros(len(vectors), dtype=int), np.zeros(vectors.shape, dtype=int)
    for k, Q in enumerate(bank):
        coefficients = exact_coefficients(vectors, 0, Q)
        for n, x in enumerate(vectors):
            ratio = coefficients[n] / steps[k]
            indices = np.clip(
                np.trunc(ratio) if toward_zero else np.round(ratio), -LARGEST, LARGEST
            )
            error = np.sum((x - (indices * steps[k]) @ Q) ** 2)
            if error < least[n]:
                least[n], labels[n], ids[n] = error, k, indices
    return labels, ids


def block_vectors(image):
    if image.ndim != 2 or not image.size or image.dtype != np.uint8:
        raise ValueError(f"the image must be grey uint8, not {image.dtype} of shape {image.shape}")
    return to_blocks(image, 8).reshape(-1, 64) - 128.0


def starting_centres(features, K, starts):
    rng = np.random.default_rng(0)
    for _ in range(starts if K > 1 else 1):
        yield features[rng.choice(len(features), K, replace=len(features) < K)]


def classify(features, K, starts=STARTS):
    ends = (k_medians(features, centres) for centres in starting_centres(features, K, starts))
    labels, _ = min(ends, key=lambda end: np.abs(features - np.asarray(end[1])[end[0]]).sum())
    return np.asarray(labels)


def check_settings(quality, K):
    if quality not in range(1, 101) or K not in range(1, 8):
        raise ValueError(f"the quality runs from 1 to 100 and K from 1 to 7, not {quality} and {K}")


def stored_bank(tables):
    return np.concatenate([DCT[None], np.asarray(tables) / SCALE])


def step_tables(quality, K):
    steps = quality_table(LUMINANCE_STEPS, quality).ravel()[zigzagIdx(8, 8)]
    return np.array([steps] + [np.sort(steps)] * K)


def pack_labels(labels, K):
    return np.packbits(to_bits(labels, int(K).bit_length())).tobytes()


def pack_multi_klt(quality, tables, labels, ids):
    tables, labels, ids = np.asarray(tables), np.asarray(labels), np.asarray(ids)
    K = len(tables)
    if tables.shape[1:] != (64, 64) or np.any(tables != tables.astype(np.int8)):
        raise ValueError("tables needs the shape (K, 64, 64), and whole numbers that fit in int8")
    if ids.shape != (len(labels), 64) or not 0 <= labels.min() <= labels.max() <= K:
        raise ValueError("each block needs a label from 0 to K, and 64 indices")
    head = bytes([K, quality, 0]) + tables.astype(np.int8).tobytes()
    return head + pack_labels(labels, K) + encode_blocks(ids.astype(int))


def multi_klt_encode(image, quality, K):
    check_settings(quality, K)
    vectors = block_vectors(image)
    hard = vectors[preselect(vectors, SHARES[K - 1])]
    tables = np.round(SCALE * class_klts(hard, classify(band_features(hard), K), K))
    labels, ids = select_transform(vectors, stored_bank(tables), step_tables(quality, K))
    return pack_multi_klt(quality, tables, labels, ids)


def unpack_labels(code, count, K):
    b = K.bit_length()
    end = -(-count * b // 8)
    if len(code) < end:
        raise ValueError("the code ends within its labels")
    labels = from_bits(np.unpackbits(np.frombuffer(code[:end], np.uint8), count=count * b), b)
    if labels.max() > K:
        raise ValueError("a block's label names no transform")
    return labels, code[end:]


def unpack_multi_klt(code, imageShape):
    if len(code) < 3 or code[2]:
        raise ValueError("the code is not the plain coder's: only the reference reads its variants")
    K, quality = code[:2]
    check_settings(quality, K)
    end, count = 3 + K * 64 * 64, count_blocks(imageShape, 8)
    labels, scan = unpack_labels(code[end:], count, K)
    tables = np.frombuffer(code[3:end], np.int8).reshape(K, 64, 64)
    return quality, tables, labels, decode_blocks(scan, count)


def dequantise(labels, ids, bank, steps):
    vectors = np.empty(ids.shape)
    for k, Q in enumerate(bank):
        vectors[labels == k] = (ids[labels == k] * steps[k]) @ Q
    return vectors


def multi_klt_decode(code, imageShape):
    quality, tables, labels, ids = unpack_multi_klt(code, imageShape)
    vectors = dequantise(labels, ids, stored_bank(tables), step_tables(quality, len(tables)))
    pixels = np.clip(np.round(vectors + 128), 0, 255).astype(np.uint8)
    return from_blocks(pixels.reshape(-1, 8, 8), imageShape)


def gain_at_equal_rate(curve, anchor):
    points, gains = sorted(anchor.tolist()), []
    for R, P in curve:
        gain = np.nan
        for k in range(len(points) - 1):
            (R0, P0), (R1, P1) = points[k], points[k + 1]
            if R0 <= R <= R1:
                gain = P - (P0 + (P1 - P0) * np.log(R / R0) / np.log(R1 / R0))
        gains.append(gain)
    return np.array(gains)
