"""How good a point would be as the next experiment, in standard deviations of the outcomes."""

import numpy as np
import torch

from qel.models.base import Model
from qel.models.closed_form.blend import Blend
from qel.space import Categorical, Space
from qel.suggestions.job import SuggestJob
from qel.tables.rules import Rules

PENALTY = 20


def numbers(space: Space, points: torch.Tensor, i: int) -> torch.Tensor:
    """A numeric variable's values, from its codes."""
    variable = space.variables[i]
    if isinstance(variable, Categorical):
        return points.new_tensor(variable.levels)[points[..., i].detach().long()]
    return points[..., i]


def violation(space: Space, rules: Rules, points: torch.Tensor) -> torch.Tensor:
    """Zero where the forbidden combinations and limits are kept, and larger the further they are broken."""
    total = torch.zeros_like(points[..., 0])
    for combination in rules.forbidden:
        inside = torch.ones_like(total, dtype=torch.bool)
        for i, ranges in combination.items():
            low, high = points.new_tensor(ranges).reshape(-1, 2).T
            inside &= ((low <= points[..., i, None]) & (points[..., i, None] <= high)).any(-1)
        total = total + inside
    for weights, least, most in rules.limits:
        amount = sum((w * numbers(space, points, i) for i, w in weights.items()), torch.zeros_like(total))
        spans = [
            space.continuous[i].width if i in space.continuous else np.ptp(space.discrete[i].levels) for i in weights
        ]
        reach = float(np.abs(list(weights.values())) @ spans) or 1.0
        total = total + ((amount - amount.clamp(least, most)).abs() / reach - 1e-9).clamp(min=0)
    return total


class Merit:
    def __init__(self, job: SuggestJob, model: Model) -> None:
        self.job, self.model, self.unit = job, model, float(job.experiments.outcomes.std()) or 1.0

    def prediction(self, points: torch.Tensor) -> torch.Tensor:
        merit, typical = self.job.settings.merit, self.job.experiments.outcomes.mean()
        return (merit(self.model.at(points).value) - merit(typical)) / self.unit

    def exploration(self, points: torch.Tensor) -> torch.Tensor:
        if not self.job.settings.explore or not isinstance(self.model, Blend):
            return torch.zeros_like(points[..., 0])
        below, above = self.model.band(points, deviations=1, noise=False)
        return self.job.settings.explore * (below + above) / 2 / self.unit

    def __call__(self, points: torch.Tensor) -> torch.Tensor:
        broken = violation(self.model.space, self.job.experiments.rules, points)
        return self.prediction(points) + self.exploration(points) - PENALTY * (1 + self.job.settings.explore) * broken
