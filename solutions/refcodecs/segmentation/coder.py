"""An image through a `Scheme`, and back. `docs/codecs/segmentation.md` lays out the bytes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from refcodecs import bilevel
from refcodecs.common.parts import join_parts, split_parts
from refcodecs.common.types import Array
from refcodecs.pcm import from_bits, to_bits
from refcodecs.segmentation import exercises
from refcodecs.segmentation.colours import DEPTHS, WITH_EXTRA_PLANE, combine, separate
from refcodecs.segmentation.decorrelator import correlate, decorrelate
from refcodecs.segmentation.exercises import NONE, Grown, Planes
from refcodecs.segmentation.schemes import Scheme
from refcodecs.segmentation.variable import grow_variably, regrow_variably

Shape = tuple[int, int]
NEIGHBOURS = {4: exercises.FOUR, 8: exercises.EIGHT}


def encode(image: Array, scheme: Scheme, bits: int | None = None) -> bytes:
    """Return the code of a grey or RGB uint8 image. `bits` overrides every plane's error bits."""
    return join_parts(streams(image, scheme, bits).values())


def streams(image: Array, scheme: Scheme, bits: int | None = None) -> dict[str, bytes]:
    """Return the parts of the code by name, which shows where the bits go."""
    if image.dtype != np.uint8 or image.ndim < 2 or image.shape[2:] not in ((), (3,)):
        raise ValueError("the image must be grey or RGB, in uint8")
    if not image.size:
        raise ValueError("the image has no pixels")
    if bits is not None and not 2 <= bits <= 8:
        raise ValueError("the error bits run from 2 to 8")
    if image.ndim == 2:
        scheme = replace(scheme, colour="none")
    parts, depth = {"settings": scheme.to_bytes()}, DEPTHS[scheme.colour]
    planes, extra = separate(image, scheme.colour)
    if extra is not None:
        parts["extra plane"] = _pack(extra, 2, scheme.coder, NONE)
    depths = [depth] * planes.shape[2]
    if scheme.med == "before":
        planes = _each(decorrelate, planes, depths)
    if scheme.neighbours:
        chosen = exercises.error_bits(planes) if bits is None else np.full(len(depths), bits)
        planes, index, high = segment(planes, chosen, scheme)
        parts["seeds"] = _pack_seeds(high, chosen, depth)
        parts["index"] = _pack(index, scheme.neighbours.bit_length(), scheme.coder, NONE)
        depths = _error_depths(chosen, scheme)
    if scheme.med == "after":
        planes = _each(decorrelate, planes, depths)
    for k, own in enumerate(depths):
        parts[f"plane {k + 1}"] = _pack(planes[..., k], own, scheme.coder, scheme.rule)
    return parts


def decode(code: bytes, shape: tuple[int, ...]) -> Array:
    """Undo `encode`, for the image's shape. A damaged code raises ValueError, or gives an image."""
    settings, *parts = split_parts(code) or [b""]
    scheme, size, K = Scheme.from_bytes(settings), (shape[0], shape[1]), 3 if shape[2:] else 1
    has_extra, depth = scheme.colour in WITH_EXTRA_PLANE, DEPTHS[scheme.colour]
    if K == 1 and scheme.colour != "none":
        raise ValueError("a grey image has no colour transform")
    if len(parts) != has_extra + 2 * bool(scheme.neighbours) + K:
        raise ValueError("the code has the wrong number of parts")
    extra = _unpack(parts.pop(0), size, 2, scheme.coder, NONE) if has_extra else None
    depths = [depth] * K
    if scheme.neighbours:
        high, bits = _unpack_seeds(parts.pop(0), K, depth, size[0] * size[1])
        index = _unpack(parts.pop(0), size, scheme.neighbours.bit_length(), scheme.coder, NONE)
        depths = _error_depths(bits, scheme)
    pairs = zip(parts, depths, strict=True)
    planes = np.dstack([_unpack(part, size, own, scheme.coder, scheme.rule) for part, own in pairs])
    if scheme.med == "after":
        planes = _each(correlate, planes, depths)
    if scheme.neighbours:
        regrow = regrow_variably if scheme.variable else exercises.regrow
        planes = regrow(planes, index.astype(np.uint8), high, bits, NEIGHBOURS[scheme.neighbours])
        if planes.min() < 0 or planes.max() >> depth:
            raise ValueError("a region's values leave their range")
    if scheme.med == "before":
        planes = _each(correlate, planes, [depth] * K)
    return combine(planes, extra, scheme.colour).reshape(shape)


