"""A baseline's neural network, with one hidden layer."""

from functools import partial

import torch

from qel.bundle import Bundle
from qel.circuits.backend import Backend
from qel.models.base import Training
from qel.models.classical import FormulaModel, Weights, fit_formula
from qel.settings.stages import BaselineSettings


def _network(weights: Weights, spins: torch.Tensor) -> torch.Tensor:
    hidden = torch.nn.functional.gelu(spins @ weights["inner"] + weights["inner_bias"])
    return (hidden @ weights["outer"])[..., 0] + weights["bias"]


def fit(training: Training, settings: BaselineSettings, backend: Backend) -> Bundle:
    size, width = len(training.problem.space), settings.width
    shapes = {"inner": (size, width), "inner_bias": (1, width), "outer": (width, 1), "bias": (1,)}
    return fit_formula(_network, shapes, settings.network_decay, training, settings)


restore = partial(FormulaModel, _network)
