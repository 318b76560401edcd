"""Training the dictionary of `frontier-lossy`: its entries, then its model, then its filter."""

from collections.abc import Callable, Sequence

import numpy as np

from refcodecs.common.types import Array
from refcodecs.dct import dct, dDCT, iDCT
from refcodecs.frontier.blocks import Canvas
from refcodecs.frontier.dictionary import Dictionary, shapes
from refcodecs.frontier.entries import ENTRIES, cosines, stored
from refcodecs.frontier.exercises import border, fit_entry, open_coder, rough_bits
from refcodecs.frontier.lossless import check_image
from refcodecs.frontier.lossy import Effort, classes, code_planes, to_planes
from refcodecs.frontier.polish import CLASSES, FILTER_SHAPE, differences
from refcodecs.zonal import from_blocks, to_blocks

SMALLEST = 64  # the shortest side of a photo to train on
PIECE = 256  # the side of the squares in which the photos are coded
STEP = 20.0  # a middling one, for which the entries are made
STEPS = (7.0, 12.0, 20.0, 32.0, 50.0)  # for the model and the filter
# A size learns from blocks whose standard deviation is such that an encoder might choose it.
SPREADS = {4: (10, 255), 8: (6, 255), 16: (2.5, 35), 32: (1.5, 22)}


def turned(image: Array, way: int) -> Array:
    """Return one of the 8 ways to turn and mirror an image."""
    return np.ascontiguousarray(np.rot90(image[::-1] if way & 4 else image, way & 3))


