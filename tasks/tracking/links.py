"""Each MLflow run links to its Prefect run, and back."""

import re

from mlflow.entities import RunInfo
from prefect import get_run_logger
from prefect.artifacts import create_link_artifact
from prefect.runtime import flow_run

from tasks.addresses import Addresses, remote_mlflow, without_password
from tasks.workspace import Workspace


def described(text: str) -> str:
    """A description for MLflow, which shows it as Markdown: the text as it is, then the link to Prefect."""
    plain = re.sub(r"[\\`*_\[\]<>&#!|~:]", lambda found: f"&#{ord(found[0])};", text)
    return relinked(f"{plain} [Open in Prefect]()")


def relinked(description: str) -> str:
    """The description with its link leading to the present flow run."""
    link = f"[Open in Prefect]({without_password(flow_run.ui_url or '')})"
    return re.sub(r"\[Open in Prefect\]\([^)]*\)", lambda _: link if flow_run.ui_url else "", description)


def link_from_prefect(workspace: Workspace, run: RunInfo) -> None:
    home = without_password(remote_mlflow() or Addresses.last_served(workspace).mlflow)
    url = f"{home}/#/experiments/{run.experiment_id}/runs/{run.run_id}?workflowType=machine_learning"
    create_link_artifact(url, link_text="Open in MLflow", key="mlflow-run")
    get_run_logger().info("MLflow run: %s", url)
