"""A parent's child runs, each logged once however often the study is repeated or interrupted."""

from collections.abc import Iterator, Mapping, Sequence

from mlflow.entities import Run, RunInfo, ViewType

from tasks.tracking.bulk import write_children
from tasks.tracking.entries import Entry
from tasks.tracking.store import Store

PARENT_TAG = "mlflow.parentRunId"
NAME_TAG = "qel.child"


def find_runs(store: Store, experiment: str, condition: str, view: int = ViewType.ACTIVE_ONLY) -> Iterator[Run]:
    token = None
    while True:
        page = store.client.search_runs([experiment], condition, view, page_token=token)
        yield from page
        if not (token := page.token):
            return


class Children:
    def __init__(self, store: Store, parent: RunInfo, tags: Mapping[str, str]) -> None:
        self.store, self.parent, self.tags = store, parent, {**tags, PARENT_TAG: parent.run_id}
        found = find_runs(store, parent.experiment_id, f"tags.{PARENT_TAG} = '{parent.run_id}'", ViewType.ALL)
        self.known = {run.data.tags.get(NAME_TAG): run.info for run in found}

    def _tags(self, entry: Entry) -> dict[str, str]:
        return {**self.tags, NAME_TAG: entry.name}

    def log(self, entries: Sequence[Entry]) -> None:
        new = [(entry, self._tags(entry)) for entry in entries if entry.name not in self.known]
        written = self.store.database and write_children(self.store.database, self.parent.run_id, new)
        for entry in entries:
            if entry.name in self.known or not written:
                self._log_through_client(entry)

    def _log_through_client(self, entry: Entry) -> None:
        client, info = self.store.client, self.known.get(entry.name)
        if info is None:
            info = client.create_run(self.parent.experiment_id, tags=self._tags(entry), run_name=entry.run_name).info
        if info.status != "FINISHED" and info.lifecycle_stage == "active":
            entry.log(client, info.run_id, info.start_time)
            client.set_terminated(info.run_id)
