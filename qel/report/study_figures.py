"""The figure of a study: success against threshold and along its grid, and both losses."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qel.report.intervals import mean_interval, share_interval
from qel.report.study_results import Point, StudyResults
from qel.report.style import colour, panels, plain

MOST_LINES = 8


def draw_thresholds(axes: Axes, points: Sequence[Point]) -> None:
    """The paper's plot. A triangle marks the share of seeds that were shown an optimum."""
    thresholds = np.linspace(0.01, 1, 100)
    for number, point in enumerate(points):
        frequency = (point.metric("success_probability")[:, None] > thresholds).mean(axis=0)
        axes.plot(thresholds, frequency, color=colour(number), label=plain(point.label))
        axes.plot(-0.02, point.metric("optimum_in_training").mean(), ">", color=colour(number), markersize=6)
    axes.plot([], [], ">", color="black", label="optimum among the rows")
    axes.set(xlabel="threshold on the success probability", ylabel="share of seeds above it", ylim=(-0.03, 1.03))


def draw_band(axes: Axes, x: Sequence[Any], intervals: Sequence[tuple[float, float, float]], **style: Any) -> None:
    """A line through (mean, low, high) triples, with the intervals as error bars."""
    mean, low, high = np.array(intervals).T
    style = dict[str, Any](marker="o", capsize=2, elinewidth=0.8) | style
    axes.errorbar(x, mean, [mean - low, high - mean], **style)


def draw_losses(axes: Axes, curve: str, points: Sequence[Point]) -> None:
    """The median over seeds, with the middle half shaded."""
    for number, point in enumerate(points):
        curves = np.array([seed.curves[curve] for seed in point.seeds])
        curves = curves[np.isfinite(curves).all(axis=1)]
        if curves.size:
            low, median, high = np.quantile(curves, [0.25, 0.5, 0.75], axis=0)
            axes.plot(median, color=colour(number), marker="o" if len(median) == 1 else "")
            axes.fill_between(range(len(median)), low, high, color=colour(number), alpha=0.15, linewidth=0)
    step = "Step I: model" if curve == "model_loss" else "Step II: extremizer"
    axes.set(xlabel="epoch", ylabel="loss", title=step)
    if curve == "model_loss" and axes.lines and axes.dataLim.ymin > 0:
        axes.set_yscale("log")


def _draw_grid(axes: Axes, points: Sequence[Point]) -> None:
    """Success along the training size or, if there is only one, along the last swept setting."""
    swept = list(points[0].axes)
    along = "training rows" if len({point.train_size for point in points}) > 1 or not swept else swept.pop()
    lines: dict[str, list[Point]] = {}
    for point in points:
        lines.setdefault(", ".join(f"{name} {point.axes[name]}" for name in swept), []).append(point)
    for number, (label, line) in enumerate(lines.items()):
        x = [point.axes.get(along, point.train_size) for point in line]
        x = x if all(type(value) in (int, float) for value in x) else [plain(value) for value in x]
        success = [mean_interval(point.metric("success_probability")) for point in line]
        draw_band(axes, x, success, color=colour(number), label=plain(label) or "mean success probability")
        if len(lines) == 1:
            for name, shade, dashes in (("hit", 1, "-"), ("optimum_in_training", 6, ":")):
                shares = [share_interval(point.metric(name)) for point in line]
                label = "hit rate" if name == "hit" else "optimum among the rows"
                draw_band(axes, x, shares, color=colour(shade), linestyle=dashes, label=label, markerfacecolor="none")
    axes.set(xlabel=plain(along), ylabel="success, with 95% intervals", ylim=(-0.03, 1.03))
    axes.legend()


def draw_study(results: StudyResults, title: str, path: Path) -> None:
    points = results.points
    shown = [points[round(i)] for i in np.linspace(0, len(points) - 1, min(len(points), MOST_LINES))]
    scored = "success_probability" in points[0].seeds[0].metrics
    with panels(4 if scored else 2, path, columns=2, title=title, legend=scored) as axes:
        if scored:
            draw_thresholds(axes[0], shown)
            _draw_grid(axes[1], points)
        draw_losses(axes[-2], "model_loss", shown)
        draw_losses(axes[-1], "extremizer_loss", shown)
