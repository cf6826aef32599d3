"""The extremizer's continuous half: trainable coordinates that stay inside their domains."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch

from qel.extremize.search import Search
from qel.models.base import Model
from qel.space import latin_hypercube
from qel.streams import streams


class Coordinates:
    """`shares` is `[seeds, starts, branches, free variables]`, each as a share of its domain's width.

    There is one branch if all discrete outcomes share a coordinate, and else one per outcome.
    """

    def __init__(
        self, model: Model, search: Search, seeds: Sequence[int], starts: int, branches: int, start: Mapping[str, float]
    ) -> None:
        space, free = search.space, search.free
        variables = [space.continuous[i] for i in free]
        cubes = np.array([latin_hypercube(rng, starts, len(space)) for rng in streams(seeds, "starts")])
        initial = space.spread(cubes)
        for i, code in space.encode_values(start).items():
            initial[..., i] = code
        self.low, self.width = (
            model.tensor(np.array([getattr(v, end) for v in variables])) for end in ("low", "width")
        )
        shares = (model.tensor(initial[..., free]) - self.low) / self.width
        self.shares = shares[:, :, None].repeat(1, 1, branches, 1).requires_grad_(bool(free))
        self.parameters = [self.shares] if free else []
        self._intervals = [model.tensor((np.array(v.intervals) - v.low) / v.width) for v in variables]
        self._placement = model.tensor(np.eye(len(space))[free])
        self._path = [self.values().detach()]

    def values(self) -> torch.Tensor:
        return self.low + self.width * self.shares

    def fill(self, points: torch.Tensor) -> torch.Tensor:
        """`[..., outcomes, variables]` with the free variables set, as `[seeds, starts, outcomes, variables]`."""
        return points * (1 - self._placement.sum(0)) + self.values() @ self._placement

    @torch.no_grad()
    def project(self) -> None:
        """After a step, move each coordinate to the nearest point of its domain."""
        for share, intervals in zip(self.shares.unbind(-1), self._intervals, strict=True):
            inside = share[..., None].clamp(intervals[:, 0], intervals[:, 1])
            nearest = (inside - share[..., None]).abs().argmin(-1, keepdim=True)
            share.copy_(inside.gather(-1, nearest)[..., 0])
        self._path.append(self.values())

    def path(self) -> np.ndarray:
        """Every position so far, `[seeds, starts, branches, steps, free variables]`."""
        return torch.stack(self._path, dim=-2).cpu().double().numpy()
