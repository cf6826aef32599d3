"""The mean outcome: the model of a baseline that learns nothing."""

from functools import partial

import torch

from qel.bundle import Bundle
from qel.circuits.backend import Backend
from qel.models.base import Training
from qel.models.classical import FormulaModel, Weights, fit_formula
from qel.settings.stages import BaselineSettings


def _nothing(weights: Weights, spins: torch.Tensor) -> torch.Tensor:
    return torch.zeros_like(spins[..., 0])


def fit(training: Training, settings: BaselineSettings, backend: Backend) -> Bundle:
    return fit_formula(_nothing, {}, 0, training, settings)


restore = partial(FormulaModel, _nothing)
