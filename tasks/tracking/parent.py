"""The MLflow run of one command. The same work always goes to the same run."""

import platform
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from typing import Any

from mlflow.exceptions import MlflowException
from prefect.runtime import flow_run

from qel.errors import InputError, QelError
from tasks.tracking.abandoned import close_abandoned, marked_as_running
from tasks.tracking.children import Children, find_runs
from tasks.tracking.entries import FORMAT, Entry
from tasks.tracking.links import described, link_from_prefect, relinked
from tasks.tracking.store import Store
from tasks.workspace import Workspace

VERSIONED = ("quantum-extremal-learning", "torch", "torchquantum-ng", "numba", "numpy", "prefect", "mlflow")


@dataclass(frozen=True)
class RunCard:
    """`key` identifies the work, and `request` is what `qel rerun` needs to ask for it again."""

    command: str
    name: str
    key: str
    description: str
    settings: Mapping[str, Any]
    request: Mapping[str, Any]
    experiment: str = "qel"


class ParentRun:
    """If the store fails midway the work goes on: the failure is kept, and raised once the results are on disk."""

    def __init__(self, store: Store, card: RunCard) -> None:
        self.store, self.card, self.folder = store, card, store.workspace.results(card.name, card.key)
        self.client = self.store.client
        self.failure: Exception | None = None
        experiment = self.store.experiment(card.experiment)
        self.tags = {
            "qel.format": str(FORMAT),
            "qel.command": card.command,
            "mlflow.source.name": f"qel {card.command}",
            "prefect.flow_run_id": str(flow_run.id),
            "version.python": platform.python_version(),
            **{f"version.{name}": version(name) for name in VERSIONED},
        }
        earlier = next(find_runs(self.store, experiment, f"tags.`qel.key` = '{card.key}'"), None)
        self.tags["mlflow.note.content"] = described(card.description)
        own = {**self.tags, "qel.key": card.key, "qel.level": "parent"}
        self.info = (earlier or self.client.create_run(experiment, tags=own, run_name=card.name[:250])).info
        self.id, self.complete = self.info.run_id, self.info.status == "FINISHED"
        if not self.complete:
            if not (earlier and earlier.data.params):  # MLflow refuses the same settings written in another order.
                Entry(card.name, card.settings).log(self.client, self.id, self.info.start_time)
            self.client.update_run(self.id, "RUNNING")
        self.client.set_tag(self.id, "prefect.flow_run_id", str(flow_run.id))
        if earlier and (note := earlier.data.tags.get("mlflow.note.content")):  # A user may have added to it.
            self.client.set_tag(self.id, "mlflow.note.content", relinked(note))
        self.client.log_dict(
            self.id, {"format": FORMAT, "command": card.command, "request": card.request}, "request.json"
        )

    @contextmanager
    def _deferring_failure(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.failure = error

    @cached_property
    def _children(self) -> Children:
        return Children(self.store, self.info, {**self.tags, "qel.level": "seed"})

    def log_children(self, entries: Sequence[Entry]) -> None:
        if not self.complete and not self.failure:
            with self._deferring_failure():
                self._children.log(entries)

    def log_results(self, entry: Entry) -> None:
        """Log the aggregates, and everything in the run's folder."""
        if not self.failure:
            with self._deferring_failure():
                entry.log(self.client, self.id, self.info.start_time)
                self.client.log_artifacts(self.id, str(self.folder))

    def end(self, status: str, error: BaseException | None = None) -> None:
        if self.complete:
            return
        with self._deferring_failure():
            if error:
                self.client.set_tag(self.id, "qel.error", f"{type(error).__name__}: {error}"[:2000])
            elif self.info.status != "RUNNING":
                with suppress(Exception):  # There is no such tag after a kill.
                    self.client.delete_tag(self.id, "qel.error")
            self.client.set_terminated(self.id, status)


@contextmanager
def tracked(workspace: Workspace, card: RunCard) -> Iterator[ParentRun]:
    """A second process with the same work waits here, and then finds it all cached."""
    store = Store(workspace)
    with marked_as_running(store) as marker, workspace.lock(card.key):
        close_abandoned(store)  # Again, because the process that we waited for may have been killed.
        try:
            run = ParentRun(store, card)
        except MlflowException as error:
            raise QelError(f"MLflow cannot start the run ({str(error)[:200]}). Mend that, and try again.") from error
        marker.write_text(run.id)
        try:
            link_from_prefect(workspace, run.info)
            yield run
        except BaseException as error:
            run.end("FAILED" if isinstance(error, Exception) else "KILLED", error)
            if not isinstance(error, InputError):
                error.add_note(f"Finished stages are cached; `qel rerun {run.id}` does the rest.")
            raise
        run.end("FAILED" if run.failure else "FINISHED", run.failure)
        if run.failure:
            raise QelError(
                f"The results are in {run.folder}, but logging them to MLflow failed ({str(run.failure)[:200]}). "
                f"When it is back, `qel rerun {run.id}` logs them without computing again."
            ) from run.failure
