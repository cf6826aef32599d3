import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest
from prefect.client.orchestration import get_client
from support import TINY, children

from flows.cli.main import main
from tasks.tracking.entries import Entry

STUDY = ["study", *TINY, "--train-sizes", "2,8", "--seeds", "3"]


def history(client, run_id, name):
    return [metric.value for metric in sorted(client.get_metric_history(run_id, name), key=lambda metric: metric.step)]


def test_a_study_is_a_parent_with_a_child_per_seed_and_size(qel, mlflow_client):
    result = qel(*STUDY)
    parent, table = mlflow_client.get_run(result["run_id"]), pd.read_csv(Path(result["output_dir"], "seeds.csv"))
    assert parent.info.status == "FINISHED"
    assert (parent.data.params["problem.name"], parent.data.params["model.epochs"]) == ("maxcut", "5")
    assert parent.data.tags["version.torch"] == version("torch")
    with get_client(sync_client=True) as prefect:
        assert prefect.read_flow_run(parent.data.tags["prefect.flow_run_id"]).state.is_completed()
    files = {artifact.path for artifact in mlflow_client.list_artifacts(result["run_id"])}
    assert files >= {"study.png", "seeds.csv", "settings.toml", "summary.json"}
    means = table.groupby("train_size")["success_probability"].mean().tolist()
    assert history(mlflow_client, result["run_id"], "mean_success_probability") == pytest.approx(means)
    assert [point["mean_success_probability"] for point in result["points"]] == pytest.approx(means)
    above = (table["success_probability"] > 0.2).groupby(table["train_size"]).mean().tolist()
    assert [point["frequency_above"]["0.2"] for point in result["points"]] == pytest.approx(above)

    rows = table.set_index(["train_size", "seed"])
    runs = {
        (int(r.data.params["train_size"]), int(r.data.params["seed"])): r
        for r in children(mlflow_client, result["run_id"])
    }
    assert sorted(runs) == sorted(rows.index)
    for key, child in runs.items():
        assert (child.info.status, child.data.params["model.depth"]) == ("FINISHED", "2")
        assert child.data.metrics["success_probability"] == pytest.approx(rows.loc[key, "success_probability"])
        assert ("unseen_rmse" in child.data.metrics) == (key[0] < 8)
        losses = history(mlflow_client, child.info.run_id, "model_loss")
        assert (len(losses), losses[-1]) == (6, pytest.approx(rows.loc[key, "final_model_loss"]))
        assert len(history(mlflow_client, child.info.run_id, "extremizer_loss")) == 8


def test_a_repeat_adds_nothing_and_cached_stages_are_tracked_in_full(qel, mlflow_client):
    first = qel(*STUDY)["run_id"]
    assert qel(*STUDY)["run_id"] == first
    assert len(children(mlflow_client, first)) == 6
    assert len(history(mlflow_client, first, "hit_rate")) == 2

    mlflow_client.delete_run(first)
    second = qel(*STUDY)
    assert (second["run_id"] != first, second["stages"]["computed"]) == (True, 0)
    curves = [
        history(mlflow_client, child.info.run_id, "model_loss") for child in children(mlflow_client, second["run_id"])
    ]
    assert list(map(len, curves)) == [6] * 6


def test_the_resolved_settings_repeat_the_study(qel):
    first = qel(*STUDY)
    assert qel("study", Path(first["output_dir"], "settings.toml"))["run_id"] == first["run_id"]


def test_a_failure_marks_the_run_failed_until_it_is_mended(qel, workspace, mlflow_client):
    run = qel(*STUDY)
    mlflow_client.delete_run(run["run_id"])
    entry = next((workspace.state / "cache").glob("sampling-*.npz"))
    entry.unlink()
    entry.mkdir()
    assert main(STUDY) == 1
    (failed,) = mlflow_client.search_runs(["1"], "tags.`qel.level` = 'parent'")
    assert failed.info.status == "FAILED"
    assert "directory" in failed.data.tags["qel.error"]
    assert len(children(mlflow_client, failed.info.run_id)) == 3

    shutil.rmtree(entry)
    mended = qel(*STUDY)
    assert (mended["run_id"], mended["stages"]["computed"], mended["points"]) == (failed.info.run_id, 1, run["points"])
    assert mlflow_client.get_run(mended["run_id"]).info.status == "FINISHED"
    assert len(children(mlflow_client, mended["run_id"])) == 6


def test_any_name_and_value_can_be_logged(mlflow_client):
    names = ["yield (%)", "yield [%]", "a,b@c", "../up", "größe", "x" * 400]
    run = mlflow_client.create_run("0").info
    metrics = dict.fromkeys(names, 1.0) | {"nan": float("nan")}
    Entry("", dict.fromkeys(names, "v" * 7000), metrics, {"long": list(enumerate(range(2500)))}).log(
        mlflow_client, run.run_id, 0
    )
    logged = mlflow_client.get_run(run.run_id).data
    assert (len(logged.params), len(logged.metrics), logged.metrics["long"]) == (6, 7, 2499)


def test_children_written_in_bulk_equal_those_logged_through_the_client(qel, mlflow_client, workspace):
    def described(run_id):
        return {
            child.info.run_name: (
                child.info.status,
                child.info.artifact_uri.replace(child.info.run_id, ""),
                child.data.params,
                child.data.metrics,
                child.data.tags | {"mlflow.parentRunId": "", "prefect.flow_run_id": "", "mlflow.note.content": ""},
                history(mlflow_client, child.info.run_id, "extremizer_loss"),
            )
            for child in children(mlflow_client, run_id)
        }

    in_bulk = qel(*STUDY)["run_id"]
    assert mlflow_client.get_run(in_bulk).data.params["execution.engine"] == "native"
    assert len({child.info.start_time for child in children(mlflow_client, in_bulk)}) == 2, "one write per chunk"
    mlflow_client.delete_run(in_bulk)
    with closing(sqlite3.connect(workspace.mlruns / "mlflow.db")) as database:
        database.execute("ALTER TABLE params ADD COLUMN from_a_later_mlflow TEXT")
    one_by_one = qel(*STUDY)["run_id"]
    assert len({child.info.start_time for child in children(mlflow_client, one_by_one)}) == 6
    assert described(in_bulk) == described(one_by_one)


def test_telemetry_is_off_even_for_someone_who_opted_out_with_a_1():
    """In a bare environment, because MLflow also keeps quiet when it sees pytest or CI."""
    code = "import tasks; from mlflow.telemetry.utils import is_telemetry_disabled as off; print(off())"
    assert subprocess.check_output([sys.executable, "-c", code], env={"DO_NOT_TRACK": "1"}, text=True) == "True\n"
