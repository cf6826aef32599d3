"""The closed forms of `kernel` and `correlation` equal their TorchQuantum circuits, and their statistics are right."""

import math
from itertools import combinations, product

import numpy as np
import pytest
import torch
import torchquantum as tq
from scipy import stats
from support import metrics

import qel
from qel.circuits.backend import Backend
from qel.models.base import Training
from qel.models.closed_form import posterior
from qel.models.closed_form.evidence import Evidence
from qel.models.closed_form.warp import Warp
from qel.models.fitting import fit, restore
from qel.models.kinds.correlation import DEGREE_SHARES, Correlation
from qel.models.kinds.kernel import ROTATIONS, Overlap
from qel.settings.stages import ModelSettings

SPACE = qel.Space(qel.Binary("a"), qel.Categorical("metal", "xyz"), qel.Binary("b"), qel.Continuous("t", (10, 30)))
POINTS = np.array([[0, 0, 1, 10], [1, 2, 1, 17], [0, 1, 0, 30], [1, 2, 0, 21.5], [0, 0, 0, 12]])
WEIGHTS = np.array([0.4, 1.3, 0.1, 6.0])


def closed_form(family, own):
    points, settings = torch.tensor(POINTS)[None], torch.tensor(np.log([*WEIGHTS, *own]))[None, None]
    return family.covariance(settings, family.compare(points, points)).view(5, 5).numpy() - 1


def rotated(angles):
    device = tq.QuantumDevice(len(angles))
    for wire, angle in enumerate(angles):
        tq.functional.ry(device, wire, params=torch.tensor([angle], dtype=torch.float32))
    return device


def overlaps(devices):
    states = torch.cat([device.get_states_1d() for device in devices])
    return (states.conj() @ states.T).abs().double().numpy() ** 2


def test_the_kernel_is_the_overlap_of_its_product_states():
    def number(u, weight):
        """Eight of the equal qubits; the rest repeat them."""
        return overlaps([rotated([2 * each * math.sqrt(weight / ROTATIONS)] * 8) for each in u]) ** (ROTATIONS / 8)

    def tilted(level):
        """One qubit per level, turned so far that two levels overlap as the numbers 0 and 1 do."""
        angle = 2 * math.acos(number([0, 1], WEIGHTS[1])[0, 1] ** 0.25)
        return rotated([angle * (level == wire) for wire in range(3)])

    circuit = number(POINTS[:, 0], WEIGHTS[0]) * overlaps([tilted(level) for level in POINTS[:, 1]])
    circuit *= number(POINTS[:, 2], WEIGHTS[2]) * number((POINTS[:, 3] - 10) / 20, WEIGHTS[3])
    np.testing.assert_allclose(closed_form(Overlap(SPACE), [1.0]), circuit, atol=5e-5)


