"""One look for every figure."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qel.bundle import atomic_path

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#999933"]
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.alpha": 0.25,
    "font.size": 9,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.markersize": 4,
    "savefig.dpi": 140,
}


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def plain(text: object, most: int = 60) -> str:
    """Users' text as a label: a dollar sign would start mathematics, and a leading underscore hide a legend entry."""
    shown = str(text) if len(str(text)) <= most else str(text)[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"
    return (" " if shown.startswith("_") else "") + shown.replace("$", r"\$")


@contextmanager
def panels(
    count: int,
    *paths: Path,
    columns: int = 3,
    title: str = "",
    legend: bool = False,
    size: tuple[float, float] = (4.0, 3.1),
) -> Iterator[list[Axes]]:
    """A grid of `count` panels, saved to each of `paths` when the block ends. `legend` puts the first's below all."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    with mpl.rc_context(_STYLE):
        figure = Figure(figsize=(max(size[0] * columns, 5.5), size[1] * rows + 0.3), layout="constrained")
        if title:
            figure.suptitle(plain(title, 120))
        yield [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
        if legend:
            handles, labels = figure.axes[0].get_legend_handles_labels()
            fitting = int(figure.get_figwidth() / (0.6 + 0.065 * max(map(len, labels))))  # In inches.
            figure.legend(handles, labels, loc="outside lower center", ncols=max(fitting, 1))
        for path in paths:
            with atomic_path(path) as partial:
                figure.savefig(partial)
