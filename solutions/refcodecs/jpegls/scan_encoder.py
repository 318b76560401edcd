"""From samples to the bits of a scan: `jpegls_encode`, for any depth and any interleaving."""

import numpy as np

from refcodecs.compiled import compiled
from refcodecs.jpegls.core import (
    Array,
    Codeword,
    Coding,
    Pending,
    Stats,
    code_interruption,
    code_regular,
    code_run,
    first_stats,
    write_codewords,
)
from refcodecs.jpegls.lines import Tracks, context_at, set_borders, starts_run
from refcodecs.prediction import med


@compiled
def encode_run(
    above: Array,
    line: Array,
    x: int,
    n: int,
    index: int,
    stats: list[Stats],
    coding: Coding,
    codewords: list[Codeword],
) -> tuple[int, int]:
    """Code the run that starts at line[x], and what ends it. Return the next x and run index."""
    near, start, end = coding[0], x, len(line) - n
    while x < end:
        change = 0
        for i in range(x, x + n):
            change = max(change, abs(int(line[i]) - int(line[i - n])))
        if change > near:
            break
        for i in range(x, x + n):
            line[i] = line[i - n]
        x += n
    word, index = code_run((x - start) // n, index, x < end)
    codewords.append(word)
    if x == end:
        return x, index
    for i in range(x, x + n):
        a, b = int(line[i - n]), int(above[i])
        word, line[i] = code_interruption(int(line[i]), a, b, index, stats, coding, n == 1)
        codewords.append(word)
    return x + n, max(index - 1, 0)


@compiled
def encode_line(
    above: Array,
    line: Array,
    n: int,
    index: int,
    stats: list[Stats],
    regions: Array,
    coding: Coding,
) -> tuple[list[Codeword], int]:
    """Return a line's codewords and the new run index. `line` becomes what the decoder gets."""
    near, codewords, x = coding[0], [(0, 0)], n
    while x < len(line) - n:
        a, b, c, d = int(line[x - n]), int(above[x]), int(above[x - n]), int(above[x + n])
        Q, sign = context_at(a, b, c, d, regions)
        if Q == 0 and x % n == 0 and starts_run(above, line, x, n, near):
            x, index = encode_run(above, line, x, n, index, stats, coding, codewords)
            continue
        word, decoded, stats[Q] = code_regular(int(line[x]), med(a, b, c), sign, stats[Q], coding)
        codewords.append(word)
        if near:  # else it is there already, and the next sample need not wait for this one
            line[x] = decoded
        x += 1
    return codewords, index


@compiled
def encode_turns(
    samples: Array, tracks: Tracks, first: int, stop: int, regions: Array, coding: Coding
) -> tuple[Array, Pending]:
    """Code the turns from `first` to `stop` afresh. `samples` is (rows, columns, components)."""
    stats, indices = first_stats(coding), np.zeros(len(tracks), dtype=np.int64)
    longest = (samples.shape[1] + 2) * samples.shape[2]
    lines = np.zeros((len(tracks), 2, longest), dtype=np.int64)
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
                if pending[0] + room > len(out):
                    out = np.concatenate((out, np.empty(len(out) + room, dtype=np.uint8)))
                pending = write_codewords(words, out, pending)
    return out, pending
