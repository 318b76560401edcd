"""Measures of distortion, size and information, and a first codec: run lengths."""

from itertools import groupby

import numpy as np

from refcodecs.common.types import Array

END_OF_ROW = bytes([0, 0])
END_OF_IMAGE = bytes([0, 1])


def compression(original: int, compressed: int) -> tuple[float, float]:
    """Return (compression ratio, redundancy), given the two sizes in the same unit.

    Both sizes are positive. A file that grew has a ratio below 1 and a negative redundancy.

    >>> compression(1000, 250)
    (4.0, 0.75)
    """
    ### BEGIN SOLUTION
    CR = original / compressed
    R = 1 - 1 / CR
    return CR, R
    ### END SOLUTION


def mse(x: Array, y: Array) -> float:
    """Return the mean squared error between two arrays of the same shape.

    They have any number of dimensions, and any integer or float type: uint8 too.
    Not allowed: scalib.measures, skimage.metrics.

    >>> mse(np.uint8([10, 50]), np.uint8([30, 50]))
    200.0
    """
    ### BEGIN SOLUTION
    error = x.astype(float) - y  # in uint8, 10 - 30 would wrap round to 236
    return float(np.mean(error**2))
    ### END SOLUTION


def snr(x: Array, y: Array) -> float:
    """Return the signal-to-noise ratio, in dB, of the copy `y` of the signal `x`.

    The arrays are as in `mse`. The signal's power is the mean of its squares.
    Return inf if the copy is exact; otherwise -inf if the signal is all zero.
    Not allowed: scalib.measures, skimage.metrics.

    >>> snr(np.uint8([100, 100]), np.uint8([90, 110]))
    20.0
    """
    ### BEGIN SOLUTION
    power, noise = np.mean(x.astype(float) ** 2), mse(x, y)
    if noise == 0:
        return np.inf
    if power == 0:
        return -np.inf
    return float(10 * np.log10(power / noise))
    ### END SOLUTION


def psnr(x: Array, y: Array, peak: float = 255) -> float:
    """Return the peak signal-to-noise ratio, in dB, of the copy `y` of the signal `x`.

    The arrays are as in `mse`. `peak` is the largest value that a sample could have.
    Return inf if the copy is exact.
    Not allowed: scalib.measures, skimage.metrics.

    >>> psnr(np.array([0.0, 0.5]), np.array([0.25, 0.25]), peak=2.5)
    20.0
    """
    ### BEGIN SOLUTION
    noise = mse(x, y)
    if noise == 0:
        return np.inf
    return float(10 * np.log10(float(peak) ** 2 / noise))
    ### END SOLUTION


def entropy(x: Array) -> float:
    """Return the first-order entropy of the samples of `x`, in bits per sample.

    `x` is an integer array of any shape, not empty. Its values may be negative or above 255.
    Not allowed: scipy.stats.entropy, skimage.measure.shannon_entropy.

    >>> entropy(np.array([7, 7, -2, 300]))
    1.5
    """
    ### BEGIN SOLUTION
    _, counts = np.unique(x, return_counts=True)
    p = counts / x.size
    return float(np.sum(p * np.log2(1 / p)))
    ### END SOLUTION


def pair_entropy(image: Array) -> float:
    """Return the second-order entropy of a uint8 image, in bits per pixel (not per pair).

    Read the pixels row after row as one sequence. Pair each pixel with the next, and the last
    with the first, so that n pixels give n overlapping pairs.
    Not allowed: scipy.stats.entropy, skimage.measure.shannon_entropy.

    >>> pair_entropy(np.uint8([[0, 9], [0, 9]]))  # (0, 9), (9, 0), (0, 9), (9, 0)
    0.5
    """
    ### BEGIN SOLUTION
    first = image.ravel().astype(int)
    second = np.roll(first, -1)
    return entropy(256 * first + second) / 2  # a number of its own for each pair
    ### END SOLUTION


def differences(image: Array) -> Array:
    """Return each pixel of a 2-D uint8 image minus the pixel on its left.

    The first column has nothing on its left and stays as it is.
    The result has the image's shape and a signed integer type.

    >>> differences(np.uint8([[12, 17, 14], [200, 0, 0]])).tolist()
    [[12, 5, -3], [200, -200, 0]]
    """
    ### BEGIN SOLUTION
    d = image.astype(int)
    d[:, 1:] -= image[:, :-1]
    return d
    ### END SOLUTION


def rle_encode(image: Array) -> bytes:
    """Return the run-length code of a 2-D uint8 image that has at least one pixel.

    Take the rows from the top. Each run of equal pixels becomes two bytes: its length, then its
    value. A run of more than 255 pixels is cut into as many runs of 255 as fit, then the rest, if
    any. END_OF_ROW follows every row, the last one too. END_OF_IMAGE closes the code.

    >>> list(rle_encode(np.uint8([[7, 7, 7, 9], [9, 9, 9, 9]])))
    [3, 7, 1, 9, 0, 0, 4, 9, 0, 0, 0, 1]
    """
    ### BEGIN SOLUTION
    code = bytearray()
    for row in image.tolist():
        for value, run in groupby(row):
            length = len(list(run))
            while length > 0:
                code += bytes([min(length, 255), value])
                length -= 255
        code += END_OF_ROW
    return bytes(code + END_OF_IMAGE)
    ### END SOLUTION


def rle_decode(code: bytes) -> Array:
    """Return the 2-D uint8 image that a valid run-length code describes.

    The format is that of `rle_encode`. Whatever follows END_OF_IMAGE is not part of the image.

    >>> rle_decode(bytes([3, 7, 1, 9, 0, 0, 4, 9, 0, 0, 0, 1])).tolist()
    [[7, 7, 7, 9], [9, 9, 9, 9]]
    """
    ### BEGIN SOLUTION
    rows: list[list[int]] = []
    row: list[int] = []
    for i in range(0, len(code), 2):
        pair = code[i : i + 2]
        if pair == END_OF_IMAGE:
            break
        if pair == END_OF_ROW:
            rows.append(row)
            row = []
        else:
            length, value = pair
            row += [value] * length
    return np.array(rows, dtype=np.uint8)
    ### END SOLUTION
