"""Quick checks on the servers that a user named, before any work starts."""

import importlib.util
import os
import socket
import urllib.error
import urllib.request
from urllib.parse import urlsplit

from qel.errors import InputError
from qel.settings.stages import ExecutionSettings
from tasks.addresses import remote_mlflow, without_password

SECONDS = 5


def _require_answer(url: str, what: str, variable: str) -> None:
    url = without_password(url)
    try:
        urllib.request.urlopen(f"{url}/health", timeout=SECONDS).close()
    except urllib.error.HTTPError:
        pass  # It answered. Whether it lets us in is for its own client, which has the credentials, to find out.
    except (OSError, ValueError) as error:
        cause = getattr(error, "reason", error)
        if "CERTIFICATE" not in str(cause):  # The clients have settings of their own for certificates.
            raise InputError(
                f"The {what} server at {url} does not answer ({cause}). Start it, or unset {variable}."
            ) from None


def require_servers() -> None:
    if url := remote_mlflow():
        _require_answer(url, "MLflow", "MLFLOW_TRACKING_URI")
    if url := os.environ.get("PREFECT_API_URL"):
        _require_answer(url.rstrip("/"), "Prefect", "PREFECT_API_URL")


def require_runner(execution: ExecutionSettings) -> None:
    if execution.runner == "dask" and not importlib.util.find_spec("prefect_dask"):
        raise InputError("--runner dask needs the `dask` extra. In the project's folder, run: pip install '.[dask]'")
    if address := execution.scheduler:
        try:
            parts = urlsplit(address if "://" in address else f"tcp://{address}")
            socket.create_connection((parts.hostname, parts.port or 8786), SECONDS).close()
        except (OSError, ValueError) as error:
            raise InputError(
                f"The Dask scheduler at {address} does not answer ({error}). Start it, or correct the address."
            ) from None
