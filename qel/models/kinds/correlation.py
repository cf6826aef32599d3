"""`correlation`: a weighted sum of one-, two- and three-body expectation values of a product state.

A category is encoded digitally and read out by the projector on each level (Z, for two levels). A number u on
[0, 1] turns qubit k by RY(k arccos(2u - 1)), whose Z is the Chebyshev polynomial T_k. Every readout is centred.
A product of readouts of different columns has a normal weight, whose variance is a factor for its order times
a factor for each of its columns: weights shrink per order and per column. Two common patterns get a variance
of their own, small unless the data ask for it: pairs of adjacent categories, as with sites along a chain; and one
weight shared by all pairs of binary columns, as with diminishing returns. Summing over weights gives the covariance.
"""

import math
from functools import partial

import torch

from qel.models.closed_form.blend import Blend, fit_families
from qel.models.closed_form.family import Family, normal_prior

DEGREE_SHARES = (0.62, 0.25, 0.09, 0.03, 0.01)
"""The prior's share of a numeric column's effect in each Chebyshev degree."""


def chebyshev_readouts(positions: torch.Tensor) -> list[torch.Tensor]:
    """T_1, T_2, ..., each with zero mean and its share as variance for uniform positions."""
    z = 2 * positions - 1
    before, polynomial, readouts = torch.ones_like(z), z, []
    for k, share in enumerate(DEGREE_SHARES, start=1):
        mean = 0 if k % 2 else 1 / (1 - k**2)
        variance = (1 + 1 / (1 - 4 * k**2)) / 2 - mean**2
        readouts.append((polynomial - mean) * math.sqrt(share / variance))
        before, polynomial = polynomial, 2 * z * polynomial - before
    return readouts


class Correlation(Family):
    def compare_levels(self, same: torch.Tensor) -> torch.Tensor:
        levels = self.levels[:, None]
        return (levels * same - 1) / (levels - 1)

    def compare_numbers(self, left: torch.Tensor, right: torch.Tensor) -> torch.Tensor:
        return torch.einsum("...k,...k->...", *(torch.stack(chebyshev_readouts(u), dim=-1) for u in (left, right)))

    def unweighted(self, groups: list[torch.Tensor], left: torch.Tensor, right: torch.Tensor) -> list[torch.Tensor]:
        levels, binary = groups[0][:, : len(self.unordered)], self.levels == 2
        neighbours = (levels[:, 1:] * levels[:, :-1]).sum(1, keepdim=True) / max(len(self.unordered) - 1, 1)
        count = max(int(binary.sum()), 1)
        a, b = (
            ((1 - 2 * codes[:, binary]).sum(1, keepdim=True).square() - binary.sum()) / count for codes in (left, right)
        )
        return [neighbours, (a * b).flatten(2) / 2]

    def prior(self) -> tuple[torch.Tensor, torch.Tensor]:
        orders, patterns = [(-1.0, 1.9), (-2.0, 2.0), (-4.0, 2.0)], [(-4.0, 2.5), (-4.0, 2.5)]
        return normal_prior([0.0] * len(self.space), apart=0.7, together=0.0, own=orders + patterns)

    def combine(self, sums: list[torch.Tensor], own: torch.Tensor) -> torch.Tensor:
        """Newton's identities turn power sums into sums over all pairs and all triples of columns."""
        ones, squares, cubes, neighbours, shared = sums
        twos = torch.addcmul(squares, ones, ones, value=-1) / -2
        threes = torch.addcmul(cubes, twos - squares, ones) / 3
        counts = [*(math.comb(len(self.space), order) for order in (1, 2, 3)), 1, 1]
        factors = (own.exp() * own.new_tensor([1 / count if count else 0 for count in counts])).split(1, dim=-1)
        total = factors[0] * ones
        for factor, term in zip(factors[1:], (twos, threes, neighbours, shared), strict=True):
            total = total.addcmul(factor, term)
        return total


FAMILIES = {"correlation": Correlation}
fit, restore = partial(fit_families, FAMILIES), partial(Blend, FAMILIES)
