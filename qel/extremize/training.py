"""Train an extremizer against a frozen model."""

from collections.abc import Sequence

import torch

from qel.bundle import Bundle
from qel.circuits.backend import Backend
from qel.errors import InputError
from qel.extremize.product import Product
from qel.extremize.search import Search
from qel.extremize.superposition import Coherent, Dephased
from qel.models.base import Model
from qel.models.circuit_model import CircuitModel
from qel.optimizers.adam import adam
from qel.settings.stages import ExtremizerSettings

DEFAULT_STARTS = 16
LISTED_QUBITS = 16
"""Up to here the extremizer has an amplitude for every outcome; beyond, it is a product state."""
LISTED_BESIDE_COORDINATES = 4
"""The same where coordinates move, so that every outcome would be evaluated anew at every step."""


def _is_coherent(model: Model, search: Search, mode: str | None) -> bool:
    possible = isinstance(model, CircuitModel) and search.sign is not None and not model.boundary
    if mode == "coherent" and not possible:
        raise InputError(
            "A coherent extremizer only maximises or minimises the 'hea' model, without a built-in boundary. "
            "Set extremizer.mode to 'dephased'."
        )
    wanted = mode == "coherent" or (mode is None and not search.space.continuous)
    return possible and wanted and bool(search.space.discrete)


def extremize(
    model: Model, search: Search, settings: ExtremizerSettings, seeds: Sequence[int], backend: Backend
) -> Bundle:
    """Every array of the result starts with `[seeds, starts]`.

    `objective` is the merit at each step, `path` the coordinates at each step (see `Coordinates.path`),
    `probabilities` the final chance of each outcome, and `angles` the circuit that gives them.
    A product state has `marginals`, `[discrete variables, levels]`, in place of those two.
    """
    starts = settings.starts or (DEFAULT_STARTS if search.free and not settings.start else 1)
    kind: type[Dephased | Product] = Coherent if _is_coherent(model, search, settings.mode) else Dephased
    if kind is Dephased and search.space.discrete_qubits > (
        LISTED_BESIDE_COORDINATES if search.free else LISTED_QUBITS
    ):
        kind = Product
    extremizer = kind(model, search, settings, seeds, starts, backend)
    coordinates = extremizer.coordinates
    groups = [
        (extremizer.parameters, settings.learning_rate),
        (coordinates.parameters, settings.coordinate_learning_rate),
    ]
    after_step = coordinates.project if search.free else None
    loss: torch.Tensor = adam(lambda: -extremizer.merit(), groups, settings.epochs, settings.decay, after_step)
    return Bundle({"objective": -loss.cpu().numpy(), "path": coordinates.path(), **extremizer.results()})
