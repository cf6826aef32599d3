"""A model that averages over families, and over each family's sampled settings."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import torch

from qel.bundle import Bundle
from qel.circuits.backend import Backend
from qel.models.base import Model, Training
from qel.models.closed_form.evidence import Evidence
from qel.models.closed_form.family import Family
from qel.models.closed_form.posterior import Posterior
from qel.models.field import Field, Orders
from qel.settings.stages import ModelSettings
from qel.space import Space
from qel.streams import streams

Families = Mapping[str, type[Family]]

MOST_ROWS_SAMPLED = 250
"""The more rows, the surer the settings: fewer samples of them are averaged, and beyond this only their mode."""
MOST_ROWS_SCORED, MOST_COMPARISONS = 500, 8_000_000
"""The settings are fitted on a random subset of rows within these limits; the weights then use every row."""
EVIDENCE_POWER = 0.25
"""No family is the truth, so the evidence for one over another is only partly believed."""


def fit_families(families: Families, training: Training, settings: ModelSettings, backend: Backend) -> Bundle:
    points, outcomes = training.only_measured(settings.kind)
    rngs, rows = streams(training.seeds, "model"), outcomes.shape[1]
    order = np.array([rng.permutation(rows) for rng in rngs])
    points, outcomes = np.take_along_axis(points, order[..., None], 1), np.take_along_axis(outcomes, order, 1)
    centre, scale = outcomes.mean(1, keepdims=True), outcomes.std(1, keepdims=True)
    scale = np.where(scale > 1e-12 * abs(centre), scale, 1)
    arrays = {"points": points, "outcomes": (outcomes - centre) / scale, "centre": centre, "scale": scale}
    scored = min(MOST_ROWS_SCORED, int((MOST_COMPARISONS / points.shape[2]) ** 0.5))
    subset = [torch.tensor(arrays[name][:, :scored]) for name in ("points", "outcomes")]
    evidences, losses = [], []
    for name, family in families.items():
        evidence = Evidence(family(training.problem.space), *subset)
        mode, curvature, loss = evidence.mode()
        members = (
            evidence.sample(mode, curvature, min(1200 // rows, 32), rngs)
            if rows <= MOST_ROWS_SAMPLED
            else mode[:, None]
        )
        arrays[f"settings.{name}"] = members.numpy()
        evidences.append(evidence.log_evidence(loss[:, -1], curvature))
        losses.append(loss)
    shares = (EVIDENCE_POWER * torch.stack(evidences, dim=1)).softmax(dim=1)
    blended_loss = (torch.stack(losses, dim=1) * shares[..., None]).sum(1)
    return Bundle(arrays | {"shares": shares.numpy(), "loss": blended_loss.numpy()}, {"families": list(families)})


class Blend(Model):
    dtype = torch.float64

    def __init__(self, families: Families, bundle: Bundle, space: Space, backend: Backend) -> None:
        points, outcomes, self.centre, self.scale, shares = (
            self.tensor(bundle[name]) for name in ("points", "outcomes", "centre", "scale", "shares")
        )
        self.space, self.seed_count = space, len(points)
        self.parts = [
            Posterior(families[name](space), self.tensor(bundle[f"settings.{name}"]), points, outcomes)
            for name in bundle.meta["families"]
        ]
        members = self.parts[0].settings.shape[1]
        self.shares = shares.repeat_interleave(members, dim=1)[..., None] / members
        self.rows_at_once = self.parts[0].rows_at_once

    def _average(self, by_part: list[torch.Tensor]) -> torch.Tensor:
        return (self.shares * torch.cat(by_part, dim=1)).sum(1)

    def _value(self, points: torch.Tensor) -> torch.Tensor:
        return self.centre + self.scale * self._average([part.warp.undo(part.mean(points)) for part in self.parts])

    def at(self, points: torch.Tensor) -> Field:
        @cache
        def differentiate(orders: Orders) -> torch.Tensor:
            if not any(orders):
                return self._value(points)[..., None]
            with torch.enable_grad():
                inputs = points if points.requires_grad else points.detach().requires_grad_()
                result = self._value(inputs)
                for i in np.repeat(range(len(orders)), orders):
                    result = torch.autograd.grad(result.sum(), inputs, create_graph=True)[0][..., i]
            return (result if points.requires_grad else result.detach())[..., None]

        return Field(self.space, points, differentiate)

    def band(self, points: torch.Tensor, deviations: float, noise: bool) -> tuple[torch.Tensor, torch.Tensor]:
        """How far below and above the prediction the function, or with `noise` a measurement of it, may lie."""
        middles, lows, highs = [], [], []
        for part in self.parts:
            mean, variance = part.mean_and_variance(points)
            reach = deviations * (variance + noise * part.noise).sqrt()
            middles.append(part.warp.undo(mean))
            lows.append(middles[-1] - part.warp.undo(mean - reach))
            highs.append(part.warp.undo(mean + reach) - middles[-1])
        middle = self._average(middles)[:, None]
        disagreement = deviations**2 * self._average([(each - middle).square() for each in middles])
        below, above = (
            (self._average([each.square() for each in side]) + disagreement).sqrt() for side in (lows, highs)
        )
        return self.scale * below, self.scale * above

    def correlations(self, points: torch.Tensor) -> torch.Tensor:
        """`[seeds, rows, rows]`: how much a measurement at one point would tell about another."""
        joint = self._average([part.joint(points).flatten(2) for part in self.parts]).unflatten(
            1, (points.shape[1], -1)
        )
        deviation = joint.diagonal(dim1=1, dim2=2).clamp(min=1e-12).sqrt()
        return (joint / deviation[:, :, None] / deviation[:, None]).clamp(-1, 1)
