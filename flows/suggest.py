"""The flow behind `qel suggest`."""

from pathlib import Path
from typing import Any

import pandas as pd
from prefect import flow

from flows.pipeline import Pipeline
from flows.requests import SuggestRequest
from qel.devices import choose_backend
from qel.report.files import write_csv
from qel.suggestions.job import SuggestJob
from tasks.tracking.entries import Entry
from tasks.tracking.parent import RunCard, tracked
from tasks.workspace import Workspace


@flow(name="qel-suggest", flow_run_name="suggest {request.target}", persist_result=False)
def suggest_flow(request: SuggestRequest) -> dict[str, Any]:
    """The next experiments to try, from a table of those done so far."""
    (experiments, settings), workspace = request.read(), Workspace.current()
    workspace.prepare()
    pipeline = Pipeline([SuggestJob(experiments, settings, choose_backend(settings.execution))], workspace)
    name = f"suggest {Path(request.table).stem}"
    with tracked(workspace, RunCard("suggest", name, pipeline.key, name, settings.to_json(), request.to_json())) as run:
        pipeline.run(settings.execution, lambda job, sampled: None)
        picked = pipeline.load(0, "sampling")
        table = pd.DataFrame(map(experiments.space.decode, picked["points"])).assign(predicted=picked["predicted"])
        write_csv(run.folder / "suggestions.csv", table)
        run.log_results(Entry(name, curves={"predicted": list(enumerate(picked["predicted"].tolist()))}))
    result = {"suggestions": table.to_dict("records"), **picked.meta}
    return {"run_id": run.id, "output_dir": str(run.folder), "stages": pipeline.counts, **result}
