"""The posterior over a family's settings: its mode by Fisher scoring, then samples around it."""

import math
from collections.abc import Sequence

import numpy as np
import torch

from qel.models.closed_form.family import Family
from qel.models.closed_form.warp import Warp

SCORING_STEPS = 10
CHAIN_STEPS = 16
CHAIN_STRIDE = 0.5
NOISE_FLOOR = 1e-5
# (mean, deviation) of the two settings that follow the family's: the log of the noise's variance, and the skew.
NOISE_PRIOR, SKEW_PRIOR = (-2.7, 1.8), (0.0, 1.2)


def noise_of(settings: torch.Tensor) -> torch.Tensor:
    return settings[..., -2:-1].exp() + NOISE_FLOOR


class Evidence:
    """For points `[seeds, rows, variables]` and standardised outcomes `[seeds, rows]`."""

    def __init__(self, family: Family, points: torch.Tensor, outcomes: torch.Tensor) -> None:
        self.family, self.pairs, self.outcomes = family, family.compare(points, points), outcomes[:, None]
        mean, covariance = family.prior()
        extra_mean, extra_deviation = mean.new_tensor([NOISE_PRIOR, SKEW_PRIOR]).T
        self.mean = torch.cat([mean, extra_mean])
        self.precision = torch.block_diag(covariance, extra_deviation.square().diag()).inverse()
        self.identity = torch.eye(outcomes.shape[1], dtype=outcomes.dtype)

    def _factor(self, settings: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        covariance = self.family.covariance(settings[..., :-2], self.pairs).unflatten(-1, self.identity.shape)
        covariance.diagonal(dim1=-2, dim2=-1).add_(noise_of(settings))
        factor, failed = torch.linalg.cholesky_ex(covariance)
        return factor, failed > 0

    def loss(self, settings: torch.Tensor) -> torch.Tensor:
        """Minus the log posterior, `[seeds, members, settings] -> [seeds, members]`."""
        factor, failed = self._factor(settings)
        warped, offset = Warp(self.outcomes, settings[..., -1:]).warped, settings - self.mean
        whitened = torch.linalg.solve_triangular(factor, warped[..., None], upper=False)[..., 0]
        fit = whitened.square().sum(-1) / 2 + factor.diagonal(dim1=-2, dim2=-1).log().sum(-1)
        loss = fit + ((offset @ self.precision) * offset).sum(-1) / 2
        return loss.nan_to_num(math.inf, math.inf).masked_fill(failed, math.inf)

    def _gradient_and_curvature(self, settings: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        inverse = torch.cholesky_inverse(self._factor(settings[:, None])[0])
        slopes = self.family.slopes(settings[:, :-2], self.pairs).unflatten(-1, self.identity.shape)
        turned = torch.cat([slopes @ inverse, inverse * settings[:, -2, None, None, None].exp()], dim=1)
        skews = settings[:, None, -1:] + settings.new_tensor([[0], [1e-6]])
        warped, nudged = Warp(self.outcomes, skews).warped.unbind(1)
        by_skew = (nudged - warped) / 1e-6
        weights, skew_weights = (torch.stack([warped, by_skew], dim=1) @ inverse[:, 0]).unbind(1)
        explained = ((turned @ warped[:, None, :, None])[..., 0] * weights[:, None]).sum(-1)
        gradient = (turned.diagonal(dim1=-2, dim2=-1).sum(-1) - explained) / 2
        gradient = torch.cat([gradient, (by_skew * weights).sum(-1, keepdim=True)], dim=1)
        curvature = self.precision.repeat(len(settings), 1, 1)
        curvature[:, :-1, :-1] += turned.flatten(2) @ turned.mT.flatten(2).mT / 2
        curvature[:, -1, -1] += (by_skew * skew_weights).sum(-1)
        return gradient + (settings - self.mean) @ self.precision, curvature

    def mode(self) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
        """The best settings, the curvature there, and the loss at each step."""
        settings = self.mean.repeat(len(self.outcomes), 1)
        seeds, lengths = torch.arange(len(settings)), settings.new_tensor([0, 0.25, 0.6, 1, 1.8])[:, None]
        losses = [self.loss(settings[:, None])[:, 0]]
        for _ in range(SCORING_STEPS):
            gradient, curvature = self._gradient_and_curvature(settings)
            step = -torch.linalg.solve(curvature, gradient)
            trials = settings[:, None] + lengths * (step / (step.abs().amax(1, keepdim=True) / 2).clamp(min=1))[:, None]
            loss, best = self.loss(trials).min(dim=1)
            settings = trials[seeds, best]
            losses.append(loss)
        return settings, curvature, torch.stack(losses, dim=1)

    def log_evidence(self, loss: torch.Tensor, curvature: torch.Tensor) -> torch.Tensor:
        """Laplace's approximation, up to a constant that all families share."""
        return -loss + (self.precision.logdet() - curvature.logdet()) / 2

    def sample(
        self, mode: torch.Tensor, curvature: torch.Tensor, members: int, rngs: Sequence[np.random.Generator]
    ) -> torch.Tensor:
        """Short Metropolis chains from the mode, whose proposals keep Laplace's normal distribution unchanged."""
        shape = torch.linalg.cholesky(curvature).inverse()
        normal = torch.tensor(np.array([r.normal(size=(CHAIN_STEPS, members, mode.shape[1])) for r in rngs]))
        thresholds = torch.tensor(np.array([r.exponential(size=(CHAIN_STEPS, members)) for r in rngs]))
        position, excess = torch.zeros_like(normal[:, 0]), self.loss(mode[:, None])
        for step in range(CHAIN_STEPS):
            proposal = math.sqrt(1 - CHAIN_STRIDE**2) * position + CHAIN_STRIDE * normal[:, step]
            proposed = self.loss(mode[:, None] + proposal @ shape) - proposal.square().sum(-1) / 2
            accept = proposed - excess < thresholds[:, step]
            position, excess = torch.where(accept[..., None], proposal, position), torch.where(accept, proposed, excess)
        return mode[:, None] + position @ shape
