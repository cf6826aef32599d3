"""An extremizer for spaces too large to list: each discrete variable has its own amplitudes."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import torch

from qel.extremize.coordinates import Coordinates
from qel.extremize.search import Search
from qel.models.base import Model
from qel.settings.stages import ExtremizerSettings
from qel.space import Space
from qel.streams import streams

SHOTS_PER_STEP = 8


def draw_levels(marginals: np.ndarray, rng: np.random.Generator, shots: int) -> np.ndarray:
    """`[..., variables, levels] -> [..., shots, variables]`: measurements of a product state."""
    bounds = marginals.cumsum(-1)[..., None, :, :]
    return np.asarray(
        (rng.random((*marginals.shape[:-2], shots, marginals.shape[-2], 1)) * bounds[..., -1:] >= bounds).sum(-1)
    )


def outcome_probabilities(space: Space, marginals: np.ndarray) -> np.ndarray:
    """`[seeds, variables, levels] -> [seeds, outcomes]`, for a space that can be listed."""
    factors = [marginals[:, n, : 2**variable.qubits] for n, variable in enumerate(space.discrete.values())]
    return reduce(lambda a, b: (a[:, :, None] * b[:, None]).reshape(len(a), -1), factors)


class Product:
    """Dephased, and trained from a few measurements a step, as a device would be.

    A level's amplitude is proportional to `exp(logit / 2)`. The logits' gradient is the score-function estimate.
    """

    coherent = False

    def __init__(
        self,
        model: Model,
        search: Search,
        settings: ExtremizerSettings,
        seeds: Sequence[int],
        starts: int,
    ) -> None:
        space, self.model, self.search, self.rngs = search.space, model, search, streams(seeds, "extremizer")
        levels = np.arange(2 ** max(variable.qubits for variable in space.discrete.values()))
        usable = [
            levels == search.held[i] if i in search.held else levels < len(v.levels) for i, v in space.discrete.items()
        ]
        self.barred = model.tensor(np.where(usable, 0, -1e4))
        initial = [rng.normal(0, 0.5, (starts, *self.barred.shape)) for rng in self.rngs]
        self.parameters = [model.tensor(np.array(initial)).requires_grad_()]
        self.coordinates = Coordinates(model, search, seeds, starts, 1, settings.start)
        self.temperatures = model.tensor(np.zeros(starts) if search.temperatures is None else search.temperatures)

    def _log_chances(self) -> torch.Tensor:
        return (self.parameters[0] + self.barred).log_softmax(-1)

    def merit(self) -> torch.Tensor:
        log_chances, space = self._log_chances(), self.search.space
        chances = log_chances.exp()
        marginals = chances.detach().cpu().numpy()
        levels = np.array(
            [draw_levels(own, rng, SHOTS_PER_STEP) for own, rng in zip(marginals, self.rngs, strict=True)]
        )
        points = np.zeros((*levels.shape[:3], len(space)))
        points[..., list(self.search.held)] = list(self.search.held.values())
        points[..., list(space.discrete)] = levels
        filled = self.coordinates.fill(self.model.tensor(points))
        merits = self.search.merit(filled.flatten(1, 2)).view(points.shape[:3])
        likelihood = log_chances.gather(-1, self.model.tensor(levels).long().mT).sum(-2)
        advantage = (merits - merits.mean(-1, keepdim=True)).detach()
        entropy = -(chances * log_chances).sum((-2, -1))
        return (merits + advantage * (likelihood - likelihood.detach())).mean(-1) + self.temperatures * entropy

    @torch.no_grad()
    def results(self) -> dict[str, np.ndarray]:
        return {"marginals": self._log_chances().exp().cpu().numpy()}
