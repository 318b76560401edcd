"""The thesis's chapter 3: transforms are judged by the picture that 28 coefficients give."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from codeclab.studio.media.images import Array
from codeclab.studio.studies.multi_klt.pooling import (
    COLUMNS,
    KS,
    PUBLISHED,
    cells,
    pool_note,
    pool_of,
    pooled,
    psnr,
)
from codeclab.studio.studies.study import Cell, Figure, Table, chart
from refcodecs.multi_klt import Design, band_features, class_klts
from refcodecs.multi_klt.design import best_truncated, outliers, truncated

Measured = Mapping[str, Mapping[str, Array]]  # by image, then by experiment: an MSE for each K

PERCENTS = (5, 10, 15, 20, 25, 30, 35, 40, 60, 80, 100)  # of the sweep
FEW_STARTS = 3  # where all the blocks are clustered; the thesis's 20 would double the study's time
EXPERIMENTS = {  # on all the blocks
    "random_fixed": "random classes",
    "energy_fixed": "classes by energy",
    "random": "random, reassigned",
    "energy": "energy, reassigned",
    "weights": "weights, reassigned",
}


def measure(vectors: Array, classes: Callable[[Design], tuple[Array, Array]]) -> dict[str, Array]:
    half = np.random.default_rng(1).permutation(len(vectors)) % 2 == 0

    def mse(klts: Array, blocks: Array = vectors) -> float:
        return float(np.mean((blocks - best_truncated(blocks, klts)[1]) ** 2))

    def experiments(K: int) -> Iterator[tuple[str, Any]]:
        for features in ("random", "energy", "weights"):
            _, labels = Design(K, features, percent=100, starts=FEW_STARTS).classes(vectors)
            klts = class_klts(vectors, labels, K)
            yield features, mse(klts)
            yield f"{features}_fixed", np.mean((vectors - truncated(vectors, klts, labels)) ** 2)
            klts = class_klts(vectors[half], labels[half], K)
            yield f"{features}_unseen", mse(klts, vectors[~half])
        hard, labels = classes(Design(K))
        far = outliers(band_features(hard), labels)
        yield "preselected", mse(class_klts(hard, labels, K))
        yield "without_outliers", mse(class_klts(hard[~far], labels[~far], K))
        yield "outliers", far.sum()
        yield "euclidean", mse(Design(K, distance="euclidean").klts(vectors))
        yield "sweep", [mse(Design(K, percent=p, starts=1).klts(vectors)) for p in PERCENTS]

    by_K = [dict(experiments(K)) for K in KS]
    found = {key: np.array([each[key] for each in by_K]) for key in by_K[0]}
    return found | {"dct": np.array(mse(np.empty((0, 64, 64))))}


def findings(measured: Measured) -> Iterator[Table | Figure]:
    yield _one_klt(measured)
    yield from _classes(measured)
    yield from _choices(measured)
    yield from _sweep(measured)
    yield Table(
        "Each image, with classes by weights (Table C.2)",
        "PSNR, dB",
        COLUMNS,
        {
            name: cells(psnr(found["weights"]), psnr(PUBLISHED["mse"]["weights"].get(name, [])))
            for name, found in measured.items()
        },
        "All blocks train, and are reassigned. Clustering starts at random, so single figures "
        "scatter more than pooled ones.",
    )
    yield Table(
        "Outliers (Table 3.15)",
        "Blocks",
        COLUMNS,
        {
            name: cells(found["outliers"], PUBLISHED["outliers"].get(name, []), digits=0)
            for name, found in measured.items()
        },
        "Preselected blocks whose distance from their class's centre passes Q3 + 1.5 (Q3 - Q1).",
    )


def _one_klt(measured: Measured) -> Table:
    def row(dct: Any, fixed: Any, reassigned: Any) -> Array:
        return psnr([dct, fixed[0], reassigned[0]])

    rows, mse = {}, PUBLISHED["mse"]
    for name, found in measured.items():
        theirs = [PUBLISHED["dct"], mse["random_fixed"], mse["random"]]
        published = row(*(table[name] for table in theirs)) if name in mse["random"] else ()
        rows[name] = cells(row(found["dct"], found["random_fixed"], found["random"]), published)
    return Table(
        "The DCT and one KLT (Tables 3.1, A.2 and B.2)",
        "PSNR, dB",
        ["DCT", "1 KLT", "the better of the two"],
        rows,
        "Each 8 x 8 block keeps 28 coefficients; pixels are rounded and clipped. Several images "
        "go by the name barbara, and the usual one is not the thesis's.",
    )


def _classes(measured: Measured) -> Iterator[Table | Figure]:
    ours, pool = {key: psnr(mse) for key, mse in pooled(measured).items()}, pool_of(measured)

    def published(key: str) -> Any:
        table = PUBLISHED["mse"][key]
        return psnr(np.mean([table[name] for name in pool], axis=0)) if pool[0] in table else ()

    yield Table(
        "One to seven KLTs (Tables 3.2 to 3.8)",
        "PSNR, dB",
        COLUMNS,
        {label: cells(ours[key], published(key)) for key, label in EXPERIMENTS.items()},
        f"{pool_note(measured)} Published figures are pooled from the annex, over the same images. "
        "Random classes are the control. A reassigned block takes its best transform, or the DCT. "
        f"Clustering gets {FEW_STARTS} starts here, and the thesis's 20 after preselection.",
    )
    lines = {label: (KS, ours[key]) for key, label in EXPERIMENTS.items()}
    yield chart("What classes gain (Figures 3.22 to 3.24)", lines, "KLTs", "PSNR (dB)")
    unseen = {key: ours[f"{key}_unseen"] for key in ("random", "energy", "weights")}
    yield Table(
        "The same on blocks that were not trained on",
        "Gain over 1 KLT, dB",
        COLUMNS,
        {f"{key}, reassigned": cells(line - line[0]) for key, line in unseen.items()},
        "Not in the thesis. The KLTs are fitted to a random half of the blocks, and judged on the "
        "other half. What the table above gains beyond this, the matrices have learnt by heart.",
    )


def _choices(measured: Measured) -> Iterator[Table]:
    ours = {key: psnr(mse) for key, mse in pooled(measured).items()}
    theirs = {key: np.array(line) for key, line in PUBLISHED["pooled"].items()}

    def gain(key: str, over: str) -> list[Cell]:
        published = theirs[key] - theirs[over] if key in theirs else ()
        return cells(ours[key] - ours[over], published, digits=3)

    yield Table(
        "Preselection, outliers and the distance (Tables 3.14 and 3.16)",
        "Gain, dB",
        COLUMNS,
        {
            "preselected, over all blocks": gain("preselected", "weights"),
            "outliers left out, over kept": gain("without_outliers", "preselected"),
            "Euclidean, over city-block": gain("euclidean", "preselected"),
        },
        f"{pool_note(measured)} The published figures are for all 27. Of leaving outliers out, the "
        "thesis says only that it loses a little.",
    )


def _sweep(measured: Measured) -> Iterator[Table | Figure]:
    gains = pooled({name: {"gain": _over_all(each["sweep"])} for name, each in measured.items()})
    gain, theirs = gains["gain"], PUBLISHED["sweep"]
    note = (
        "The mean of the images' gains over training on all blocks. To save time, the sweep tries "
        f"{len(PERCENTS)} shares with one start each, and fits no curve; the thesis tries 20 with "
        "20 starts. The peaks are broad, so their places are uncertain."
    )
    best = np.where(np.isnan(gain[:, 0]), np.nan, np.array(PERCENTS)[gain.argmax(axis=1)])
    rows = {
        "best share, %": cells(best, theirs["percent"], digits=0),
        "its gain, dB": cells(gain.max(axis=1), theirs["gain"], digits=3),
    }
    yield Table("The preselection sweep (Table 3.13)", "", COLUMNS, rows, note)
    lines = {label: (PERCENTS, line) for label, line in zip(COLUMNS, gain, strict=True)}
    yield chart("The sweep's curves (Figure 3.25)", lines, "blocks trained on (%)", "gain (dB)")


def _over_all(sweep: Array) -> Array:
    return np.asarray(psnr(sweep) - psnr(sweep[:, -1:]))
