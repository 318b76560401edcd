"""The KLT codec.

On grey Kodak photos.
"""

import numpy as np
import pytest

import scalib
from codeclab.studio import codec
from codeclab.studio.comparing import sweep
from refcodecs.common.codec import step_for
from refcodecs.common.container import Container
from refcodecs.klt import klt_decode, klt_encode
from results_page import record
from support import best_time, kodak_photo, peak_memory

KINDS = {"separable": (False, 128), "full": (True, 4096)}  # (full, the matrix's bytes)


def costs(image, full):
    """Nanoseconds and bytes for each pixel, of the encoder and of the decoder."""
    code = klt_encode(image, 10.0, full)
    jobs = lambda: klt_encode(image, 10.0, full), lambda: klt_decode(code, image.shape)
    return np.array([[1e9 * best_time(job, 3), peak_memory(job)] for job in jobs]) / image.size


@pytest.mark.parametrize("kind", KINDS)
def test_cost_per_pixel_is_flat(kind):
    """At ten times the input."""
    image = kodak_photo("kodim23", "L")
    small, large = (costs(np.tile(image, (times, 1)), KINDS[kind][0]) for times in (1, 10))
    for job, once, tenfold in zip(("encode", "decode"), small, large, strict=True):
        record(
            "klt/scaling",
            {
                "Job": f"{kind} {job}",
                "ns a pixel, 1x": f"{once[0]:.0f}",
                "ns a pixel, 10x": f"{tenfold[0]:.0f}",
                "Memory a pixel, 1x": f"{once[1]:.1f}",
                "Memory a pixel, 10x": f"{tenfold[1]:.1f}",
            },
        )
    assert np.all(large <= small * [1.5, 1.1])


@pytest.mark.parametrize("name", ["kodim01", "kodim05", "kodim19", "kodim23"])
def test_rate_distortion_beside_the_dct(name):
    """Beside the DCT.

    PSNR less that of the codec `arithmetic` at equal size, with the matrix free and paid for.
    """
    image = kodak_photo(name, "L")
    curve = list(sweep(image, codec("arithmetic"), range(10, 80, 4)))
    sizes, psnrs = [p.size for p in curve], [scalib.psnr(image, p.decoded) for p in curve]
    for kind, (full, matrix_bytes) in KINDS.items():
        for quality in (25, 40, 55):
            code = klt_encode(image, step_for(quality), full)
            size = len(Container("klt", image.shape, [code], False, False).to_bytes())
            assert sizes[0] <= size - matrix_bytes < size <= sizes[-1]
            psnr = scalib.psnr(image, klt_decode(code, image.shape))
            free, paid = psnr - np.interp([size - matrix_bytes, size], sizes, psnrs)
            record(
                "klt/photos",
                {
                    "Photo, kind and quality": f"{name}, {kind}, {quality}",
                    "bpp": f"{8 * size / image.size:.2f}",
                    "PSNR, dB": f"{psnr:.2f}",
                    "Gain with the matrix free, dB": f"{free:+.2f}",
                    "Paid for, dB": f"{paid:+.2f}",
                },
            )
            assert full or paid > -0.5
