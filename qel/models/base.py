"""What every model offers, and what every model is fitted to."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch

from qel.bundle import Bundle
from qel.conditions import Data
from qel.errors import InputError
from qel.models.field import Field
from qel.problem import Problem
from qel.space import Space


@dataclass(frozen=True)
class Training:
    """A problem without its truth, and each seed's `points.N` (and `targets.N`) of its Nth condition."""

    problem: Problem
    data: Bundle
    seeds: Sequence[int]
    alphas: Sequence[float] | None = None
    """One alpha per seed in place of the settings' own, so that a sweep over alpha is a single batch."""

    @classmethod
    def on_rows(cls, space: Space, points: np.ndarray, outcomes: np.ndarray, seeds: Sequence[int]) -> "Training":
        """Nothing but data: points `[seeds, rows, variables]` and outcomes `[seeds, rows]`."""
        data = Bundle({"points.0": points, "targets.0": outcomes[..., None]})
        return cls(Problem(space, [Data(None, None)]), data, seeds)

    def measured(self) -> tuple[np.ndarray, np.ndarray] | None:
        """All data rows: points `[seeds, rows, variables]` and outcomes `[seeds, rows, outputs]`."""
        numbers = [n for n, condition in enumerate(self.problem.conditions) if isinstance(condition, Data)]
        if not numbers:
            return None
        points, targets = ([self.data[f"{part}.{n}"] for n in numbers] for part in ("points", "targets"))
        return np.concatenate(points, axis=1), np.concatenate(targets, axis=1)

    def only_measured(self, kind: str) -> tuple[np.ndarray, np.ndarray]:
        """Points, and outcomes `[seeds, rows]`, for a model that learns one output from data alone."""
        measured = self.measured()
        if (
            measured is None
            or self.problem.outputs > 1
            or not all(isinstance(c, Data) for c in self.problem.conditions)
        ):
            raise InputError(f"The model '{kind}' learns one output from data alone. Use --model hea for this problem.")
        return measured[0], measured[1][..., 0]


class Model(ABC):
    """A frozen model for each seed of a chunk."""

    space: Space
    seed_count: int
    device = torch.device("cpu")
    dtype = torch.float32
    rows_at_once = 256

    @abstractmethod
    def at(self, points: torch.Tensor) -> Field:
        """The model at `[seeds, rows, variables]`; gradients flow to the continuous coordinates."""

    def tensor(self, values: np.ndarray) -> torch.Tensor:
        return torch.tensor(values, dtype=self.dtype, device=self.device)

    def batches(self, points: np.ndarray) -> Sequence[torch.Tensor]:
        """`[rows, variables]` or `[seeds, rows, variables]` in pieces small enough to evaluate."""
        return self.tensor(points).expand(self.seed_count, -1, -1).split(self.rows_at_once, dim=1)

    @torch.no_grad()
    def predict(self, points: np.ndarray) -> np.ndarray:
        """`[seeds, rows, outputs]`."""
        return torch.cat([self.at(batch).values for batch in self.batches(points)], dim=1).cpu().double().numpy()
