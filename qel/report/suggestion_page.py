"""The HTML report on a table's suggestions."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from qel.bundle import Bundle
from qel.report.page import write_page
from qel.report.style import colour, panels, plain
from qel.report.suggestions import Validation, suggestion_table
from qel.space import Categorical, Variable
from qel.tables.experiments import Experiments

MOST_EFFECTS, MOST_LEVELS = 12, 14


def _draw_fit(validation: Validation, target: str, path: Path) -> None:
    with panels(1, path) as (axes,):
        axes.plot(validation.measured, validation.predicted, "o", alpha=0.6 if len(validation.measured) < 500 else 0.15)
        axes.axline((validation.measured.mean(),) * 2, slope=1, color=colour(6), linewidth=0.8)
        axes.set(xlabel=f"measured {plain(target)}", ylabel="predicted without that row")


def _draw_effect(axes: Axes, variable: Variable, codes: np.ndarray, means: np.ndarray) -> None:
    axes.set_title(plain(variable.name, 40))
    if not isinstance(variable, Categorical):
        axes.plot(codes, means)
        return
    order = np.arange(len(codes)) if variable.ordered or len(codes) == 2 else np.argsort(-means)
    order = order[np.unique(np.linspace(0, len(order) - 1, MOST_LEVELS).round().astype(int))]
    labels = [plain(variable.decode(code), 22) for code in codes[order]]
    crowded = sum(map(len, labels)) > 30
    axes.plot(means[order], "o-" if variable.ordered else "o", markersize=6)
    axes.set_xticks(range(len(order)), labels, rotation=40 * crowded, ha="right" if crowded else "center", fontsize=8)
    axes.set_xlim(-0.5, len(order) - 0.5)
    if len(order) < len(codes):
        axes.set_title(f"{plain(variable.name, 25)} ({len(order)} of {len(codes)} levels)")


def _draw_effects(experiments: Experiments, fitted: Bundle, path: Path) -> None:
    effects = [(variable, fitted[f"effect.{i}"][0]) for i, variable in enumerate(experiments.space)]
    effects = sorted(effects, key=lambda effect: -np.ptp(effect[1][1]))[:MOST_EFFECTS]
    with panels(len(effects), path, columns=2 if len(effects) == 4 else 3) as grid:
        for axes, (variable, (codes, means)) in zip(grid, effects, strict=True):
            axes.sharey(grid[0])
            _draw_effect(axes, variable, codes, means)
        grid[0].set_ylabel(plain(experiments.target, 40))


def write_suggestion_page(
    folder: Path, title: str, experiments: Experiments, fitted: Bundle, picked: Bundle, notices: Sequence[str]
) -> Path:
    validation, path = Validation.of(experiments, fitted), folder / "report.html"
    _draw_fit(validation, experiments.target, folder / "fit.png")
    _draw_effects(experiments, fitted, folder / "effects.png")
    weaker = len(experiments.space) - MOST_EFFECTS
    write_page(
        path,
        "suggestions.html",
        title=title,
        trusted=validation.summary()["beats_constant"],
        verdict=validation.verdict(),
        notices=notices,
        suggestions=suggestion_table(experiments, picked).to_dict("records"),
        fit=folder / "fit.png",
        effects=folder / "effects.png",
        circuits=next(folder.glob("circuits.png"), None),
        omitted=f"The {weaker} weakest inputs are not shown." if weaker > 0 else "",
        readings=[{"column": name, "read as": how} for name, how in experiments.readings.items()],
    )
    return path
