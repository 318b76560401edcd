"""What lessons experiment with: sample data, image files, plots and tables."""

from codeclab.studio.codecs import codec
from codeclab.studio.comparing import rate_distortion
from codeclab.studio.media.images import bmp_file, jpeg, read_image
from codeclab.studio.media.samples import drawing, melody, photo
from codeclab.studio.plots.figures import curves, heatmaps, histograms, mosaic, show
from codeclab.studio.plots.widgets import listen, table

__all__ = [
    "bmp_file",
    "codec",
    "curves",
    "drawing",
    "heatmaps",
    "histograms",
    "jpeg",
    "listen",
    "melody",
    "mosaic",
    "photo",
    "rate_distortion",
    "read_image",
    "show",
    "table",
]
