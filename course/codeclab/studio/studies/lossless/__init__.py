"""The lossless thesis: every coder on every image, and then its tables and its claims."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from codeclab.studio.media.images import Array
from codeclab.studio.plots.figures import show
from codeclab.studio.studies.lossless import published
from codeclab.studio.studies.lossless.coders import (
    STANDARDS,
    TRANSFORMED,
    VARIANTS,
    Result,
    run_standards,
    run_variant,
)
from codeclab.studio.studies.lossless.kinds import stand_ins
from codeclab.studio.studies.study import Bench, Cell, Figure, Study, Table, picture
from refcodecs.colour import plane_entropies
from refcodecs.segmentation import Scheme, regions, sign_test, split_colour
from refcodecs.segmentation.decorrelator import decorrelate

Results = Mapping[str, Mapping[str, Result]]  # by image, and then by coder

GROWTHS = {
    "4 neighbours": Scheme(),
    "8 neighbours": Scheme(neighbours=8),
    "variable bits": Scheme(variable=True),
}
# A table's title: its coders, and what to know about it.
RATE_TABLES = {
    "The colour transform (Table 7-4)": (
        ["RGB", "average", "sign plane", "signed"],
        "MED with average contexts. 'average' halves Is and Qs, with their low bits in an extra "
        "plane. 'sign plane' is what the thesis's text describes. 'signed' keeps all 9 bits.",
    ),
    "Growing regions (Tables 7-5, 7-7 and 7-9)": (
        ["SLIC", "SLCIC", "8 neighbours", "arithmetic", "variable bits"],
        "The first three end in JBIG, and SLIC takes R, G and B apart. The thesis gives neither "
        "its JBIG settings nor its adaptive model; ours are those of `jbig` and of the lab. For "
        "Loros it prints one figure for both 4 and 8 neighbours, so one may be a slip.",
    ),
    "Growing and MED (Tables 7-12, 7-15 and 7-19)": (
        ["MED before", "MED after", "MED after, contexts", "MED alone"],
        "All end in the arithmetic coder. The thesis's run of MED before growing never finished.",
    ),
    "Contexts (Table 7-17)": (
        ["MED alone", "average", "final", "magnitude, signed"],
        "'final' has the gradient rule. The last column is ours: contexts from the errors' "
        "magnitudes, and Is and Qs with all 9 bits.",
    ),
    "Against the standards (Table 7-20)": (
        ["final", "SLCIC", "JPEG-LS", "JBIG", "JPEG-LS" + TRANSFORMED],
        "JPEG-LS and JBIG take R, G and B apart, as in the thesis. In the last column JPEG-LS gets "
        "a colour transform too: R - G, G and B - G, modulo 256.",
    ),
}
CLAIMS = [
    ("SLCIC", "8 neighbours"),
    ("SLCIC", "arithmetic"),
    ("arithmetic", "variable bits"),
    ("MED alone", "arithmetic"),
    ("average", "MED alone"),
    ("final", "average"),
    ("final", "SLCIC"),
    ("final", "JPEG-LS"),
    ("final", "JPEG-LS" + TRANSFORMED),
]
BY_KIND = ["SLCIC", "8 neighbours", "arithmetic", "MED after", "final", "JPEG-LS", "JBIG"]


def run(bench: Bench) -> Iterator[Table | Figure]:
    images = {
        name: np.dstack([im] * 3) if im.ndim == 2 else im for name, im in bench.images.items()
    }
    first, photo = next(iter(images.items()))
    others = stand_ins(photo)
    bench.plan((len(images) + len(others)) * len(VARIANTS) + len(images))
    for variant in VARIANTS:  # so that no time of compiling is counted
        run_variant(variant, photo[:2, :2])
    results, by_kind = _measure(bench, images), _measure(bench, others)

    yield _entropies(images)
    for title, (coders, note) in RATE_TABLES.items():
        rows = _rates(results, coders)
        rows["mean"] = [Cell(_mean(results, coder)) for coder in coders]
        yield Table(title, "Image", coders, rows, f"Bits per pixel, of whole files. {note}")
    yield _region_counts(bench, images)
    yield _pictures(first, photo)
    yield _streams(first, results[first])
    yield _both_rates(results)
    yield _kinds(by_kind)
    yield _standards(results)
    yield _claims(results)
    yield _times(first, results[first])


def _measure(bench: Bench, images: Mapping[str, Array]) -> Results:
    return {
        name: {variant: run_variant(variant, image) for variant in bench.each(VARIANTS)}
        | run_standards(image)
        for name, image in images.items()
    }


def _mean(results: Results, coder: str) -> float:
    return float(np.mean([found[coder].bpp for found in results.values()]))


def _rates(results: Results, coders: Sequence[str]) -> dict[str, list[Cell]]:
    return {
        name: [Cell(found[coder].bpp, published.RATES.get((coder, name))) for coder in coders]
        for name, found in results.items()
    }


def _beside(ours: Sequence[float], theirs: Sequence[float] | None) -> list[Cell]:
    return list(map(Cell, ours, theirs) if theirs else map(Cell, ours))


def _entropies(images: Mapping[str, Array]) -> Table:
    rows = {
        name: _beside(
            plane_entropies(np.dstack([image, split_colour(image)[0]])),
            published.ENTROPIES.get(name),
        )
        for name, image in images.items()
    }
    note = "Bits per sample, with Is and Qs halved. A grey image is taken as R = G = B throughout."
    columns = ["R", "G", "B", "Ys", "Is", "Qs"]
    return Table("Entropies (Tables 6-2 and 6-3)", "Image", columns, rows, note, digits=1)


def _region_counts(bench: Bench, images: Mapping[str, Array]) -> Table:
    rows = {}
    for name, image in bench.each(images.items()):
        counts = [regions(image, scheme).max() + 1 for scheme in GROWTHS.values()]
        rows[name] = _beside(counts, published.REGIONS.get(name))
    note = "With error bits from the entropy hardly a pixel is refused, so growing is just DPCM."
    return Table("Regions (Tables 7-6 and 7-10)", "Image", list(GROWTHS), rows, note, digits=0)


def _pictures(name: str, image: Array) -> Figure:
    pictures = {name: image}
    for title in ("4 neighbours", "variable bits"):
        labels = regions(image, GROWTHS[title])
        paints = np.random.default_rng(0).integers(40, 256, (labels.max() + 1, 3))
        pictures[f"regions, {title}: {len(paints):,}"] = paints[labels]
    planes = np.ascontiguousarray(np.moveaxis(split_colour(image)[0], 2, 0), np.int32)
    for title, plane in zip(["Ys", "Is", "Qs"], planes, strict=True):
        errors = decorrelate(plane, 8)
        cost = np.log2(errors.size / np.bincount(errors.ravel())[errors])
        pictures[f"{title}: {cost.mean():.2f} bits a pixel"] = cost * 25.5
    note = "Below: the ideal cost of each of MED's errors, from black for 0 bits to white for 10."
    return picture("The regions, and where the bits go", show, pictures, width=320, note=note)


def _streams(name: str, found: Mapping[str, Result]) -> Table:
    rows: dict[str, list[float | None]] = {}
    for variant in ("SLCIC", "8 neighbours", "arithmetic", "variable bits", "MED after", "final"):
        extra, *growth, Y, I, Q = found[variant].streams
        rows[variant] = [Y, I, Q, extra, *growth] if growth else [Y, I, Q, extra, None, None]
    columns = ["Ys", "Is", "Qs", "extra plane", "seeds", "index"]
    return Table("Where the bits go", "Coder", columns, rows, f"Bits per pixel, in {name}.")


def _both_rates(results: Results) -> Table:
    names = [name for name in results if name in published.IMAGES] or list(results)[:4]
    rows = {
        variant: [
            Cell(rate, published.RATES.get((variant, name)))
            for name in names
            for rate in (sum(results[name][variant].streams), results[name][variant].bpp)
        ]
        for variant in VARIANTS
    }
    columns = [f"{name}, {count}" for name in names for count in ("streams", "file")]
    note = (
        "The thesis counts every stream that a decoder needs, so it leaves nothing out. Our files "
        "add only their settings, the streams' lengths and the container."
    )
    return Table("Rates as the thesis counts them, and as files", "Coder", columns, rows, note, 3)


def _kinds(results: Results) -> Table:
    rows = _rates(results, BY_KIND)
    for kind in published.KINDS:
        rows[kind] = [Cell(None, published.RATES[coder, kind]) for coder in BY_KIND]
    note = (
        "Bits per pixel. The thesis's burns and fractals are not public, so compare the order of "
        "the coders, not the figures. Our medical images come with scikit-image. The last of our "
        "rows went through JPEG at quality 75 first, as a camera's pictures do."
    )
    return Table("Photos against medical and synthetic images", "Image", BY_KIND, rows, note)


def _standards(results: Results) -> Table:
    coders = [*VARIANTS, *(name + suffix for name in STANDARDS for suffix in ("", TRANSFORMED))]
    best = _mean(results, "JPEG-LS" + TRANSFORMED)
    rows = {
        c: [Cell(_mean(results, c)), Cell(100 * (_mean(results, c) / best - 1), digits=1)]
        for c in coders
    }
    note = (
        f"The mean over all {len(results)} images, of whole files. Every variant was decoded, and "
        "gave every image back exactly. '+ colour' is R - G, G and B - G, modulo 256."
    )
    columns = ["bits per pixel", "% over JPEG-LS + colour"]
    return Table("Every variant beside the standards", "Coder", columns, rows, note)


def _claims(results: Results) -> Table:
    rows = {}
    for pair in CLAIMS:
        first, second = (np.array([found[c].bpp for found in results.values()]) for c in pair)
        wins, losses, p = sign_test(first, second)
        counts = [Cell(wins, digits=0), Cell(losses, digits=0)]
        rows[" beats ".join(pair)] = [Cell(np.mean(second - first)), *counts, Cell(p)]
    note = "The sign test, on these images. The last claim is the one before it, made fair."
    return Table("The claims", "Claim", ["mean gain, bpp", "wins", "losses", "p"], rows, note, 3)


def _times(name: str, found: Mapping[str, Result]) -> Table:
    theirs = published.SECONDS if name == "Alemania" else {}
    rows = {variant: _beside(found[variant].seconds, theirs.get(variant)) for variant in VARIANTS}
    note = f"Seconds of processor time, for {name}. The thesis's are from another, older machine."
    return Table("Times (Tables 7-8 to 7-18)", "Coder", ["encode", "decode"], rows, note)


STUDY = Study(
    "Lossless colour coding, by regions and by prediction",
    "a thesis on the lossless coding of colour images; our copy has no title page.",
    run,
    images=published.IMAGES,
    grey=False,
    bundled=("astronaut", "coffee", "chelsea"),
)
