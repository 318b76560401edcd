"""Packets (T.800, B.9 and B.10): which passes of which blocks come next, and then their bytes."""

from collections import defaultdict
from itertools import pairwise

from refcodecs.wavelets.jpeg2000.headerbits import CutShort, Reader, TagTree, Writer, code_passes
from refcodecs.wavelets.jpeg2000.layout import Block, Grid, Packet, Piece, Place, Tile, grids_of
from refcodecs.wavelets.jpeg2000.passes import MOST_PLANES, starts_codeword

SOP, EPH = b"\xff\x91\x00\x04", b"\xff\x92"  # optional markers, which no header or code can mimic


class _Memory:
    """What the headers so far have said about a grid. A reader's grid has no blocks at first."""

    def __init__(self, grid: Grid) -> None:
        sent = {place: block for place, block in grid.blocks.items() if block.pieces}
        self.first_layers = TagTree(grid, {place: b.pieces[0].layer for place, b in sent.items()})
        self.missing = TagTree(grid, {place: block.missing for place, block in sent.items()})
        self.Lblock: dict[Place, int] = defaultdict(lambda: 3)

    def length_bits(self, place: Place, passes: range) -> int:
        return self.Lblock[place] + len(passes).bit_length() - 1


def _write_block(
    bits: Writer, memory: _Memory, place: Place, block: Block | None, layer: int
) -> bytes:
    """Say what this layer has of a block, and return those bytes."""
    pieces = block.pieces if block else []
    piece = next((piece for piece in pieces if piece.layer == layer), None)
    if pieces and pieces[0].layer < layer:
        bits.code(piece is not None)
    elif memory.first_layers.code(bits, place, layer + 1) == layer:
        memory.missing.code(bits, place, 2 * MOST_PLANES)
    if piece is None:
        return b""
    code_passes(bits, len(piece.passes))
    while bits.code(len(piece.code).bit_length() > memory.length_bits(place, piece.passes)):
        memory.Lblock[place] += 1
    bits.code(len(piece.code), memory.length_bits(place, piece.passes))
    return piece.code


def write_packets(packets: list[Packet]) -> bytes:
    memories, parts = {grid: _Memory(grid) for grid in grids_of(packets)}, []
    for layer, grids in packets:
        bits, body = Writer(), []
        pieces = (p for grid in grids for block in grid.blocks.values() for p in block.pieces)
        if bits.code(any(piece.layer == layer for piece in pieces)):
            body = [
                _write_block(bits, memories[grid], place, grid.blocks.get(place), layer)
                for grid in grids
                for place in grid.places()
            ]
        parts += [bits.finish(), *body]
    return b"".join(parts)


def _read_block(
    bits: Reader, memory: _Memory, grid: Grid, place: Place, layer: int, modes: int
) -> list[tuple[Block, range, int]]:
    """Return the block, passes and length of each piece that this layer has: one a codeword."""
    if place in grid.blocks:
        if not bits.code():
            return []
    elif memory.first_layers.code(bits, place, layer + 1) <= layer:
        grid.blocks[place] = Block(memory.missing.code(bits, place, 2 * MOST_PLANES))
    else:
        return []
    block = grid.blocks[place]
    start = block.pieces[-1].passes.stop if block.pieces else 0
    stop = start + code_passes(bits)
    while bits.code():
        memory.Lblock[place] += 1
    if memory.Lblock[place] > 32:
        raise ValueError("a packet's header claims an impossible length")
    cuts = [start, *(n for n in range(start + 1, stop) if starts_codeword(n, modes)), stop]
    runs = [range(a, b) for a, b in pairwise(cuts)]
    return [(block, run, bits.code(width=memory.length_bits(place, run))) for run in runs]


def read_packets(tile: Tile, packets: list[Packet], data: bytes) -> None:
    """Put the pieces in `data` into the packets' grids. On CutShort, the whole ones are there."""
    memories, at = {grid: _Memory(grid) for grid in grids_of(packets)}, 0
    for layer, grids in packets:
        if at == len(data):  # an encoder may leave out the last packets
            return
        bits, claims = Reader(data, at + 6 * data.startswith(SOP, at)), []
        if bits.code():
            for grid in grids:
                modes = tile.components[grid.component].modes
                for place in grid.places():
                    claims += _read_block(bits, memories[grid], grid, place, layer, modes)
        at = bits.finish()
        at += 2 * data.startswith(EPH, at)
        for block, passes, length in claims:
            if at + length > len(data):
                raise CutShort("a packet is longer than its tile")
            block.pieces.append(Piece(layer, passes, data[at : at + length]))
            at += length
    if at < len(data):
        raise ValueError("a tile goes on after its last packet")
