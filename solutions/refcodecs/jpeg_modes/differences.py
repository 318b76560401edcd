"""Reading scans of differences: lossless ones, and a progressive frame's first of DC."""

import numpy as np

from refcodecs.common.compiled import compiled
from refcodecs.common.container import FormatError
from refcodecs.common.types import Array
from refcodecs.jpeg import entropy
from refcodecs.jpeg.decoder import sample_type
from refcodecs.jpeg.entropy import Span, bits_after, magnitude_value, peek
from refcodecs.jpeg.frames import Component, Frame, Scan, intervals, owners
from refcodecs.prediction import predict_at


@compiled
def _read(
    words: Array, span: Span, lookups: Array, owner: Array, mcus: Array, spent: Array
) -> None:
    at, end = span
    for m in range(len(mcus)):
        for j in range(len(owner)):
            window = peek(words, at)
            length, size = divmod(int(lookups[owner[j], window >> 16]), 256)
            spent[m, j] = taken = length + (size & 15)
            at += taken
            if length == 0 or size > 16 or at > end:
                raise FormatError("is damaged or cut short: its bits run out, or match no codeword")
            if size == 16:
                mcus[m, j] = -32768
            else:
                mcus[m, j] = magnitude_value(size, bits_after(window, length, size))


def read_differences(scan: Scan, count: int) -> Array:
    """Undo `difference_tokens` for a scan of `count` MCUs: return a row for each, as int16."""
    return differences_and_bits(scan, count)[0]


def differences_and_bits(scan: Scan, count: int) -> tuple[Array, Array]:
    """As `read_differences`, and also the bits that each one took."""
    owner, lookups = owners(scan.components), entropy.lookups_for(scan.dc_tables)
    differences = np.empty((count, len(owner)), dtype=np.int16)
    spent = np.empty(differences.shape, dtype=np.uint8)
    parts = intervals(differences, scan.restart)
    words, spans = entropy.unstuffed(scan.data, len(parts))
    for mcus, bits, span in zip(parts, intervals(spent, scan.restart), spans, strict=True):
        _read(words, span, lookups, owner, mcus, bits)
    return differences, spent


@compiled
def _add_predictions(plane: Array, selector: int, P: int) -> None:
    """Undo `lossless_differences`, in place."""
    for y in range(plane.shape[0]):
        for x in range(plane.shape[1]):
            prediction = predict_at(plane, y, x, selector, 1 << (P - 1))
            plane[y, x] = (int(plane[y, x]) + prediction) % 65536


def _read_scan(frame: Frame, scan: Scan) -> dict[Component, Array]:
    alone, first = len(scan.components) == 1, scan.components[0]
    down, across = frame.samples(first if alone else Component(0, 1, 1, 0))  # in MCUs
    if scan.Ss not in ([0] if frame.differential else range(1, 8)) or scan.Al >= frame.precision:
        raise FormatError("has a lossless scan with an impossible predictor or point transform")
    if scan.restart % across:
        raise FormatError("has a lossless scan that restarts within a row")
    differences, planes, start = read_differences(scan, down * across), {}, 0
    for c in scan.components:
        V, H = (1, 1) if alone else (c.V, c.H)
        share = differences[:, start : start + V * H].reshape(down, across, V, H).swapaxes(1, 2)
        plane, start = share.astype(np.uint16, order="C").reshape(down * V, -1), start + V * H
        if not frame.differential:
            for strip in intervals(plane, V * scan.restart // across):
                _add_predictions(strip, scan.Ss, frame.precision - scan.Al)
        plane <<= scan.Al
        rows, columns = frame.samples(c)
        kept = np.int16 if frame.differential else sample_type(frame.precision)
        planes[c] = plane[:rows, :columns].astype(kept)
    return planes


def read_lossless(frame: Frame) -> list[Array]:
    """Return the samples of each component of a lossless frame (T.81, Annex H)."""
    if sum(len(scan.components) for scan in frame.scans) != len(frame.components):
        raise FormatError("sends a component twice in a lossless frame")
    planes = {c: plane for scan in frame.scans for c, plane in _read_scan(frame, scan).items()}
    return [planes[c] for c in frame.components]
