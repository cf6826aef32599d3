"""Training of the paper's model on any conditions: Adam, then optionally L-BFGS."""

from collections.abc import Callable
from dataclasses import asdict

import numpy as np
import torch

from qel.bundle import Bundle
from qel.circuits.backend import Backend, Noise
from qel.circuits.meter import Meter
from qel.conditions import Boundary, Data
from qel.errors import InputError
from qel.models.base import Training
from qel.models.circuit_model import CircuitModel
from qel.models.encoding import Features, feature_maps
from qel.optimizers.adam import adam
from qel.optimizers.lbfgs import lbfgs
from qel.settings.stages import ModelSettings
from qel.streams import streams

restore = CircuitModel


def _outcome_range(training: Training, scale: bool) -> tuple[np.ndarray, np.ndarray]:
    """The `low` and `span` that map each seed's outcomes to [0, 1]; equal outcomes all map to one half."""
    measured = training.measured()
    if measured is None or not scale:
        shape = (len(training.seeds), training.problem.outputs)
        return np.zeros(shape), np.ones(shape)
    low, high = measured[1].min(axis=1), measured[1].max(axis=1)
    flat = high - low <= 1e-9 * np.maximum(abs(low), abs(high))
    return np.where(flat, low - 0.5, low), np.where(flat, 1.0, high - low)


def untrained(training: Training, settings: ModelSettings, noise: Noise | None = None) -> Bundle:
    problem, count = training.problem, len(training.seeds)
    qubits = sum(each.qubits for each in feature_maps(problem.space, settings))
    if problem.outputs > qubits:
        raise InputError(
            f"{problem.outputs} outputs need as many qubits, and there are {qubits}. Raise model.features."
        )
    low, span = _outcome_range(training, settings.scale_outcomes)
    boundary = problem.built_in_boundary
    arrays = {
        "angles": settings.layout(qubits).initial_angles(streams(training.seeds, "model"), settings.initialisation),
        "alpha": np.reshape(training.alphas or settings.alpha, (-1, 1)) * np.ones_like(low),
        "beta": np.full_like(low, settings.beta),
        "low": low,
        "span": span,
        "coefficients": np.tile(np.array(list(problem.coefficients.values()), dtype=float), (count, 1)),
    }
    meta = {
        "settings": settings.to_json(),
        "noise": asdict(noise or Noise()),
        "coefficients": list(problem.coefficients),
        "boundary": {"at": dict(boundary.at), "value": boundary.value} if boundary else None,
    }
    return Bundle(arrays, meta)


def condition_loss(model: CircuitModel, training: Training) -> Callable[[], torch.Tensor]:
    """The weighted sum of each condition's mean squared residual, per seed. Data are compared in scaled units."""
    terms = []
    for number, condition in enumerate(training.problem.conditions):
        if not (isinstance(condition, Boundary) and condition.built_in):
            targets = training.data.arrays.get(f"targets.{number}", np.zeros(0))
            features = Features(model.maps, model.tensor(training.data[f"points.{number}"]))
            terms.append((condition, features, model.tensor(targets)))
    if not terms:
        raise InputError("A built-in boundary leaves nothing to train on. Add Data or an Equation.")
    rows = sum(features.points.shape[1] * (1 if isinstance(each, Data) else 2) for each, features, _ in terms)

    def loss() -> torch.Tensor:
        readout, parts = model.readout(rows), []
        for condition, features, targets in terms:
            field = model.field(features, readout)
            if isinstance(condition, Data):
                residual = (field.values - targets) / model.span[:, None]
            else:
                residual = field.evaluate(condition.residual)
            parts.append(condition.weight * residual.square().flatten(1).mean(1))
        return sum(parts[1:], parts[0])

    return loss


def fit(training: Training, settings: ModelSettings, backend: Backend) -> Bundle:
    start = untrained(training, settings, backend.noise)
    model = CircuitModel(start, training.problem.space, backend)
    model.meter = Meter(backend, streams(training.seeds, "model shots"))
    trained = {"angles": model.ansatz.angles}
    if settings.trainable_output:
        trained |= {"alpha": model.alpha, "beta": model.beta}
    if model.coefficient_names:
        trained["coefficients"] = model.coefficients
    parameters = [each.requires_grad_() for each in trained.values()]
    loss = condition_loss(model, training)
    history = adam(loss, [(parameters, settings.learning_rate)], settings.epochs, settings.decay)
    if settings.lbfgs_epochs:
        history = torch.cat([history, lbfgs(loss, parameters, settings.lbfgs_epochs)], dim=1)
    arrays = {name: each.detach().cpu().numpy() for name, each in (trained | {"loss": history}).items()}
    return Bundle(start.arrays | arrays | model.meter.cost(), start.meta)
