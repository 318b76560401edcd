"""A picture of what an answer returned, of what was due, and of their difference."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import MaxNLocator

from codeclab.studio.plots.figures import COLOURS, DPI, finish

MOST_LABELLED = 6  # rows and columns that leave room for a number in each square


def returned_and_due(returned: Any, due: Any) -> None:
    got, wanted = np.asarray(returned, float), np.asarray(due, float)
    with np.errstate(all="ignore"):
        figure = _tables(got, wanted) if min(got.ndim, wanted.ndim) > 1 else _rows(got, wanted)
    finish(figure, "What was returned, what was due, and their difference", None)


def _rows(got: Any, due: Any) -> Any:
    got, due = got.ravel(), due.ravel()
    figure, (both, gap) = plt.subplots(
        2, sharex=True, figsize=(6.4, 3.8), dpi=DPI, layout="constrained", height_ratios=[2, 1]
    )
    size = 7 if len(due) <= 64 else 2
    both.plot(due, "o-", color=COLOURS[0], fillstyle="none", markersize=size + 2, label="due")
    both.plot(got, "x:", color=COLOURS[1], markersize=size, label="returned")
    both.set(ylabel="value")
    figure.legend(frameon=False, loc="outside upper center", ncols=2)
    common = min(len(got), len(due))
    gap.axhline(0, color="grey", linewidth=0.8)
    gap.plot(got[:common] - due[:common], "s", color=COLOURS[2], markersize=size - 1)
    gap.set(xlabel="index", ylabel="returned - due")
    gap.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _tables(got: Any, due: Any) -> Any:
    """More dimensions are laid out as rows, with the last one across."""
    tables = {"returned": got.reshape(-1, got.shape[-1]), "due": due.reshape(-1, due.shape[-1])}
    if got.shape == due.shape:
        tables["returned - due"] = tables["returned"] - tables["due"]
    finite = np.concatenate([got[np.isfinite(got)], due[np.isfinite(due)], [0]])
    figure, panels = plt.subplots(
        1, len(tables), figsize=(3 * len(tables), 3.1), dpi=DPI, layout="constrained"
    )
    for n, (axes, (title, table)) in enumerate(zip(panels, tables.items(), strict=True)):
        reach = np.max(np.abs(table), initial=0, where=np.isfinite(table)) or 1
        low, high = (-reach, reach) if n == 2 else (finite.min(), finite.max())
        colours = "PuOr" if n == 2 else "cividis"
        picture = axes.imshow(table, cmap=colours, vmin=low, vmax=high, aspect="auto")
        axes.set(title=title, xlabel="column", ylabel="row")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        if max(table.shape) > MOST_LABELLED:
            figure.colorbar(picture)
            continue
        for (row, column), value in np.ndenumerate(table):
            is_dark = np.isfinite(value) and np.mean(picture.to_rgba(value)[:3]) < 0.5
            text = f"{round(value, 9) + 0:.3g}"
            ink = "white" if is_dark else "black"
            axes.text(column, row, text, ha="center", va="center", fontsize=9, color=ink)
    return figure
