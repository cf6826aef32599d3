"""`kernel`: `f(x) = a0 + sum_i a_i |<psi(x)|psi(x_i)>|^2`, with a product state and a trained overlap per column.

A number u on [0, 1] turns each of 64 qubits by RY(2 u sqrt(w / 64)), so two numbers overlap by
`cos(d sqrt(w / 64)) ** 128`, close to `exp(-w d^2)`. The levels of a category are tilted toward one shared state,
rather than orthogonal, until any two of them overlap as two numbers at d = 1 do.
"""

import math
from functools import partial

import torch

from qel.models.closed_form.blend import Blend, fit_families
from qel.models.closed_form.family import Family, normal_prior

ROTATIONS = 64


class Overlap(Family):
    def compare_levels(self, same: torch.Tensor) -> torch.Tensor:
        return 1 - same

    def compare_numbers(self, left: torch.Tensor, right: torch.Tensor) -> torch.Tensor:
        return (left - right).square()

    def prior(self) -> tuple[torch.Tensor, torch.Tensor]:
        """The more columns there are, the less each is expected to matter."""
        crowding = math.log(len(self.space))
        columns = [-crowding] * len(self.unordered) + [1.3 - crowding] * len(self.numeric)
        return normal_prior(columns, apart=1.0, together=1.0, own=[(0.6, 1.2)])

    def combine(self, sums: list[torch.Tensor], own: torch.Tensor) -> torch.Tensor:
        # The series of log cos, which at this many rotations gives the overlap to within 1e-6.
        return (own - (sums[0] + sums[1] / (6 * ROTATIONS) + sums[2] * (2 / (45 * ROTATIONS**2)))).exp()


FAMILIES = {"kernel": Overlap}
fit, restore = partial(fit_families, FAMILIES), partial(Blend, FAMILIES)
