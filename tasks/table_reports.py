"""The last task of a suggestion or a backtest: its files and its MLflow entries."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from prefect import task
from prefect.cache_policies import NO_CACHE

from qel.bundle import Bundle
from qel.report.backtest import draw_backtest, summarise
from qel.report.files import write_csv, write_summary
from qel.report.suggestion_page import write_suggestion_page
from qel.report.suggestions import Validation, suggestion_table
from qel.tables.experiments import Experiments
from tasks.saved_model import save_model
from tasks.tracking.entries import Entry


class SuggestionReport:
    """A task's argument; see `tasks.stages.Work`."""

    def __init__(self, title: str, experiments: Experiments, fitted: Bundle, picked: Bundle) -> None:
        self.title, self.experiments, self.fitted, self.picked = title, experiments, fitted, picked


@task(name="report", cache_policy=NO_CACHE, persist_result=False)
def report_suggestions(report: SuggestionReport, folder: Path) -> dict[str, Any]:
    experiments, fitted, picked = report.experiments, report.fitted, report.picked
    table, validation = suggestion_table(experiments, picked), Validation.of(experiments, fitted)
    notices = experiments.notices + picked.meta["notices"]
    summary = {
        "validation": validation.summary() | {"verdict": validation.verdict()},
        "notices": notices,
        "columns": experiments.readings,
        "suggestions": table.to_dict("records"),
    }
    write_summary(folder / "summary.json", summary)
    write_csv(folder / "suggestions.csv", table)
    save_model(fitted, folder)
    return summary | {"report": str(write_suggestion_page(folder, report.title, experiments, fitted, picked, notices))}


def suggestion_entry(summary: Mapping[str, Any]) -> Entry:
    metrics = {f"validation_{name}": float(v) for name, v in summary["validation"].items() if name != "verdict"}
    return Entry("", metrics=metrics | {"best_predicted": summary["suggestions"][0]["predicted"]})


@task(name="report", cache_policy=NO_CACHE, persist_result=False)
def report_backtest(splits: pd.DataFrame, reading: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    summary = {**reading, "methods": summarise(splits)}
    write_summary(folder / "summary.json", summary)
    write_csv(folder / "splits.csv", splits)
    draw_backtest(splits, reading["design"], folder / "backtest.png")
    return summary | {"figure": str(folder / "backtest.png")}


def backtest_entries(
    summary: Mapping[str, Any], splits: pd.DataFrame, settings: Mapping[str, Any]
) -> tuple[Entry, list[Entry]]:
    """The parent's entry, and a child for each method with its score on every split."""
    children = []
    for method in summary["methods"]:
        name, own = method["method"], splits[splits["method"] == method["method"]]
        metrics = {key: value for key, value in method.items() if key != "method"}
        curve = list(zip(own["split"].tolist(), own["percentile"].tolist(), strict=True))
        shared = {key: value for key, value in settings.items() if key != "model"}
        children.append(Entry(name, shared | {"model.kind": name}, metrics, {"percentile_by_split": curve}))
    return Entry(
        "", metrics={f"percentile {each['method']}": each["percentile"] for each in summary["methods"]}
    ), children
