"""`qel ui`."""

import argparse
import os
import time
from collections.abc import Callable

from flows.cli.flags import Parser


def add_ui(parser: Parser) -> Callable[[argparse.Namespace], None]:
    parser.add_argument("--port", type=int, default=5000, help="The port on loopback (5000).")
    return _ui


def _ui(arguments: argparse.Namespace) -> None:
    from flows.services.process import HOST, free_port
    from tasks.workspace import Workspace

    if os.environ.get("MLFLOW_TRACKING_URI", "").startswith("http"):
        print(f"MLflow UI: {os.environ['MLFLOW_TRACKING_URI']}")
        return
    port, workspace = free_port(arguments.port, "--port"), Workspace.current()
    workspace.prepare()

    from flows.services.mlflow_server import start_mlflow
    from tasks.tracking.store import Store

    with start_mlflow(Store(workspace), port) as server:
        server.wait_until_up(f"http://{HOST}:{port}/health")
        print(f"MLflow UI: http://{HOST}:{port}  (Ctrl-C stops it)", flush=True)
        while True:
            server.check()
            time.sleep(1)
