"""Problems with known answers, through the public interface."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import torch
from support import chunks, metrics

import qel
from qel.problems.brute_force import best_per_outcome
from qel.problems.rlc import components

X = qel.Space(qel.Continuous("x", (0, 1)))
GRID = np.linspace(0, 1, 15)
QUICK = {"model.depth": 4, "model.epochs": 60, "model.lbfgs_epochs": 6, "extremizer.epochs": 80}
EXAMPLES = Path(__file__).parent.parent / "examples"


def true_optima(name):
    problem = chunks(name, seeds=1)[0].problem()
    truth, sign = problem.truth, problem.objective.sign
    found = [
        best_per_outcome(truth.objective or truth.function, problem.space, sign, h) for h in problem.objective.cases
    ]
    return [(problem.space.decode(points[merits.argmax()]), sign * merits.max()) for points, merits in found]


def test_brute_force_finds_the_known_optima():
    assert true_optima("sine") == [(pytest.approx({"x": np.pi / 10}), pytest.approx(1))]
    assert true_optima("ode") == [(pytest.approx({"x": 0.573823}, abs=1e-6), pytest.approx(0.490924, abs=1e-6))]
    assert true_optima("mixed") == [(pytest.approx({"x": 0.25, "n": 3}), pytest.approx(-0.6))]
    for optimum, value in true_optima("rlc"):
        inductance, resistance, capacitance = components(optimum["T"])
        assert (optimum["omega"], value) == pytest.approx(((inductance * capacitance) ** -0.5, resistance**-2))


@pytest.mark.parametrize(
    "name", ["sine", "ode", "mixed", "rlc", EXAMPLES / "poisson.py"], ids=lambda name: Path(name).stem
)
def test_each_problem_is_solved_with_its_defaults(name):
    assert (metrics(name, seeds=3)["success_probability"] > 0.95).sum() >= 2


def test_an_equations_coefficient_is_learnt_from_data():
    law = qel.Equation(lambda u: u.d("x") + u.coefficient("rate") * u.value, weight=0.1)
    problem = qel.Problem(X, [qel.Data({"x": GRID}, np.exp(-1.7 * GRID)), law], coefficients={"rate": 1})
    solution = qel.solve(problem, settings=QUICK)
    assert solution.model.coefficients["rate"] == pytest.approx(1.7, rel=0.02)
    assert solution.optimum["x"] == 0, "the search stops at the domain's end"


def test_two_outputs_solve_coupled_equations():
    conditions = [
        qel.Equation(lambda u: u.d("x") - 3 * u.output(1).value),
        qel.Equation(lambda u: u.output(1).d("x") + 3 * u.value),
        qel.Data({"x": 0}, [0, 1]),
    ]
    product = qel.Objective("max", lambda u: u.value * u.output(1).value)
    settings = QUICK | {"model.features.x": {"map": "rotation", "qubits": 3}, "model.lbfgs_epochs": 12}
    solution = qel.solve(qel.Problem(X, conditions, product, outputs=2), settings=settings)
    np.testing.assert_allclose(solution.model.predict({"x": GRID}).T, [np.sin(3 * GRID), np.cos(3 * GRID)], atol=0.02)
    assert (solution.optimum["x"], solution.value) == pytest.approx((np.pi / 12, 0.5), abs=0.02)


def test_an_inequality_binds_only_where_it_is_broken():
    conditions = [qel.Data({"x": GRID}, GRID), qel.Inequality(lambda u: u.value - 0.4, weight=300)]
    fitted = qel.solve(qel.Problem(X, conditions), settings=QUICK | {"model.lbfgs_epochs": 15}).model.predict(
        {"x": GRID}
    )
    np.testing.assert_allclose(fitted, np.maximum(GRID, 0.4), atol=0.04)


def test_objectives_see_derivatives_and_inputs_and_gaps_are_respected():
    data = qel.Data({"x": GRID}, np.sin(3 * GRID))
    slope = qel.Objective("min", lambda u: (u.d("x") + 1.5) ** 2 + 0 * u["x"])
    assert qel.solve(qel.Problem(X, [data], slope), settings=QUICK).optimum["x"] == pytest.approx(
        2 * np.pi / 9, abs=0.02
    )
    gapped = qel.Space(qel.Continuous("x", (0, 0.3), (0.6, 1)))
    assert qel.solve(qel.Problem(gapped, [data]), settings=QUICK).optimum["x"] == pytest.approx(0.6)


def test_a_single_start_stops_at_a_local_maximum():
    problem = qel.Problem(X, [qel.Data({"x": GRID}, np.cos(2 * np.pi * (GRID - 0.1) / 0.75) + GRID)])
    assert qel.solve(problem, settings=QUICK).optimum["x"] == pytest.approx(0.864, abs=0.02)
    assert qel.solve(problem, settings=QUICK | {"extremizer.start.x": 0.3}).optimum["x"] == pytest.approx(
        0.114, abs=0.02
    )


@pytest.fixture(scope="module")
def fitted_mixture():
    peaks, heights = {"Pd": 0.2, "Ni": 0.8, "Cu": 0.5}, {"Pd": 0.1, "Ni": 0.4, "Cu": 0.0}
    rows = pd.DataFrame([{"metal": metal, "x": x} for metal in peaks for x in GRID])
    outcomes = rows["metal"].map(heights) - (rows["x"] - rows["metal"].map(peaks)) ** 2
    return qel.Problem(qel.Space(qel.Categorical("metal", list(peaks)), *X), [qel.Data(rows, outcomes)])


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"extremizer.coordinates": "shared"}, ("Ni", 0.8)),
        ({"extremizer.coordinates": "per_value", "extremizer.start.x": 0.3}, ("Ni", 0.8)),
        ({"extremizer.hold.metal": "Pd"}, ("Pd", 0.2)),
        ({"extremizer.hold.x": 0.1}, ("Pd", 0.1)),
    ],
)
def test_the_mixed_extremizer(fitted_mixture, settings, expected):
    solution = qel.solve(fitted_mixture, settings=QUICK | {"model.depth": 8} | settings)
    assert tuple(solution.optimum.values()) == (expected[0], pytest.approx(expected[1], abs=0.04))
    assert solution.probabilities[expected[0]] > 0.9


def test_a_model_is_saved_loaded_and_queried(fitted_mixture, tmp_path):
    model = qel.solve(fitted_mixture, settings=QUICK | {"extremizer.epochs": 0, "model.depth": 8}).model
    model.save(tmp_path / "mine.npz")
    loaded, rows = qel.load(tmp_path / "mine.npz"), pd.DataFrame({"x": [0.3, 0.5], "metal": ["Ni", "Pd"]})
    np.testing.assert_array_equal(loaded.predict(rows), model.predict(rows))
    np.testing.assert_allclose(loaded.derivative(rows, "x"), [1.0, -0.6], atol=0.15)
    with pytest.raises(qel.InputError, match="Did you mean 'Ni'"):
        loaded.predict({"x": 0.5, "metal": "ni"})
    with pytest.raises(qel.InputError, match="outside"):
        loaded.predict({"x": 2, "metal": "Ni"})


DIVERGING = """
import torch
import qel

