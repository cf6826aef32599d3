"""Train an extremizer against a frozen model."""

from collections.abc import Sequence

import torch

from qel.bundle import Bundle
from qel.circuits.backend import Backend
from qel.circuits.meter import Meter
from qel.errors import InputError
from qel.extremize.measured import Measured, MeasuredCoherently, MeasuredJointly
from qel.extremize.product import Product
from qel.extremize.search import Search
from qel.extremize.superposition import Coherent, Dephased
from qel.models.base import Model
from qel.models.circuit_model import CircuitModel
from qel.optimizers.adam import adam
from qel.settings.stages import ExtremizerSettings
from qel.streams import streams

DEFAULT_STARTS = 16
LISTED_QUBITS = 16
"""Up to here the extremizer has an amplitude for every outcome; beyond, it is a product state."""
LISTED_BESIDE_COORDINATES = 4
"""The same where coordinates move, so that every outcome would be evaluated anew at every step."""


def _is_linear(model: Model, search: Search) -> bool:
    """Whether the merit is the expectation of one observable behind the model's circuit."""
    return isinstance(model, CircuitModel) and search.sign is not None and not model.boundary


def _is_coherent(model: Model, search: Search, mode: str | None) -> bool:
    possible = _is_linear(model, search)
    if mode == "coherent" and not possible:
        raise InputError(
            "A coherent extremizer only maximises or minimises the 'hea' model, without a built-in boundary. "
            "Set extremizer.mode to 'dephased'."
        )
    wanted = mode == "coherent" or (mode is None and not search.space.continuous)
    return possible and wanted and bool(search.space.discrete)


def build_extremizer(
    model: Model, search: Search, settings: ExtremizerSettings, seeds: Sequence[int], meter: Meter
) -> Dephased | Product:
    starts = settings.starts or (DEFAULT_STARTS if search.free and not settings.start else 1)
    coherent, qubits = _is_coherent(model, search, settings.mode), search.space.discrete_qubits
    shared = (model, search, settings, seeds, starts)
    if meter.backend.like_hardware:
        one_circuit = _is_linear(model, search) and qubits and (settings.coordinates == "shared" or not search.free)
        if coherent and not one_circuit:
            raise InputError(
                "On hardware a coherent extremizer has one coordinate. Set extremizer.coordinates to 'shared'."
            )
        return (MeasuredCoherently if coherent else MeasuredJointly if one_circuit else Measured)(*shared, meter)
    if not coherent and qubits > (LISTED_BESIDE_COORDINATES if search.free else LISTED_QUBITS):
        return Product(*shared)
    return (Coherent if coherent else Dephased)(*shared, meter.backend)


def extremize(
    model: Model, search: Search, settings: ExtremizerSettings, seeds: Sequence[int], backend: Backend
) -> Bundle:
    """Every array of the result starts with `[seeds, starts]`.

    `objective` is the merit at each step, `path` the coordinates at each step (see `Coordinates.path`),
    `probabilities` the final chance of each outcome, and `angles` the circuit that gives them.
    A product state has `marginals`, `[discrete variables, levels]`, in place of those two.
    """
    meter = Meter(backend, streams(seeds, "extremizer shots"))
    if isinstance(model, CircuitModel):
        model.meter = meter
    extremizer = build_extremizer(model, search, settings, seeds, meter)
    coordinates = extremizer.coordinates
    groups = [
        (extremizer.parameters, settings.learning_rate),
        (coordinates.parameters, settings.coordinate_learning_rate),
    ]
    after_step = coordinates.project if search.free else None
    loss: torch.Tensor = adam(lambda: -extremizer.merit(), groups, settings.epochs, settings.decay, after_step)
    arrays = {"objective": -loss.cpu().numpy(), "path": coordinates.path(), **extremizer.results()}
    arrays |= {name: cost[:, None].repeat(loss.shape[1], axis=1) for name, cost in meter.cost().items()}
    return Bundle(arrays, {"mode": "coherent" if extremizer.coherent else "dephased"})
