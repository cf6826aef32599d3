"""Open the MLflow store: the workspace's SQLite file, or whatever `MLFLOW_TRACKING_URI` names."""

import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path

from mlflow import MlflowClient
from mlflow.entities import Experiment
from mlflow.exceptions import MlflowException

from qel.errors import InputError
from tasks.addresses import tracking_uri
from tasks.workspace import Workspace


class Store:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        given = tracking_uri()
        self.database: Path | None = None if given else workspace.mlruns / "mlflow.db"
        self.uri = given or "sqlite:///" + str(self.database).replace("%", "%25").replace("?", "%3F")
        if self.database:
            workspace.mlruns.mkdir(parents=True, exist_ok=True)
        # Two processes that create the database at once would race in its migrations.
        with workspace.lock("mlflow-start"):
            try:
                self.client = MlflowClient(self.uri)
                self.client.search_experiments(max_results=1)
                if self.database:
                    self._follow_move(self.database)
            except Exception as error:
                remedy = "Correct or unset MLFLOW_TRACKING_URI" if given else "Restore that file, or move it away"
                cause = str(error).splitlines()[0][:200]
                raise InputError(f"Cannot open the MLflow store {self.database or ''} ({cause}). {remedy}.") from error

    @classmethod
    def existing(cls, workspace: Workspace) -> "Store":
        if not tracking_uri() and not (workspace.mlruns / "mlflow.db").exists():
            raise InputError(f"{workspace.root} has no runs. Go to the workspace's folder, or set QEL_WORKSPACE to it.")
        return cls(workspace)

    def _follow_move(self, database: Path) -> None:
        """MLflow stores absolute artifact paths and has no call to change them, so a moved workspace needs SQL."""
        new = self.artifacts.as_uri()
        stale = (
            "SELECT DISTINCT artifact_location FROM experiments WHERE artifact_location LIKE 'file:%/mlruns/artifacts'"
        )
        with closing(sqlite3.connect(database, timeout=120)) as connection, connection:
            for old in {row[0] for row in connection.execute(stale)} - {new}:
                for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
                    connection.execute(
                        f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                        f"WHERE substr({column}, 1, length(:old)) = :old",
                        {"old": old, "new": new},
                    )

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
