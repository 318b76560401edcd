"""Finding the images for a study."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from codeclab.errors import CodeclabError
from codeclab.studio.media.images import Array, read_image
from codeclab.studio.media.samples import PHOTOS, photo_path
from codeclab.studio.studies.study import Bench, Study

SUFFIXES = (".png", ".bmp", ".tif", ".tiff", ".pgm", ".ppm", ".gif", ".jpg", ".jpeg", ".webp")


def bench_for(study: Study, folders: Sequence[Path] = (), training: Sequence[Path] = ()) -> Bench:
    """Read every image now, so that a bad file stops a study before it starts."""
    if training and not study.trains:
        raise CodeclabError("This study trains on no other images: leave out --training.")
    paths = _named(study.images, folders) if folders else _bundled(study.bundled)
    images = _read(study, paths)
    others = {}
    if study.trains:
        others = _read(study, _named({}, training) if training else _bundled(PHOTOS))
        others = {
            name: other
            for name, other in others.items()
            if not any(np.array_equal(other, image) for image in images.values())
        }
        if not others:
            raise CodeclabError("Every training image is also a test image: give other --training.")
    absent = [name for name in study.images if name not in images]
    return Bench(images, others, absent, bundled=not folders)


def _bundled(names: Sequence[str]) -> dict[str, Path]:
    return {name: photo_path(name) for name in names}


def _images_in(folder: Path, pattern: str) -> list[Path]:
    paths = (path for path in folder.glob(pattern) if not path.name.startswith("."))
    return sorted(path for path in paths if path.suffix.lower() in SUFFIXES and path.is_file())


def _named(known: Mapping[str, Sequence[str]], folders: Sequence[Path]) -> dict[str, Path]:
    """Return the known images, which may lie one folder down; then the folders' other images."""
    stems = {stem for choices in known.values() for stem in choices}
    paths: list[Path] = []
    for folder in dict.fromkeys(folder.resolve() for folder in folders):
        if not folder.is_dir():
            raise CodeclabError(f"{folder} is not a folder.")
        below = [path for path in _images_in(folder, "*/*") if path.stem.lower() in stems]
        if not (found := _images_in(folder, "*") + below):
            raise CodeclabError(f"{folder} holds no image: no file ends in .png, .tif or the like.")
        paths += found
    named = {}
    for name, choices in known.items():
        if matches := [path for stem in choices for path in paths if path.stem.lower() == stem]:
            named[name] = matches[0]
    for path in paths:
        if path.stem.lower() not in stems:
            named[str(path) if path.stem in named or path.stem in known else path.stem] = path
    return named


def _read(study: Study, paths: Mapping[str, Path]) -> dict[str, Array]:
    images = {name: read_image(path, grey=study.grey) for name, path in paths.items()}
    for name, image in images.items():
        if min(image.shape[:2]) < study.smallest:
            raise CodeclabError(
                f"{paths[name]} is too small: this study needs {study.smallest} pixels a side."
            )
    return images
