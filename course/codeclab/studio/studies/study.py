"""What a study is: it is given a `Bench` of images, and yields tables and figures."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from codeclab.studio.media.images import Array
from codeclab.studio.media.samples import PHOTOS

Item = TypeVar("Item")


@dataclass(frozen=True)
class Cell:
    """Our figure beside the published one. Either is None where there is none."""

    ours: float | None
    published: float | None = None
    digits: int | None = None  # decimals, if not the table's

    @property
    def difference(self) -> float | None:
        return None if self.ours is None or self.published is None else self.ours - self.published


@dataclass(frozen=True)
class Table:
    """Each row is a label, then an entry for each column: a `Cell`, a bare figure, or None."""

    title: str
    corner: str  # the heading of the labels
    columns: Sequence[str]
    rows: Mapping[str, Sequence[Cell | float | None]]
    note: str = ""  # the method, the units, and why figures differ
    digits: int = 2

    def cells(self, row: str) -> dict[str, Cell]:
        cells = (entry if isinstance(entry, Cell) else Cell(entry) for entry in self.rows[row])
        return dict(zip(self.columns, cells, strict=True))


@dataclass(frozen=True)
class Figure:
    title: str
    png: io.BytesIO
    note: str = ""
    lines: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)  # a plot's points, for JSON


def picture(title: str, plot: Callable[..., None], *args: Any, note: str = "", **kw: Any) -> Figure:
    """Return what a function of `studio.plots` draws, as in `picture("Maps", show, maps)`."""
    png = io.BytesIO()
    plot(*args, to=png, **kw)
    return Figure(title, png, note)


def chart(
    title: str, lines: Mapping[str, tuple[Any, Any]], xlabel: str, ylabel: str, note: str = ""
) -> Figure:
    """Return a plot of each `label: (x, y)`."""
    from codeclab.studio.plots.figures import curves

    return Figure(title, picture(title, curves, lines, xlabel, ylabel).png, note, lines)


@dataclass
class Bench:
    """What a study works on. An image that the source uses has the source's name for it."""

    images: dict[str, Array]  # never empty
    training: dict[str, Array] = field(default_factory=dict)  # none of them is among `images`
    absent: Sequence[str] = ()  # the source's images that were not found
    bundled: bool = False  # whether `images` are the bundled photos
    on_progress: Callable[[int, int], None] = lambda done, total: None
    _done: int = 0
    _total: int = 0

    def plan(self, steps: int) -> None:
        """Add to the length of the progress bar. Best called once, before the work."""
        self._total += steps

    def step(self) -> None:
        self._done += 1
        self.on_progress(self._done, max(self._total, self._done))

    def each(self, items: Iterable[Item]) -> Iterator[Item]:
        """Yield the items, and count a step after each."""
        for item in items:
            yield item
            self.step()


@dataclass(frozen=True)
class Study:
    title: str
    source: str  # the credit
    run: Callable[[Bench], Iterable[Table | Figure]]
    # The source's name for each of its images: the stems, in lower case, that its file may have.
    images: Mapping[str, Sequence[str]]
    grey: bool = True  # whether images are made grey; if not, a grey file still comes as grey
    bundled: Sequence[str] = PHOTOS[:4]  # what it runs on without `--images`
    trains: bool = False  # whether it takes `--training`; without that, the other bundled photos
    smallest: int = 16  # the least side of an image, in pixels
