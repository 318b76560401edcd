"""The zonal DCT codec.

A bundled photo, tiled to each size, in 8 x 8 blocks with 8 bits a coefficient.
"""

import numpy as np
import pytest
import scipy.fft

from codeclab.studio import photo
from refcodecs.zonal import encoderDCT
from results_page import record
from support import best_time, peak_memory

SHAPES = [(512, 768), (1536, 2048), (3000, 4000)]


def by_scipy(image, Nsel, b):
    """The same code from `scipy.fft.dctn`, with whole-array quantising and `np.unpackbits`."""
    blocks = (image - 127.5).reshape(len(image) // 8, 8, -1, 8).swapaxes(1, 2)
    coef = scipy.fft.dctn(blocks, axes=(2, 3), norm="ortho", overwrite_x=True)[..., :Nsel, :Nsel]
    ids = np.clip(np.floor((coef + 1020) / (2040 / (2**b - 1))), 0, 2**b - 2)
    return np.unpackbits(ids.astype(np.uint8).ravel()).reshape(-1, 8)[:, -b:].ravel()


def costs(shape, Nsel):
    image = np.tile(photo(), (6, 8))[: shape[0], : shape[1]].copy()
    code = encoderDCT(image, (0, 255), 8, Nsel, 8)
    memory = peak_memory(lambda: encoderDCT(image, (0, 255), 8, Nsel, 8))
    assert np.mean(code != by_scipy(image, Nsel, 8)) < 1e-3  # ties on a threshold may differ
    ours = best_time(lambda: encoderDCT(image, (0, 255), 8, Nsel, 8), 9)
    theirs = best_time(lambda: by_scipy(image, Nsel, 8), 9)
    record(
        "zonal/speed",
        {
            "Case": f"Nsel {Nsel}, {image.size / 1e6:.1f} MP",
            "ns a pixel": f"{1e9 * ours / image.size:.1f}",
            "Memory a pixel": f"{memory / image.size:.1f}",
            "Ratio": f"{ours / theirs:.2f}",
        },
    )
    return ours / theirs, ours / image.size, memory / image.size


@pytest.mark.parametrize("Nsel", [4, 8])
def test_the_encoder_against_scipy(Nsel):
    """`encoderDCT` beside SciPy.

    The peer is `scipy.fft.dctn` with the same quantising and bit packing.
    """
    ratios, times, memories = zip(*(costs(shape, Nsel) for shape in SHAPES), strict=True)
    assert max(ratios) <= 2
    assert max(times) <= 1.25 * times[0] and max(memories) <= 1.25 * memories[0]
