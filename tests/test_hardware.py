"""Parameter shift against autograd, noise against Qiskit Aer, shots against their statistics."""

import numpy as np
import pytest
import torch
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error, pauli_error
from support import TINY, children, chunks, entangling_pairs, metrics

from qel import InputError
from qel.circuits.meter import Meter
from qel.extremize.training import build_extremizer
from qel.models.fitting import restore
from qel.models.kinds.hea import condition_loss
from qel.streams import streams
from qel.studies.extremizer import searches
from qel.studies.model import training_of

UNTRAINED = {"seeds": 2, "model__epochs": 0, "model__lbfgs_epochs": 0, "model__depth": 2, "extremizer__depth": 2}
SMALL = {
    "chain2": {"problem__qubits": 3, "train_sizes": [5], "problem__withhold_optimum": True},
    "mixed": {"train_sizes": [2], "model__features__x__qubits": 2, "extremizer__starts": 2},
    "ode": {"train_sizes": [4], "model__features__x__qubits": 3, "extremizer__starts": 2},
    "rlc": {"train_sizes": [5], "model__features__omega__qubits": 2, "model__features__T__qubits": 1},
}
NOISE = {"hardware__depolarizing": 0.05, "hardware__readout": 0.03}
SHIFT = {"hardware__gradient": "shift"}


def prepared(problem, **settings):
    chunk = chunks(problem, **UNTRAINED | SMALL[problem] | settings)[0]
    data = chunk.run("data")
    model = restore(chunk.run("model", data), chunk.backend)
    model.meter = Meter(chunk.backend, streams(chunk.seeds, "shots"))
    return chunk, training_of(chunk, data), model


def value_and_gradients(value, parameters):
    return [value.detach(), *torch.autograd.grad(value.sum(), parameters)]


def assert_close(found, expected):
    for a, b in zip(found, expected, strict=True):
        assert b.abs().max() > 1e-3
        torch.testing.assert_close(a, b, atol=2e-4 * b.abs().max().item(), rtol=0)


@pytest.mark.parametrize("noise", [{}, NOISE], ids=["ideal", "noisy"])
@pytest.mark.parametrize("problem", SMALL)
def test_step_ones_shifted_gradients_equal_autograds(problem, noise):
    def gradients(**settings):
        _, training, model = prepared(problem, **noise, **settings)
        parameters = [model.ansatz.angles.requires_grad_(), model.alpha.requires_grad_()]
        return value_and_gradients(condition_loss(model, training)(), parameters)

    assert_close(gradients(**SHIFT), gradients())


@pytest.mark.parametrize("noise", [{}, NOISE], ids=["ideal", "noisy"])
@pytest.mark.parametrize(
    ("problem", "settings"),
    [
        ("chain2", {"extremizer__mode": "coherent"}),
        ("chain2", {"extremizer__mode": "dephased", "problem__withhold_optimum": False}),
        ("mixed", {"extremizer__mode": "coherent"}),
        ("mixed", {"extremizer__mode": "dephased"}),
        ("mixed", {"extremizer__coordinates": "per_value"}),
        ("ode", {}),
        ("rlc", {}),
    ],
)
def test_step_twos_shifted_gradients_equal_autograds(problem, settings, noise):
    def gradients(**hardware):
        chunk, training, model = prepared(problem, **noise, **settings, **hardware)
        search = searches(chunk, training, model)[0]
        extremizer = build_extremizer(model, search, chunk.study.extremizer, chunk.seeds, model.meter)
        return value_and_gradients(extremizer.merit(), extremizer.parameters + extremizer.coordinates.parameters)

    assert_close(gradients(**SHIFT), gradients())


def add_noisy_ansatz(circuit, angles, entangler):
    for layer in angles.tolist():
        for wire, (a, b, c) in enumerate(layer):
            circuit.rx(a, wire), circuit.ry(b, wire), circuit.rx(c, wire)
        for pair in entangling_pairs(3, entangler):
            (circuit.cz if entangler == "cz" else circuit.cx)(*pair)
        for wire in range(3):
            circuit.append(depolarizing_error(0.05, 1), [wire])


def aer_frequencies(circuit):
    """By outcome, first qubit most significant."""
    noise, shots = NoiseModel(), 1_000_000
    noise.add_all_qubit_readout_error(ReadoutError([[0.97, 0.03], [0.03, 0.97]]))
    circuit.measure_all()
    simulator = AerSimulator(method="density_matrix", noise_model=noise, seed_simulator=0)
    counts = simulator.run(circuit, shots=shots).result().get_counts()
    return np.array([counts.get(format(outcome, "03b")[::-1], 0) for outcome in range(8)]) / shots


