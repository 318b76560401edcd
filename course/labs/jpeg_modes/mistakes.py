"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.jpeg import ZRL, magnitude_code, reduce, through_dct
from refcodecs.jpeg_modes import (
    BARE,
    band_tokens,
    difference_tokens,
    end_of_band,
    expand,
    point_transform,
    pyramid,
    refinement_tokens,
)
from refcodecs.prediction import predict_at


@mistake("point_transform", "round towards zero")
def shifts_everything(blocks, Al):
    return blocks >> Al


@mistake("point_transform", "in column 0, round down")
def truncates_everything(blocks, Al):
    return (blocks / 2**Al).astype(int)


@mistake("difference_tokens", "within -32767 to 32768")
def no_modulus(differences):
    return np.array(
        [(size, size, bits) for size, bits in map(magnitude_code, differences.tolist())]
    )


@mistake("difference_tokens", "(16, 0, 0)")
def bits_after_size_16(differences):
    codes = map(magnitude_code, differences.astype(np.int16).tolist())
    return np.array([(size, size, bits) for size, bits in codes])


@mistake("end_of_band", "leading one is not sent")
def counts_all_digits(blocks):
    n = int(blocks).bit_length()
    return 16 * n, n, blocks


@mistake("band_tokens", "after the last block")
def never_flushed(band):
    tokens, ended = [], 0
    for block in band:
        last = -1
        for k in np.flatnonzero(block):
            tokens += [end_of_band(ended)] if ended else []
            (zrls, run), (size, bits) = divmod(k - last - 1, 16), magnitude_code(int(block[k]))
            tokens += [(ZRL, 0, 0)] * zrls + [(16 * run + size, size, bits)]
            ended, last = 0, k
        ended += last < len(block) - 1
    return np.array(tokens)


@mistake("band_tokens", "also counts in the run")
def counts_only_empty_blocks(band):
    tokens, ended = [], 0
    for block in band:
        last = -1
        for k in np.flatnonzero(block):
            tokens += [end_of_band(ended)] if ended else []
            (zrls, run), (size, bits) = divmod(k - last - 1, 16), magnitude_code(int(block[k]))
            tokens += [(ZRL, 0, 0)] * zrls + [(16 * run + size, size, bits)]
            ended, last = 0, k
        ended += not block.any()
    return np.array(tokens + [end_of_band(ended or 1)] * (ended > 0))


@mistake("refinement_tokens", "not before it")
def bits_at_once(band):
    tokens = []
    for block in band.tolist():
        run = 0
        for value in block:
            if abs(value) == 1:
                tokens, run = [*tokens, (16 * run + 1, 1, int(value > 0))], 0
            elif value:
                tokens.append((BARE, 1, value & 1))
            else:
                run += 1
        tokens += [end_of_band(1)] * (abs(block[-1]) != 1)
    return np.array(tokens)


@mistake("refinement_tokens", "counts only zeros")
def runs_count_old_values(band):
    tokens = []
    for block in band.tolist():
        run, waiting = 0, []
        for value in block:
            run += 1
            if abs(value) == 1:
                tokens += [(16 * (run - 1) + 1, 1, int(value > 0)), *waiting]
                run, waiting = 0, []
            elif value:
                waiting.append((BARE, 1, value & 1))
        tokens += [end_of_band(1), *waiting] * (run > 0)
    return np.array(tokens)


