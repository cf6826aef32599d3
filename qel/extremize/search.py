"""What an extremizer is asked to find."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import torch

from qel.models.base import Model
from qel.problem import Objective
from qel.space import Space

Merit = Callable[[torch.Tensor], torch.Tensor]
"""Points `[seeds, rows, variables]` to `[seeds, rows]`; larger is better."""


@dataclass(frozen=True)
class Search:
    """Maximise `merit` over `space`, which is the model's space or has narrower continuous bounds."""

    space: Space
    merit: Merit
    sign: int | None = None
    """+1 or -1 when the merit is just that times the model, which a coherent extremizer needs."""
    held: Mapping[int, float] = field(default_factory=dict)
    tried: np.ndarray | None = None
    """Points `[seeds, rows, variables]` of a discrete space that do not count."""
    temperatures: np.ndarray | None = None
    """A weight per start on the entropy of its outcomes, which spreads it over the runners-up."""

    @classmethod
    def of(cls, model: Model, objective: Objective, hold: Mapping[str, object], tried: np.ndarray | None) -> "Search":
        def merit(points: torch.Tensor) -> torch.Tensor:
            u = model.at(points)
            return objective.sign * (u.evaluate(objective.of) if objective.of else u.value)

        return cls(model.space, merit, None if objective.of else objective.sign, model.space.encode_values(hold), tried)

    @property
    def free(self) -> list[int]:
        """The positions of the continuous variables that are searched."""
        return [i for i in self.space.continuous if i not in self.held]

    def outcomes(self, seeds: int) -> tuple[np.ndarray, np.ndarray]:
        """A point for each outcome with the held values filled in, and which outcomes count, `[seeds, outcomes]`."""
        points, valid = self.space.outcome_points()
        for i, code in self.held.items():
            if i in self.space.discrete:
                valid &= points[:, i] == code
            else:
                points[:, i] = code
        allowed = np.tile(valid, (seeds, 1))
        if self.tried is not None:
            np.put_along_axis(allowed, self.space.outcomes_of(self.tried), False, axis=1)
        return points, allowed
