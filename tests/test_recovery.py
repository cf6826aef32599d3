import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import mlflow.pyfunc
import pandas as pd
import pytest
from mlflow import MlflowClient
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter
from processes import FRAGILE, STUDY, start, until
from support import TINY, children

import qel as package
from flows.cli.main import main
from flows.services.mlflow_server import start_mlflow
from flows.services.process import free_port
from tasks.workspace import Workspace


@pytest.fixture(autouse=True)
def fragile(folder):
    Path("fragile.py").write_text(FRAGILE)


def parents(client):
    return client.search_runs(
        [each.experiment_id for each in client.search_experiments()], "tags.`qel.level` = 'parent'"
    )


def undisturbed(qel):
    assert main(["cache", "prune", "--all"]) == 0
    return qel(*STUDY)["points"]


def test_after_a_kill_in_each_stage_and_ctrl_c_a_rerun_does_only_the_rest(qel, mlflow_client):
    flow_runs = set()
    for order in ("SIGKILL.data.2", "SIGKILL.model.2", "SIGINT.data.4", "SIGKILL.extremizer.4", "SIGKILL.sampling.4"):
        Path(order).touch()
        process = start(*STUDY)
        _, errors = process.communicate(timeout=200)
        (parent,) = parents(mlflow_client)
        flow_runs.add(parent.data.tags["prefect.flow_run_id"])
        if "SIGINT" in order:
            assert (process.returncode, parent.info.status) == (130, "KILLED"), errors
            assert f"qel rerun {parent.info.run_id}" in errors
        else:
            assert (process.returncode, parent.info.status) == (-signal.SIGKILL, "RUNNING"), errors
    result = qel("rerun", parent.info.run_id)
    assert (result["run_id"], result["stages"]) == (parent.info.run_id, {"computed": 1, "cached": 11})
    assert [run.info.status for run in mlflow_client.search_runs(["1"])] == ["FINISHED"] * 7
    assert sorted(run.data.params["seed"] for run in children(mlflow_client, result["run_id"])) == list("012345")
    with get_client(sync_client=True) as prefect:
        assert [prefect.read_flow_run(each).state.name for each in flow_runs] == ["Crashed"] * 5
        task_runs = prefect.read_task_runs(flow_run_filter=FlowRunFilter(id={"any_": list(flow_runs)}))
        assert task_runs
        assert not [each.name for each in task_runs if each.state.is_running()]
    assert result["points"] == undisturbed(qel)


def test_a_passing_fault_is_retried_and_bad_input_is_not_but_spares_other_chunks(qel, mlflow_client, capsys):
    Path("passing.model.0").touch()
    Path("lasting.extremizer.2").touch()
    assert main(STUDY) == 2, "each fault strikes once, so a retry would have mended the second too"
    assert "ValueError: on request" in capsys.readouterr().err
    (parent,) = parents(mlflow_client)
    assert (parent.info.status, len(children(mlflow_client, parent.info.run_id))) == ("FAILED", 4)
    by_prefect_id = qel("rerun", parent.data.tags["prefect.flow_run_id"])
    assert by_prefect_id["stages"] == {"computed": 2, "cached": 10}
    assert by_prefect_id["points"] == undisturbed(qel)


def test_studies_started_at_once_in_a_new_workspace(folder):
    proxy = f"http://127.0.0.1:{free_port()}"  # Nothing is there, so calls to our own server must go around it.
    processes = [start(*STUDY, "--alpha", alpha, "--json", on_its_own=True, HTTP_PROXY=proxy) for alpha in (1, 1, 3)]
    outputs = [process.communicate(timeout=400) for process in processes]
    assert [process.returncode for process in processes] == [0, 0, 0], outputs
    first, same, other = (json.loads(printed) for printed, _ in outputs)
    assert first["run_id"] == same["run_id"] != other["run_id"]
    assert first["points"] == same["points"] != other["points"]
    assert min(first["stages"]["computed"], same["stages"]["computed"]) == 0
    client = MlflowClient(f"sqlite:///{folder}/mlruns/mlflow.db")
    assert [run.info.status for run in client.search_runs(["1"])] == ["FINISHED"] * 14


@pytest.mark.parametrize("variable", ["MLFLOW_TRACKING_URI", "PREFECT_API_URL"])
def test_a_server_that_is_down_at_the_start(refused, monkeypatch, folder, variable):
    monkeypatch.setenv(variable, f"http://me:secret@127.0.0.1:{free_port()}")
    message = refused(*STUDY)
    assert ("does not answer" in message, variable in message, "secret" in message) == (True, True, False)
    assert not (folder / ".qel").exists()


