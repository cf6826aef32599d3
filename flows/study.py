"""The flows behind `qel study` and `qel run`."""

from pathlib import Path
from typing import Any

from prefect import flow

from flows.pipeline import Pipeline
from flows.requests import ProblemRequest, RunRequest, StudyRequest
from flows.start import begin
from qel.bundle import Bundle
from qel.export.gather import gather
from qel.models.fitting import one_seed
from qel.report.study_results import StudyResults
from qel.settings.base import merged
from qel.studies.chunk import Chunk
from qel.studies.plan import Plan
from tasks.keys import digest
from tasks.saved_model import save_circuits, save_model
from tasks.study_report import StudyReport, aggregate_entry, logged_settings, report_study, seed_entry
from tasks.tracking.parent import RunCard, tracked


def _card(plan: Plan, pipeline: Pipeline[Chunk], command: str, request: dict[str, Any]) -> RunCard:
    study, settings = plan.study, logged_settings(pipeline.jobs[0]) | {"sweep": plan.study.sweep}
    size = f" N={study.problem.qubits}" if study.problem.qubits else ""
    extent = f"seed {study.first_seed}" if command == "run" else f"{study.seeds} seeds"
    method = study.model.kind if study.method == "qel" else study.method
    name = f"{Path(study.problem.name).stem}{size} {method} {extent}"
    rows = ", ".join(map(str, study.train_sizes)) or "the problem's own"
    description = f"{name}. Training rows: {rows}." + (f" Swept: {', '.join(study.sweep)}." if study.sweep else "")
    key = digest([command, pipeline.key, settings, study.thresholds, study.tracking.children])
    return RunCard(command, name, key, description, settings, request, study.tracking.experiment)


def _save_trained(pipeline: Pipeline[Chunk], folder: Path) -> None:
    """Of the first seed of the last point. `qel run --seed` gives any other."""
    last = max(n for n, chunk in enumerate(pipeline.jobs) if chunk.study.first_seed in chunk.seeds)
    chunk, trained = pipeline.jobs[last], pipeline.load(last, "extremizer")
    place = max(n for n, seed in enumerate(chunk.seeds) if seed == chunk.study.first_seed)  # Once for each alpha.
    fitted, settings = one_seed(pipeline.load(last, "model"), place), chunk.study.extremizer
    angles = trained["0.angles"][place] if "0.angles" in trained.arrays else None
    optimum = pipeline.load(last, "sampling")["optimum"][place, 0]
    save_model(fitted, folder)
    save_circuits(gather(fitted, angles, settings, optimum, trained.meta.get("mode", "")), folder)


def _run_plan(request: ProblemRequest, command: str) -> dict[str, Any]:
    request, workspace = begin(request)
    plan = request.plan()
    study, results = plan.study, StudyResults()
    pipeline = Pipeline(plan.chunks(), workspace)
    with tracked(workspace, _card(plan, pipeline, command, request.repeatable(workspace.root))) as run:

        def finished(chunk: Chunk, sampled: Bundle) -> None:
            added = results.add(sampled, chunk.seeds, chunk.seed_axes)
            if command == "study" and study.tracking.children:
                settings = logged_settings(chunk)
                run.log_children([seed_entry(chunk, settings, result) for result in added])

        pipeline.run(study.execution, finished)
        # Each problem brings its own defaults, so a sweep over problems has no one resolved form.
        resolved = (
            merged({"thresholds": study.thresholds}, plan.written) if "problem.name" in study.sweep else study.to_json()
        )
        summary = report_study(StudyReport(results, resolved, run.card.name, command == "run"), run.folder)
        _save_trained(pipeline, run.folder)
        run.log_results(aggregate_entry(summary, results))
    return {"run_id": run.id, "output_dir": str(run.folder), "stages": pipeline.counts, **summary}


@flow(name="qel-study", flow_run_name="study {request.problem}", persist_result=False)
def study_flow(request: StudyRequest) -> dict[str, Any]:
    """Many seeds of a problem, for each training size and each point of a sweep."""
    return _run_plan(request, "study")


@flow(name="qel-run", flow_run_name="run {request.problem}", persist_result=False)
def run_flow(request: RunRequest) -> dict[str, Any]:
    """One seed of a problem."""
    return _run_plan(request, "run")
