"""The paper's problems with a continuous variable: a sine, a differential equation, and a mixed function."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from qel.conditions import Boundary, Data, Equation
from qel.problem import Objective, Problem, Truth
from qel.problems.recipe import Draw, Recipe
from qel.space import Categorical, Continuous, Space, latin_hypercube

if TYPE_CHECKING:
    from torch import Tensor

    from qel.models.field import Field

GAP = 0.1
"""No training point lies this close to the optimum."""


def _away_from(optimum: float, low: float, high: float, count: int, rng: np.random.Generator) -> np.ndarray:
    domain = Continuous("x", (low, optimum - GAP), (optimum + GAP, high))
    return domain.spread(latin_hypercube(rng, count, 1)[:, 0])


def _sine(draw: Draw) -> Problem:
    x = _away_from(np.pi / 10, 0, 1, draw.train_size or 20, draw.rng())
    truth = Truth(lambda x: np.sin(5 * x), tolerance={"x": 0.02})
    return Problem(Space(Continuous("x", (0, 1))), [Data({"x": x}, np.sin(5 * x))], truth=truth)


def _ode_residual(u: "Field") -> "Tensor":
    x = u["x"]
    return u.d("x") - (-(10 * x).sin() + 3 * (25 * x).cos() - 2 * x + 5 / 4)


def _ode_solution(x: np.ndarray) -> np.ndarray:
    return (np.cos(10 * x) - 1) / 10 + 3 * np.sin(25 * x) / 25 - x**2 + 5 * x / 4


def _ode(draw: Draw) -> Problem:
    conditions = (Equation(_ode_residual, count=draw.train_size or 50), Boundary(0, at={"x": 0}, built_in=True))
    truth = Truth(_ode_solution, relative=True, value_tolerance=0.01)
    return Problem(Space(Continuous("x", (0, 1))), conditions, truth=truth)


def _mixed_function(x: np.ndarray, n: np.ndarray) -> np.ndarray:
    wave = np.sin(2 * x + 2)
    return np.choose(n - 1, [-(x**2) * wave, x**3 * np.sin(2 * x) - 0.2, np.sin(2 * x - 0.5) ** 2 - 0.6, -x * wave / 2])


def _mixed(draw: Draw) -> Problem:
    """The training size counts the points for each n."""
    count, rng = draw.train_size or 21, draw.rng()
    x, n = np.concatenate([_away_from(0.25, -1, 1, count, rng) for _ in range(4)]), np.repeat([1, 2, 3, 4], count)
    space = Space(Continuous("x", (-1, 1)), Categorical("n", [1, 2, 3, 4]))
    truth = Truth(_mixed_function, tolerance={"x": 0.01})
    return Problem(space, [Data({"x": x, "n": n}, _mixed_function(x, n))], Objective("min"), truth=truth)


def _recipe(build: Callable[[Draw], Problem], qubits: int, **model: Any) -> Recipe:
    """The paper's model here is the bare magnetisation, f = <M>."""
    bare = {"alpha": 2 * qubits, "beta": 0, "scale_outcomes": False}
    return Recipe(build, {"model": bare | model, "extremizer": {"epochs": 100, "learning_rate": 0.1, "decay": True}})


# A narrow window slows the tower down, so that the model crosses the gap in the data smoothly.
SINE = _recipe(_sine, 3, features={"x": {"window": (-0.5, 0.5)}}, depth=3, learning_rate=0.5, epochs=50, lbfgs_epochs=5)
ODE = _recipe(_ode, 6, features={"x": {"qubits": 6}}, depth=6, learning_rate=0.1, epochs=250, lbfgs_epochs=20)
MIXED = _recipe(_mixed, 5, depth=10, learning_rate=0.05, epochs=258)
