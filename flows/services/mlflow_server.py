"""MLflow's UI on the workspace's store."""

from flows.services.process import Service
from tasks.addresses import HOST
from tasks.workspace import Workspace


def start_mlflow(workspace: Workspace, port: int) -> Service:
    from tasks.tracking.store import Store

    store = Store(workspace)
    arguments = ["mlflow", "server", "--backend-store-uri", store.uri, "--host", HOST, "--port", str(port)]
    arguments += ["--default-artifact-root", store.artifacts.as_uri(), "--no-serve-artifacts", "--workers", "1"]
    # Job execution serves only MLflow's language-model features, and would start several more processes.
    return Service("mlflow", arguments, workspace, {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"})
