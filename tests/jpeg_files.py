"""What the tests and benchmarks of JPEG share."""

import base64
import io
import json
import os
import subprocess
import sys
import zlib
from collections import Counter

import imagecodecs
import numpy as np
from PIL import Image, ImageOps

from codeclab.studio import read_image
from codeclab.studio.media.samples import photo_path
from refcodecs import jpeg, jpeg_modes
from refcodecs.common.container import FormatError
from refcodecs.jpeg.exercises import segment
from support import ROOT

PHOTO = read_image(photo_path("astronaut"))[96:288, 160:352].copy()
SIZES = [(1, 1), (2, 3), (7, 5), (8, 8), (1, 40), (40, 1), (15, 17), (16, 16), (33, 47)]
# The inverse DCT and the upsampling may each be 1 away from libjpeg's, and blue is Y + 1.772 Cb.
TOLERANCE = 4

_DRAW = """async sources => Promise.all(sources.map(async source => {
    const image = new Image();
    image.src = "data:image/jpeg;base64," + source;
    await image.decode();
    const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
    pen.drawImage(image, 0, 0);
    return [image.height, pen.getImageData(0, 0, image.width, image.height).data.join()];
}))"""


def gap(a, b):
    """The largest difference between two pictures, which must have one shape."""
    assert np.shape(a) == np.shape(b)
    return int(np.abs(np.asarray(a, dtype=int) - np.asarray(b, dtype=int)).max())


def with_segment(file, marker, payload):
    return file[:2] + segment(marker, payload) + file[2:]


def in_chromium(page, files):
    drawn = page.evaluate(_DRAW, [base64.b64encode(file).decode() for file in files])
    return [np.array(rgba.split(","), int).reshape(rows, -1, 4)[..., :3] for rows, rgba in drawn]


def by_libjpeg(path):
    """Return what libjpeg-turbo makes of a public file, and whether that is "as stored".

    It reads no DNL marker, so it gets the same file with its height in the header. It converts
    no colours in the lossless mode.
    """
    file = path.read_bytes()
    if "dnl" in path.stem:
        at = file.index(b"\xff\xdc\x00\x04")
        header = file.index(b"\x08\x00\x00\x00\x20") + 1
        file = file[:header] + file[at + 4 : at + 6] + file[header + 2 : at] + file[at + 6 :]
    if "lossless" in path.parent.name and "ycbcr" in path.stem:
        return imagecodecs.jpeg8_decode(file, colorspace="YCbCr", outcolorspace="YCbCr"), True
    if "jpegsuite" in path.parts and "cmyk" not in path.stem:
        return imagecodecs.jpeg8_decode(file), False
    shown = ImageOps.exif_transpose(Image.open(io.BytesIO(file)))
    return np.array(shown.convert("RGB") if shown.mode == "CMYK" else shown), False


def damage_run(read, file, count, seed=0):
    """Cut the file or change its bytes. Anything but a result or a FormatError is raised."""
    rng, outcomes = np.random.default_rng(seed), Counter()
    for n in range(count):
        damaged = bytearray(file[: rng.integers(len(file))] if n % 4 == 0 else file)
        for _ in range(n % 4):
            at = int(len(file) * rng.random() ** 2)  # headers most often
            damaged[at] = rng.choice([rng.integers(256), 0, 255, file[at] ^ 1 << rng.integers(8)])
        try:
            read(bytes(damaged), 10**5)
            outcomes["decoded"] += 1
        except FormatError:
            outcomes["refused"] += 1
    return outcomes


def damage_every_mode(count):
    """Return, for a small file of each mode, its checksum and what damage does to it."""
    image = PHOTO[60:77, 60:78]
    written = {
        "baseline": jpeg.encode(image),
        "optimised, with restarts": jpeg.encode(image, optimise=True, restart=1),
        "progressive": jpeg_modes.encode_progressive(image, 90, restart=3),
        "lossless": jpeg_modes.encode_lossless(image[:9], restart=4),
        "hierarchical": jpeg_modes.encode_hierarchical(image, 90),
        "hierarchical, lossless": jpeg_modes.encode_hierarchical(image[:9]),
    }
    return {
        mode: {"checksum": zlib.crc32(file), **damage_run(jpeg_modes.decode, file, count)}
        for mode, file in written.items()
    }


def damage_uncompiled(count):
    """The same in plain Python, where a read out of bounds would raise IndexError."""
    program = f"import json, jpeg_files; print(json.dumps(jpeg_files.damage_every_mode({count})))"
    paths = [str(ROOT / "tests"), *filter(None, [os.environ.get("PYTHONPATH")])]
    env = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(paths)}
    return json.loads(subprocess.check_output([sys.executable, "-c", program], env=env))