def problem(draw):
    x = [0.1, 0.5, 0.9 if draw.seed == 1 else 0.8]
    blows_up = qel.Equation(lambda u: 0 * torch.sqrt(1 - u.value), at={"x": 0.5})
    data = qel.Data({"x": x}, [0, 1e30 if draw.seed == 1 else 0.5, 0])
    return qel.Problem(qel.Space(qel.Continuous("x", (0, 1))), [data, blows_up], truth=qel.Truth(lambda x: x - x**2))
"""


def test_a_seed_that_diverges_is_reported_and_spoils_no_other(tmp_path):
    (tmp_path / "diverging.py").write_text(DIVERGING)
    settings = {"model__epochs": 20, "model__lbfgs_epochs": 1, "extremizer__epochs": 10, "model__depth": 2}
    together, alone = (metrics(tmp_path / "diverging.py", seeds=count, **settings) for count in (3, 1))
    assert together["diverged"].tolist() == [0, 1, 0]
    assert (together["hit"][1], together["success_probability"][1]) == (0, 0)
    assert together["predicted_value"][0] == pytest.approx(alone["predicted_value"][0], abs=1e-3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qel.Continuous("x", (1, 0)), "low below high"),
        (lambda: qel.Continuous("x", 0, 1), r"\(low, high\) pairs"),
        (lambda: qel.Categorical("n", [1, 1]), "all different"),
        (lambda: qel.solve(qel.Problem(X, [qel.Data({"x": GRID}, [1, 2])])), "15 rows"),
        (lambda: qel.solve(qel.Problem(X, [qel.Data({"t": GRID}, GRID)])), "No values were given"),
        (lambda: qel.solve(qel.Problem(X, [qel.Equation(lambda u: u.d("t"))])), "Unknown variable 't'"),
        (lambda: qel.solve(qel.Problem(X, [qel.Equation(lambda u: u.d("x", "x", "x"))])), "at most twice"),
        (lambda: qel.solve(qel.Problem(X, [qel.Equation(lambda u: np.sin(u.value))])), "torch's functions"),
        (lambda: qel.solve(qel.Problem(X, [qel.Equation(lambda u: torch.ones(7))])), "one tensor"),
        (lambda: qel.solve("sine", settings={"model.features.x.map": "furier"}), "Did you mean 'fourier'"),
        (lambda: qel.load("nowhere.npz"), "cannot be read"),
    ],
)
def test_mistakes_are_explained(make, message):
    with pytest.raises(qel.InputError, match=message):
        make()
