"""Feature maps and the model's derivatives, against closed forms, PennyLane and autograd."""

import numpy as np
import pennylane as qml
import pytest
import torch
from support import pennylane_magnetisation

import qel
from qel.circuits.backend import Backend
from qel.circuits.layout import Layout
from qel.circuits.observables import EvolvedReadout
from qel.models.base import Training
from qel.models.encoding import Features
from qel.models.kinds.hea import restore, untrained
from qel.settings.stages import ModelSettings

SPACE = qel.Space(qel.Continuous("x", (1, 3)), qel.Categorical("n", "abc"), qel.Continuous("y", (-2, 0)))
FEATURES = {"x": {"map": "chebyshev", "qubits": 2}, "y": {"map": "fourier", "qubits": 2}}


def model_of(space, conditions=(), angles=None, **settings):
    problem = qel.Problem(space, [qel.Equation(lambda u: u.value), *conditions])
    bundle = untrained(Training(problem, None, [0]), ModelSettings(scale_outcomes=False, beta=0, alpha=2, **settings))
    if angles is not None:
        bundle["angles"][:] = angles
    return restore(bundle, space, Backend())


def chebyshev(x):
    """cos(2j arccos u) is the Chebyshev polynomial of degree 2j."""
    series = np.polynomial.Chebyshev([0, 0, 1, 0, 1, 0, 1], domain=(1, 3), window=(-0.8, 0.8)) / 3
    return series(x), series.deriv()(x), series.deriv(2)(x)


def waves(rates):
    def closed_form(x):
        turn = np.outer(x - 1, rates)
        return np.cos(turn).mean(1), (-rates * np.sin(turn)).mean(1), (-(rates**2) * np.cos(turn)).mean(1)

    return closed_form


@pytest.mark.parametrize(
    ("name", "closed_form"),
    [("chebyshev", chebyshev), ("fourier", waves(np.pi * np.arange(1, 4))), ("rotation", waves(np.full(3, np.pi / 2)))],
)
def test_without_an_ansatz_the_derivatives_have_closed_forms_up_to_the_ends(name, closed_form):
    model = model_of(qel.Space(qel.Continuous("x", (1, 3))), angles=0, entangler="none", features={"x": {"map": name}})
    x = np.linspace(1, 3, 9)
    u = model.at(model.tensor(x[None, :, None]))
    for found, expected in zip((u.value, u.d("x"), u.d("x", "x")), closed_form(x), strict=True):
        np.testing.assert_allclose(found[0], expected, atol=1e-4)


def test_the_papers_unmapped_tower_stays_finite_at_its_ends():
    model = model_of(qel.Space(qel.Continuous("x", (-1, 1))), features={"x": {"window": (-1, 1)}})
    assert model.at(model.tensor([[[-1.0], [1.0]]])).d("x", "x").isfinite().all()


def test_a_mixed_input_is_encoded_as_in_pennylane():
    model = model_of(SPACE, features=FEATURES, depth=3)

    def encode():
        qml.AngleEmbedding(np.array([2, 4]) * np.arccos(0.8 * (2.5 - 2)), [0, 1], rotation="Y")
        qml.X(2)
        qml.AngleEmbedding(np.array([1, 2]) * np.pi * (-0.3 + 2), [4, 5], rotation="Y")

    expected = pennylane_magnetisation(Layout(6, 3), model.ansatz.angles[0].numpy(), encode) / 6
    assert model.predict(SPACE.encode({"x": 2.5, "n": "c", "y": -0.3})).item() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("boundary", [[], [qel.Boundary(0.7, at={"x": 1.5}, built_in=True)]])
@pytest.mark.parametrize("by", ["x", "y", "xx", "xy", "xyy", "xxyy"])
def test_analytic_derivatives_equal_autograds(by, boundary):
    model = model_of(SPACE, boundary, features=FEATURES, depth=3)
    points = model.tensor([[[1.0, 0, -2], [1.7, 1, -0.4], [3, 2, 0]]]).requires_grad_()
    expected = model.at(points).value
    for name in by:
        expected = torch.autograd.grad(expected.sum(), points, create_graph=True)[0][..., SPACE.index(name)]
    as_rows = model.field(Features(model.maps, points), EvolvedReadout(model.ansatz, 1))
    for u in (model.at(points), as_rows):
        torch.testing.assert_close(u.d(*by), expected, atol=1e-4 * expected.abs().max().item(), rtol=0)


def test_a_built_in_boundary_holds_along_its_whole_face():
    model = model_of(SPACE, [qel.Boundary(0.7, at={"x": 1.5}, built_in=True)], features=FEATURES, depth=2)
    values = model.predict(SPACE.encode({"x": [1.5, 1.5, 2], "n": ["a", "b", "a"], "y": [-1, 0, -1]}))[0, :, 0]
    assert values[:2] == pytest.approx(0.7)
    assert values[2] != pytest.approx(0.7)
