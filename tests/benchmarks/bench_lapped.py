"""The lapped transform and intra prediction.

The 24 Kodak photos in grey. Sizes are those of whole files.
"""

import numpy as np

from codeclab.studio import codec
from codeclab.studio.comparing import bd_rate
from refcodecs.common.codec import step_for
from refcodecs.common.container import Container
from refcodecs.common.levels import encode_levels
from refcodecs.dct import dct, dDCT, iDCT
from refcodecs.lapped import quantise
from refcodecs.zonal import from_blocks, to_blocks
from results_page import record
from scalib import psnr
from support import best_time, kodak, kodak_photo

QUALITIES, JPEG_QUALITIES = (25, 38, 51, 64), (15, 40, 70, 90)
PLAIN = "An 8 x 8 DCT with their quantiser and context coder"


def curve(image, name, qualities=QUALITIES, **options):
    files = [codec(name).encode(image, quality, **options) for quality in qualities]
    return [(len(file), psnr(image, codec(name).decode(file))) for file in files]


def by_plain_dct(image, quality):
    coef, step = dDCT(to_blocks(image - 128.0, 8), dct(8)), step_for(quality)
    levels = quantise(coef.reshape(-1, 64), step).reshape(len(image) // 8, -1, 8, 8)
    decoded = from_blocks(iDCT(levels.reshape(-1, 8, 8) * step, dct(8)), image.shape) + 128
    levels[:, :, 0, 0] = np.diff(levels[:, :, 0, 0], prepend=0)
    file = Container("plain", image.shape, [encode_levels(levels)], False).to_bytes()
    return len(file), psnr(image, decoded.round().clip(0, 255).astype(np.uint8))


def test_against_jpeg():
    """Against JPEG.

    BD-rate by PSNR against our `jpeg` with optimised tables, at its qualities 15, 40, 70 and 90.
    The target for `lapped` and `intra` is a mean of -10 % or less. The first two rows have neither
    overlap nor prediction, and show what a flat step, a dead zone and contexts give by themselves.
    """
    found = {}
    for image in kodak("L"):
        anchor = curve(image, "jpeg", JPEG_QUALITIES, optimise=True)
        for name, points in {
            PLAIN: [by_plain_dct(image, quality) for quality in QUALITIES],
            "`lapped` with `overlap=0`": curve(image, "lapped", overlap=0),
            "`lapped`": curve(image, "lapped"),
            "`intra`": curve(image, "intra"),
        }.items():
            found.setdefault(name, []).append(bd_rate(points, anchor))
    for name, rates in found.items():
        record(
            "lapped/jpeg",
            {
                "Codec": name,
                "Mean BD-rate, %": f"{np.mean(rates):.1f}",
                "Worst photo": f"{max(rates):.1f}",
                "Best photo": f"{min(rates):.1f}",
            },
        )
    assert max(np.mean(found["`lapped`"]), np.mean(found["`intra`"])) <= -10


def test_speed():
    """Speed.

    Warm, on one thread, for kodim23 at quality 50. Each way should take under a second.
    """
    image = kodak_photo("kodim23", "L")
    for name in ("lapped", "intra"):
        coder = codec(name)
        file = coder.encode(image, 50)
        encoding = best_time(lambda coder=coder: coder.encode(image, 50), 3)
        decoding = best_time(lambda coder=coder, file=file: coder.decode(file), 3)
        record(
            "lapped/speed",
            {
                "Codec": name,
                "Encoding, ms": f"{1000 * encoding:.0f}",
                "Decoding, ms": f"{1000 * decoding:.0f}",
            },
        )
        assert max(encoding, decoding) < 1