@pytest.mark.parametrize(("mode", "entangler"), [("coherent", "ladder"), ("dephased", "cz")])
def test_noise_in_every_stage_equals_qiskit_aers(mode, entangler):
    settings = UNTRAINED | NOISE | {"model__epochs": 20, "extremizer__epochs": 20, "extremizer__mode": mode}
    chunk = chunks("chain2", problem__qubits=3, model__entangler=entangler, **settings)[0]
    results, ones = chunk.run_all(), np.array([outcome.bit_count() for outcome in range(8)])
    fitted, trained = results["model"], results["extremizer"]

    def output(circuit):
        add_noisy_ansatz(circuit, fitted["angles"][1], entangler)
        return fitted["low"][1, 0] + fitted["span"][1, 0] * (aer_frequencies(circuit) @ (3 - 2 * ones) / 6 + 0.5)

    tolerance, row = 0.0015 * fitted["span"][1, 0], QuantumCircuit(3)
    row.x([0, 1])
    assert restore(fitted, chunk.backend).predict(np.array([[1, 1, 0]]))[1, 0, 0] == pytest.approx(
        output(row), abs=tolerance
    )
    extremizer = QuantumCircuit(3)
    add_noisy_ansatz(extremizer, trained["0.angles"][1], "ladder")
    np.testing.assert_allclose(
        results["sampling"]["probabilities"][1, 0], aer_frequencies(extremizer.copy()), atol=0.002
    )
    for wire in range(3) if mode == "dephased" else ():
        extremizer.append(pauli_error([("I", 0.5), ("Z", 0.5)]), [wire])
    assert trained["0.objective"][1, -1] == pytest.approx(output(extremizer), abs=tolerance)


def test_shots_are_unbiased_with_the_variance_of_the_measurement():
    _, _, exact = prepared("chain2", **SHIFT)
    point = np.array([[1.0, 0, 1]])
    state = exact.ansatz.evolve(torch.eye(8)[[5]].expand(2, 1, 8))[0, 0].abs().numpy() ** 2
    outputs = (exact.shift + exact.scale * torch.tensor([1 - 2 * o.bit_count() / 3 for o in range(8)]))[0, 0].numpy()
    drawn = prepared("chain2", hardware__shots=50)[2].predict(point.repeat(4000, axis=0))[0, :, 0]
    variance = state @ outputs**2 - (state @ outputs) ** 2
    assert drawn.mean() == pytest.approx(state @ outputs, abs=4 * float(variance / 50 / 4000) ** 0.5)
    assert drawn.var() == pytest.approx(variance / 50, rel=0.1)


def test_training_from_shots_works_is_counted_and_does_not_depend_on_the_chunk():
    settings = {"problem__qubits": 2, "train_sizes": [4], "model__depth": 2, "extremizer__depth": 1, "model__alpha": 2}
    settings |= {"model__epochs": 40, "extremizer__epochs": 60, "extremizer__mode": "dephased", "hardware__shots": 200}
    found = metrics("maxcut", seeds=4, **settings)
    assert found["success_probability"].min() > 0.9
    circuits = 4 * (40 * (2 * 12 + 1) + 1) + 60 * (2 * 6 + 1) + 1
    assert (found["circuits"].tolist(), found["shots"].tolist()) == ([circuits + 1] * 4, [200 * circuits + 1000] * 4)
    alone = metrics("maxcut", seeds=1, first_seed=3, **settings)
    assert alone["success_probability"][0] == pytest.approx(found["success_probability"][3], abs=0.02)


def test_noise_is_swept_cached_and_tracked_like_any_setting(qel, mlflow_client):
    words = ["study", *TINY, "--seeds", 2, "--extremizer-epochs", 60, "--set", "sweep.hardware.depolarizing=[0.0,1.0]"]
    result = qel(*words)
    assert result["points"][1]["mean_success_probability"] == pytest.approx(2 / 8)
    assert {run.data.params["hardware.depolarizing"] for run in children(mlflow_client, result["run_id"])} == {
        "0.0",
        "1.0",
    }
    assert qel(*words)["stages"] == {"computed": 0, "cached": 7}


def test_what_a_device_cannot_do_is_refused():
    with pytest.raises(InputError, match="needs shifted circuits"):
        chunks("maxcut", hardware__shots=10, hardware__gradient="autograd")
    with pytest.raises(InputError, match="at most 8 qubits"):
        chunks("maxcut", problem__qubits=9, hardware__readout=0.1)
    with pytest.raises(InputError, match="baselines"):
        chunks("maxcut", method="qaoa", hardware__readout=0.1)
