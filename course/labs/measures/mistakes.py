"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.measures import END_OF_IMAGE, END_OF_ROW, entropy, mse


@mistake("compression", "upside down")
def ratio_upside_down(original, compressed):
    return compressed / original, 1 - compressed / original


@mistake("compression", "percentage")
def redundancy_in_percent(original, compressed):
    return original / compressed, 100 * (1 - compressed / original)


@mistake("mse", "wrap round")
def wraps_on_uint8(x, y):
    return np.mean((x - y) ** 2)


@mistake("mse", "wrap round")
def converts_too_late(x, y):
    return np.mean((x - y).astype(float) ** 2)


@mistake("mse", "only the rows")
def divides_by_rows(x, y):
    return np.sum((x.astype(float) - y) ** 2) / len(x)


@mistake("snr", "not a variance")
def from_variances(x, y):
    return 10 * np.log10(np.var(x) / np.var(x.astype(float) - y))


@mistake("snr", "10 log10")
def twenty_log(x, y):
    return 20 * np.log10(np.mean(x.astype(float) ** 2) / mse(x, y))


@mistake("snr", "wrap round")
def power_wraps(x, y):
    return 10 * np.log10(np.mean(x**2) / mse(x, y))


@mistake("psnr", "not the largest sample")
def peak_from_the_data(x, y, peak=255):
    return 10 * np.log10(float(x.max()) ** 2 / mse(x, y))


@mistake("psnr", "return inf")
def divides_by_zero(x, y, peak=255):
    return 10 * np.log10(peak**2 / mse(x, y))


@mistake("entropy", "natural logarithm")
def in_nats(x):
    p = np.unique(x, return_counts=True)[1] / x.size
    return -np.sum(p * np.log(p))


@mistake("entropy", "0 log 0")
def log_of_zero(x):
    p = np.bincount(x.ravel()) / x.size
    return -np.sum(p * np.log2(p))


@mistake("entropy", "negative or large")
def only_256_bins(x):
    counts, _ = np.histogram(x, bins=256, range=(0, 256))
    p = counts[counts > 0] / x.size
    return -np.sum(p * np.log2(p))


@mistake("pair_entropy", "per pair")
def per_pair(image):
    x = image.ravel().astype(int)
    return entropy(256 * x + np.roll(x, -1))


@mistake("pair_entropy", "pair with the first")
def no_last_pair(image):
    x = image.ravel().astype(int)
    return entropy(256 * x[:-1] + x[1:]) / 2


@mistake("pair_entropy", "different number")
def base_255(image):
    x = image.ravel().astype(int)
    return entropy(255 * x + np.roll(x, -1)) / 2


@mistake("differences", "first column is missing")
def drops_the_first_column(image):
    return np.diff(image.astype(int))


@mistake("differences", "after it had been changed")
def in_place_from_the_left(image):
    d = image.astype(int)
    for c in range(1, d.shape[1]):
        d[:, c] -= d[:, c - 1]
    return d


@mistake("pair_entropy", "single pixels")
def pairs_as_rows(image):
    x = image.ravel()
    return entropy(np.stack([x, np.roll(x, -1)], axis=1)) / 2


@mistake("differences", "uint8 wraps")
def differences_wrap(image):
    return np.hstack([image[:, :1], np.diff(image)]).astype(int)


@mistake("rle_encode", "only to 255")
def no_cut_at_255(image):
    code = b""
    for row in image:
        for run in np.split(row, np.flatnonzero(np.diff(row)) + 1):
            code += bytes([len(run), run[0]])
        code += END_OF_ROW
    return code + END_OF_IMAGE


@mistake("rle_encode", "last run")
def never_flushed(image):
    code = b""
    for row in image:
        length, value = 0, row[0]
        for pixel in row:
            if pixel != value or length == 255:
                code += bytes([length, value])
                length, value = 0, pixel
            length += 1
        code += END_OF_ROW
    return code + END_OF_IMAGE


@mistake("rle_decode", "two bytes at a time")
def searches_for_markers(code):
    rows = code.split(END_OF_ROW)[:-1]
    return np.uint8([np.repeat(list(row[1::2]), list(row[::2])) for row in rows])


@mistake("snr", "not the square of the mean")
def squares_the_mean(x, y):
    return 10 * np.log10(np.mean(x) ** 2 / mse(x, y))


@mistake("entropy", "ends too soon")
def returns_in_the_loop(x):
    total = 0
    for p in np.unique(x, return_counts=True)[1] / x.size:
        total -= p * np.log2(p)
        return total
    return 0


@mistake("pair_entropy", "joined digits")
def pairs_as_text(image):
    x = image.ravel()
    words = [f"{a}{b}" for a, b in zip(x, np.roll(x, -1), strict=True)]
    return entropy(np.unique(words, return_inverse=True)[1]) / 2


@mistake("rle_encode", "no rest of 0")
def writes_an_empty_rest(image):
    code = b""
    for row in image:
        for run in np.split(row, np.flatnonzero(np.diff(row)) + 1):
            code += bytes([255, run[0]]) * (len(run) // 255) + bytes([len(run) % 255, run[0]])
        code += END_OF_ROW
    return code + END_OF_IMAGE


SAME_NUMBER = "a NumPy float is a float"
ANY_NUMBERING = "any one-to-one numbering of the pairs has the same entropy"
EQUIVALENT = {
    "mse: return np.mean(error ** 2)": SAME_NUMBER,
    "snr: return 10 * np.log10(power / noise)": SAME_NUMBER,
    "snr: without `if power == 0:`": "NumPy's log of 0 is -inf too, with a warning",
    "snr: if power == -1:": "NumPy's log of 0 is -inf too, with a warning",
    "psnr: return 10 * np.log10(float(peak) ** 2 / noise)": SAME_NUMBER,
    "psnr: return float(10 * np.log10(peak ** 2 / noise))": "the contract's peak is a plain number",
    "entropy: return np.sum(p * np.log2(1 / p))": SAME_NUMBER,
    "pair_entropy: first = image.astype(int)": "np.roll reads row after row by itself",
    "pair_entropy: second = np.roll(first, 1)": "the same pairs, each written backwards",
    "pair_entropy: return entropy(257 * first + second) / 2": ANY_NUMBERING,
    "pair_entropy: return entropy(256 * first - second) / 2": ANY_NUMBERING,
    "rle_encode: for row in image:": "only slower",
    "rle_encode: return code + END_OF_IMAGE": "a bytearray holds the same bytes",
}
