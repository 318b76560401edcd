"""The reference's `jpeg2000`: the given encoder, and a decoder."""

from refcodecs.common.container import LIMIT
from refcodecs.common.types import Array
from refcodecs.wavelets import codec
from refcodecs.wavelets.jpeg2000.decoder import decode, read_headers

_CODESTREAM = b"\xff\x4f"  # the marker SOC


class Jpeg2000(codec.Jpeg2000):
    def decode(self, file: bytes, limit: int = LIMIT) -> Array:
        return decode(file, limit)

    def describe(self, file: bytes, limit: int = LIMIT) -> dict[str, str]:
        stream = read_headers(file, limit)
        (rows, columns), (tile, _) = map(len, stream.area), stream.tiles[0]
        style = tile.components[0]
        colour = "RCT" if style.wavelet == "5/3" else "ICT"
        mixing = f", after the colour transform {colour}" if tile.mixes_colours else ""
        form = "a bare codestream" if file.startswith(_CODESTREAM) else "a JP2 file"
        return {
            "format": f"JPEG 2000, {form}",
            "holds": f"an image, {columns} x {rows}, in {stream.channels} x {stream.depth} bits",
            "wavelet": style.wavelet + mixing,
            "levels": str(style.levels),
            "tiles": str(len(stream.tiles)),
            "code-blocks": f"{2 ** style.block[1]} x {2 ** style.block[0]}",
            "layers": f"{tile.layers}, in the order {tile.order}",
            "size": f"{len(file):,} bytes",
            "rate": f"{8 * len(file) / (rows * columns):.3f} bits per pixel",
        }


CODECS = [Jpeg2000]
