"""Files of codebooks for `vector-dct`: training one, and finding the one that a picture needs."""

import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from codeclab import files
from codeclab.errors import CodeclabError
from refcodecs.common.container import FormatError

if TYPE_CHECKING:
    from refcodecs.vector_dct import Model

SUFFIX = ".vdct"
VARIABLE = "CODECLAB_CODEBOOKS"

_OPENED: dict[bytes, "Model"] = {}  # by fingerprint, so that `encode` can read its file back


def load(path: str | Path) -> "Model":
    from refcodecs.vector_dct import read_model_file

    try:
        model = read_model_file(files.read_bytes(Path(path).expanduser()))
    except FormatError as error:
        raise CodeclabError(f"{path} {error}.") from None
    return _OPENED.setdefault(model.fingerprint, model)


def find(fingerprint: bytes) -> "Model":
    """Look in the file or the folder that the variable names, and then in the current folder."""
    places = [Path(place).expanduser() for place in (os.environ.get(VARIABLE), ".") if place]
    for place in places:
        for path in sorted(place.glob(f"*{SUFFIX}")) if place.is_dir() else [place]:
            if fingerprint not in _OPENED:
                with suppress(CodeclabError, OSError):  # a broken file is not the one we want
                    load(path)
    if fingerprint not in _OPENED:
        raise FormatError(
            f"needs the codebooks {fingerprint.hex()}: put their {SUFFIX} file in the current "
            f"folder, or set {VARIABLE} to it"
        )
    return _OPENED[fingerprint]