def test_a_tracking_server_that_goes_down_midway(qel, workspace, mlflow_client, monkeypatch):
    port = free_port()
    Path("wait.model.2").touch()
    with start_mlflow(workspace, port) as server:
        server.wait_until_up(f"http://127.0.0.1:{port}/health")
        process = start(*STUDY, MLFLOW_TRACKING_URI=f"http://127.0.0.1:{port}", MLFLOW_HTTP_REQUEST_MAX_RETRIES="0")
        until(lambda: len(mlflow_client.search_runs(["1"])) == 3)
    Path("continue").touch()
    _, errors = process.communicate(timeout=200)
    (parent,) = parents(mlflow_client)
    assert (process.returncode, f"qel rerun {parent.info.run_id}" in errors, "Traceback" in errors) == (1, True, False)
    assert len(pd.read_csv(next(Path("results").glob("*/seeds.csv")))) == 6
    result = qel("rerun", parent.info.run_id)  # Straight on the server's database.
    assert (result["run_id"], result["stages"]["computed"]) == (parent.info.run_id, 0)
    assert [run.info.status for run in mlflow_client.search_runs(["1"])] == ["FINISHED"] * 7


@pytest.fixture
def small_disk(workspace):
    """Mounts a disk of 64 kB on the cache, and yields a function that changes its options."""
    cache = workspace.state / "cache"
    cache.mkdir(parents=True)
    if (
        not shutil.which("mount")
        or subprocess.run(["mount", "-t", "tmpfs", "-o", "size=64k", "tmpfs", cache]).returncode
    ):
        pytest.skip("mounting a disk needs root")
    yield lambda options: subprocess.run(["mount", "-o", f"remount,{options}", cache], check=True)
    subprocess.run(["umount", "--lazy", cache], check=True)


def test_a_full_or_read_only_disk(qel, small_disk, workspace, mlflow_client, capsys, monkeypatch):
    assert main(STUDY) == 1
    assert "No space left" in capsys.readouterr().err
    assert parents(mlflow_client)[0].info.status == "FAILED"
    assert not list((workspace.state / "cache").glob(".*"))
    small_disk("size=10m,ro")
    assert main(STUDY) == 1
    assert "Read-only" in capsys.readouterr().err
    with monkeypatch.context() as changed:
        changed.setenv("QEL_WORKSPACE", str(workspace.state / "cache"))
        assert main(STUDY) == 2
        assert "Cannot write to" in capsys.readouterr().err
    small_disk("rw")
    result = qel(*STUDY)
    assert 0 < result["stages"]["cached"] < 12
    assert result["points"] == undisturbed(qel)


def test_a_deleted_experiment_is_left_deleted(qel, mlflow_client):
    qel(*STUDY)
    mlflow_client.delete_experiment("1")
    run = mlflow_client.get_run(qel(*STUDY)["run_id"])
    assert mlflow_client.get_experiment(run.info.experiment_id).name == "qel-2"
    assert len(children(mlflow_client, run.info.run_id)) == 6


def test_a_moved_workspace_keeps_its_cache_runs_and_models(qel, folder, monkeypatch):
    old, new = folder / "vieux café", folder / "größer & neu"
    old.mkdir()
    for name in ("mlruns", "fragile.py"):
        shutil.move(name, old)
    monkeypatch.chdir(old)
    # In a process of its own, because within one MLflow remembers where each run's artifacts were.
    first = json.loads(start(*STUDY, "--json").communicate(timeout=200)[0])
    monkeypatch.chdir(old.rename(new))
    again = qel("rerun", first["run_id"])
    assert (again["run_id"], again["stages"]["computed"], again["points"]) == (first["run_id"], 0, first["points"])
    assert [path.name for path in folder.iterdir()] == [new.name]
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{new}/mlruns/mlflow.db")
    rows = pd.DataFrame({"a": [0, 1], "b": [1, 1], "c": [0, 1]})
    predicted = mlflow.pyfunc.load_model(f"runs:/{first['run_id']}/model").predict(rows)
    assert predicted.tolist() == package.load(again["output_dir"]).predict(rows).tolist()


def test_the_cache_shows_its_size_and_prunes_by_last_use(qel, refused):
    old, new = ["run", *TINY], ["run", *TINY, "--seed", 1]
    qel(*old), qel(*new)
    entries = list((Workspace.current().state / "cache").glob("*.npz"))
    shown = qel("cache")["stages"]
    assert sum(stage["bytes"] for stage in shown.values()) == sum(entry.stat().st_size for entry in entries)
    for entry in entries:
        os.utime(entry, (time.time() - 10 * 86400,) * 2)
    qel(*new)
    assert qel("cache", "prune", "--older-than", 5)["removed"] == 4
    assert (qel(*new)["stages"]["computed"], qel(*old)["stages"]["computed"]) == (0, 4)
    assert qel("cache", "prune", "--max-size", 0.0001)["removed"] == 8
    assert "--older-than" in refused("cache", "prune")
    assert "no run 'abc'" in refused("rerun", "abc")