@mistake("refinement_tokens", "stops at its 16th zero")
def zrl_takes_all_waiting_bits(band):
    tokens, ended, owed = [], 0, []
    for block in band.tolist():
        run, waiting = 0, []
        for value in block:
            if abs(value) == 1:
                tokens += [end_of_band(ended), *owed] if ended else []
                for _ in range(run // 16):
                    tokens, waiting = [*tokens, (ZRL, 0, 0), *waiting], []
                tokens += [(16 * (run % 16) + 1, 1, int(value > 0)), *waiting]
                run, waiting, ended, owed = 0, [], 0, []
            elif value:
                waiting.append((BARE, 1, value & 1))
            else:
                run += 1
        ended, owed = ended + bool(run or waiting), owed + waiting
    return np.array(tokens + ([end_of_band(ended), *owed] if ended else []))


@mistake("refinement_tokens", "need an end of band, as zeros do")
def only_zeros_need_an_end(band):
    tokens = []
    for block in band.tolist():
        run, waiting = 0, []
        for value in block:
            if abs(value) == 1:
                tokens += [(16 * run + 1, 1, int(value > 0)), *waiting]
                run, waiting = 0, []
            elif value:
                waiting.append((BARE, 1, value & 1))
            else:
                run += 1
        tokens += [end_of_band(1), *waiting] * (run > 0)
    return np.array(tokens)


@mistake("scan_tokens", "includes column Se")
def band_stops_short(blocks, Ss, Se, Ah, Al):
    values = point_transform(blocks, Al)
    if Ss:
        return (refinement_tokens if Ah else band_tokens)(values[:, Ss:Se])
    if Ah:
        return np.array([(BARE, 1, value & 1) for value in values[:, 0]])
    return difference_tokens(np.diff(values[:, 0], prepend=0))


@mistake("scan_tokens", "very first DC")
def loses_the_first_dc(blocks, Ss, Se, Ah, Al):
    values = point_transform(blocks, Al)
    if Ss:
        return (refinement_tokens if Ah else band_tokens)(values[:, Ss : Se + 1])
    if Ah:
        return np.array([(BARE, 1, value & 1) for value in values[:, 0]])
    return difference_tokens(np.diff(values[:, 0]))


@mistake("lossless_differences", "2**(P - 1)")
def always_starts_from_128(plane, selector, P):
    guesses = [predict_at(plane, y, x, selector, 128) for y, x in np.ndindex(plane.shape)]
    return (plane - np.reshape(guesses, plane.shape)) % 65536


@mistake("expand", "wrap round")
def adds_in_uint8(plane, shape):
    for n in shape[::-1]:
        plane = plane.T
        if n != len(plane):
            below = np.vstack([plane[1:], plane[-1:]])
            plane = np.stack([plane, (plane + below) // 2], axis=1).reshape(2 * len(plane), -1)[:n]
    return plane.astype(int)


@mistake("expand", "across first")
def down_first(plane, shape):
    plane = plane.astype(int)
    for n in shape:
        if n != len(plane):
            below = np.vstack([plane[1:], plane[-1:]])
            plane = np.stack([plane, (plane + below) // 2], axis=1).reshape(2 * len(plane), -1)[:n]
        plane = plane.T
    return plane


@mistake("pyramid", "The loop is open")
def open_loop(plane, steps, levels):
    if levels == 1:
        return [through_dct(plane.astype(int) - 128, steps)[0]]
    guess = expand(reduce(plane), plane.shape)
    return [*pyramid(reduce(plane), steps, levels - 1), through_dct(plane - guess, steps)[0]]


@mistake("pyramid", "wrap round")
def subtracts_in_uint8(plane, steps, levels):
    return [through_dct(plane - 128, steps)[0]]


@mistake("point_transform", "the DC values are column 0")
def floors_the_first_row(blocks, Al):
    coarse = np.sign(blocks) * (np.abs(blocks) >> Al)
    coarse[0] = blocks[0] >> Al
    return coarse


@mistake("end_of_band", "to the nearest")
def rounds_the_logarithm(blocks):
    n = round(np.log2(blocks))
    return 16 * n, n, blocks - 2**n


@mistake("pyramid", "not to 128")
def forgets_the_guess(plane, steps, levels):
    targets, grids = [plane], []
    while len(targets) < levels:
        targets.insert(0, reduce(targets[0]))
    decoded = np.full(targets[0].shape, 128)
    for target in targets:
        grid, correction = through_dct(target - expand(decoded, target.shape), steps)
        grids, decoded = [*grids, grid], (128 + correction).clip(0, 255)
    return grids


_NUMPY = "NumPy's integers hold these values as well as Python's do"

EQUIVALENT = {
    "pyramid: decoded = (guess + correction).clip(0, 255)": "a wider type only takes more memory",
    "pyramid: grids, decoded = ([], np.full(targets[0].shape, 128))": "so does this one",
    "band_tokens: size, bits = magnitude_code(band[b, k])": _NUMPY,
    "refinement_tokens: value, magnitude = (band[b, k], abs(int(band[b, k])))": _NUMPY,
    "refinement_tokens: value, magnitude = (int(band[b, k]), abs(band[b, k]))": _NUMPY,
    "refinement_tokens: arrived = k <= stop and (magnitude == 1 or (value == 0 and run == 15))": (
        "at `stop` the run is 0 and the value is not new"
    ),
    "refinement_tokens: "
    "put(tokens, slot, 16 * run + magnitude, magnitude, value == 1)": "True is stored as 1",
    "refinement_tokens: elif magnitude >= 1:": "a magnitude of 1 has always arrived",
    "refinement_tokens: elif magnitude > 0:": "a magnitude of 1 has always arrived",
    "scan_tokens: band = point_transform(blocks, Al)[:, Ss:Se + 1]": (
        "the copy only suits the compiled loops"
    ),
    "scan_tokens: dc = band[:, 0]": _NUMPY,
    "scan_tokens: dc = band[:, -1].astype(np.int32)": "a band of DC has one column",
    "scan_tokens: return difference_tokens(np.diff(dc, prepend=0))": _NUMPY,
    "expand: doubled[1:-2:2] = x[:-1] + x[1:] >> 1": "the same odd places",
    "pyramid: grids, decoded = ([], np.full(targets[-1].shape, np.uint8(128)))": (
        "`expand` crops a flat picture to the same guess"
    ),
}
