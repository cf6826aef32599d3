from functools import partial

import numpy as np
import pennylane as qml
import pytest
import torch
from support import chunks, metrics, pennylane_ansatz, pennylane_magnetisation

from qel.circuits.layout import Layout
from qel.errors import InputError
from qel.extremize.search import Search
from qel.extremize.training import extremize
from qel.models.fitting import restore
from qel.problem import Objective
from qel.problems.brute_force import evaluate
from qel.report.intervals import mean_interval, share_interval

SMALL = {"problem__qubits": 3, "model__depth": 3, "extremizer__depth": 4}


def test_the_model_is_the_papers_scaled_magnetisation():
    chunk = chunks("chain2", seeds=2, train_sizes=[5], model__alpha=1.5, **SMALL)[0]
    data = chunk.run("data")
    fitted = chunk.run("model", data)
    outcomes, bits = data["targets.0"][1, :, 0], data["points.0"][1].astype(int)
    encoders = [partial(qml.BasisEmbedding, row, range(3)) for row in bits]
    total = np.array([pennylane_magnetisation(Layout(3, 3), fitted["angles"][1], encode) for encode in encoders])
    scaled, output = (outcomes - outcomes.min()) / np.ptp(outcomes), 1.5 * total / (2 * 3) + 0.5
    assert fitted["loss"][1, -1] == pytest.approx(np.mean((output - scaled) ** 2), abs=1e-6)
    assert fitted["loss"][1, -1] < fitted["loss"][1, 0] / 5


def test_a_seed_is_the_same_alone_or_in_any_chunk():
    common = SMALL | {"model__epochs": 0, "extremizer__epochs": 0, "problem__new_instances": True}
    alone = chunks("chain3", seeds=1, first_seed=21, **common)[0].run_all()
    among = chunks("chain3", seeds=30, execution__chunk=16, **common)[1].run_all()
    for stage, name in [("data", "points.0"), ("data", "targets.0"), ("model", "angles"), ("extremizer", "0.angles")]:
        np.testing.assert_array_equal(alone[stage][name][0], among[stage][name][5])
        assert not np.array_equal(among[stage][name][4], among[stage][name][5])
    np.testing.assert_array_equal(alone["sampling"]["counts"][0], among["sampling"]["counts"][5])


@pytest.mark.parametrize("mode", ["coherent", "dephased"])
@pytest.mark.parametrize("goal", ["max", "min"])
def test_step_two_reaches_its_known_optimum_and_leaves_the_model_frozen(mode, goal):
    """Coherent search ends at an extreme eigenvalue of U'MU, and dephased search at the model's best bit string."""
    chunk = chunks("chain2", seeds=2, train_sizes=[8], extremizer__mode=mode, extremizer__epochs=300, **SMALL)[0]
    fitted = chunk.run("model", chunk.run("data"))
    model, objective = restore(fitted, chunk.backend), Objective(goal)
    trained = extremize(
        model, Search.of(model, objective, {}, None), chunk.study.extremizer, chunk.seeds, chunk.backend
    )
    table = objective.sign * model.predict(model.space.outcome_points()[0])[..., 0]
    extreme = objective.sign * (fitted["low"] + fitted["span"] * (goal == "max"))[:, 0]
    expected = extreme if mode == "coherent" else table.max(axis=1)
    np.testing.assert_allclose(trained["objective"][:, 0, -1], expected, atol=0.01 * fitted["span"].max())
    assert torch.equal(model.ansatz.angles, torch.tensor(fitted["angles"]))
    assert model.ansatz.angles.grad is None


def test_sampling_and_scores_follow_from_the_extremizer_alone():
    chunk = chunks("chain2", seeds=3, train_sizes=[4], extremizer__epochs=3, sampling__shots=200_000, **SMALL)[0]
    results = chunk.run_all()
    sampled, problem = results["sampling"], chunk.problem()
    points = problem.space.outcome_points()[0]
    values = evaluate(problem.truth.function, problem.space, points)
    predictions = restore(results["model"], chunk.backend).predict(points)[..., 0]
    for seed in range(3):

        @qml.qnode(qml.device("default.qubit", wires=3))
        def circuit(angles):
            pennylane_ansatz(Layout(3, 4), angles)
            return qml.probs()

        exact = circuit(results["extremizer"]["0.angles"][seed])
        seen = results["data"]["points.0"][seed].astype(int) @ [4, 2, 1]
        np.testing.assert_allclose(sampled["probabilities"][seed, 0], exact, atol=1e-5)
        np.testing.assert_allclose(sampled["counts"][seed, 0] / 200_000, exact, atol=0.005)
        expected = {
            "success_probability": exact[values.argmax()],
            "hit": exact.argmax() == values.argmax(),
            "regret": values.max() - values[exact.argmax()],
            "optimum_in_training": values.argmax() in seen,
            "unseen_rmse": np.sqrt(np.mean(np.delete(predictions[seed] - values, seen) ** 2)),
        }
        for name, value in expected.items():
            assert sampled[f"metric.{name}"][seed] == pytest.approx(float(value), abs=1e-5), name


def test_with_all_rows_the_optimum_is_found():
    assert (metrics("maxcut", problem__qubits=4, train_sizes=[16], seeds=8)["success_probability"] > 0.5).all()


def test_with_the_optimum_withheld_only_untried_outcomes_count():
    found = metrics("chain2", train_sizes=[7], seeds=4, problem__withhold_optimum=True, **SMALL)
    assert found["hit"].all()
    assert not found["optimum_in_training"].any()
    np.testing.assert_allclose(found["success_probability"], 1)


def test_equal_outcomes_do_not_divide_by_zero():
    found = metrics("maxcut", train_sizes=[1], seeds=3, **SMALL)
    assert not found["diverged"].any()
    assert (found["final_model_loss"] < 0.01).all()


def test_chunks_shrink_with_the_circuit_and_a_hopeless_job_is_refused():
    assert [len(chunk.seeds) for chunk in chunks("maxcut", seeds=100)] == [64, 36]
    assert len(chunks("maxcut", problem__qubits=12, train_sizes=[256], seeds=100, model__depth=4)[0].seeds) <= 16
    with pytest.raises(InputError, match=r"would need about [\d,.]+ GB"):
        chunks("chain2", problem__qubits=17, train_sizes=[130_000])


def test_intervals_equal_scipys():
    from scipy import stats

    values, flags = np.array([0.1, 0.5, 0.4, 0.9]), np.arange(20) < 3
    assert mean_interval(np.append(values, np.nan))[1:] == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )
    assert share_interval(flags)[1:] == pytest.approx(stats.binomtest(3, 20).proportion_ci(method="wilson"))
