"""From samples to the bits of a scan: `jpegls_encode`, for any depth and any interleaving."""

import numpy as np

from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.types import Array
from refcodecs.jpegls.exercises import (
    Coding,
    Pending,
    code_interruption,
    code_regular,
    code_run,
    write_codewords,
)
from refcodecs.jpegls.lines import (
    Tracks,
    context_at,
    fresh_state,
    interruption_context,
    load,
    set_borders,
    shares_run,
    store,
)
from refcodecs.prediction import med


@inlined
def follow_run(line: Array, x: int, n: int, near: int) -> int:
    """Give the pixels of the run from line[x] the run's value, and return where it ends."""
    while x < len(line) - n:
        change = 0
        for i in range(x, x + n):
            change = max(change, abs(int(line[i]) - int(line[i - n])))
        if change > near:
            break
        for i in range(x, x + n):
            line[i] = line[i - n]
        x += n
    return x


@compiled
def encode_line(
    above: Array, line: Array, n: int, index: int, stats: Array, regions: Array, coding: Coding
) -> tuple[Array, int]:
    """Return a line's codewords and the new run index. `line` becomes what the decoder gets."""
    near, x, end = coding[0], n, len(line) - n
    words, count = np.empty((2 * len(line), 2), dtype=np.int64), 0
    while x < end:
        a, b, c, d = int(line[x - n]), int(above[x]), int(above[x - n]), int(above[x + n])
        Q, sign = context_at(a, b, c, d, regions)
        if Q or (n > 1 and not shares_run(above, line, x, n, near)):
            word, decoded, new = code_regular(
                int(line[x]), med(a, b, c), sign, load(stats, Q), coding
            )
            store(stats, Q, new)
            words[count, 0], words[count, 1] = word
            if near:  # else it is there already, and the next sample need not wait for this one
                line[x] = decoded
            x, count = x + 1, count + 1
            continue
        start, x = x, follow_run(line, x, n, near)
        (words[count, 0], words[count, 1]), index = code_run((x - start) // n, index, x < end)
        count += 1
        if x < end:
            for i in range(x, x + n):
                a, b = int(line[i - n]), int(above[i])
                Q = interruption_context(a, b, n, near)
                old = load(stats, Q)
                word, line[i], new = code_interruption(int(line[i]), a, b, Q, index, old, coding)
                store(stats, Q, new)
                words[count, 0], words[count, 1] = word
                count += 1
            x, index = x + n, max(index - 1, 0)
    return words[:count], index


@compiled
def encode_turns(
    samples: Array, tracks: Tracks, first: int, stop: int, regions: Array, coding: Coding
) -> tuple[Array, Pending]:
    """Code the turns from `first` to `stop` afresh. `samples` is (rows, columns, components)."""
    stats, indices, lines = fresh_state(samples, tracks, coding)
    out, pending = np.empty(0, dtype=np.uint8), (0, 0, 0)
    for turn in range(first, stop):
        for t in range(len(tracks)):
            component, n, columns, V = tracks[t, 0], tracks[t, 1], tracks[t, 2], tracks[t, 3]
            for y in range(turn * V, turn * V + V):
                size = (columns + 2) * n
                above, line = lines[t, 1 - y % 2, :size], lines[t, y % 2, :size]
                for i in range(n):
                    for x in range(columns):
                        line[(x + 1) * n + i] = samples[y, x, component + i]
                set_borders(above, line, n)
                words, indices[t] = encode_line(
                    above, line, int(n), int(indices[t]), stats, regions, coding
                )
                room = 10 * len(words) + 10  # no codeword takes over 10 bytes
                written, _, _ = pending
                if written + room > len(out):
                    out = np.concatenate((out, np.empty(len(out) + room, dtype=np.uint8)))
                pending = write_codewords(words, out, pending)
    return out, pending
