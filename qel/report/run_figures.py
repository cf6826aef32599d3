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


def _draw_outcomes(axes: Axes, answer: Mapping[str, Any], shots: int) -> None:
    labels = list(answer["probabilities"])[:MOST_BARS]
    rows = np.arange(len(labels))
    axes.barh(rows, [answer["probabilities"][label] for label in labels], color=colour(5), label="exact")
    axes.plot([answer["counts"].get(label, 0) / shots for label in labels], rows, "k|", label=f"{shots} shots", ms=9)
    axes.set_yticks(rows, [plain(label, 30) for label in labels])
    axes.invert_yaxis()
    axes.set(xlabel="probability", title="The extremizer's likeliest outcomes")
    axes.legend(loc="lower right")


def draw_run(results: StudyResults, title: str, path: Path) -> None:
    """The first seed of the results."""
    assert results.first is not None
    answer, first = results.first_run(), results.points[0]
    alone = [Point(first.axes, first.train_size, first.seeds[:1])]
    with panels(2 + ("probabilities" in answer), path, title=title) as axes:
        if "probabilities" in answer:
            _draw_outcomes(axes[-3], answer, int(results.first["counts"][0, 0].sum()))
        draw_losses(axes[-2], "model_loss", alone)
        draw_losses(axes[-1], "extremizer_loss", alone)
