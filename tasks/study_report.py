"""The last task of a study: its files and its MLflow entries."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from qel.report.files import write_csv, write_settings, write_summary
from qel.report.run_figures import draw_run
from qel.report.study_figures import draw_study
from qel.report.study_results import SeedResult, StudyResults
from qel.settings.base import merged, nested
from qel.studies.chunk import Chunk
from tasks.tracking.entries import Entry


def logged_settings(chunk: Chunk) -> dict[str, Any]:
    """The settings, with the engine and device that ran."""
    study = chunk.study
    used = {"execution": {"engine": chunk.backend.engine, "device": chunk.backend.device}}
    # A file's name without its folder, so that the run stays the same when the workspace moves.
    settings = merged(study.to_json(), used, {"problem": {"name": Path(study.problem.name).name}})
    unused = ("tracking", "thresholds", "baseline" if study.method == "qel" else "model")
    return {key: value for key, value in settings.items() if key not in unused}


def seed_entry(chunk: Chunk, settings: Mapping[str, Any], result: SeedResult) -> Entry:
    own = {key: value for key, value in settings.items() if key not in ("seeds", "first_seed", "train_sizes", "sweep")}
    parts = [*(f"{name}={value}" for name, value in result.axes.items()), f"{result.train_size} rows"]
    return Entry(
        ", ".join([Path(chunk.study.problem.name).stem, *parts, f"seed {result.seed}"]),
        merged(own, nested(result.axes), {"train_size": result.train_size, "seed": result.seed}),
        result.metrics,
        {name: list(enumerate(curve.tolist())) for name, curve in result.curves.items()},
    )


def aggregate_entry(summary: Mapping[str, Any], results: StudyResults) -> Entry:
    """Each aggregate is a curve along the training size (or the grid), so that MLflow can overlay two studies."""
    if "points" not in summary:
        seed = results.points[0].seeds[0]
        curves = {name: list(enumerate(curve.tolist())) for name, curve in seed.curves.items()}
        return Entry("", metrics=seed.metrics, curves=curves)
    curves = {}
    for number, (point, values) in enumerate(zip(results.points, summary["points"], strict=True)):
        figures = {name: value for name, value in values.items() if isinstance(value, float) and name not in point.axes}
        figures |= {f"frequency_above_{t}": share for t, share in values.get("frequency_above", {}).items()}
        for name, value in figures.items():
            curves.setdefault(name, []).append((number if point.axes else point.train_size, value))
    return Entry("", curves=curves)


class StudyReport:
    """A task's argument; see `tasks.stages.Work`."""

    def __init__(self, results: StudyResults, settings: Mapping[str, Any], title: str, single: bool) -> None:
        self.results, self.settings, self.title, self.single = results, settings, title, single


@task(name="report", cache_policy=NO_CACHE, persist_result=False)
def report_study(report: StudyReport, folder: Path) -> dict[str, Any]:
    results = report.results
    if report.single:
        summary, figure = results.first_run(), folder / "run.png"
        draw_run(results, report.title, figure)
    else:
        thresholds = report.settings.get("thresholds", ())
        summary, figure = {"points": [point.summary(thresholds) for point in results.points]}, folder / "study.png"
        draw_study(results, report.title, figure)
        if results.first and results.first.meta["panels"]:
            draw_run(results, f"{report.title}: the first seed", folder / "run.png")
    write_summary(folder / "summary.json", summary)
    write_settings(folder / "settings.toml", report.settings)
    write_csv(folder / "seeds.csv", results.table())
    return summary | {"figure": str(figure)}
