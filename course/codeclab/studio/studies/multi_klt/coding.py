"""The thesis's chapters 4 and 5: real files against JPEG, and the four proposed improvements."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import scalib
from codeclab.studio.media.images import Array
from codeclab.studio.studies.multi_klt.pooling import (
    COLUMNS,
    KS,
    PUBLISHED,
    cells,
    pool_note,
    pooled,
    psnr,
)
from codeclab.studio.studies.study import Figure, Table, chart
from refcodecs.common.container import Container
from refcodecs.multi_klt import Design, Variant, decode, gain_at_equal_rate
from refcodecs.multi_klt.coder import write
from refcodecs.multi_klt.exercises import block_vectors
from refcodecs.multi_klt.matrices import write_matrices


class Coder(NamedTuple):
    design: Design | None = Design(7)  # with none, the coder is JPEG
    variant: Variant = Variant()
    toward_zero: bool = False
    choice: str = "error"

    def without_klts(self) -> "Coder":
        """JPEG, with those of this coder's changes that JPEG could make too."""
        steps = "flat" if self.variant.steps == "flat" else "jpeg"
        huffman = "standard" if self.variant.huffman == "standard" else "fitted"
        return Coder(None, Variant(steps=steps, huffman=huffman), self.toward_zero)


# A curve has a row for each quality: its rate in bits a pixel, counted in three ways, and its MSE.
UNSIGNALLED, COUNTED, FILE, MSE = range(4)
Curves = Mapping[Any, Array]  # by a number of KLTs, the name of a trial, or the Coder of a JPEG

JPEG = Coder(None)
JPEG_QUALITIES = (5, 10, 20, 30, 40, 50, 60, 70, 75, 80, 85, 90, 93, 96, 100)
QUALITIES = (20, 30, 40, 50, 60, 70, 80, 90)  # the thesis's
TRIAL_QUALITY, RIVAL_QUALITIES = 75, (50, 65, 75, 85, 91, 96, 100)
LOW, HIGH = 0.09 * 8, 0.27 * 8  # the rates between which the thesis compares
SINGLED_OUT = (
    "baboon",
    "kodim13",
    "kodim09",
    "kodim20",
    "barbara",
    "kodim05",
    "kodim02",
    "kodim21",
)

_BETTER = Design(7, "slant", refits=5)
_LEANER = Variant("separable", "flat", "split", "arithmetic")
TRIALS = {
    "the thesis's coder": Coder(),
    "indices cut toward zero": Coder(toward_zero=True),
    "16 bits an entry": Coder(variant=Variant("precise")),
    "1: a feature for slant": Coder(Design(7, "slant")),
    "1: five refits": Coder(Design(7, refits=5)),
    "2: the DCT's step for DC": Coder(variant=Variant(steps="same-dc")),
    "2: equal steps for the KLTs": Coder(variant=Variant(steps="flat-klt")),
    "2: equal steps for all": Coder(variant=Variant(steps="flat")),
    "2: fitted Huffman tables": Coder(variant=Variant(huffman="fitted")),
    "2: the KLTs' own tables": Coder(variant=Variant(huffman="split")),
    "3: labels in runs": Coder(variant=Variant(signalling="runs")),
    "3: labels in an arithmetic code": Coder(variant=Variant(signalling="arithmetic")),
    "4: separable KLTs": Coder(variant=Variant("separable")),
    "4: one matrix for both ways": Coder(variant=Variant("shared")),
    "1 to 4 together": Coder(_BETTER, _LEANER),
    "5: a choice that counts bits": Coder(choice="cost"),
    "1 to 5 together": Coder(_BETTER, _LEANER, choice="cost"),
    "the same with full KLTs": Coder(_BETTER, replace(_LEANER, matrices="full"), choice="cost"),
}