def examples(
    planes: Sequence[Array], N: int, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return (borders, low DCT coefficients) of those of `count` random blocks that suit N."""
    borders, blocks, C, basis = [], [], dct(8), cosines(N)
    for plane in (turned(plane, way) for plane in planes for way in range(8)):
        # The decoder predicts from what it has decoded, so the borders are quantised too.
        coef = STEP * np.round(dDCT(to_blocks(plane, 8), C) / STEP)
        decoded = np.ascontiguousarray(from_blocks(iDCT(coef, C), plane.shape))
        tries = count // (8 * len(planes)) + 1
        ys, xs = (rng.integers(2, n - N, tries) for n in plane.shape)
        found = np.lib.stride_tricks.sliding_window_view(plane, (N, N))[ys, xs]
        spread = found.std(axis=(1, 2))
        keep = (SPREADS[N][0] < spread) & (spread < SPREADS[N][1]) | (np.arange(tries) % 50 == 0)
        means, lines = zip(
            *(border(decoded, y, x, N) for y, x in zip(ys[keep], xs[keep], strict=True)),
            strict=True,
        )
        # In a quadtree, what lies above to the right, or below to the left, often comes later.
        z = np.reshape(lines, (len(lines), 2, 2, -1))
        for side, chance in enumerate([0.35, 0.65]):
            late = rng.random(len(z)) < chance
            z[late, side, :, N + 2 :] = z[late, side, :, N + 1 : N + 2]
        z = z.reshape(len(z), -1)
        shift = z.mean(axis=1, keepdims=True)
        centred = found[keep] - (np.array(means)[:, None] + shift)[..., None]
        borders.append((z - shift).astype(np.float32))
        blocks.append((centred.reshape(len(z), -1) @ basis.T).astype(np.float32))
    order = rng.permutation(sum(map(len, blocks)))
    return np.vstack(borders)[order], np.vstack(blocks)[order]


def by_direction(blocks: Array, N: int, count: int) -> Array:
    """Return a first entry for each block: 0 if it has no clear direction, else by its angle."""
    slopes = np.gradient(cosines(N).reshape(-1, N, N), axis=(1, 2))
    down, across = (slope.reshape(-1, N * N) for slope in slopes)
    yy, xx, xy = (
        np.sum(blocks @ (a @ b.T) * blocks, axis=1)
        for a, b in [(down, down), (across, across), (down, across)]
    )
    angle = np.arctan2(2 * xy, xx - yy) / (2 * np.pi)
    clear = np.hypot(2 * xy, xx - yy) > 0.2 * (xx + yy)
    return np.where(clear, 1 + np.round(angle * (count - 1)).astype(int) % (count - 1), 0)


def train_entries(borders: Array, blocks: Array, N: int, rounds: int) -> tuple[Array, Array]:
    """Return (P, B), by Lloyd's method: fit each entry to its blocks, and let them choose anew."""
    count, low = ENTRIES[N], blocks.shape[1]
    chosen, left = by_direction(blocks, N, count), (blocks**2).mean(axis=1)
    P, B = np.zeros((count, borders.shape[1], low)), np.tile(np.eye(low), (count, 1, 1))
    for done in range(rounds + 1):
        some = len(blocks) if done >= rounds - 2 else len(blocks) // 4  # rough rounds come first
        # Bits grow as the logarithm of the energy, so a few busy blocks must not have all the say.
        weights = (left[:some, None] / STEP**2 + 0.1) ** -0.5
        for k in range(count):
            if len(own := np.flatnonzero(chosen[:some] == k)):
                z, x = ((v[own] * weights[own]).astype(float) for v in (borders, blocks))
                P[k], B[k] = fit_entry(z, x, 4.0 * len(own) + 250 * STEP**2)
        if done == rounds:
            break
        Bt = B.transpose(0, 2, 1) / STEP
        analysis = np.hstack(list(np.hstack([Bt, -P @ Bt]))).astype(np.float32)
        for at in range(0, some, 256):
            piece = slice(at, at + 256)
            coef = (np.hstack([blocks[piece], borders[piece]]) @ analysis).reshape(-1, count, low)
            chosen[piece] = rough_bits(coef.reshape(-1, low)).reshape(-1, count).argmin(axis=1)
            left[piece] = STEP**2 * (coef[np.arange(len(coef)), chosen[piece]] ** 2).mean(axis=1)
    return P, B


def add_errors(sums: Array, plane: Array, canvas: Canvas) -> None:
    """Add a decoded plane to each class's sums for least squares: inputs first, the error last."""
    seen = np.array([*differences(canvas.pixels, canvas.step), plane - canvas.pixels], np.float32)
    seen, kinds = seen.reshape(len(seen), -1).T / canvas.step, classes(canvas).ravel()
    for kind in np.unique(kinds):
        own = seen[kinds == kind]
        sums[kind] += own.T @ own


def train_coder(
    photos: Sequence[Array], tables: dict[str, Array], advance: Callable[[], None]
) -> dict[str, Array]:
    """Return the model that coding the photos leaves, and the filter that best mends them."""
    dictionary = Dictionary(tables)
    model, inputs = dictionary.model.copy(), FILTER_SHAPE[0]
    sums = np.zeros((CLASSES, inputs + 1, inputs + 1))
    for lap, rate in enumerate([0.04, 0.015, 0.005]):
        # In small pieces and in no order, or the model would remember mostly the last photo.
        stacks = [to_planes(turned(photo, 3 * lap + n))[1] for n, photo in enumerate(photos)]
        pieces = [
            planes[:, y : y + PIECE, x : x + PIECE].copy()
            for planes in stacks
            for y in range(0, planes.shape[1], PIECE)
            for x in range(0, planes.shape[2], PIECE)
        ][:: 1 if lap else 3]  # the first lap only makes the encoder's prices sensible
        for n in np.random.default_rng(lap).permutation(len(pieces)):
            planes, step = pieces[n], STEPS[(n + 2 * lap) % len(STEPS)]
            coder = open_coder(None, planes.size)
            canvases = code_planes(coder, planes, step, dictionary, model, Effort(), rate)
            if lap:
                for plane, canvas in zip(planes, canvases, strict=True):
                    add_errors(sums, plane, canvas)
        advance()
    A, b = sums[:, :-1, :-1] + 5 * np.eye(inputs), sums[:, :-1, -1:]
    return {"model": model, "filter": np.linalg.solve(A, b)[..., 0].T}


def train(
    photos: Sequence[Array],
    blocks: int = 600_000,
    rounds: int = 12,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> dict[str, Array]:
    """Return the tables of a `Dictionary`, from uint8 photos and so many blocks of each size."""
    for photo in photos:
        check_image(photo)
    if not photos or min(min(photo.shape[:2]) for photo in photos) < SMALLEST:
        raise ValueError(f"training needs photos with sides of at least {SMALLEST} pixels")
    stages = iter(range(1, len(ENTRIES) + 4))

    def advance() -> None:
        on_progress(next(stages), len(ENTRIES) + 3)

    rng, planes = np.random.default_rng(0), [to_planes(photo)[1][0] for photo in photos]
    tables = {name: np.zeros(shape, np.int16) for name, shape in shapes().items()}
    for N in ENTRIES:
        P, B = train_entries(*examples(planes, N, blocks, rng), N, rounds)
        tables |= {f"P{N}": stored("P", P), f"B{N}": stored("B", B)}
        advance()
    trained = train_coder(photos, tables, advance)
    return tables | {name: stored(name, table) for name, table in trained.items()}
