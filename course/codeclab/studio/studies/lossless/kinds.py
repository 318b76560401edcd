"""Stand-ins for the thesis's photos of burns and its fractals, which are not public."""

import numpy as np

from codeclab.studio.media.images import Array, jpeg, read_image
from codeclab.studio.media.samples import photo_path


def stand_ins(photo: Array) -> dict[str, Array]:
    """Return medical and synthetic images, and a photo before and after JPEG, all of one size."""
    side = min(320, *photo.shape[:2])

    def middle(image: Array) -> Array:
        top, left = ((n - side) // 2 for n in image.shape[:2])
        return image[top : top + side, left : left + side]

    y, x = np.mgrid[-1.2 : 1.2 : side * 1j, -1.2 : 1.2 : side * 1j]
    z = x + 1j * y
    return {
        "medical: stained tissue": middle(read_image(photo_path("ihc"))),
        "medical: a retina, from JPEG": middle(
            read_image(photo_path("retina").with_suffix(".jpg"))
        ),
        "fractal: Mandelbrot": _escape_times(0 * z, z / 40 - 0.745 + 0.113j),
        "fractal: Julia": _escape_times(z, 0 * z - 0.8 + 0.156j),
        "the first photo": middle(photo),
        "the same, from JPEG": middle(jpeg(photo, 75)[1]),
    }


def _escape_times(z: Array, c: Array) -> Array:
    """Colour each point by the number of steps z -> z**2 + c that keep it within the radius 2."""
    steps = np.zeros(z.shape, int)
    for _ in range(200):
        inside = np.abs(z) <= 2
        z, steps = np.where(inside, z * z + c, z), steps + inside
    return np.asarray(127.5 + 127.5 * np.sin(steps[..., None] / [5, 8, 13]), np.uint8)