def measure(image: Array, classes: Callable[[Design], tuple[Array, Array]]) -> dict[Any, Array]:
    """Write a file for each coder and quality, and decode it."""
    vectors = block_vectors(image)

    def curve(coder: Coder, qualities: Sequence[int]) -> Array:
        design, variant, toward_zero, choice = coder
        matrices = write_matrices(*classes(design), design.K, variant.matrices) if design else b""
        points = []
        for quality in qualities:
            parts = write(vectors, quality, matrices, variant, toward_zero, choice)
            code = b"".join(parts)
            file = Container("multi-klt", image.shape, [code], False).to_bytes()
            sizes = np.array([len(parts.indices), len(parts.labels + parts.indices), len(file)])
            points.append([*(8 * sizes / image.size), scalib.mse(image, decode(code, image.shape))])
        return np.array(points)

    rivals = dict.fromkeys(coder.without_klts() for coder in TRIALS.values())
    return {
        JPEG: curve(JPEG, JPEG_QUALITIES),
        **{coder: curve(coder, RIVAL_QUALITIES) for coder in rivals if coder != JPEG},
        **{K: curve(Coder(Design(K)), QUALITIES) for K in KS},
        **{name: curve(coder, [TRIAL_QUALITY]) for name, coder in TRIALS.items()},
    }


def points(curve: Array, rate: int) -> Array:
    return np.column_stack([curve[:, rate], psnr(curve[:, MSE])])


def gains(curves: Curves, key: Any, rate: int, anchor: Coder = JPEG) -> Array:
    return gain_at_equal_rate(points(curves[key], rate), points(curves[anchor], rate))


def peak(curves: Curves, K: int) -> int:
    """Return the place in QUALITIES of the largest gain, counted as the thesis does."""
    return int(np.nan_to_num(gains(curves, K, COUNTED), nan=-np.inf).argmax())


def at_peak(curves: Curves, rate: int, Ks: Sequence[int] = KS) -> list[float]:
    return [gains(curves, K, rate)[peak(curves, K)] for K in Ks]


def findings(measured: Mapping[str, Curves]) -> Iterator[Table | Figure]:
    curves = pooled(measured)
    yield _against_jpeg(curves, pool_note(measured))
    yield from _rates(curves)
    yield _signalling(curves)
    yield from _single_images(measured)
    yield _improvements(curves)


def _against_jpeg(curves: Curves, note: str) -> Table:
    def at_rate(bpp: float) -> list[float]:
        lines = ((curves[K][:, COUNTED], gains(curves, K, COUNTED)) for K in KS)
        return [np.interp(bpp, *line, left=np.nan, right=np.nan) for line in lines]

    def rates(rate: int) -> list[float]:
        return [curves[K][peak(curves, K), rate] for K in KS]

    theirs = PUBLISHED["gain"]
    rows = {
        f"as counted, at {LOW:g} bpp": cells(at_rate(LOW), theirs["low"]),
        f"as counted, at {HIGH:g} bpp": cells(at_rate(HIGH), theirs["high"]),
        "as counted, at the peak": cells(at_peak(curves, COUNTED), theirs["peak"]),
        "the same files, matrices paid for": cells(at_peak(curves, FILE)),
        "bpp there, as counted": cells(rates(COUNTED), [0.08 * p for p in theirs["peak_percent"]]),
        "bpp there, of the file": cells(rates(FILE)),
    }
    note += (
        " The published figures are for all 27. 'As counted' is the thesis's rate: indices and "
        "labels, without the matrices. The file adds 4096 bytes for each KLT, and a header. JPEG "
        "is its scan, under the same header. Both coders round to the nearest. A dash lies "
        "outside the rates that were measured. At low rates we gain more than the thesis, partly "
        "as we round the indices and fix the sign of each KLT's first row."
    )
    return Table("The gain over JPEG (Table 5.1)", "Gain, dB", COLUMNS, rows, note)