def test_the_correlation_model_sums_the_expectations_of_up_to_three_columns():
    """Every term is measured as one joint observable on the whole register of 1 + 2 + 1 + 5 qubits."""
    bits = np.array(list(product([0, 1], repeat=9)))
    spins, samples = 1 - 2 * bits, np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, 400_001), 5)[:, 1:]
    readouts = [
        [spins[:, 0]],
        [((2 * bits[:, 1] + bits[:, 2] == level) - 1 / 3) * math.sqrt(3 / 2) for level in range(3)],
        [spins[:, 3]],
        list(((spins[:, 4:] - samples.mean(0)) / samples.std(0) * np.sqrt(DEGREE_SHARES)).T),
    ]
    chances = []
    for a, metal, b, t in POINTS:
        digital = np.pi * np.array([a, metal // 2, metal % 2, b])
        chances.append(rotated([*digital, *np.arange(1, 6) * np.arccos((t - 20) / 10)]).get_states_1d()[0].abs() ** 2)
    own, terms = [0.9, 0.5, 0.2, 0.3, 0.7], []
    for order in (1, 2, 3):
        for columns in combinations(range(4), order):
            variance = own[order - 1] / math.comb(4, order) * WEIGHTS[list(columns)].prod()
            variance += own[3] / 2 * (columns in [(0, 1), (1, 2)])
            terms += [(variance, np.prod(each, axis=0)) for each in product(*(readouts[c] for c in columns))]
    terms.append((own[4] / 2, spins[:, 0] * spins[:, 3]))
    measured = np.array(chances) @ np.array([math.sqrt(variance) * observable for variance, observable in terms]).T
    np.testing.assert_allclose(closed_form(Correlation(SPACE), own), measured @ measured.T, atol=2e-4)


def noisy_rows(rows, seeds=1):
    rng = np.random.default_rng(rows)
    points = SPACE.spread(rng.random((seeds, rows, 4)))
    clean = np.sin(points[..., 3] / 4) * (1 + points[..., 0]) + (points[..., 1] == 1)
    return points, clean + rng.normal(0, 0.2, clean.shape), clean


@pytest.mark.parametrize("family", [Overlap, Correlation])
def test_the_mode_is_where_autograd_finds_no_slope(family):
    points, outcomes, _ = map(torch.tensor, noisy_rows(40))
    evidence = Evidence(family(SPACE), points, (outcomes - outcomes.mean()) / outcomes.std())
    mode, _, losses = evidence.mode()
    evidence.loss(mode.requires_grad_()[:, None]).backward()
    assert mode.grad.abs().max() < 0.1
    assert losses[0, -1] < losses[0, 0] - 1


def test_the_warp_is_yeo_johnsons_with_a_unit_jacobian():
    outcomes = torch.tensor([[[-2.0, -0.3, 0.1, 0.5, 3.0]]], dtype=torch.float64)
    warp, exponent = Warp(outcomes, torch.tensor([[[-0.7]]]).double()), 1 + 0.98 * math.tanh(-0.7)
    bent, nudged = (stats.yeojohnson(outcomes[0, 0].numpy() + step, exponent) for step in (0, 1e-7))
    np.testing.assert_allclose(warp.warped[0, 0], (bent - bent.mean()) / stats.gmean((nudged - bent) / 1e-7), atol=1e-5)
    torch.testing.assert_close(warp.undo(warp.warped), outcomes)


def fitted(kind, points, outcomes, seeds=None):
    training = Training.on_rows(SPACE, points, outcomes, seeds or range(len(points)))
    return fit(training, ModelSettings(kind=kind), Backend())


@pytest.mark.parametrize("kind", ["kernel", "correlation", "auto"])
def test_every_model_learns_and_its_intervals_hold_nine_in_ten(kind):
    model = restore(fitted(kind, *noisy_rows(50, seeds=4)[:2]), Backend())
    points, outcomes, clean = noisy_rows(200, seeds=4)
    errors = outcomes - model.predict(points)[..., 0]
    below, above = model.band(model.tensor(points), 1.645, noise=True)
    assert np.std(model.predict(points)[..., 0] - clean) < 0.2
    assert 0.85 < np.mean((-below.numpy() < errors) & (errors < above.numpy())) < 0.96
    slope = model.at(model.tensor(points)).d("t").numpy()
    assert np.std(slope - np.cos(points[..., 3] / 4) * (1 + points[..., 0]) / 4) < 0.12


def test_a_seeds_fit_does_not_depend_on_its_chunk():
    points, outcomes, _ = noisy_rows(20, seeds=3)
    among, alone = fitted("auto", points, outcomes), fitted("auto", points[2:], outcomes[2:], [2])
    np.testing.assert_allclose(among["settings.kernel"][2], alone["settings.kernel"][0], atol=1e-4)


def test_a_few_anchors_stand_in_for_many_rows(monkeypatch):
    bundle, points = fitted("kernel", *noisy_rows(300)[:2]), noisy_rows(50)[0]
    exact = restore(bundle, Backend())
    monkeypatch.setattr(posterior, "MOST_ANCHORS", 100)
    sparse = restore(bundle, Backend())
    assert sparse.parts[0].anchors.shape[1] == 100
    np.testing.assert_allclose(sparse.predict(points), exact.predict(points), atol=0.03)
    bands = [model.band(model.tensor(points), 1, noise=True)[0] for model in (sparse, exact)]
    torch.testing.assert_close(*bands, atol=0.02, rtol=0)


@pytest.mark.parametrize("kind", ["kernel", "correlation", "auto"])
def test_an_optimum_that_was_never_shown_is_found(kind):
    found = metrics("chain2", model__kind=kind, train_sizes=[40], seeds=8, problem__withhold_optimum=True)
    assert found["hit"].mean() >= 0.75
    assert not found["optimum_in_training"].any()


def test_these_models_serve_mixed_problems_and_refuse_equations():
    assert qel.solve("mixed", settings={"model.kind": "auto"}).optimum == pytest.approx({"x": 0.25, "n": 3}, abs=0.01)
    with pytest.raises(qel.InputError, match="from data alone"):
        qel.solve("ode", settings={"model.kind": "kernel"})


def test_a_study_beyond_sixteen_qubits_uses_a_product_state():
    found = metrics("molecule", problem__qubits=17, model__kind="correlation", train_sizes=[120], seeds=1)
    assert found["regret"][0] < 3
