"""A whole-image DCT codec, and three ways to choose which coefficients get the bits."""

import numpy as np

from refcodecs.common.types import Array, Shape
from refcodecs.dct import dct, dDCT, iDCT
from refcodecs.pcm import Bits, Range, cell_centre, cell_index, check_quantiser, from_bits, to_bits

Blocks = Array  # a stack of N x N blocks, of shape (count, N, N)


def to_blocks(image: Array, N: int) -> Blocks:
    """Cut a 2-D image into N x N blocks, in reading order: an array of shape (count, N, N).

    First repeat the last row and the last column until N divides both sides, and no further.
    Not allowed: scalib.blocks.

    >>> to_blocks(np.array([[1, 2, 3], [4, 5, 6]]), 2).tolist()
    [[[1, 2], [4, 5]], [[3, 3], [6, 6]]]
    """
    ### BEGIN SOLUTION
    rows, columns = image.shape
    padded = np.pad(image, [(0, -rows % N), (0, -columns % N)], mode="edge")
    grid = padded.reshape(len(padded) // N, N, -1, N)  # block row, y, block column, x
    return grid.swapaxes(1, 2).reshape(-1, N, N)
    ### END SOLUTION


def from_blocks(blocks: Blocks, imageShape: Shape) -> Array:
    """Undo `to_blocks`: join the blocks into an image of shape `imageShape`, without the padding.

    Not allowed: scalib.blocks.

    >>> from_blocks(np.array([[[1, 2], [4, 5]], [[3, 3], [6, 6]]]), (2, 3)).tolist()
    [[1, 2, 3], [4, 5, 6]]
    """
    ### BEGIN SOLUTION
    rows, columns = imageShape
    N = blocks.shape[1]
    down = (rows + N - 1) // N
    grid = blocks.reshape(down, -1, N, N).swapaxes(1, 2)  # block row, y, block column, x
    return grid.reshape(down * N, -1)[:rows, :columns]
    ### END SOLUTION


def keep_zone(image: Array, mask: Array) -> Array:
    """Return the image rebuilt from only those DCT coefficients of each block that `mask` keeps.

    `mask` is an N x N array of booleans, True to keep. Blocks are those of `to_blocks`.
    The result has the image's shape and holds floats, neither rounded nor clipped.

    >>> only_dc = np.array([[True, False], [False, False]])
    >>> keep_zone(np.array([[1, 2, 9], [4, 5, 9]]), only_dc).round(4).tolist()
    [[3.0, 3.0, 9.0], [3.0, 3.0, 9.0]]
    """
    ### BEGIN SOLUTION
    N = len(mask)
    C = dct(N)
    coef = dDCT(to_blocks(image, N), C)
    return from_blocks(iDCT(coef * mask, C), image.shape)
    ### END SOLUTION


def check_settings(imageShape: Shape, dataRange: Range, N: int, Nsel: int, b: int) -> None:
    """Refuse settings that describe no zonal codec."""
    check_quantiser(dataRange, b)
    if len(imageShape) != 2 or 0 in imageShape:
        raise ValueError(f"the image must be grey and have pixels, not the shape {imageShape}")
    if not 1 <= Nsel <= N:
        raise ValueError(f"Nsel must be from 1 to N = {N}, not {Nsel}")


def encoderDCT(data: Array, dataRange: Range, N: int, Nsel: int, b: int) -> Bits:
    """Return `b` bits for each of the Nsel x Nsel lowest DCT coefficients of each N x N block.

    `data` is a 2-D image of any size and any integer or float type. `dataRange` is the range of
    its samples, such as (0, 255), (0, 256), (0, 1) or (-0.5, 0.5); not that of the coefficients.
    1 <= Nsel <= N and 1 <= b <= 16. The code is a flat array of exactly blocks * Nsel**2 * b bits.

    The rest is your choice, and is judged together with `decoderDCT`: the values that pad the
    bottom and the right, the order of the bits, and the uniform quantiser. Its levels are its
    cells' centres. Its range must hold every coefficient that such samples can give, and be no
    wider than -N * A to N * A, where A = max(|xMin|, |xMax|, xMax - xMin).

    >>> encoderDCT(np.zeros((8, 9)), (0, 255), N=8, Nsel=4, b=5).shape  # 2 * 16 * 5 bits
    (160,)
    """
    check_settings(data.shape, dataRange, N, Nsel, b)
    ### BEGIN SOLUTION
    xMin, xMax = map(float, dataRange)
    middle, reach = (xMin + xMax) / 2, N * (xMax - xMin) / 2
    C = dct(N)[:Nsel]  # with only these rows, only the zone is computed
    code = []
    for top in range(0, len(data), N):  # one row of blocks stays in the processor's cache
        coef = dDCT(to_blocks(data[top : top + N], N) - middle, C)
        ids = cell_index(coef, (-reach, reach), 2**b - 1)  # midtread, so that 0 stays 0
        code.append(to_bits(ids, b))
    return np.concatenate(code)
    ### END SOLUTION


def decoderDCT(code: Bits, dataRange: Range, N: int, Nsel: int, imageShape: Shape, b: int) -> Array:
    """Return the image, of shape `imageShape`, that a code from your `encoderDCT` stands for.

    Dropped coefficients count as 0. The result holds unrounded floats, and may be clipped to
    `dataRange`. The decoder knows only its arguments: it runs apart from the encoder.

    >>> code = encoderDCT(np.full((3, 5), 200), (0, 255), N=4, Nsel=2, b=12)
    >>> decoderDCT(code, (0, 255), 4, 2, (3, 5), 12).round()[0].tolist()
    [200.0, 200.0, 200.0, 200.0, 200.0]
    """
    check_settings(imageShape, dataRange, N, Nsel, b)
    ### BEGIN SOLUTION
    xMin, xMax = map(float, dataRange)
    middle, reach = (xMin + xMax) / 2, N * (xMax - xMin) / 2
    C = dct(N)[:Nsel]
    ids = from_bits(code, b).reshape(-1, Nsel, Nsel)
    coef = cell_centre(ids, (-reach, reach), 2**b - 1)
    data = from_blocks(iDCT(coef, C), imageShape) + middle
    return np.clip(data, xMin, xMax)
    ### END SOLUTION


def coefficient_variances(image: Array, N: int) -> Array:
    """Return an N x N array: the variance of each DCT coefficient over the image's blocks.

    Blocks are those of `to_blocks`. Divide by the number of blocks, not by one fewer.

    >>> coefficient_variances(np.array([[1, 1, 4, 4], [1, 1, 4, 4]]), 2).round(4).tolist()
    [[9.0, 0.0], [0.0, 0.0]]
    """
    ### BEGIN SOLUTION
    coef = dDCT(to_blocks(image, N), dct(N))
    variances: Array = coef.var(axis=0)
    return variances
    ### END SOLUTION


def allocate_bits(variances: Array, total: int) -> Array:
    """Share out `total` bits so that the sum of variance / 4**bits is as small as it can be.

    `variances` is a float array of any shape, none negative. The result has that shape and holds
    integers, none negative, that add up to `total` (which may be 0). Any best allocation will do.

    >>> allocate_bits(np.array([100.0, 10.0, 1.0]), 4).tolist()
    [3, 1, 0]
    """
    ### BEGIN SOLUTION
    bits = np.zeros(variances.shape, dtype=int)
    for _ in range(total):
        error = variances * 0.25**bits
        bits.flat[np.argmax(error)] += 1
    return bits
    ### END SOLUTION


def keep_largest(image: Array, N: int, k: int) -> Array:
    """Return the image rebuilt from the `k` DCT coefficients of largest magnitude in each block.

    0 <= k <= N * N, and ties may go either way. Blocks are those of `to_blocks`.
    The result has the image's shape and holds floats, neither rounded nor clipped.

    >>> keep_largest(np.array([[9, -7], [-7, 9]]), N=2, k=1).round(4).tolist()
    [[8.0, -8.0], [-8.0, 8.0]]
    """
    ### BEGIN SOLUTION
    C = dct(N)
    coef = dDCT(to_blocks(image, N), C).reshape(-1, N * N)
    largest_first = np.argsort(-np.abs(coef), axis=1)
    np.put_along_axis(coef, largest_first[:, k:], 0, axis=1)
    return from_blocks(iDCT(coef.reshape(-1, N, N), C), image.shape)
    ### END SOLUTION
