"""Rate against distortion, for our codecs and for Pillow's. Sizes are those of whole files."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

import scalib
from codeclab.studio.codecs import CheckedCodec, codec
from codeclab.studio.media.images import Array, through_pillow
from codeclab.studio.plots.figures import Target, curves

Curve = Iterable[Sequence[float]]  # (rate, PSNR or another quality) at each point

PEERS = {"JPEG": (3, 10, 25, 50, 75, 90, 95), "WebP": (0, 10, 25, 50, 75, 90, 95)}


@dataclass(frozen=True)
class Point:
    codec: str
    quality: int | None  # None: lossless
    size: int  # of the file, in bytes
    decoded: Array

    @property
    def bpp(self) -> float:
        return float(8 * self.size / (self.decoded.shape[0] * self.decoded.shape[1]))


def point(image: Array, coder: str | CheckedCodec, quality: int | None) -> Point:
    """Code an image, with a codec or by the name of one, and decode the file."""
    if isinstance(coder, str) and coder in PEERS:
        return Point(coder, quality, *through_pillow(image, coder, quality or 0))
    ours = codec(coder) if isinstance(coder, str) else coder
    file = ours.encode(image, quality)
    return Point(ours.label, quality, len(file), ours.decode(file))


def qualities_of(coder: str | CheckedCodec) -> Sequence[int]:
    if isinstance(coder, str):
        return PEERS.get(coder) or codec(coder).traits.qualities
    return coder.traits.qualities


def sweep(
    image: Array, coder: str | CheckedCodec, qualities: Iterable[int] = ()
) -> Iterator[Point]:
    return (point(image, coder, quality) for quality in qualities or qualities_of(coder))


def bd_rate(curve: Curve, anchor: Curve) -> float:
    """Return by how many per cent more bytes a codec needs than the anchor at equal quality.

    This is Bjøntegaard's measure: the mean gap in log rate over the qualities that both reach, with
    a piecewise cubic through each curve's (rate, quality) points. NaN means that they share none.
    """
    from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

    fits = []
    for points in (curve, anchor):
        rates, qualities = np.transpose(list(points))
        rates, qualities = rates[np.isfinite(qualities)], qualities[np.isfinite(qualities)]
        qualities, first = np.unique(qualities, return_index=True)
        if len(qualities) < 2:
            return float("nan")
        fits.append(PchipInterpolator(qualities, np.log(rates[first])))
    low, high = max(fit.x[0] for fit in fits), min(fit.x[-1] for fit in fits)
    if low >= high:
        return float("nan")
    gap = (fits[0].integrate(low, high) - fits[1].integrate(low, high)) / (high - low)
    return float(100 * np.expm1(gap))


def rate_distortion(
    image: Array,
    coders: Iterable[str | CheckedCodec],
    qualities: Sequence[int] = (),
    *,
    to: Target = None,
) -> None:
    """Plot PSNR against bits per pixel. `qualities` thins out the curves of a student's codecs."""
    lines = {}
    for coder in coders:
        points = list(sweep(image, coder, () if isinstance(coder, str) else qualities))
        lines[points[0].codec] = (
            [p.bpp for p in points],
            [scalib.psnr(image, p.decoded) for p in points],
        )
    curves(lines, "rate, from the size of the file (bits per pixel)", "PSNR (dB)", to=to)
