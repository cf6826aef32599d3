"""One family's weights given the data, for each of its sampled settings (its members)."""

import torch

from qel.models.closed_form.evidence import noise_of
from qel.models.closed_form.family import Family
from qel.models.closed_form.warp import Warp

MOST_ANCHORS = 1200
"""Beyond this many rows the model sums over this many of them, and all rows set the weights (FITC)."""
PAIRS_AT_ONCE = 2_000_000


class Posterior:
    """Points are `[seeds, rows, variables]`, already shuffled; results are `[seeds, members, rows]`, still warped."""

    def __init__(self, family: Family, settings: torch.Tensor, points: torch.Tensor, outcomes: torch.Tensor) -> None:
        self.family, self.settings, self.noise = family, settings[..., :-2], noise_of(settings)
        self.anchors, self.warp = points[:, :MOST_ANCHORS], Warp(outcomes[:, None], settings[..., -1:])
        self.rows_at_once = max(PAIRS_AT_ONCE // self.anchors[..., 0].numel() // max(points.shape[2], 8), 8)
        among, warped = self.covariance(self.anchors, self.anchors), self.warp.warped[..., None]
        identity = torch.eye(among.shape[-1], dtype=among.dtype)
        if points.shape[1] <= MOST_ANCHORS:
            self.reduction = torch.linalg.inv(among + self.noise[..., None] * identity)
            self.weights = self.reduction @ warped
            return
        whiten = torch.linalg.cholesky(among + 1e-4 * among[..., :1, :1] * identity).inverse()
        precision, pull = identity, torch.zeros_like(among[..., :1])
        for rows, targets in zip(points.split(MOST_ANCHORS, dim=1), warped.split(MOST_ANCHORS, dim=2), strict=True):
            features = self.covariance(rows, self.anchors) @ whiten.mT
            noise = self.noise + (self._prior_variance(rows) - features.square().sum(-1)).clamp(min=0)
            scaled = (features / noise[..., None]).mT
            precision, pull = precision + scaled @ features, pull + scaled @ targets
        spread = torch.linalg.inv(precision)
        self.reduction = whiten.mT @ (identity - spread) @ whiten
        self.weights = whiten.mT @ (spread @ pull)

    def covariance(self, left: torch.Tensor, right: torch.Tensor) -> torch.Tensor:
        """The prior's, `[seeds, members, left rows, right rows]`."""
        parts = [
            self.family.covariance(self.settings, self.family.compare(p, right))
            for p in left.split(self.rows_at_once, 1)
        ]
        return torch.cat(parts, dim=-1).unflatten(-1, (left.shape[1], right.shape[1]))

    def _prior_variance(self, points: torch.Tensor) -> torch.Tensor:
        return self.family.covariance(self.settings, self.family.compare(points))

    def mean(self, points: torch.Tensor) -> torch.Tensor:
        return (self.covariance(points, self.anchors) @ self.weights)[..., 0]

    def mean_and_variance(self, points: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        across = self.covariance(points, self.anchors)
        variance = self._prior_variance(points) - ((across @ self.reduction) * across).sum(-1)
        return (across @ self.weights)[..., 0], variance.clamp(min=1e-12)

    def joint(self, points: torch.Tensor) -> torch.Tensor:
        """The posterior's covariance among the points."""
        across = self.covariance(points, self.anchors)
        return self.covariance(points, points) - across @ self.reduction @ across.mT
