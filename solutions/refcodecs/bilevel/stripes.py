"""The decoder's loop. It cannot call `contexts`, for each context needs the pixel before it."""

from refcodecs.bilevel.exercises import FULL, THREE_LINE_FLAG, TWO_LINE_FLAG, qm_decode, read_bits
from refcodecs.common.compiled import compiled
from refcodecs.common.types import Array

MARGIN = 2  # the template sees two rows up, and two columns to the right


@compiled
def decode_stripe(
    code: bytes,
    canvas: Array,
    offsets: Array,
    states: Array,
    two_lines: bool,
    predicts: bool,
    typical: bool,
) -> bool:
    """Fill in `canvas` below its top margin and left of its right margin, and update `states`.

    `offsets` has the adaptive pixel's tx for each row. With `predicts`, typical prediction is on:
    `typical` says whether the row above the stripe was, and the result whether its last row is.
    """
    # The template's bits from each row, and where the adaptive pixel's bit stands among them.
    far_bits, near_bits, left_bits = (0, 0x3F0, 0xF) if two_lines else (0x380, 0x7C, 0x3)
    flag, home = (TWO_LINE_FLAG, 4) if two_lines else (THREE_LINE_FLAG, 2)
    decoder = (FULL, read_bits(code, 0, 16), 16)
    for y in range(len(canvas) - MARGIN):
        far_row, near_row, row, tx = canvas[y], canvas[y + 1], canvas[y + 2], int(offsets[y])
        if predicts:
            unchanged, decoder, states[flag] = qm_decode(code, decoder, int(states[flag]))
            typical = typical == bool(unchanged)
            if typical:
                for x in range(len(row)):
                    row[x] = near_row[x]
                continue
        # Three windows slide along the three rows, and each takes in one pixel at a step.
        far, near, left = int(far_row[0]), 2 * int(near_row[0]) + int(near_row[1]), 0
        far_ahead, near_ahead = far_row[1:], near_row[2:]
        for x in range(len(near_ahead)):
            far = (2 * far + int(far_ahead[x])) & 0x7
            near = (2 * near + int(near_ahead[x])) & 0x3F
            cx = far << 7 & far_bits | near << home & near_bits | left
            if tx:
                cx = cx & ~(1 << home) | (int(row[x - tx]) if x >= tx else 0) << home
            bit, decoder, states[cx] = qm_decode(code, decoder, int(states[cx]))
            row[x] = bit
            left = (2 * left + bit) & left_bits
    return typical
