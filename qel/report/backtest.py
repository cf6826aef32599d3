"""A backtest's summary and figure."""

from pathlib import Path
from typing import Any

import pandas as pd

from qel.report.intervals import mean_interval
from qel.report.style import colour, panels


def summarise(splits: pd.DataFrame) -> list[dict[str, Any]]:
    """Per method, from a row per method and split."""
    return [
        {"method": method}
        | dict(zip(("percentile", "low", "high"), mean_interval(own["percentile"].to_numpy()), strict=True))
        | {name: float(own[name].mean()) for name in ("hidden_share", "found_best")}
        for method, own in splits.groupby("method", sort=False)
    ]


def draw_backtest(splits: pd.DataFrame, title: str, path: Path) -> None:
    methods = summarise(splits)
    with panels(1, path, title=title) as (axes,):
        for row, method in enumerate(methods):
            own = splits.loc[splits["method"] == method["method"], "percentile"]
            axes.plot(own, [row] * len(own), "|", color=colour(5), markersize=11)
            axes.plot([method["low"], method["high"]], [row, row], color="black")
            axes.plot(method["percentile"], row, "o", color="black")
        axes.set_yticks(range(len(methods)), [method["method"] for method in methods])
        axes.set(xlabel="mean percentile of the picks: each split, and mean with 95% interval", xlim=(0, 100))
        axes.invert_yaxis()
