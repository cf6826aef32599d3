"""The flow behind `qel reproduce`."""

from typing import Any

from prefect import flow

from flows.pipeline import Pipeline
from flows.requests import ReproduceRequest
from flows.start import begin
from qel.bundle import Bundle
from qel.report.study_results import StudyResults
from qel.reproduction.outcomes import Outcomes
from qel.studies.chunk import Chunk
from tasks.keys import digest
from tasks.reproduction_report import Reproduction, report_reproduction, reproduction_entries
from tasks.tracking.parent import RunCard, tracked


@flow(name="qel-reproduce", flow_run_name="reproduce the paper", persist_result=False)
def reproduce_flow(request: ReproduceRequest) -> dict[str, Any]:
    """The paper's figures, baselines, and a verdict on each of its claims."""
    request, workspace = begin(request)
    plans = request.plans()
    results = {figure: Outcomes({name: StudyResults() for name in studies}) for figure, studies in plans.items()}
    owned = [
        (chunk, results[figure][name])
        for figure in plans
        for name, plan in plans[figure].items()
        for chunk in plan.chunks()
    ]
    owners, pipeline = {id(chunk): owner for chunk, owner in owned}, Pipeline([chunk for chunk, _ in owned], workspace)
    study = pipeline.jobs[0].study
    name = f"reproduce {' '.join(request.figures) or 'all'} {study.seeds} seeds"
    settings = {"figures": list(plans), "quick": bool(request.quick), "seeds": study.seeds} | request.given()
    description = "The paper's results. Open report.html among the artifacts."
    key = digest([pipeline.key, settings])
    card = RunCard(
        "reproduce", name, key, description, settings, request.repeatable(workspace.root), study.tracking.experiment
    )

    def finished(chunk: Chunk, sampled: Bundle) -> None:
        owners[id(chunk)].add(sampled, chunk.seeds, chunk.seed_axes)

    with tracked(workspace, card) as run:
        pipeline.run(study.execution, finished)
        summary = report_reproduction(Reproduction(results, study.seeds), run.folder)
        parent, children = reproduction_entries(summary, results, plans)
        run.log_children(children)
        run.log_results(parent)
    return {"run_id": run.id, "output_dir": str(run.folder), "stages": pipeline.counts, **summary}
