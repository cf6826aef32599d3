"""True optima, for scoring only."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qel.space import Categorical, Space

GRID_POINTS = 4096
REFINEMENTS = 12


def best_mask(values: np.ndarray) -> np.ndarray:
    """Where `values` is largest. Optima such as Max-Cut's two are equal only up to rounding."""
    finite = values[np.isfinite(values)]
    return np.asarray(values >= finite.max() - 1e-9 * max(np.ptp(finite), np.abs(finite).max()))


def evaluate(function: Callable[..., np.ndarray], space: Space, points: np.ndarray) -> np.ndarray:
    """A truth's first output at `[rows, variables]`."""
    columns = {
        v.name: np.array(v.levels)[codes.astype(int)] if isinstance(v, Categorical) else codes
        for v, codes in zip(space, points.T, strict=True)
    }
    return np.asarray(function(**columns), dtype=float).reshape(len(points), -1)[:, 0]


def best_per_outcome(
    function: Callable[..., np.ndarray], space: Space, sign: int, hold: Mapping[str, Any]
) -> tuple[np.ndarray, np.ndarray]:
    """For every outcome, its best point and `sign * value` there; minus infinity where the outcome is ruled out."""
    points, allowed = space.outcome_points()
    held = space.encode_values(hold)
    for i, code in held.items():
        if i in space.discrete:
            allowed &= points[:, i] == code
        points[:, i] = code
    if free := [i for i in space.continuous if i not in held]:
        for outcome in np.flatnonzero(allowed):
            points[outcome] = _zoom(lambda grid: sign * evaluate(function, space, grid), space, points[outcome], free)
    return points, np.where(allowed, sign * evaluate(function, space, points), -np.inf)


def _zoom(merit: Callable[[np.ndarray], np.ndarray], space: Space, point: np.ndarray, free: list[int]) -> np.ndarray:
    """Scan a grid over the free variables, then ever smaller grids around the best point."""
    centre, reach = np.full(len(free), 0.5), 0.5
    for refinement in range(REFINEMENTS):
        side = max(round((GRID_POINTS if refinement == 0 else 64) ** (1 / len(free))), 5)
        offsets = np.stack(np.meshgrid(*[np.linspace(-reach, reach, side)] * len(free)), -1).reshape(-1, len(free))
        shares = (centre + offsets).clip(0, 1)
        grid = np.tile(point, (len(shares), 1))
        for column, i in enumerate(free):
            grid[:, i] = space.continuous[i].spread(shares[:, column])
        best = np.nanargmax(merit(grid))
        centre, reach, point = shares[best], 2 * reach / (side - 1), grid[best]
    return point