def _rates(curves: Curves) -> Iterator[Table | Figure]:
    jpeg = curves[JPEG][[JPEG_QUALITIES.index(quality) for quality in QUALITIES]]
    columns = {"JPEG, bpp": jpeg[:, FILE], "JPEG, dB": psnr(jpeg[:, MSE])}
    lines = {"JPEG": tuple(points(jpeg, FILE).T)}
    for K in (1, 7):
        label, curve = COLUMNS[K - 1], curves[K]
        columns |= {f"{label}, bpp as counted": curve[:, COUNTED], f"file of {K}": curve[:, FILE]}
        columns[f"{label}, dB"] = psnr(curve[:, MSE])
        lines[f"{label}, as counted"] = tuple(points(curve, COUNTED).T)
        lines[f"{label}, the file"] = tuple(points(curve, FILE).T)
    rows = dict(zip(map(str, QUALITIES), np.transpose([*columns.values()]).tolist(), strict=True))
    yield Table("Rate and distortion", "Quality", list(columns), rows)
    yield chart("The curves (Figure 4.2)", lines, "rate (bits per pixel)", "PSNR (dB)")
    for title, rate in {
        "The gain as the thesis counts it (Figure 4.3)": COUNTED,
        "The gain if the labels were free too (Figure 4.6)": UNSIGNALLED,
        "The gain with everything paid for": FILE,
    }.items():
        lines = {COLUMNS[K - 1]: (curves[K][:, rate], gains(curves, K, rate)) for K in KS}
        yield chart(title, lines, "rate (bits per pixel)", "gain over JPEG (dB)")


def _signalling(curves: Curves) -> Table:
    percents = [100 / 8 * (curves[K][0, COUNTED] - curves[K][0, UNSIGNALLED]) for K in KS]
    free, paid = (np.array(at_peak(curves, rate)) for rate in (UNSIGNALLED, COUNTED))
    rows = {
        "labels, % of 8 bpp": cells(percents, PUBLISHED["signalling"]["percent"]),
        "gain with free labels, dB": cells(free),
        "what the labels cost, dB": cells(free - paid),
    }
    note = "At the peak of the gain. A label takes one more bit from 2 KLTs on, and again from 4."
    return Table("The cost of signalling (Table 4.1)", "", COLUMNS, rows, note)


def _single_images(measured: Mapping[str, Curves]) -> Iterator[Table | Figure]:
    yield Table(
        "Each image's peak gain over JPEG (section 4.5)",
        "Gain, dB",
        [*COLUMNS, "1, paid for", "7, paid for"],
        {
            name: at_peak(curves, COUNTED) + at_peak(curves, FILE, (1, 7))
            for name, curves in measured.items()
        },
        "As the thesis counts, and then the same files with their matrices paid for. The thesis "
        "gives only curves. It finds barbara (over 1.6 dB) and kodim05 among the best, and kodim02 "
        "and kodim21 among the worst.",
    )
    names = [name for name in SINGLED_OUT if name in measured] or list(measured)[:8]
    lines = {n: (measured[n][7][:, COUNTED], gains(measured[n], 7, COUNTED)) for n in names}
    title = "Single images, with 7 KLTs (Figures 4.9 to 4.20)"
    yield chart(title, lines, "rate, as the thesis counts it (bits per pixel)", "gain (dB)")


def _improvements(curves: Curves) -> Table:
    def row(name: str) -> list[float]:
        rivals = JPEG, TRIALS[name].without_klts()
        over = [gains(curves, name, rate, rival)[0] for rival in rivals for rate in (COUNTED, FILE)]
        return [*curves[name][0, [COUNTED, FILE]], *over]

    kinds = ("bpp", "gain", "fair gain")
    return Table(
        "The four proposed improvements (section 5.2)",
        "Coder",
        [f"{kind}, {rate}" for kind in kinds for rate in ("as counted", "file")],
        {name: row(name) for name in TRIALS},
        f"Gains over JPEG in dB, with 7 KLTs at quality {TRIAL_QUALITY}. The thesis proposes four "
        "changes and measures none: (1) more specialised KLTs, (2) steps and codes that suit them, "
        "(3) cheaper labels, (4) separable KLTs. It also notes that (5) its choice of a transform "
        "ignores the bits. For a fair gain, JPEG gets the same equal steps, fitted tables or cut "
        "indices.",
    )
