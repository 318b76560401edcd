"""The orthonormal DCT-II. SciPy is imported on first use, as it takes 0.2 s."""

import numpy as np
from numpy.typing import ArrayLike

from scalib._arguments import Array, whole


def dct(N: int) -> Array:
    """Return the N x N transform matrix, with one basis vector in each row."""
    import scipy.fft

    return scipy.fft.dct(np.eye(whole("N", N)), axis=0, norm="ortho")


def dDCT(data: ArrayLike, C: ArrayLike | None = None) -> Array:
    """Transform a block by the matrix `C`, or by the DCT of the block's own size.

    A vector is transformed in one dimension, and a stack of blocks block by block.
    """
    block = np.asarray(data, dtype=float)
    if C is None:
        import scipy.fft

        return scipy.fft.dctn(block, axes=range(block.ndim)[-2:], norm="ortho")
    return _along_each_axis(np.asarray(C), block)


def iDCT(coef: ArrayLike, C: ArrayLike | None = None) -> Array:
    """Undo `dDCT`."""
    block = np.asarray(coef, dtype=float)
    if C is None:
        import scipy.fft

        return scipy.fft.idctn(block, axes=range(block.ndim)[-2:], norm="ortho")
    return _along_each_axis(np.transpose(C), block)


def _along_each_axis(matrix: Array, block: Array) -> Array:
    for axis in range(block.ndim)[-2:]:
        if block.shape[axis] != matrix.shape[1]:
            raise ValueError(f"a matrix of shape {matrix.shape} does not fit data of {block.shape}")
        block = np.moveaxis(np.tensordot(matrix, block, (1, axis)), 0, axis)
    return block
