"""Real Prefect and MLflow throughout: one Prefect server per test process, and a workspace per test."""

import json
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from flows.cli.main import main
from flows.services.prefect_server import start_prefect
from flows.services.process import free_port
from tasks.addresses import HOST
from tasks.workspace import Workspace

for name in ("MLFLOW_TRACKING_URI", "QEL_WORKSPACE"):
    os.environ.pop(name, None)

# Test processes run side by side, so each keeps to one core. Prefect reads its settings as it is imported.
SERVER_HOME, PORT = Path(tempfile.mkdtemp(prefix="qel-tests-")), free_port()
os.environ |= {
    "OMP_NUM_THREADS": "1",
    "PREFECT_API_URL": f"http://{HOST}:{PORT}/api",
    "PREFECT_HOME": str(SERVER_HOME / "client"),
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
}


def pytest_unconfigure():
    shutil.rmtree(SERVER_HOME, ignore_errors=True)


@pytest.fixture(scope="session")
def prefect_server():
    from flows.services.prefect_server import flush_client

    with start_prefect(Workspace(SERVER_HOME), PORT, temporary=True) as server:
        server.wait_until_up(f"{os.environ['PREFECT_API_URL']}/health")
        yield
        flush_client()


@pytest.fixture(scope="session")
def migrated_store(tmp_path_factory):
    """Making MLflow's tables takes seconds, so most tests start from a copy of an empty store."""
    from tasks.tracking.store import Store

    workspace = Workspace(tmp_path_factory.mktemp("empty"))
    workspace.prepare()
    return Store(workspace).database


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def workspace(folder, prefect_server, migrated_store):
    (folder / "mlruns").mkdir()
    shutil.copy(migrated_store, folder / "mlruns")
    return Workspace(folder)


@pytest.fixture
def qel(workspace, capsys):
    """Run a command in this process, and return its JSON."""

    def run(*words):
        capsys.readouterr()
        code = main([*map(str, words), "--json"])
        printed = capsys.readouterr()
        assert code == 0, printed.err
        return json.loads(printed.out)

    return run


@pytest.fixture
def refused(folder, capsys):
    """Run a command that must exit 2 with one line, and return that line."""

    def run(*words):
        capsys.readouterr()
        code = main(list(map(str, words)))
        printed = capsys.readouterr()
        assert (code, printed.out, len(printed.err.splitlines())) == (2, "", 1), printed.err
        return printed.err

    return run


@pytest.fixture
def mlflow_client(workspace):
    from mlflow import MlflowClient

    return MlflowClient(f"sqlite:///{workspace.mlruns / 'mlflow.db'}")
