"""Sections 3.4 and 5.3: what the transforms make of a signal."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from codeclab.studio.media.images import Array
from codeclab.studio.plots.figures import heatmaps, show
from codeclab.studio.studies.study import Bench, Cell, Figure, Table, chart, picture
from codeclab.studio.studies.vector_dct import published
from refcodecs.klt import covariance, klt_basis, markov_covariance
from refcodecs.vector_dct import coupling, dct_family, share_bits, training_blocks, transforms
from refcodecs.vector_dct.transforms import M, N
from refcodecs.zonal import to_blocks

STEPS = 2
# The thesis numbers the coefficients along each diagonal, from the bottom left to the top right.
PLACES = {"C0": 0, "C1": N, "C24": 3 * N + 3, "C28": 7 * N, "C63": N * N - 1}
SOURCE_VECTORS = 20_000  # the thesis's 320,000 samples


def image_vectors(images: dict[str, Array], count: int) -> Array:
    """Return a random sample of the images' M x M tiles."""
    tiles = np.concatenate([to_blocks(image, M).reshape(-1, M * M) for image in images.values()])
    return tiles[np.random.default_rng(0).permutation(len(tiles))[:count]].astype(float)


def family() -> Table:
    rows = {}
    for rho in (0.1, 0.9):
        V = markov_covariance(N, rho)
        matrices = {f"DCT-{n}": dct_family(k, N) for k, n in enumerate(["I", "II", "III", "IV"], 1)}
        for name, T in (matrices | {"KLT": klt_basis(V)[1]}).items():
            rows[f"{name}, correlation {rho}"] = [
                100 * transforms.packing_efficiency(V, T)[1],
                transforms.reducible_bits(V, T),
                100 * transforms.residual_correlation(V, T),
            ]
    return Table(
        "The four DCTs on a Gauss-Markov source",
        "transform",
        ["energy in 2 of 8, %", "reducible bits", "residual correlation, %"],
        rows,
        "The thesis gives no figures, but claims that the DCT-II is close to the KLT, that the "
        "DCT-I leaves less correlation where there is little, and that the DCT-III is as close "
        "to the KLT as its transpose.",
        digits=3,
    )


def _misfits(samples: Array) -> list[float]:
    """Return the Kolmogorov-Smirnov distances from the best Gaussian and the best Laplacian."""
    if not np.ptp(samples):
        return [np.nan, np.nan]
    laws = (stats.norm, stats.laplace)
    return [float(stats.kstest(samples, law(*law.fit(samples)).cdf).statistic) for law in laws]


def _dc_shares(Y: Array) -> list[float]:
    parts = np.sum(Y**2, axis=(0, 2)), Y.var(axis=0).sum(1), np.linalg.norm(Y, axis=2).sum(0)
    return [100 * part[0] / part.sum() if part.any() else np.nan for part in parts]


def run(bench: Bench, Y: Array) -> Iterator[Table | Figure]:
    yield family()
    B = training_blocks(bench.training.values(), baseline=True)
    sets = {f"vector DCT, {name}": Y[:, k] for name, k in PLACES.items()}
    sets |= {f"block DCT, {name}": B[:, PLACES[name]] for name in ("C0", "C1", "C63")}
    sets["image tiles"] = image_vectors(bench.training, SOURCE_VECTORS)
    sets |= transforms.sources(SOURCE_VECTORS, seed=0)
    yield Table(
        "Coupling within a vector",
        "source",
        ["coupling factor", "distance from Gaussian", "distance from Laplacian"],
        {
            name: [Cell(coupling(X)[0], published.COUPLING.get(name)), *_misfits(X[:, 0])]
            for name, X in sets.items()
        },
        "Measured on the training images, which are not the thesis's. The distances are "
        "Kolmogorov-Smirnov's, for the first component; the thesis judged histograms by eye.",
        digits=3,
    )
    matrices = {name: np.abs(covariance(X)[1]) for name, X in sets.items()}
    shades = {name: 255 * V / (V.max() or 1) for name, V in matrices.items()}
    note = "The size of each entry: white is a matrix's largest."
    yield picture("Covariance matrices", show, shades, columns=4, width=176, note=note)
    bench.step()

    both = {"vector DCT": Y, "block DCT": B}
    shares = {name: _dc_shares(Z) for name, Z in both.items()}
    yield Table(
        "The share of DC, in per cent",
        "transform",
        ["of the energy", "of the variance", "of the sum of norms"],
        {
            "vector DCT": [Cell(share, published.DC_SHARE) for share in shares["vector DCT"]],
            "block DCT": shares["block DCT"],
        },
        "The thesis says energy. Pixels are not negative, so DC holds far more of that in any "
        "ordinary photo; the other two readings are given for comparison.",
    )
    ranks, lines = np.arange(1, N * N + 1), {}
    for name, Z in both.items():
        variances = np.sort(Z.var(axis=0).sum(axis=1))[::-1]
        lines[name] = (ranks, 100 * np.cumsum(variances) / (variances.sum() or 1))
    yield chart("Compaction", lines, "coefficients, the largest first", "share of the variance (%)")
    grids = {
        f"{name}: 100 F": np.reshape([100 * coupling(Z[:, k])[0] for k in range(N * N)], (N, N))
        for name, Z in both.items()
    }
    yield picture("The coupling factor of each coefficient", heatmaps, grids)
    bits = {
        name: share_bits(list(Z.swapaxes(0, 1)), 6 * N * N).reshape(N, N)
        for name, Z in both.items()
    }
    yield picture("Bits by determinant, at 6 bits a vector", heatmaps, bits)
    bench.step()
