"""Data that is installed or generated, so that lessons need no download."""

import io
import wave
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from codeclab.errors import CodeclabError
from codeclab.studio.media.crops import busiest_square
from codeclab.studio.media.images import Array, read_image

# Photos inside the scikit-image package. Its docs credit them: the astronaut (NASA) is in the
# public domain, and the others are CC0.
PHOTOS = ("camera", "astronaut", "coffee", "chelsea", "brick", "grass", "gravel")


def photo_path(name: str) -> Path:
    package = find_spec("skimage")  # found, not imported: importing it takes a second
    assert package and package.origin
    return Path(package.origin).parent / "data" / f"{name}.png"


def photo(
    source: str | Path | Array = "camera",
    *,
    side: int | None = 512,
    crop: int | None = None,
    colour: bool = False,
    fit: bool = False,
) -> Array:
    """Return a grey uint8 image: one of `PHOTOS`, a file of your own, or an array as it is.

    A file is shrunk until neither side passes `side` pixels, so that experiments stay quick; with
    `side=None` it keeps its size. `crop` then cuts out the busiest square of that many pixels.
    With `colour`, a file comes as RGB. With `fit`, a picture is first mirrored out to 256 pixels a
    side, if it is smaller, and trimmed to whole blocks of 32.
    """
    if isinstance(source, np.ndarray):
        image = source
    elif source not in PHOTOS and not Path(source).expanduser().exists():
        raise CodeclabError(f"There is no file {source}. The samples are: {', '.join(PHOTOS)}.")
    else:
        path = photo_path(str(source)) if source in PHOTOS else source
        picture = Image.fromarray(read_image(path, grey=not colour))
        if side:
            picture.thumbnail((side, side), Image.Resampling.LANCZOS)
        image = np.array(picture.convert("RGB") if colour else picture)
    if fit:
        rows, columns = (max(256, n // 32 * 32) for n in image.shape[:2])
        image = image[:rows, :columns]
        missing = [(0, rows - len(image)), (0, columns - image.shape[1]), (0, 0)]
        image = np.pad(image, missing[: image.ndim], mode="symmetric")
    return image[busiest_square(image, crop)] if crop else image


def drawing() -> Array:
    """Return a diagram of flat greys, thin lines and text, 384 x 256."""
    canvas = Image.new("L", (384, 256), 255)
    pen = ImageDraw.Draw(canvas)
    pen.fontmode = "1"
    for i, (label, grey) in enumerate([("transform", 225), ("quantise", 190), ("code", 150)]):
        left = 16 + 124 * i
        pen.rectangle((left, 24, left + 100, 84), fill=grey, outline=0, width=2)
        pen.text((left + 50, 54), label, fill=0, anchor="mm", font_size=18)
        pen.line((left + 100, 54, left + 124, 54), fill=0, width=2)
    for i, height in enumerate([110, 70, 42, 24, 12]):
        pen.rectangle((24 + 32 * i, 232 - height, 46 + 32 * i, 232), fill=40 * i, outline=0)
    pen.pieslice((232, 116, 348, 232), 30, 330, fill=120, outline=0, width=2)
    return np.array(canvas)


def melody() -> io.BytesIO:
    """Return a WAV file in memory: two seconds of plucked notes, 16-bit mono at 8 kHz."""
    rate = 8000
    t = np.arange(rate // 2) / rate
    notes = [
        sum(np.sin(2 * np.pi * k * pitch * t) * np.exp(-4 * k * t) / k for k in (1, 2, 3))
        for pitch in (262, 330, 392, 523)
    ]
    sound = np.concatenate(notes)
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, rate, 0, "NONE", ""))
        writer.writeframes(np.round(30000 * sound / np.abs(sound).max()).astype("<i2").tobytes())
    file.seek(0)
    return file
