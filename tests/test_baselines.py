import numpy as np
import pennylane as qml
import pytest
import torch
from support import chunks, metrics

from qel import InputError
from qel.circuits.qaoa import qaoa_state
from qel.models.fitting import restore
from qel.problems.brute_force import evaluate


def test_qaoa_equals_pennylanes():
    cost = 0.7 * qml.Z(0) @ qml.Z(1) - 1.1 * qml.Z(1) @ qml.Z(2) + 0.4 * qml.Z(2)
    gammas, betas = [0.3, -0.8], [0.5, 0.2]

    @qml.qnode(qml.device("default.qubit", wires=3))
    def circuit():
        for wire in range(3):
            qml.Hadamard(wire)
        for gamma, beta in zip(gammas, betas, strict=True):
            qml.qaoa.cost_layer(gamma, cost)
            qml.qaoa.mixer_layer(beta, qml.qaoa.x_mixer(range(3)))
        return qml.state()

    diagonal = torch.tensor(qml.matrix(cost, range(3)).diagonal().real[None].copy()).float()
    np.testing.assert_allclose(
        qaoa_state(diagonal, torch.tensor([gammas]), torch.tensor([betas]))[0], circuit(), atol=1e-6
    )


def test_guessing_and_the_best_row_have_their_known_rates():
    settings = {"problem__qubits": 4, "train_sizes": [4], "seeds": 200}
    guess, best = (metrics("maxcut", method=method, **settings) for method in ("random", "best-row"))
    np.testing.assert_allclose(guess["success_probability"], 2 / 16)
    assert guess["hit"].mean() == pytest.approx(2 / 16, abs=0.06)
    np.testing.assert_array_equal(best["hit"], best["optimum_in_training"])
    np.testing.assert_array_equal(best["optimum_in_training"], guess["optimum_in_training"])
    guess, best = (
        metrics("maxcut", method=m, problem__withhold_optimum=True, **settings) for m in ("random", "best-row")
    )
    np.testing.assert_allclose(guess["success_probability"], 2 / 12)
    assert not best["hit"].any()


@pytest.mark.parametrize("goal", ["max", "min"])
@pytest.mark.parametrize("method", ["qaoa", "fm-qaoa", "neural"])
def test_each_method_finds_a_withheld_optimum_of_a_quadratic_function(method, goal):
    settings = {"problem__withhold_optimum": True, "problem__new_instances": True, "extremizer__goal": goal}
    assert metrics("molecule", method=method, train_sizes=[26], seeds=8, **settings)["hit"].mean() >= 0.75


def test_the_factorisation_machine_is_exactly_quadratic():
    chunk = chunks("chain3", method="fm-qaoa", train_sizes=[64], seeds=1, baseline__factor_decay=0)[0]
    model, problem = restore(chunk.run("model", chunk.run("data")), chunk.backend), chunk.problem()
    points = problem.space.outcome_points()[0]
    terms = np.array([np.outer(row, row).ravel() for row in np.c_[np.ones(64), points]])
    projected = terms @ np.linalg.lstsq(terms, evaluate(problem.truth.function, problem.space, points))[0]
    np.testing.assert_allclose(model.predict(points)[0, :, 0], projected, atol=0.02)


def test_baselines_refuse_continuous_problems():
    with pytest.raises(InputError, match="binary variables"):
        chunks("sine", method="qaoa")
