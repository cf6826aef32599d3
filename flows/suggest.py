"""The flow behind `qel suggest`."""

from pathlib import Path
from typing import Any

from prefect import flow

from flows.pipeline import Pipeline
from flows.start import begin
from flows.table_requests import SuggestRequest
from qel.export.gather import gather
from tasks.keys import digest
from tasks.saved_model import save_circuits
from tasks.table_reports import SuggestionReport, report_suggestions, suggestion_entry
from tasks.tracking.parent import RunCard, tracked


@flow(name="qel-suggest", flow_run_name="suggest from {request.table}", persist_result=False)
def suggest_flow(request: SuggestRequest) -> dict[str, Any]:
    """The next experiments to try, from a table of those done so far."""
    request, workspace = begin(request)
    job = request.job()
    experiments, settings, pipeline = job.experiments, job.settings, Pipeline([job], workspace)
    aim = f"match {settings.match:g} in" if settings.match is not None else f"{settings.goal}imise"
    title = f"Experiments to {aim} {experiments.target}"
    rows = len(experiments.points)
    logged = settings.to_json() | {"table": Path(request.table).name, "train_size": rows}
    name = f"suggest {Path(request.table).stem} {settings.model.kind} {rows} rows"
    key = digest([pipeline.key, logged])
    card = RunCard(
        "suggest", name, key, f"{title}.", logged, request.repeatable(workspace.root), settings.tracking.experiment
    )
    with tracked(workspace, card) as run:
        pipeline.run(settings.execution)
        report = SuggestionReport(title, experiments, pipeline.load(0, "model"), pipeline.load(0, "sampling"))
        trained = pipeline.load(0, "extremizer")
        if trained.arrays and "marginals" not in trained.arrays:
            angles = trained["angles"][0, 0] if "angles" in trained.arrays else None  # The sharpest start.
            best = report.picked["points"][0]
            save_circuits(gather(report.fitted, angles, settings.extremizer, best, trained.meta["mode"]), run.folder)
        summary = report_suggestions(report, run.folder)
        run.log_results(suggestion_entry(summary))
    return {"run_id": run.id, "output_dir": str(run.folder), "stages": pipeline.counts, **summary}
