"""Sections 5.3 to 5.5: plain and classified VQ, on one source at a time."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product

import numpy as np

from codeclab.studio.media.images import Array
from codeclab.studio.studies.study import Bench, Cell, Figure, Table, chart
from codeclab.studio.studies.vector_dct import published
from codeclab.studio.studies.vector_dct.signals import PLACES, image_vectors
from refcodecs.huffman import huffman_lengths
from refcodecs.vector_dct import coupling
from refcodecs.vector_dct.classifiers import (
    CLASSIFIERS,
    K,
    class_books,
    classify,
    codebook,
    design_thresholds,
)
from refcodecs.vector_dct.exercises import width
from refcodecs.vector_dct.transforms import sources
from refcodecs.vq import nearest

VECTORS = 8768  # the length of the thesis's training sequence
SOURCES = [*PLACES, "image tiles", "Gaussian", "Laplacian", "Gauss-Markov"]
STEPS = 2 + len(SOURCES)
VQ_BITS, CVQ_BITS = (1, 2, 4, 6, 8), (0, 2, 4, 6)  # the class takes 2 more
AT = 6  # bits a vector, where the table compares

Curve = tuple[Array, Array]  # bits a vector, and SNR in dB


def _error(X: Array, C: Array) -> float:
    return float(np.sum((X - C[nearest(X, C)]) ** 2))


def _snr(X: Array, error: float) -> float:
    return float(10 * np.log10(np.sum(X**2) / error)) if error and X.any() else np.nan


def error_lines(Y: Array) -> Table:
    sets = [np.ascontiguousarray(Y[:, k]) for k in range(1, Y.shape[1], 4)]
    F, rows = [coupling(X)[0] for X in sets], {}
    for b, line in published.ERROR_LINES.items():
        errors = [_error(X, codebook(X, b)) / (np.sum(X**2) or 1) for X in sets]
        fit = np.linalg.lstsq(np.vander(F, 2), errors)[0]
        rows[str(b)] = [Cell(ours, theirs) for ours, theirs in zip(fit, line, strict=True)]
    return Table(
        "Relative error as a straight line in the coupling factor",
        "bits a vector",
        ["slope", "intercept"],
        rows,
        "Fitted to every fourth AC coefficient. The AO classifier uses the published lines. "
        "Several of them predict an error above 1, which is worse than sending nothing.",
    )


def training_length(design: Array, test: Array) -> Iterator[Table | Figure]:
    design = np.random.default_rng(0).permutation(design)[:VECTORS]
    thresholds = design_thresholds(design, "gi", 6)
    cases = {"VQ, 8 bits": (design, test, 8)}
    for c in range(K):
        X, T = (Z[classify(Z, thresholds) == c] for Z in (design, test))
        cases[f"class {c}, 6 bits"] = (X, T, 6)
    rows, lines = {}, {}
    for name, (X, T, b) in cases.items():
        lengths = [n for n in (len(X) >> halvings for halvings in range(4, -1, -1)) if n > 2**b]
        books = [codebook(X[:n], b) for n in lengths]
        own = [_snr(X[:n], _error(X[:n], C)) for n, C in zip(lengths, books, strict=True)]
        other = [_snr(T, _error(T, C)) for C in books]
        if lengths:
            gap = Cell(own[-1] - other[-1], published.TRAINING_GAP)
            rows[name] = [Cell(len(X), digits=0), Cell(own[-1]), Cell(other[-1]), gap]
            lines[name] = {"training": (lengths, own), "test": (lengths, other)}
    yield Table(
        "Training length, coefficient C1",
        "quantiser",
        ["training vectors", "training SNR, dB", "test SNR, dB", "gap, dB"],
        rows,
        "The thesis reports gaps of 0.1 to 0.2 dB, with 8768 vectors for VQ and 1024 to 4096 for "
        "a class. A gap also holds the difference between two sets of images.",
    )
    for name, pair in lines.items():
        yield chart(f"Training length: {name}", pair, "training vectors", "SNR (dB)")


def _huffman_bits(ids: Array) -> int:
    counts = np.bincount(ids)
    return int(counts @ huffman_lengths(counts)) if np.count_nonzero(counts) > 1 else 0


def _point(X: Array, classes: Array, books: list[Array]) -> tuple[float, float, float]:
    """Return the bits a vector, without and with Huffman codes, and the SNR."""
    plain, huffman, error = len(X) * width(len(books)), _huffman_bits(classes), 0.0
    for c, C in enumerate(books):
        members = X[classes == c]
        ids = nearest(members, C)
        plain += len(ids) * width(len(C))
        huffman += _huffman_bits(ids)
        error += np.sum((members - C[ids]) ** 2)
    return plain / len(X), huffman / len(X), _snr(X, error)


@contextmanager
def _timed(spent: Counter[str], what: str) -> Iterator[None]:
    began = time.process_time_ns()
    yield
    spent[what] += time.process_time_ns() - began


def curves_of(X: Array, spent: Counter[str]) -> dict[tuple[str, bool], Curve]:
    """Return the curve of each (quantiser, Huffman), and add up the time that designs take."""
    points: dict[str, list[tuple[float, float, float]]] = {"vq": [], "gi": [], "ao": []}
    for b in VQ_BITS:
        with _timed(spent, "vq books"):
            C = codebook(X, b)
        points["vq"].append(_point(X, np.zeros(len(X), dtype=int), [C]))
    for classifier, b in product(CLASSIFIERS, CVQ_BITS):
        with _timed(spent, classifier):
            classes = classify(X, design_thresholds(X, classifier, b))
        with _timed(spent, f"{classifier} books"):
            books = class_books(X, classes, b)
        points[classifier].append(_point(X, classes, books))
    columns = {name: np.transpose(found) for name, found in points.items()}
    return {(n, h): (c[int(h)], c[2]) for n, c in columns.items() for h in (False, True)}


def _gain(curve: Curve, anchor: Curve, rates: Array) -> Array:
    """Return a curve's lead in dB at some rates, or NaN where either does not reach."""
    ours, theirs = (np.interp(rates, *c, left=np.nan, right=np.nan) for c in (curve, anchor))
    return np.asarray(ours - theirs)


