"""The figure of a single run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qel.report.study_figures import draw_losses
from qel.report.study_results import Point, StudyResults
from qel.report.style import colour, panels, plain

MOST_BARS = 10
_LINES: dict[str, tuple[str, dict[str, Any]]] = {
    "before": ("model before training", {"linewidth": 0.7, "alpha": 0.4}),
    "after": ("trained model", {"linewidth": 1.3}),
    "truth": ("truth", {"linestyle": ":", "linewidth": 2.4}),
}


def _draw_outcomes(axes: Axes, answer: Mapping[str, Any], shots: int) -> None:
    labels = list(answer["probabilities"])[:MOST_BARS]
    rows = np.arange(len(labels))
    axes.barh(rows, [answer["probabilities"][label] for label in labels], color=colour(5), label="exact")
    axes.plot([answer["counts"].get(label, 0) / shots for label in labels], rows, "k|", label=f"{shots} shots", ms=9)
    axes.set_yticks(rows, [plain(label, 30) for label in labels])
    axes.invert_yaxis()
    axes.set(xlabel="probability", title="The extremizer's likeliest outcomes")
    axes.legend(loc="lower right")


def _draw_curves(axes: Axes, panel: Mapping[str, Any]) -> None:
    steps = np.diff(panel["x"])
    gaps = np.flatnonzero(steps > 1.5 * np.median(steps)) + 1  # Lines break where the domain does.
    x = np.insert(panel["x"], gaps, np.nan)
    for number, line in enumerate(panel["lines"]):
        for name in _LINES.keys() & line.keys():
            label = plain(line["label"]) if name == "after" else None
            axes.plot(x, np.insert(line[name], gaps, np.nan), color=colour(number), label=label, **_LINES[name][1])
        axes.plot(*line.get("data", ([], [])), "o", color=colour(number), markerfacecolor="white")
    axes.plot(*panel["path"], ".-", color="black", linewidth=0.6, markersize=3, label="extremizer's path")
    axes.plot(*panel["optima"], "*", color=colour(4), markeredgecolor="black", markersize=12, label="optimum found")
    for name, (label, style) in _LINES.items():
        if name in panel["lines"][0]:
            axes.plot([], [], color=colour(6), label=label, **style)
    if "data" in panel["lines"][0]:
        axes.plot([], [], "o", color=colour(6), markerfacecolor="white", label="data")
    axes.set(xlabel=plain(panel["variable"]), ylabel=panel["quantity"])


def draw_run(results: StudyResults, title: str, *paths: Path) -> None:
    """The first seed of the results."""
    assert results.first is not None
    answer, first = results.first_run(), results.points[0]
    alone = [Point(first.axes, first.train_size, first.seeds[:1])]
    curves = results.first.meta["panels"]
    count = len(curves) + 2 + ("probabilities" in answer)
    with panels(count, *paths, columns=2 if count == 4 else 3, title=title, legend=bool(curves)) as axes:
        for panel, curve in zip(axes, curves, strict=False):
            _draw_curves(panel, curve)
        if "probabilities" in answer:
            _draw_outcomes(axes[-3], answer, int(results.first["counts"][0, 0].sum()))
        draw_losses(axes[-2], "model_loss", alone)
        draw_losses(axes[-1], "extremizer_loss", alone)
