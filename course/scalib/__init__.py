"""The library that students are given: quantisers, a fixed-length coder, blocks and measures.

The names are those of the lab sheet, so scripts written for its course run unchanged.
"""

from scalib.blocks import composeImage, partitionImage, zigzag, zigzagIdx
from scalib.coder import FixedLengthCoder
from scalib.measures import mse, psnr, signalRange, snr
from scalib.quantisers import OptimalSQ, OptimalVQ, UniformSQ
from scalib.transform import dct, dDCT, iDCT

__all__ = [
    "FixedLengthCoder",
    "OptimalSQ",
    "OptimalVQ",
    "UniformSQ",
    "composeImage",
    "dDCT",
    "dct",
    "iDCT",
    "mse",
    "partitionImage",
    "psnr",
    "signalRange",
    "snr",
    "zigzag",
    "zigzagIdx",
]
