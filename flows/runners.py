"""Where tasks run: beside the flow, or on Dask's workers. Tasks write only to the cache, never to MLflow."""

import os

from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from qel.settings.stages import ExecutionSettings
from tasks.addresses import HOST


def task_runner(execution: ExecutionSettings) -> TaskRunner:
    if execution.runner == "local":
        # Each task uses every core, so a second one beside it would only oversubscribe them.
        return ThreadPoolTaskRunner(max_workers=1)
    from prefect_dask import DaskTaskRunner

    if execution.scheduler:
        return DaskTaskRunner(address=execution.scheduler)
    cluster = {"n_workers": os.cpu_count(), "threads_per_worker": 1, "host": HOST, "dashboard_address": None}
    # Without a dashboard, the scheduler's status pages would still listen on every interface.
    return DaskTaskRunner(
        cluster_kwargs=cluster | {"memory_limit": None, "scheduler_kwargs": {"dashboard_address": f"{HOST}:0"}}
    )
