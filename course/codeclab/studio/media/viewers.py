"""JPEG files as other programs show them. None of this uses the course's own decoders."""

import base64
import io
from html import escape

import numpy as np
from PIL import Image

from codeclab.studio.media.images import Array
from codeclab.studio.plots.widgets import in_notebook


def pillow_file(image: Array, format: str = "JPEG", **settings: object) -> bytes:
    """Return the file that Pillow writes, with settings such as `quality=75`."""
    file = io.BytesIO()
    Image.fromarray(image).save(file, format, **settings)
    return file.getvalue()


def pillow_view(file: bytes, arrived: int | None = None) -> Array:
    """Return what Pillow makes of a file; of a JPEG, also of as many bytes as have `arrived`.

    A file that was cut before its first scan shows nothing yet: mid-grey.
    """
    if arrived is not None and arrived <= (first := file.find(b"\xff\xda")) + 2 + file[first + 3]:
        return np.full_like(pillow_view(file), 128)
    if arrived is not None and arrived < len(file):
        header = max(file.rfind(marker, 0, arrived + 1) for marker in (b"\xff\xc4", b"\xff\xda"))
        if arrived < header + 2 + int.from_bytes(file[header + 2 : header + 4]):
            arrived = header  # half a header is of no use
        file = file[:arrived].rstrip(b"\xff") + b"\xff\xd9"
    return np.array(Image.open(io.BytesIO(file)))


def browser_view(file: bytes, description: str) -> None:
    """In a notebook, hand a JPEG file to the browser, byte for byte."""
    if in_notebook():
        from IPython.display import display

        source = f"data:image/jpeg;base64,{base64.b64encode(file).decode()}"
        html = f'<img src="{source}" alt="{escape(description)}">'
        display({"text/html": html, "text/plain": description}, raw=True)
