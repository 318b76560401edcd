"""A second solution to the lab jpeg_modes, model-written without sight of the reference."""

import numpy as np

from refcodecs.jpeg import ZRL, magnitude_code, reduce, through_dct
from refcodecs.prediction import predict_at

BARE = -1


def point_transform(blocks, Al):
    result = np.trunc(blocks / 2**Al).astype(int)
    result[:, 0] = blocks[:, 0] // 2**Al
    return result


def difference_tokens(differences):
    tokens = []
    for value in differences:
        if value > 32768:
            value -= 65536
        elif value < -32767:
            value += 65536
        if value == 32768:
            tokens.append((16, 0, 0))
        else:
            size, bits = magnitude_code(value)
            tokens.append((size, size, bits))
    return np.array(tokens)


def end_of_band(blocks):
    n = blocks.bit_length() - 1
    return 16 * n, n, blocks - 2**n


def band_tokens(band):
    tokens, ends = [], 0
    for row in band:
        run = 0
        for value in row:
            if value == 0:
                run += 1
                continue
            if ends:
                tokens.append(end_of_band(ends))
                ends = 0
            tokens += [(ZRL, 0, 0)] * (run // 16)
            size, bits = magnitude_code(value)
            tokens.append((16 * (run % 16) + size, size, bits))
            run = 0
        if run:
            ends += 1
    if ends:
        tokens.append(end_of_band(ends))
    return np.array(tokens)


def refinement_tokens(band):
    tokens, ends, waiting = [], 0, []
    for row in band.tolist():
        stop = max((k + 1 for k, value in enumerate(row) if abs(value) == 1), default=0)
        if stop and ends:
            tokens += [end_of_band(ends), *waiting]
            ends, waiting = 0, []
        run, passed = 0, []
        for value in row[:stop]:
            if abs(value) > 1:
                passed.append((BARE, 1, abs(value) % 2))
            elif value:
                tokens += [(16 * run + 1, 1, int(value > 0)), *passed]
                run, passed = 0, []
            else:
                run += 1
                if run == 16:
                    tokens += [(ZRL, 0, 0), *passed]
                    run, passed = 0, []
        if stop < len(row):
            ends += 1
            waiting += [(BARE, 1, abs(value) % 2) for value in row[stop:] if value]
    if ends:
        tokens += [end_of_band(ends), *waiting]
    return np.array(tokens)


def scan_tokens(blocks, Ss, Se, Ah, Al):
    values = point_transform(blocks, Al)
    if Ss == 0 and Ah == 0:
        return difference_tokens(np.diff(values[:, 0], prepend=0))
    if Ss == 0:
        return np.array([(BARE, 1, value & 1) for value in values[:, 0]])
    band = values[:, Ss : Se + 1]
    return band_tokens(band) if Ah == 0 else refinement_tokens(band)


def lossless_differences(plane, selector, P):
    x = plane.astype(int)
    result = np.zeros(x.shape, dtype=int)
    for i in range(x.shape[0]):
        for j in range(x.shape[1]):
            guess = predict_at(x, i, j, selector, 2 ** (P - 1))
            result[i, j] = (x[i, j] - guess) % 65536
    return result


def expand(plane, shape):
    def stretch(row, length):
        if length == len(row):
            return row
        return [(row[k // 2] + row[min((k + 1) // 2, len(row) - 1)]) // 2 for k in range(length)]

    wide = [stretch(row, shape[1]) for row in plane.tolist()]
    return np.array([stretch(column, shape[0]) for column in zip(*wide, strict=True)]).T


def pyramid(plane, steps, levels):
    targets = [plane]
    while len(targets) < levels:
        targets.insert(0, reduce(targets[0]))
    grids, decoded = [], None
    for target in targets:
        guess = 128 if decoded is None else expand(decoded, target.shape)
        grid, difference = through_dct(target.astype(int) - guess, steps)
        decoded = np.clip(guess + difference, 0, 255)
        grids.append(grid)
    return grids
