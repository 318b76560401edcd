"""Given: the markers that make files of the exercises' tokens.

Each writer takes the exercises as the attributes of `lab`: the reference's, or a student's.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from refcodecs.common.compiled import compiled
from refcodecs.common.grids import grid_shape
from refcodecs.common.types import Array
from refcodecs.jpeg import encoder, entropy, exercises
from refcodecs.jpeg.encoder import END, STRIP, Sampling
from refcodecs.jpeg.entropy import packed_token
from refcodecs.jpeg.exercises import SOI, segment
from refcodecs.jpeg.frames import Coefficients, Component, Frame, intervals, owners
from refcodecs.jpeg.markers import APP14, DHP, DIFFERENTIAL, EXP, SOF1, SOF2, SOF3
from refcodecs.jpeg.pyramids import reduce
from refcodecs.jpeg_modes.scripts import Script, script_for

LONGEST_RUN = 2**15 - 1  # the most blocks that one token can end


class Exercises(Protocol):
    def difference_tokens(self, differences: Array) -> Array: ...
    def scan_tokens(self, blocks: Array, Ss: int, Se: int, Ah: int, Al: int) -> Array: ...
    def lossless_differences(self, plane: Array, selector: int, P: int) -> Array: ...
    def expand(self, plane: Array, shape: tuple[int, int]) -> Array: ...
    def pyramid(self, plane: Array, steps: Array, levels: int) -> list[Array]: ...


@compiled
def _pack(rows: Array, code: int) -> Array:
    tokens = np.empty(len(rows), dtype=np.int32)
    for n in range(len(rows)):
        symbol, size, bits = int(rows[n, 0]), int(rows[n, 1]), int(rows[n, 2])
        if not (symbol < 256 and 0 <= size < 16 and 0 <= bits < 1 << size):
            raise ValueError("a token's symbol, size or bits are out of range")
        tokens[n] = packed_token(code, symbol, size, bits)
    return tokens


def _packed(pieces: Iterable[Any], code: int = 0) -> Array:
    rows = (np.ascontiguousarray(piece, dtype=np.int32).reshape(-1, 3) for piece in pieces)
    return np.concatenate([_pack(each, code) for each in rows])


def _scan(header: bytes, numbers: Sequence[int], tokens: list[Array]) -> bytes:
    """Return a scan, after the best tables for it, which get these numbers."""
    tables = entropy.best_tables(tokens, len(numbers))
    used = [exercises.write_table(n, t) for n, t in zip(numbers, tables, strict=True) if any(t)]
    return b"".join([*used, header, entropy.write_tokens(tokens, tables)])


def _dc_tokens(
    lab: Exercises, blocks: Array, mcus: Array, group: list[Component], band: Any
) -> Array:
    """Each component makes one token for each block, and they take turns as the blocks do."""
    tokens, owner = np.empty(mcus.shape, dtype=np.int32), owners(group)
    for n, c in enumerate(group):
        own = lab.scan_tokens(blocks[mcus[:, owner == n].ravel()], *band)
        tokens[:, owner == n] = _packed([own], c.table).reshape(len(mcus), -1)
    return tokens.ravel()


def _ac_tokens(lab: Exercises, blocks: Array, mcus: Array, band: Any) -> Array:
    runs = intervals(mcus.ravel(), LONGEST_RUN)
    return _packed(lab.scan_tokens(blocks.take(rows, axis=0), *band) for rows in runs)


def progressive_scans(
    lab: Exercises, coefficients: Coefficients, script: Script, restart: int
) -> bytes:
    scans, blocks = [], coefficients.blocks
    for indices, Ss, Se, Ah, Al in script:
        band = Ss, Se, Ah, Al
        for group in encoder.together([coefficients.frame.components[i] for i in indices]):
            parts = intervals(coefficients.order(group), restart)
            if Ss == 0:
                header = exercises.write_scan([(c.id, 16 * c.table) for c in group], band)
                tokens = [_dc_tokens(lab, blocks, mcus, group, band) for mcus in parts]
                scans.append(_scan(header, [0x00, 0x01], tokens))
            else:
                tokens = [_ac_tokens(lab, blocks, mcus, band) for mcus in parts]
                scans.append(_scan(exercises.write_scan([(group[0].id, 0)], band), [0x10], tokens))
    return b"".join(scans)


def progressive_file(
    lab: Exercises,
    image: Array,
    quality: int = 75,
    *,
    sampling: str | Sampling = "420",
    script: str | Script = "mixed",
    restart: int = 0,
) -> bytes:
    """Return a progressive file with the coefficients of `refcodecs.jpeg.encode`.

    `script` names one of `SCRIPTS`, or lists scans as (components, Ss, Se, Ah, Al).
    """
    frame = replace(encoder.frame_for(image, quality, sampling), marker=SOF2)
    scans = script_for(script, len(frame.components))
    start = encoder.write_all_steps(frame) + frame.to_bytes() + encoder.write_restart(restart)
    coefficients = encoder.transform(frame, encoder.strips(image, frame))
    return (
        exercises.write_start() + start + progressive_scans(lab, coefficients, scans, restart) + END
    )


def _lossless_frame(image: Array, predictor: int, precision: int | None) -> tuple[bytes, Frame]:
    """Return the file's start, and its frame. RGB stays as it is, since YCbCr would round it."""
    encoder.check_image(image)
    P = 8 * image.itemsize if precision is None else precision
    if not 1 <= predictor <= 7:
        raise ValueError("the predictors run from 1 to 7")
    if not 2 <= P <= 16 or int(image.max()) >> P:
        raise ValueError("the precision runs from 2 to 16 bits, and must hold every sample")
    components = [Component(id, 1, 1, 0) for id in (b"RGB" if image.ndim == 3 else [1])]
    adobe = segment(APP14, b"Adobe" + bytes([0, 100, 0, 0, 0, 0, 0]))  # no colour transform
    start = bytes([0xFF, SOI]) + (adobe if image.ndim == 3 else b"")
    return start, Frame(SOF3, P, image.shape[:2], components)


