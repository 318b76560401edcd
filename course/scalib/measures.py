"""The range of a signal, and how far a copy is from it."""

import numpy as np
from numpy.typing import ArrayLike


def signalRange(x: ArrayLike) -> tuple[int, int]:
    """Return the range that the type of `x` stands for.

    An integer type gives (min, max + 1). Floats give (0, 1) if none is negative, else (-1, 1).

    >>> signalRange(np.uint8([3, 9]))
    (0, 256)
    """
    x = np.asarray(x)
    if x.dtype.kind in "iu":
        limits = np.iinfo(x.dtype)
        return int(limits.min), int(limits.max) + 1
    return (-1, 1) if np.any(x < 0) else (0, 1)


def mse(x: ArrayLike, y: ArrayLike) -> float:
    """Return the mean squared error, computed in floats so that integers never wrap."""
    if np.shape(x) != np.shape(y):
        raise ValueError(f"the shapes differ, {np.shape(x)} and {np.shape(y)}: reshape one first")
    error = np.subtract(x, y, dtype=float).ravel()
    if not error.size:
        raise ValueError("the signals are empty")
    return float(np.einsum("i,i", error, error) / error.size)


def snr(x: ArrayLike, y: ArrayLike) -> float:
    """Return the signal-to-noise ratio of the copy `y` of `x`, in dB; inf if they are equal."""
    return _decibels(mse(x, np.zeros(np.shape(x))), mse(x, y))


def psnr(x: ArrayLike, y: ArrayLike, peak: float | None = None) -> float:
    """Return the peak signal-to-noise ratio of the copy `y` of `x`, in dB.

    Unless given, `peak` is the span of the type of `x`: 255 for uint8, 1 for floats in (0, 1).
    """
    if peak is None:
        low, high = signalRange(x)
        peak = high - low - (np.asarray(x).dtype.kind in "iu")
    return _decibels(float(peak) ** 2, mse(x, y))


def _decibels(signal: float, noise: float) -> float:
    with np.errstate(divide="ignore"):
        return float(10 * np.log10(signal / noise)) if noise else np.inf
