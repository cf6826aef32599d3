"""Open the MLflow store: the workspace's SQLite file, or whatever `MLFLOW_TRACKING_URI` names."""

import os
from itertools import count
from pathlib import Path
from urllib.parse import quote

from mlflow import MlflowClient
from mlflow.entities import Experiment
from mlflow.exceptions import MlflowException

from qel.errors import InputError
from tasks.workspace import Workspace


class Store:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        given = os.environ.get("MLFLOW_TRACKING_URI")
        self.database: Path | None = None if given else workspace.mlruns / "mlflow.db"
        self.uri = given or f"sqlite:///{quote(str(self.database), safe='/:')}"
        if self.database:
            workspace.mlruns.mkdir(parents=True, exist_ok=True)
        # Two processes that create the database at once would race in its migrations.
        with workspace.lock("mlflow-start"):
            try:
                self.client = MlflowClient(self.uri)
                self.client.search_experiments(max_results=1)
            except Exception as error:
                remedy = "Correct or unset MLFLOW_TRACKING_URI" if given else "Restore that file, or move it away"
                cause = str(error).splitlines()[0][:200]
                raise InputError(f"Cannot open the MLflow store {self.database or ''} ({cause}). {remedy}.") from error

    @property
    def artifacts(self) -> Path:
        return self.workspace.mlruns / "artifacts"

    def experiment(self, name: str) -> str:
        """The experiment's id. A deleted experiment's name stays taken, so `name-2` succeeds it."""
        with self.workspace.lock("mlflow-start"):
            for number in count(1):
                candidate = name if number == 1 else f"{name}-{number}"
                found = self.client.get_experiment_by_name(candidate) or self._create(candidate)
                if found.lifecycle_stage == "active":
                    break
        return str(found.experiment_id)

    def _create(self, name: str) -> Experiment:
        location = None if self.uri.startswith(("http", "databricks")) else self.artifacts.as_uri()
        # Without this tag the UI opens with a question about the experiment's kind.
        tags = {"mlflow.experimentKind": "custom_model_development"}
        try:
            self.client.create_experiment(name, location, tags)
        except MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":
                raise
        experiment = self.client.get_experiment_by_name(name)
        assert experiment is not None
        return experiment
