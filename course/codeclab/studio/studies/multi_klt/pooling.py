"""The published figures, and how the thesis makes one figure of many images."""

import tomllib
from collections.abc import Iterable, Mapping
from importlib.resources import files
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from codeclab.studio.media.images import Array
from codeclab.studio.studies.study import Cell

PUBLISHED = tomllib.loads((files(__package__) / "published.toml").read_text(encoding="utf-8"))
KS = range(1, 8)
COLUMNS = [f"{K} KLT{'s' * (K > 1)}" for K in KS]


def psnr(mse: ArrayLike) -> Array:
    """An exact copy has no PSNR to compare, and gets NaN."""
    mse = np.asarray(mse, dtype=float)
    return np.asarray(10 * np.log10(255**2 / np.where(mse > 0, mse, np.nan)))


def pool_of(names: Iterable[str]) -> list[str]:
    """Return the images that are pooled: the thesis's own, or all if none of those is here."""
    names = list(names)
    return [name for name in names if name in PUBLISHED["dct"]] or names


def pooled(measured: Mapping[str, Mapping[Any, Array]]) -> dict[Any, Array]:
    """Return the mean over the pool of each thing that was measured on every image."""
    pool = [measured[name] for name in pool_of(measured)]
    return {key: np.mean([image[key] for image in pool], axis=0) for key in pool[0]}


def pool_note(names: Iterable[str]) -> str:
    pool = pool_of(names)
    kind = "of the thesis's 27 images" if pool[0] in PUBLISHED["dct"] else "image(s)"
    return f"Pooled over {len(pool)} {kind}, as the PSNR of the mean MSE."


def cells(ours: Iterable[float], published: Iterable[float] = (), digits: int = 2) -> list[Cell]:
    return [Cell(a, b, digits) for a, b in zip_longest(ours, published)]
