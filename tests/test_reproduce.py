from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import TINY, children, chunks, metrics

from flows.requests import ReproduceRequest, StudyRequest
from qel.report.study_results import StudyResults
from qel.reproduction.outcomes import Outcomes
from qel.reproduction.page import write_reproduction
from qel.reproduction.verdicts import increase, no_increase, share_above

BRIEF = {"model.epochs": 1, "extremizer.epochs": 1, "model.lbfgs_epochs": 0, "baseline.epochs": 1}


def test_verdicts_follow_from_intervals():
    noise = np.tile([-1.0, 1.0], 50)
    shares = [share_above("", "", np.arange(100) < count).verdict for count in (65, 55, 35)]
    rises = [increase("", "", shift + 0.3 * noise).verdict for shift in (0.1, 0.03, -0.03)]
    stays = [no_increase("", "", shift + 0.3 * noise).verdict for shift in (-0.03, 0.03, 0.2)]
    assert shares == rises == stays == ["holds", "cannot be told", "does not hold"]
    assert increase("", "", 0.07 + 0.3 * noise, tried=12).verdict == "cannot be told"


def test_every_figure_table_and_claim_is_made(tmp_path):
    results = {}
    for figure, plans in ReproduceRequest(quick=True, seeds=2, settings=BRIEF).plans().items():
        results[figure] = Outcomes({name: StudyResults() for name in plans})
        for name, plan in plans.items():
            for chunk in plan.chunks():
                results[figure][name].add(chunk.run_all()["sampling"], chunk.seeds, chunk.seed_axes)
    summary = write_reproduction(results, 2, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert page.count("data:image/png") == len(list(tmp_path.glob("*.pdf"))) == 12
    assert {claim["figure"] for claim in summary["claims"]} == results.keys() - {"baselines"}
    assert "QAOA (knows the true cost)" in page


def test_the_flow_is_cached_and_its_claims_come_from_its_seeds(qel, mlflow_client):
    words = ["reproduce", "sine", "--seeds", 12]
    result = qel(*words)
    hits = pd.read_csv(Path(result["output_dir"], "seeds.csv")).groupby("study")["hit"].mean()
    assert [claim["value"] for claim in result["claims"]] == pytest.approx([hits["sine, paper"], hits["sine"]])
    assert {"report.html", "sine.png", "sine.pdf"} <= {
        each.path for each in mlflow_client.list_artifacts(result["run_id"])
    }
    assert qel(*words)["stages"] == {"computed": 0, "cached": 7}
    assert len(children(mlflow_client, result["run_id"])) == 2


@pytest.mark.parametrize("problem", ["sine", "ode", "mixed"])
def test_the_example_files_hold_the_settings_that_are_reproduced(problem):
    example = StudyRequest(problem=str(Path(__file__).parent.parent / "examples" / f"{problem}-paper.toml"))
    assert example.plan().study == ReproduceRequest(figures=[problem]).plans()[problem][f"{problem}, paper"].study


def test_a_sweep_over_alpha_is_one_batch_with_the_results_of_separate_studies():
    settings = {"problem__qubits": 3, "seeds": 3, "model__epochs": 5, "extremizer__epochs": 5}
    assert len(chunks("chain2", sweep__model__alpha=[1, 4], **settings)) == 1
    swept = metrics("chain2", sweep__model__alpha=[1, 4], **settings)["final_model_loss"]
    apart = [metrics("chain2", model__alpha=alpha, **settings)["final_model_loss"] for alpha in (1, 4)]
    np.testing.assert_allclose(swept, np.concatenate(apart), rtol=1e-3)


def test_a_sweep_keeps_the_model_of_its_last_point(qel):
    result = qel("study", *TINY, "--seeds", 2, "--set", "sweep.model.alpha=[1,4]")
    assert [point["model.alpha"] for point in result["points"]] == [1, 4]
    assert np.load(Path(result["output_dir"], "model.npz"))["alpha"].tolist() == [[4]]


def test_any_setting_is_an_axis_and_shared_stages_run_once(qel, mlflow_client, refused):
    axes = [
        "--set",
        "sweep.problem.name=['chain2','molecule']",
        "--set",
        "sweep.extremizer.mode=['coherent','dephased']",
    ]
    result = qel("study", *TINY, "--seeds", 2, *axes)
    assert result["stages"]["computed"] == 2 * 2 + 4 * 2
    grid = [(name, mode) for name in ("chain2", "molecule") for mode in ("coherent", "dephased")]
    assert [(point["problem.name"], point["extremizer.mode"]) for point in result["points"]] == grid
    logged = [
        (run.data.params["problem.name"], run.data.params["extremizer.mode"])
        for run in children(mlflow_client, result["run_id"])
    ]
    assert sorted(logged) == sorted(grid * 2)
    assert "Did you mean 'model.depth'" in refused("study", "maxcut", "--set", "sweep.model.deph=[1,2]")
    assert "Did you mean 'alpha'" in refused("reproduce", "alhpa")