def _lead(curve: Curve, anchor: Curve) -> float:
    return float(_gain(curve, anchor, np.array(min(AT, curve[0][-1], anchor[0][-1]))))


def _crossing(curve: Curve, anchor: Curve) -> float | None:
    """Return the least rate from which a curve stays ahead, as far as both were measured."""
    rates = np.arange(1, 8, 0.1)
    gains = _gain(curve, anchor, rates)
    rates, ahead = rates[~np.isnan(gains)], gains[~np.isnan(gains)] > 0
    stays = np.logical_and.accumulate(ahead[::-1])[::-1]
    return float(rates[stays][0]) if stays.any() else None


def run(bench: Bench, design: Array, test: Array) -> Iterator[Table | Figure]:
    yield error_lines(design[:VECTORS])
    bench.step()
    yield from training_length(design[:, PLACES["C1"]], test[:, PLACES["C1"]])
    bench.step()

    count = min(len(design), VECTORS)
    sets = {name: np.ascontiguousarray(design[:count, k]) for name, k in PLACES.items()}
    sets |= {"image tiles": image_vectors(bench.training, count)} | sources(count, seed=0)
    spent: Counter[str] = Counter()
    found = {name: curves_of(sets[name], spent) for name in bench.each(SOURCES)}
    kinds = [(classifier, huffman) for huffman in (False, True) for classifier in CLASSIFIERS]
    labels = {(n, h): n.upper() + " + Huffman" * h for n, h in found["C0"]}
    yield Table(
        f"The gain of classified VQ over VQ at {AT} bits a vector, in dB",
        "source",
        [labels[kind] for kind in kinds],
        {name: [_lead(c[kind], c["vq", kind[1]]) for kind in kinds] for name, c in found.items()},
        "Measured on the training vectors, as in the thesis, with the class counted in the rate: "
        "2 bits, or its Huffman code. With Huffman codes, VQ has them too. The thesis finds gains "
        "on the coefficients, and losses on the three test sources. Where a curve ends below this "
        "rate, the gain is taken at its end.",
    )
    yield Table(
        "The bits a vector from which classified VQ stays ahead",
        "source",
        [labels[kind] for kind in kinds],
        {
            name: [
                Cell(_crossing(c[kind], c["vq", kind[1]]), published.CROSSINGS.get((name, *kind)))
                for kind in kinds
            ]
            for name, c in found.items()
        },
        "A dash means that it is behind at the highest rate measured, which is up to 8 bits.",
        digits=1,
    )
    ratios = {
        "thresholds, AO over GI": ("ao", "gi", published.AO_OVER_GI_TIME),
        "codebooks, GI over VQ": ("gi books", "vq books", published.CVQ_OVER_VQ_TIME),
    }
    yield Table(
        "Design time",
        "what",
        ["ratio"],
        {name: [Cell(spent[a] / (spent[b] or 1), due)] for name, (a, b, due) in ratios.items()},
        "Processor time over all the curves above.",
        digits=1,
    )
    for name, curves in found.items():
        lines = {labels[kind]: curve for kind, curve in curves.items()}
        yield chart(f"VQ against classified VQ: {name}", lines, "bits a vector", "SNR (dB)")
