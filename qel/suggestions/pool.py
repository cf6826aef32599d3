"""The points that suggestions are picked from: measurements of the extremizers, made valid."""

import numpy as np
import torch

from qel.bundle import Bundle
from qel.extremize.product import draw_levels
from qel.space import Space
from qel.streams import stream
from qel.suggestions.job import SuggestJob
from qel.suggestions.merit import numbers, violation
from qel.tables.experiments import Experiments

PROJECTIONS = 50


def _measured(space: Space, extremizer: Bundle, rng: np.random.Generator, shots: int) -> tuple[np.ndarray, np.ndarray]:
    """Points `[starts, shots, variables]` with their discrete variables set, and each one's branch of coordinates."""
    if "marginals" in extremizer.arrays:
        levels = draw_levels(extremizer["marginals"][0], rng, shots)
        points = np.zeros((*levels.shape[:2], len(space)))
        points[..., list(space.discrete)] = levels
        return points, np.zeros(levels.shape[:2], dtype=int)
    chances = extremizer["probabilities"][0].astype(float)
    outcomes = np.array([rng.choice(len(own), shots, p=own / own.sum()) for own in chances])
    return space.outcome_points()[0][outcomes], outcomes % extremizer["path"].shape[2]


def _onto_limits(table: Experiments, points: np.ndarray, free: list[int]) -> None:
    """Move the free coordinates onto each broken limit in turn; an equality is never met by chance."""
    low, high = np.array([table.rules.bounds[i] for i in free]).T
    for _ in range(PROJECTIONS if table.rules.limits else 0):
        for weights, least, most in table.rules.limits:
            direction = np.array([weights.get(i, 0) for i in free])
            if pull := (direction * (high - low) ** 2) @ direction:
                amount = sum(w * numbers(table.space, torch.tensor(points), i).numpy() for i, w in weights.items())
                points[:, free] += np.outer(np.clip(amount, least, most) - amount, direction * (high - low) ** 2 / pull)
                points[:, free] = points[:, free].clip(low, high)


def sampled_points(job: SuggestJob, extremizer: Bundle) -> np.ndarray:
    """A continuous coordinate is one number, so copies of it are scattered to find the runners-up around it."""
    table, rng = job.experiments, stream(job.settings.seed, "shots")
    shots = max(job.settings.sampling.shots, 4 * job.settings.count)
    points, branches = _measured(table.space, extremizer, rng, shots)
    if free := [i for i in table.space.continuous if i not in table.rules.held]:
        low, high = np.array([table.rules.bounds[i] for i in free]).T
        steps = np.array([table.rules.steps[i] for i in free])
        finals = extremizer["path"][0, np.arange(len(points))[:, None], branches, -1]
        scatter = rng.choice([0, 0.03, 0.1, 0.3], (*branches.shape, 1)) * rng.normal(size=finals.shape)
        points[..., free] = (finals + scatter * (high - low)).clip(low, high)
    points = points.reshape(-1, len(table.space))
    points[:, list(table.rules.held)] = list(table.rules.held.values())
    if free:
        _onto_limits(table, points, free)
        multiples = (points[:, free] / steps).round().clip(np.ceil(low / steps - 1e-9), np.floor(high / steps + 1e-9))
        points[:, free] = np.where(steps < 1, multiples / np.round(1 / steps.clip(max=1)), multiples * steps) + 0.0
    return np.unique(points, axis=0)


def permitted(table: Experiments, points: np.ndarray) -> np.ndarray:
    kept: np.ndarray = violation(table.space, table.rules, torch.tensor(points)).numpy() == 0
    for i, (low, high) in table.rules.bounds.items():
        kept &= (low <= points[:, i]) & (points[:, i] <= high)
    for i, code in table.rules.held.items():
        kept &= points[:, i] == code
    return kept


def near(table: Experiments, points: np.ndarray, others: np.ndarray, share: float) -> np.ndarray:
    """Which points have the levels of one of `others`, and lie within `share` of the search's range of it."""
    from scipy.spatial import KDTree

    if not len(others) or not len(points):
        return np.zeros(len(points), dtype=bool)
    reach = np.full(len(table.space), 0.5)
    for i, (low, high) in table.rules.bounds.items():
        reach[i] = max(share, 1e-9) * (high - low)
    return np.asarray(KDTree(others / reach).query(points / reach, p=np.inf, distance_upper_bound=1)[0] < 1)
