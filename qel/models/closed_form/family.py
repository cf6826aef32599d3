"""What tells one closed-form model from another: its covariance between two inputs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import torch

from qel.space import Categorical, Space

CONSTANT_VARIANCE = 1.0
"""The prior variance of the model's constant term, for standardised outcomes."""


def level_positions(variable: Categorical) -> np.ndarray:
    """Ordered levels on [0, 1]. Numbers sit halfway between their value and their rank, as 1, 10, 100 should."""
    ranks = np.linspace(0, 1, len(variable.levels))
    if any(isinstance(level, str) for level in variable.levels):
        return ranks
    values = np.array(variable.levels, dtype=float)
    return np.asarray((values - values.min()) / np.ptp(values) + ranks[values.argsort().argsort()]) / 2


@dataclass(frozen=True)
class Comparisons:
    powers: list[list[torch.Tensor]]
    """The first three powers, each in groups of `[seeds, columns, pairs]`: unordered columns apart from numeric
    ones, because only those need gradients."""
    unweighted: list[torch.Tensor]


class Family(ABC):
    """Compares two inputs column by column, and combines the comparisons with a positive weight for each column.

    `settings` are logarithms: those weights first, then the family's own. Both families depend on the columns
    only through `sum_j (weight_j * comparison_j) ** k` for k = 1, 2, 3, so many settings cost little more than one.
    """

    def __init__(self, space: Space) -> None:
        self.space = space
        self.unordered = [i for i, v in space.discrete.items() if not v.ordered or len(v.levels) == 2]
        self.numeric = [i for i in range(len(space)) if i not in self.unordered]
        self.levels = torch.tensor([len(space.discrete[i].levels) for i in self.unordered], dtype=torch.float64)

    @abstractmethod
    def compare_levels(self, same: torch.Tensor) -> torch.Tensor:
        """From 1 where two inputs have the same level and else 0, `[seeds, unordered columns, pairs]`."""

    @abstractmethod
    def compare_numbers(self, left: torch.Tensor, right: torch.Tensor) -> torch.Tensor:
        """From positions on [0, 1] that broadcast against each other."""

    @abstractmethod
    def prior(self) -> tuple[torch.Tensor, torch.Tensor]:
        """The mean and covariance of the settings' normal prior."""

    @abstractmethod
    def combine(self, sums: list[torch.Tensor], own: torch.Tensor) -> torch.Tensor:
        """The covariance from the three sums and the unweighted terms, with the own settings `[seeds, members, n]`."""

    def positions(self, points: torch.Tensor) -> torch.Tensor:
        """The numeric columns on [0, 1], `[seeds, numeric columns, rows]`."""
        columns = []
        for i in self.numeric:
            variable, x = self.space.variables[i], points[..., i]
            if isinstance(variable, Categorical):
                columns.append(x.new_tensor(level_positions(variable))[x.detach().long()])
            else:
                columns.append((x - variable.low) / variable.width)
        return torch.stack(columns, dim=1)

    def unweighted(self, groups: list[torch.Tensor], left: torch.Tensor, right: torch.Tensor) -> list[torch.Tensor]:
        """Further terms for `combine`, `[seeds, 1, pairs]`, that do not involve the columns' weights.

        `left` and `right` are the unordered columns' codes, `[seeds, columns, ...]`, and broadcast to the pairs.
        """
        return []

    def compare(self, left: torch.Tensor, right: torch.Tensor | None = None) -> Comparisons:
        """Every row of `left` against every row of `right`, or else against itself."""

        def paired(a: torch.Tensor, b: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
            return (a, a) if right is None else (a[..., :, None], b[..., None, :])

        other, groups = left if right is None else right, []
        a, b = paired(*(points.detach()[..., self.unordered].mT for points in (left, other)))
        if self.unordered:
            groups.append(self.compare_levels((a == b).flatten(2).to(left.dtype)))
        if self.numeric:
            groups.append(self.compare_numbers(*paired(self.positions(left), self.positions(other))).flatten(2))
        squares = [group * group for group in groups]
        cubes = [square * group for square, group in zip(squares, groups, strict=True)]
        return Comparisons([groups, squares, cubes], self.unweighted(groups, a, b))

    def _weights(self, settings: torch.Tensor, pairs: Comparisons) -> tuple[torch.Tensor, ...]:
        return settings[..., : len(self.space)].exp().split([group.shape[1] for group in pairs.powers[0]], dim=-1)

    def _sums(self, settings: torch.Tensor, pairs: Comparisons) -> list[torch.Tensor]:
        weights, sums = self._weights(settings, pairs), []
        for k, groups in enumerate(pairs.powers, start=1):
            first, *rest = (weight**k @ group for weight, group in zip(weights, groups, strict=True))
            sums.append(sum(rest, first))
        return sums

    def covariance(self, settings: torch.Tensor, pairs: Comparisons) -> torch.Tensor:
        """`[seeds, members, settings] -> [seeds, members, pairs]`."""
        terms = self._sums(settings, pairs) + pairs.unweighted
        return self.combine(terms, settings[..., len(self.space) :]) + CONSTANT_VARIANCE

    def slopes(self, settings: torch.Tensor, pairs: Comparisons) -> torch.Tensor:
        """The covariance's derivative by each setting: `[seeds, settings] -> [seeds, settings, pairs]`."""
        settings, own = settings[:, None], settings[:, None, len(self.space) :]
        sums, slopes = self._sums(settings, pairs), []
        terms, nudges = sums + pairs.unweighted, 1e-6 * torch.eye(own.shape[-1], dtype=own.dtype)
        by_own = (self.combine(terms, own + nudges) - self.combine(terms, own)) / 1e-6
        with torch.enable_grad():
            sums = [each.requires_grad_() for each in sums]
            by_sum = torch.autograd.grad(self.combine(terms, own).sum(), sums)
        for group, weight in enumerate(self._weights(settings, pairs)):
            slopes.append(torch.zeros_like(pairs.powers[0][group]))
            for k, (power, factor) in enumerate(zip(pairs.powers, by_sum, strict=True), start=1):
                slopes[-1].addcmul_(k * weight.mT**k * power[group], factor)
        return torch.cat([*slopes, by_own], dim=1)


def normal_prior(
    columns: list[float], apart: float, together: float, own: list[tuple[float, float]]
) -> tuple[torch.Tensor, torch.Tensor]:
    """Column weights that vary `apart` and `together` around their means, then independent (mean, deviation) pairs."""
    means, deviations = zip(*own, strict=True)
    shared = apart**2 * torch.eye(len(columns), dtype=torch.float64) + together**2
    others = torch.tensor(deviations, dtype=torch.float64).square().diag()
    return torch.tensor([*columns, *means], dtype=torch.float64), torch.block_diag(shared, others)
