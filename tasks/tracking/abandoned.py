"""Close the runs of processes that were killed, which could not close their own.

A flow keeps a marker file and holds its lock. A marker whose lock is free belongs to a dead process.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import UUID

from mlflow.exceptions import MlflowException
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.exceptions import PrefectException
from prefect.runtime import flow_run
from prefect.states import Crashed

from tasks.tracking.children import PARENT_TAG, find_runs
from tasks.tracking.store import Store

PAGE = 200
KILLED = "Its process was killed."


def _crash_in_prefect(flow_run_id: UUID) -> None:
    own = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id]))
    with get_client(sync_client=True) as client, suppress(PrefectException):
        offset = 0
        while task_runs := client.read_task_runs(flow_run_filter=own, limit=PAGE, offset=offset):
            offset += PAGE
            for each in task_runs:
                if each.state and not each.state.is_final():
                    client.set_task_run_state(each.id, Crashed(message=KILLED), force=True)
        state = client.read_flow_run(flow_run_id).state
        if state and state.is_running() and str(flow_run_id) != flow_run.id:  # A retry keeps its flow run's id.
            client.set_flow_run_state(flow_run_id, Crashed(message=KILLED), force=True)


def _kill_in_mlflow(store: Store, run_id: str) -> None:
    with suppress(MlflowException):
        parent = store.client.get_run(run_id).info
        unfinished = f"tags.{PARENT_TAG} = '{parent.run_id}' and attributes.status = 'RUNNING'"
        for info in [*(run.info for run in find_runs(store, parent.experiment_id, unfinished)), parent]:
            if info.status == "RUNNING":
                store.client.set_terminated(info.run_id, "KILLED")


def close_abandoned(store: Store) -> None:
    workspace = store.workspace
    with workspace.lock("abandoned"):
        for marker in (workspace.state / "running").glob("*-*-*"):
            if not workspace.is_locked(marker.name):
                with suppress(FileNotFoundError):  # Its flow has just finished.
                    if run_id := marker.read_text():
                        _kill_in_mlflow(store, run_id)
                    _crash_in_prefect(UUID(marker.name))
                    marker.unlink()


@contextmanager
def marked_as_running(store: Store) -> Iterator[Path]:
    """Yields this flow run's marker, which is to hold its MLflow run's id."""
    marker = store.workspace.state / "running" / str(flow_run.id)
    marker.parent.mkdir(exist_ok=True)
    close_abandoned(store)
    with store.workspace.lock(marker.name):
        marker.touch()
        try:
            yield marker
        finally:
            marker.unlink(missing_ok=True)
