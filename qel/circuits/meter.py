"""A simulated device: it draws each seed's shots, takes gradients as asked, and counts what it ran."""

import math
from collections.abc import Sequence

import numpy as np
import torch

from qel.circuits.backend import Backend
from qel.circuits.shift import Estimate, with_shift_rule

NUMBERS_AT_ONCE = 2**20


class Meter:
    def __init__(self, backend: Backend, rngs: Sequence[np.random.Generator] = ()) -> None:
        self.backend, self.rngs = backend, rngs
        self.circuits = 0
        """Per seed."""

    def frequencies(self, chances: torch.Tensor) -> torch.Tensor:
        """What the shots make of `[variants, seeds, ..., results]`. Drawing them waits for the torch device."""
        self.circuits += math.prod(chances.shape[:-1]) // chances.shape[1]
        if not self.backend.shots:
            return chances
        exact = chances.detach().cpu().double().numpy().clip(min=0)
        safe = np.nan_to_num(exact, nan=1.0, posinf=1.0)
        safe /= safe.sum(-1, keepdims=True)
        counts = [rng.multinomial(self.backend.shots, safe[:, seed]) for seed, rng in enumerate(self.rngs)]
        drawn = np.stack(counts, axis=1) / self.backend.shots + 0 * exact  # A diverged seed stays NaN.
        return torch.tensor(drawn, dtype=chances.dtype, device=chances.device)

    def run(self, estimate: Estimate, numbers: int, *angles: torch.Tensor) -> torch.Tensor:
        """`numbers` is about how many of them one variant's simulation holds."""
        if self.backend.parameter_shift:
            return with_shift_rule(estimate, max(NUMBERS_AT_ONCE // numbers, 1), *angles)
        return estimate(*(each[None] for each in angles))[0]

    def cost(self) -> dict[str, np.ndarray]:
        """For a stage's results. With autograd's gradients the count would mean nothing for a device."""
        return {"circuits": np.full(len(self.rngs), self.circuits)} if self.backend.parameter_shift else {}
