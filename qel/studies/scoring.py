"""How each seed did against the truth. Nothing else in a study looks at the truth's optimum."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from qel.models.base import Model, Training
from qel.problem import Problem, Truth
from qel.problems.brute_force import best_mask, best_per_outcome, evaluate
from qel.space import Space, latin_hypercube
from qel.studies.chunk import Chunk

TEST_POINTS = 256


@dataclass(frozen=True)
class Found:
    """What one search gave. Every array starts with the seeds."""

    probabilities: np.ndarray
    counts: np.ndarray
    allowed: np.ndarray
    likeliest: np.ndarray
    """The two likeliest outcomes that count."""
    optimum: np.ndarray
    value: np.ndarray
    path: np.ndarray
    diverged: np.ndarray


def _score_seed(
    problem: Problem,
    truth: Truth,
    hold: Mapping[str, Any],
    found: Found,
    seed: int,
    untried_only: bool,
    tried: np.ndarray,
) -> dict[str, float]:
    space, sign, function = problem.space, problem.objective.sign, truth.objective or truth.function
    points, merits = best_per_outcome(function, space, sign, hold)
    optimal, optimum, best = best_mask(merits), found.optimum[seed], merits.max()
    works = not found.diverged[seed]
    metrics = {"regret": best - sign * evaluate(function, space, optimum[None])[0] if works else np.nan}
    target = points[found.likeliest[seed, 0] if optimal[found.likeliest[seed, 0]] else merits.argmax()]
    for i, variable in space.continuous.items():
        if variable.name not in hold:
            unit = abs(target[i]) if truth.relative else 1.0
            error = abs(optimum[i] - target[i]) / unit if not found.diverged[seed] else np.nan
            metrics[f"error.{variable.name}"] = error
            works &= error <= truth.tolerance.get(variable.name, 0.01 * (1 if truth.relative else variable.width))
    if space.continuous:
        metrics["value_error"] = abs(found.value[seed] - sign * best) / (abs(best) or 1)
        works &= truth.value_tolerance is None or metrics["value_error"] <= truth.value_tolerance
    counted = found.allowed[seed] if untried_only else slice(None)
    for name, weights in (("success_probability", found.probabilities), ("sampled_success", found.counts)):
        metrics[name] = works * weights[seed, optimal].sum() / (weights[seed, counted].sum() or 1)
    metrics["hit"] = works and optimal[found.likeliest[seed, 0]] and metrics["success_probability"] > 0
    metrics["optimum_in_training"] = not space.continuous and bool(optimal[space.outcomes_of(tried)].any())
    if not space.continuous:
        metrics["optima_in_top_two"] = works * optimal[found.likeliest[seed]].sum()
    return metrics


def _test_points(space: Space) -> np.ndarray:
    rng = np.random.default_rng(0)
    if space.continuous:
        return space.spread(latin_hypercube(rng, TEST_POINTS, len(space)))
    points, valid = space.outcome_points()
    return rng.permutation(points[valid])[:TEST_POINTS]


def score(chunk: Chunk, training: Training, model: Model, found: list[Found]) -> dict[str, np.ndarray]:
    """Metrics per seed; over several held cases, the worst. Empty if the problem has no truth."""
    space, measured = model.space, training.measured()
    tried = measured[0] if measured else np.zeros((len(chunk.seeds), 0, len(space)))
    test_points = _test_points(space)
    predictions, untried_only, rows = model.predict(test_points)[..., 0], chunk.study.problem.withhold_optimum, []
    for position, seed in enumerate(chunk.seeds):
        problem = chunk.problem(seed)
        if problem.truth is None:
            return {}
        cases = [
            _score_seed(problem, problem.truth, hold, each, position, untried_only, tried[position])
            for hold, each in zip(problem.objective.cases, found, strict=True)
        ]
        row = {
            name: (np.max if "error" in name or name == "regret" else np.min)([case.get(name, 0) for case in cases])
            for name in cases[0]
        }
        errors = predictions[position] - evaluate(problem.truth.function, space, test_points)
        if not space.continuous:
            errors = errors[~np.isin(space.outcomes_of(test_points), space.outcomes_of(tried[position]))]
        rows.append(row | {"unseen_rmse": np.sqrt(np.mean(errors**2)) if len(errors) else np.nan})
    return {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}
