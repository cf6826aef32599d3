"""What the baselines' classical models share: standardised outcomes, spins as inputs, and Adam with weight decay."""

from collections.abc import Callable, Mapping

import numpy as np
import torch

from qel.bundle import Bundle
from qel.circuits.backend import Backend
from qel.models.base import Model, Training
from qel.models.field import Field
from qel.optimizers.adam import adam
from qel.settings.stages import BaselineSettings
from qel.space import Space
from qel.streams import streams

Weights = Mapping[str, torch.Tensor]
Formula = Callable[[Weights, torch.Tensor], torch.Tensor]
"""Weights, and spins `[seeds, rows, variables]`, to `[seeds, rows]`."""


def fit_formula(
    formula: Formula,
    shapes: Mapping[str, tuple[int, ...]],
    decay: float,
    training: Training,
    settings: BaselineSettings,
) -> Bundle:
    points, outcomes = training.only_measured("a baseline's")
    centre, scale = outcomes.mean(1, keepdims=True), outcomes.std(1, keepdims=True)
    scale = np.where(scale > 1e-12 * abs(centre), scale, 1)
    spins, targets = (torch.tensor(each, dtype=torch.float32) for each in (1 - 2 * points, (outcomes - centre) / scale))
    rngs = streams(training.seeds, "model")
    weights = {
        name: torch.tensor(
            np.array([rng.normal(0, 0.2, shape) for rng in rngs]), dtype=torch.float32, requires_grad=True
        )
        for name, shape in shapes.items()
    }

    def loss() -> torch.Tensor:
        size = sum(each.square().flatten(1).sum(1) for each in weights.values())
        return (formula(weights, spins) - targets).square().mean(1) + decay * size

    history = adam(loss, [(list(weights.values()), settings.learning_rate)], settings.epochs, decay=True)
    arrays = {name: each.detach().numpy() for name, each in weights.items()}
    return Bundle(arrays | {"centre": centre, "scale": scale, "loss": history.numpy()})


class FormulaModel(Model):
    """Defined between the bit values too, so that inputs can be trained."""

    def __init__(self, formula: Formula, bundle: Bundle, space: Space, backend: Backend) -> None:
        self.formula, self.space, self.seed_count = formula, space, len(bundle["centre"])
        self.weights = {name: self.tensor(array) for name, array in bundle.arrays.items()}

    def at(self, points: torch.Tensor) -> Field:
        value = self.weights["centre"] + self.weights["scale"] * self.formula(self.weights, 1 - 2 * points)
        return Field(self.space, points, lambda orders: value[..., None])
