"""A baseline's factorisation machine: `w0 + sum_i w_i z_i + sum_(i<j) (v_i . v_j) z_i z_j`."""

from functools import partial

import torch

from qel.bundle import Bundle
from qel.circuits.backend import Backend
from qel.models.base import Training
from qel.models.classical import FormulaModel, Weights, fit_formula
from qel.settings.stages import BaselineSettings


def _machine(weights: Weights, spins: torch.Tensor) -> torch.Tensor:
    pairs = ((spins @ weights["factors"]).square() - spins.square() @ weights["factors"].square()).sum(-1) / 2
    return weights["bias"] + (spins @ weights["linear"])[..., 0] + pairs


def fit(training: Training, settings: BaselineSettings, backend: Backend) -> Bundle:
    size = len(training.problem.space)
    shapes = {"bias": (1,), "linear": (size, 1), "factors": (size, settings.rank)}
    return fit_formula(_machine, shapes, settings.factor_decay, training, settings)


restore = partial(FormulaModel, _machine)
