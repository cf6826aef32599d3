"""MLflow's UI on the workspace's store."""

from flows.services.process import HOST, Service
from tasks.tracking.store import Store


def start_mlflow(store: Store, port: int) -> Service:
    arguments = ["mlflow", "server", "--backend-store-uri", store.uri, "--host", HOST, "--port", str(port)]
    arguments += ["--default-artifact-root", store.artifacts.as_uri(), "--no-serve-artifacts", "--workers", "1"]
    # Job execution serves only MLflow's language-model features, and would start several more processes.
    return Service("mlflow", arguments, store.workspace, {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"})
