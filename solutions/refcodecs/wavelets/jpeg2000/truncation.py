"""Rate control by optimal truncation: where to cut each code-block's code (T.800, J.14).

A cut is best when every block stops at the same slope, in error saved for each byte. So each
block's code is divided into offers of falling slope, and the steepest of all are bought first.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import NamedTuple

from refcodecs.wavelets.jpeg2000.layout import Block, Piece


@dataclass(eq=False)
class Coded:
    """A block's whole code. Each list starts with 0, for a cut before the first pass."""

    block: Block
    code: bytes
    lengths: list[int]  # the bytes up to the end of each pass
    savings: list[float]  # by how much those bytes lower the image's squared error

    def slope(self, start: int, stop: int) -> float:
        saving = self.savings[stop] - self.savings[start]
        cost = self.lengths[stop] - self.lengths[start]
        return 0 if saving <= 0 else saving / cost if cost else inf


class Offer(NamedTuple):
    slope: float
    size: int
    coded: Coded
    passes: range


def offers_of(coded: Coded) -> Iterator[Offer]:
    """Yield the sides of the convex hull of (length, saving): no other cut is ever best."""
    hull = [0]
    for n in range(1, len(coded.lengths)):
        while len(hull) > 1 and coded.slope(hull[-1], n) >= coded.slope(hull[-2], hull[-1]):
            hull.pop()
        hull.append(n)
    for start, stop in pairwise(hull):
        size = coded.lengths[stop] - coded.lengths[start]
        yield Offer(coded.slope(start, stop), size, coded, range(start, stop))


def buy(offers: list[Offer], room: float) -> list[Offer]:
    """Of offers by falling slope, take each that still fits. A block ends at its first refusal."""
    bought, ended = [], set()
    for offer in offers:
        if offer.size <= room and offer.coded not in ended:
            bought.append(offer)
            room -= offer.size
        else:
            ended.add(offer.coded)
    return bought


def deal(offers: list[Offer], bought: list[Offer], layers: int) -> None:
    """Give each block its pieces, such that each layer doubles the bytes up to it."""
    for offer in offers:
        offer.coded.block.pieces.clear()
    total, spent = sum(offer.size for offer in bought), 0
    for _, size, coded, passes in bought:
        spent += size
        halvings = (total // max(spent, 1)).bit_length() - 1
        layer, pieces = max(layers - 1 - max(halvings, 0), 0), coded.block.pieces
        if pieces and pieces[-1].layer == layer:
            passes = range(pieces.pop().passes.start, passes.stop)
        code = coded.code[coded.lengths[passes.start] : coded.lengths[passes.stop]]
        pieces.append(Piece(layer, passes, code))