def _difference_scan(lab: Exercises, c: Component, predictor: int, parts: Iterable[Any]) -> bytes:
    tokens = []
    for part in parts:
        pieces = (piece.astype(np.int32) for piece in intervals(np.ravel(part), STRIP))
        tokens.append(_packed(map(lab.difference_tokens, pieces)))
    return _scan(exercises.write_scan([(c.id, 0)], (predictor, 0, 0, 0)), [0x00], tokens)


def _predicted_scan(
    lab: Exercises, c: Component, plane: Array, predictor: int, P: int, rows: int
) -> bytes:
    """After a restart, a row is predicted as the first one is (H.1.2.1)."""
    strips = (strip.astype(np.uint16, order="C") for strip in intervals(plane, rows))
    differences = (lab.lossless_differences(strip, predictor, P) for strip in strips)
    return _difference_scan(lab, c, predictor, differences)


def lossless_file(
    lab: Exercises,
    image: Array,
    *,
    predictor: int = 7,
    precision: int | None = None,
    restart: int = 0,
) -> bytes:
    """Return a lossless file of a grey or RGB image, with a scan and a table for each component.

    `precision` is by default all the bits of uint8 or uint16. `restart` counts rows.
    """
    start, frame = _lossless_frame(image, predictor, precision)
    parts = [start, frame.to_bytes(), encoder.write_restart(restart * image.shape[1])]
    for c, plane in zip(frame.components, np.moveaxis(np.atleast_3d(image), -1, 0), strict=True):
        parts.append(_predicted_scan(lab, c, plane, predictor, frame.precision, restart))
    return b"".join([*parts, END])


def _levels(whole: Frame, levels: int) -> list[Frame]:
    """Return the frames of a pyramid, the smallest first."""
    if not 1 <= levels <= 16:
        raise ValueError("a pyramid has 1 to 16 levels")
    later = max(whole.marker, SOF1) + DIFFERENTIAL
    shapes = [grid_shape(whole.shape, 2**n) for n in reversed(range(levels))]
    return [
        replace(whole, marker=later if n else whole.marker, shape=s) for n, s in enumerate(shapes)
    ]


def _frame_header(frame: Frame) -> bytes:
    doubling = segment(EXP, b"\x11") if frame.differential else b""
    return doubling + frame.to_bytes()


def _pyramid_header(whole: Frame) -> bytes:
    return replace(whole, components=[c._replace(table=0) for c in whole.components]).to_bytes(DHP)


def _lossless_pyramid(lab: Exercises, image: Array, levels: int) -> bytes:
    start, whole = _lossless_frame(image, 7, None)
    frames, targets = _levels(whole, levels), [list(np.moveaxis(np.atleast_3d(image), -1, 0))]
    while len(targets) < levels:
        targets.insert(0, [reduce(plane) for plane in targets[0]])
    parts = [start, _pyramid_header(whole)]
    for n, frame in enumerate(frames):
        parts.append(_frame_header(frame))
        for i, (c, plane) in enumerate(zip(frame.components, targets[n], strict=True)):
            if n == 0:
                parts.append(_predicted_scan(lab, c, plane, 7, frame.precision, 0))
            else:  # the predictor 0 is none
                difference = plane - lab.expand(targets[n - 1][i], frame.shape)
                parts.append(_difference_scan(lab, c, 0, [difference]))
    return b"".join([*parts, END])


def hierarchical_file(
    lab: Exercises,
    image: Array,
    quality: int | None = None,
    *,
    levels: int = 3,
    sampling: str | Sampling = "420",
) -> bytes:
    """Return a pyramid in which each frame has twice the sides of the last.

    With a quality the frames are sequential, for a uint8 image. Without one they are lossless.
    """
    if quality is None:
        return _lossless_pyramid(lab, image, levels)
    whole = replace(encoder.frame_for(image, quality, sampling), marker=SOF1)
    (V, H), frames = whole.most, _levels(whole, levels)
    if whole.precision > 8 or any(V % c.V or H % c.H for c in whole.components):
        raise ValueError("a lossy pyramid needs 8 bits, and factors that divide the largest")
    pyramids = {}
    for c, *strips in zip(whole.components, *encoder.strips(image, whole), strict=True):
        rows, columns = whole.samples(c)
        pyramids[c] = lab.pyramid(np.vstack(strips)[:rows, :columns], whole.steps[c], levels)
    parts = [exercises.write_start(), encoder.write_all_steps(whole), _pyramid_header(whole)]
    for n, frame in enumerate(frames):
        coefficients = Coefficients(frame)
        for c, grid in coefficients.grids.items():
            down, across = frame.samples(c, 8)
            grid[:down, :across] = pyramids[c][n]
        parts += [_frame_header(frame), encoder.write_scans(coefficients, 0, optimise=True)]
    return b"".join([*parts, END])
