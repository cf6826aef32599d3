"""Find a command's run from an id that a user gives."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mlflow.exceptions import MlflowException

from qel.errors import InputError
from tasks.tracking.children import PARENT_TAG
from tasks.tracking.store import Store


def _parent_id(store: Store, given: str) -> str:
    if re.fullmatch(r"[0-9a-f]{32}", given):
        try:
            return str(store.client.get_run(given).data.tags.get(PARENT_TAG, given))
        except MlflowException as error:
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
    elif re.fullmatch(r"[0-9a-f-]{36}", given):
        experiments = [each.experiment_id for each in store.client.search_experiments()]
        for run in store.client.search_runs(experiments, f"tags.`prefect.flow_run_id` = '{given}'", max_results=1):
            return str(run.data.tags.get(PARENT_TAG, run.info.run_id))
    raise InputError(
        f"There is no run '{given}' in this workspace. Give an id that a command printed, or one from `qel ui`."
    )


@contextmanager
def run_file(store: Store, given: str, name: str, if_missing: str) -> Iterator[Path]:
    """A copy of one of the run's files. `given` is its MLflow id, a child's, or its Prefect flow run's."""
    run_id = _parent_id(store, given)
    if name not in {artifact.path for artifact in store.client.list_artifacts(run_id)}:
        raise InputError(f"Run {run_id} {if_missing}")
    with tempfile.TemporaryDirectory() as scratch:
        yield Path(store.client.download_artifacts(run_id, name, scratch))
