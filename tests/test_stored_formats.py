"""What a release stored must open in every later one. Never regenerate `stored/`: add a folder for a new version."""

import json
import shutil
import zipfile
from pathlib import Path

import mlflow.pyfunc
import pandas as pd
import pytest
from mlflow.db import upgrade
from qiskit import qasm3
from qiskit.quantum_info import Statevector
from support import children

import qel as package
from flows.cli.schedules import read_schedules
from flows.requests import StudyRequest
from flows.table_requests import SuggestRequest

STORED = Path(__file__).parent / "stored" / "format-1"
EXPECTED = json.loads((STORED / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED["models"])
def test_saved_models_predict_as_they_did(name):
    case = EXPECTED["models"][name]
    assert package.load(STORED / f"{name}.npz").predict(case["inputs"]).tolist() == pytest.approx(
        case["outputs"], abs=1e-4
    )


def test_settings_rules_and_schedules_are_read():
    study = StudyRequest(problem=str(STORED / "settings.toml")).plan().study
    assert (study.problem.name, study.seeds, study.model.depth) == ("chain2", 2, 2)
    table, settings = SuggestRequest(table=str(STORED / "table.csv"), config=str(STORED / "rules.toml")).read()
    assert (settings.count, len(table.rules.forbidden), len(table.rules.limits)) == (4, 1, 1)
    assert read_schedules(STORED / "schedules.toml", {})[0]["request"]["seeds"] == 2


def test_a_workspace_opens_reruns_and_exports(qel, workspace, folder):
    """The archive holds `mlruns/` and `results/` of one small study."""
    shutil.rmtree(workspace.mlruns)
    zipfile.ZipFile(STORED / "workspace.zip").extractall(folder)
    store, run_id = f"sqlite:///{workspace.mlruns}/mlflow.db", EXPECTED["run_id"]
    upgrade.main([store], standalone_mode=False)  # For whichever MLflow is installed.
    (results,) = (folder / "results").iterdir()
    stored = json.loads((results / "summary.json").read_text())
    qel("export", run_id, "--out", "out")
    assert (
        json.loads(Path("out/decoding.json").read_text()).items()
        >= json.loads((STORED / "decoding.json").read_text()).items()
    )
    new, old = (qasm3.load(each / "extremizer.qasm").remove_final_measurements(False) for each in (Path("out"), STORED))
    assert Statevector(new).equiv(Statevector(old))

    client, rows = mlflow.MlflowClient(store), pd.DataFrame({"x1": [0, 1], "x2": [1, 1], "x3": [0, 0]})
    assert len(children(client, run_id)) == len(pd.read_csv(results / "seeds.csv")) == 2
    logged = mlflow.pyfunc.load_model(client.download_artifacts(run_id, "model", str(folder)))
    assert logged.predict(rows).tolist() == package.load(results).predict(rows).tolist()
    again = qel("rerun", run_id)["points"][0]
    assert again["mean_success_probability"] == pytest.approx(stored["points"][0]["mean_success_probability"], abs=1e-3)


def test_a_later_format_is_refused_with_the_remedy(tmp_path):
    with zipfile.ZipFile(tmp_path / "model.npz", "w") as archive:
        archive.writestr("header.json", '{"format": 2}')
    with pytest.raises(package.InputError, match="Upgrade"):
        package.load(tmp_path)