def segment(planes: Planes, bits: Array, scheme: Scheme) -> Grown:
    """Grow the regions that the scheme calls for."""
    grow = grow_variably if scheme.variable else exercises.grow
    return grow(np.ascontiguousarray(planes, np.int32), bits, NEIGHBOURS[scheme.neighbours])


def regions(image: Array, scheme: Scheme) -> Array:
    """Return each pixel's region, numbered from 0, for a scheme that grows the image itself."""
    planes, _ = separate(image, scheme.colour if image.ndim == 3 else "none")
    _, index, high = segment(planes, exercises.error_bits(planes), scheme)
    # The index alone fixes the regions. Regrow them with no errors, from seeds that are numbered.
    errors = np.ones((*index.shape, 1), np.int32)
    numbers = np.arange(len(high), dtype=np.int32).reshape(-1, 1)
    labels = exercises.regrow(errors, index, numbers, np.array([1]), NEIGHBOURS[scheme.neighbours])
    return labels[..., 0] // 2


def _each(step: Callable[[Array, int], Array], planes: Planes, depths: list[int]) -> Planes:
    copies = np.ascontiguousarray(np.moveaxis(planes, 2, 0), np.int32)
    return np.dstack([step(plane, depth) for plane, depth in zip(copies, depths, strict=True)])


def _error_depths(bits: Array, scheme: Scheme) -> list[int]:
    """Variable bits rise together, until one plane has 8."""
    return [int(b) for b in bits + scheme.variable * (8 - bits.max())]


def _pack(plane: Array, depth: int, coder: str, rule: int) -> bytes:
    if coder == "jbig":
        return bilevel.encode_samples(plane.astype(np.uint16), depth)
    return exercises.encode_errors(
        np.ascontiguousarray(plane, np.int16) - 2 ** (depth - 1), depth, rule
    )


def _unpack(code: bytes, shape: Shape, depth: int, coder: str, rule: int) -> Array:
    if coder == "arithmetic":
        return exercises.decode_errors(code, shape, depth, rule).astype(np.int32) + (
            1 << (depth - 1)
        )
    plane, found = bilevel.decode_samples(code, limit=shape[0] * shape[1])
    if (plane.shape, found) != (shape, depth):
        raise ValueError("a JBIG part has the wrong size")
    return plane.astype(np.int32)


def _pack_seeds(high: Array, bits: Array, depth: int) -> bytes:
    """The error bits, the number of regions, and the seeds' high bits as they are."""
    fields = [to_bits(high[:, k], depth - b) for k, b in enumerate(bits.tolist()) if b < depth]
    packed = np.packbits(np.concatenate(fields)).tobytes() if fields else b""
    return bytes(bits.tolist()) + len(high).to_bytes(4) + packed


def _unpack_seeds(code: bytes, K: int, depth: int, pixels: int) -> tuple[Array, Array]:
    bits, count = list(code[:K]), int.from_bytes(code[K : K + 4])
    widths = [depth - b for b in bits]
    is_sound = all(2 <= b <= 8 for b in bits) and count <= pixels
    if not is_sound or len(code) != K + 4 + (count * sum(widths) + 7) // 8:
        raise ValueError("the seeds are damaged")
    fields = np.unpackbits(np.frombuffer(code[K + 4 :], np.uint8))
    high = np.zeros((count, K), np.int32)
    for k, width in enumerate(widths):
        if width:
            high[:, k], fields = from_bits(fields[: count * width], width), fields[count * width :]
    return high, np.array(bits)
