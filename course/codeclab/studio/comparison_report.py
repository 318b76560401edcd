"""`codeclab compare`: curves, crops at equal size and a CSV, for several codecs and images."""

import csv
import io
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, fields
from functools import cache
from pathlib import Path

import numpy as np
from skimage.metrics import structural_similarity

import scalib
from codeclab import files, pages
from codeclab.studio.codecs import CheckedCodec
from codeclab.studio.comparing import Point, point, qualities_of
from codeclab.studio.media.images import Array, read_image
from codeclab.studio.plots import figures

SSIM_WINDOW = 7  # scikit-image's default


@dataclass(frozen=True)
class Measurement:
    image: str
    codec: str
    quality: int | None  # None for a codec that is always lossless
    bytes: int
    bpp: float
    psnr: float
    ssim: float | None  # None for an image smaller than the window


def measure(name: str, image: Array, coded: Point) -> Measurement:
    ssim = None
    if min(image.shape[:2]) >= SSIM_WINDOW:
        channels = 2 if image.ndim == 3 else None
        ssim = float(structural_similarity(image, coded.decoded, channel_axis=channels))
    psnr = scalib.psnr(image, coded.decoded)
    return Measurement(name, coded.codec, coded.quality, coded.size, coded.bpp, psnr, ssim)


def at_rate(image: Array, coder: str | CheckedCodec, bpp: float) -> Point:
    """Return the highest quality whose file fits the rate; the lowest if none does."""
    coded = cache(lambda quality: point(image, coder, quality))
    return coded(max(1, bisect_right(range(1, 101), bpp, key=lambda quality: coded(quality).bpp)))


def compare(
    paths: Sequence[Path],
    coders: Sequence[str | CheckedCodec],
    out: Path,
    *,
    colour: bool,
    rate: float,
    on_progress: Callable[[int, int], None],
) -> Path:
    """Write `compare.csv` and `index.html` into a folder, and return the page."""
    for path in paths:
        read_image(path)  # a bad file should stop us now, not after ten good ones
    out.mkdir(parents=True, exist_ok=True)
    rows: list[Measurement] = []
    sections: list[dict[str, object]] = []
    for n, path in enumerate(paths):
        image, start = read_image(path, grey=not colour), len(rows)
        crops, exact = {"original": image}, {}
        for k, coder in enumerate(coders):
            on_progress(n * len(coders) + k, len(paths) * len(coders))
            if not qualities_of(coder):
                rows.append(measure(str(path), image, point(image, coder, None)))
                exact[rows[-1].codec] = rows[-1].bpp
                continue
            rows += [measure(str(path), image, point(image, coder, q)) for q in qualities_of(coder)]
            fit = at_rate(image, coder, rate)
            psnr = scalib.psnr(image, fit.decoded)
            crops[f"{fit.codec}\n{fit.bpp:.2f} bpp, {psnr:.1f} dB"] = fit.decoded
        picture = io.BytesIO()
        figures.show(crops, crop=128, to=picture)
        sections.append({"title": path.name, "curves": _curves(rows[start:]), "crops": picture})
        sections[-1]["lossless"] = exact
    if len(paths) > 1:
        sections.insert(0, {"title": "Mean of all images", "curves": _curves(rows), "crops": None})
    files.write(out / "compare.csv", _sheet(rows))
    page = pages.render("compare.html", sections=sections, colour=colour, rate=rate)
    files.write(out / "index.html", page)
    return out / "index.html"


def _curves(rows: list[Measurement]) -> dict[str, io.BytesIO]:
    """Plot each measure against the rate. Points of one codec and quality are averaged."""
    pictures = {}
    for label, attribute in {"PSNR (dB)": "psnr", "SSIM": "ssim"}.items():
        points: dict[str, dict[int, list[tuple[float, float]]]] = defaultdict(dict)
        for row in rows:
            if row.quality is not None and (value := getattr(row, attribute)) is not None:
                points[row.codec].setdefault(row.quality, []).append((row.bpp, value))
        lines = {
            codec: tuple(np.transpose([np.mean(group, axis=0) for group in by_quality.values()]))
            for codec, by_quality in points.items()
        }
        if lines:
            pictures[label] = io.BytesIO()
            figures.curves(lines, "rate (bits per pixel)", label, to=pictures[label])
    return pictures


def _sheet(rows: list[Measurement]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(field.name for field in fields(Measurement))
    for row in rows:
        name, *values = astuple(row)
        numbers = [f"{value:.4f}" if isinstance(value, float) else value for value in values]
        writer.writerow([files.as_text_cell(name), *numbers])
    return text.getvalue()
