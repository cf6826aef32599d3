"""The flow behind `qel backtest`."""

from pathlib import Path
from typing import Any

import pandas as pd
from prefect import flow

from flows.pipeline import Pipeline
from flows.start import begin
from flows.table_requests import BacktestRequest
from qel.backtests.job import BacktestJob, backtest_jobs
from qel.bundle import Bundle
from qel.devices import choose_backend
from tasks.keys import digest
from tasks.table_reports import backtest_entries, report_backtest
from tasks.tracking.parent import RunCard, tracked


@flow(name="qel-backtest", flow_run_name="backtest {request.table}", persist_result=False)
def backtest_flow(request: BacktestRequest) -> dict[str, Any]:
    """How well each model, a random forest and chance find a table's best rows when those are hidden."""
    request, workspace = begin(request)
    experiments, settings = request.read()
    jobs, notices = backtest_jobs(experiments, settings, choose_backend(settings.execution))
    pipeline, frames = Pipeline(jobs, workspace), []
    size, hidden = jobs[0].train_size, jobs[0].hidden
    title = f"{settings.count} picks after {size} of {len(hidden)} rows, the best {hidden.sum()} hidden"
    logged = settings.to_json() | {"table": Path(request.table).name, "train_size": size}
    name, key = f"backtest {Path(request.table).stem}", digest([pipeline.key, logged])
    card = RunCard(
        "backtest", name, key, f"{title}.", logged, request.repeatable(workspace.root), settings.tracking.experiment
    )

    def finished(job: BacktestJob, scores: Bundle) -> None:
        frames.append(pd.DataFrame({"method": job.method, "split": job.seeds, **scores.arrays}))

    with tracked(workspace, card) as run:
        pipeline.run(settings.execution, finished)
        splits = pd.concat(frames)
        reading = {"design": title, "columns": experiments.readings, "notices": experiments.notices + notices}
        summary = report_backtest(splits, reading, run.folder)
        parent, children = backtest_entries(summary, splits, logged)
        run.log_children(children)
        run.log_results(parent)
    return {"run_id": run.id, "output_dir": str(run.folder), "stages": pipeline.counts, **summary}
