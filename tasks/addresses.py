"""Where the two web UIs are, for links between them and for commands that share a running server."""

import json
import os
from dataclasses import asdict, dataclass

from qel.bundle import write_text
from tasks.workspace import Workspace

HOST = "127.0.0.1"
PREFECT_PORT, MLFLOW_PORT = 4200, 5000


@dataclass(frozen=True)
class Addresses:
    prefect: str = f"http://{HOST}:{PREFECT_PORT}"
    mlflow: str = f"http://{HOST}:{MLFLOW_PORT}"

    @classmethod
    def last_served(cls, workspace: Workspace) -> "Addresses":
        """Where `qel serve` is or last was in this workspace, or else where it would be."""
        try:
            return cls(**json.loads((workspace.state / "addresses.json").read_text()))
        except (OSError, ValueError, TypeError):
            return cls()

    def save(self, workspace: Workspace) -> None:
        write_text(workspace.state / "addresses.json", json.dumps(asdict(self)))


def tracking_uri() -> str:
    """`MLFLOW_TRACKING_URI`, with a SQLite file's path made absolute, because our servers run in another folder."""
    uri = os.environ.get("MLFLOW_TRACKING_URI", "")
    return "sqlite:///" + os.path.abspath(uri.removeprefix("sqlite:///")) if uri.startswith("sqlite:///") else uri


def remote_mlflow() -> str | None:
    uri = tracking_uri()
    return uri.rstrip("/") if uri.startswith(("http://", "https://")) else None


def without_password(url: str) -> str:
    scheme, _, rest = url.partition("://")
    host, slash, path = rest.partition("/")
    return f"{scheme}://{host.rpartition('@')[2]}{slash}{path}"
