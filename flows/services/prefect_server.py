"""The Prefect server that a command uses: `PREFECT_API_URL`, that of `qel serve`, or a temporary one."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flows.services.process import Service, answers, free_port
from tasks.addresses import HOST, Addresses
from tasks.workspace import Workspace


def start_prefect(workspace: Workspace, port: int, temporary: bool) -> Service:
    environment = {
        "PREFECT_HOME": str(workspace.state / "prefect"),
        "PREFECT_API_URL": f"http://{HOST}:{port}/api",
        "PREFECT_SERVER_UI_ENABLED": str(not temporary),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(workspace.state / "prefect" / "ui"),
        "PREFECT_SERVER_DATABASE_TIMEOUT": "60",
        "PREFECT__SERVER_FINAL": "1",
    }
    if temporary:
        environment |= {"PREFECT__SERVER_EPHEMERAL": "1", "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false"}
    (workspace.state / "prefect").mkdir(parents=True, exist_ok=True)
    arguments = ["uvicorn", "--factory", "prefect.server.api.server:create_app", "--host", HOST, "--port", str(port)]
    return Service(
        "prefect-temporary" if temporary else "prefect", [*arguments, "--log-level", "warning"], workspace, environment
    )


def flush_client() -> None:
    """Task states and logs travel in background threads, which must finish while the server is there."""
    if "prefect.events.worker" in sys.modules:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        EventsWorker.drain_all(timeout=20)
        APILogWorker.drain_all(timeout=20)


@contextmanager
def prefect_api(workspace: Workspace) -> Iterator[Callable[..., None]]:
    """Point Prefect at a server, before Prefect is imported. Yields a function that waits for the server.

    A temporary server starts at once, and that function does the chores it is given for as long as it has to wait.
    """
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    if os.environ.get("PREFECT_API_URL"):
        yield lambda *chores: None
        return
    os.environ["PREFECT_HOME"] = str(workspace.state / "prefect")
    served = Addresses.last_served(workspace).prefect
    # Two servers that create the database at once would race in its migrations.
    with workspace.lock("prefect-start") as lock:
        if workspace.is_locked("serve"):
            lock.release()
            os.environ["PREFECT_API_URL"] = f"{Addresses.last_served(workspace).prefect}/api"
            yield lambda *chores: None
            return
        port = free_port()
        url = os.environ["PREFECT_API_URL"] = f"http://{HOST}:{port}/api"
        os.environ["PREFECT_UI_URL"] = served  # It has no UI, but `qel serve` will show the same database.

        def wait(*chores: Callable[[], object]) -> None:
            for chore in chores:
                if not answers(f"{url}/health"):
                    chore()
            server.wait_until_up(f"{url}/health")
            lock.release()

        with start_prefect(workspace, port, temporary=True) as server:
            try:
                yield wait
            finally:
                flush_client()
