"""All four stages for one seed, in memory: the way in from a notebook."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from qel.models.trained import TrainedModel
from qel.problem import Problem
from qel.problems.user_file import own_recipe
from qel.report.study_results import StudyResults
from qel.settings.base import merged, nested
from qel.studies.plan import Plan


@dataclass(frozen=True)
class Solution:
    optimum: dict[str, Any]
    """The best input found, by variable."""
    value: float
    """The objective there, as the model predicts it."""
    probabilities: dict[str, float]
    """The chance of each discrete outcome; empty without discrete variables."""
    cases: list[dict[str, Any]]
    """`held`, `optimum` and `value` for each set of held values; the fields above are the first."""
    metrics: dict[str, float]
    model: TrainedModel


def solve(problem: Problem | str, *, seed: int = 0, settings: Mapping[str, Any] | None = None) -> Solution:
    """Fit and extremize a `Problem`, or one named as for `qel run`. Nothing is cached or tracked.

    >>> round(solve("sine", settings={"model.epochs": 100}).optimum["x"], 1)
    0.3
    """
    named = {"problem": {"name": problem if isinstance(problem, str) else "own"}, "seeds": 1, "first_seed": seed}
    recipe = None if isinstance(problem, str) else own_recipe(lambda draw: problem, {}, sized=False)
    chunk = Plan.of(merged(nested(settings or {}), named), recipe).chunks()[-1]
    stages, results = chunk.run_all(), StudyResults()
    results.add(stages["sampling"], chunk.seeds, chunk.seed_axes)
    answer = results.first_run()
    chances, model = answer.get("probabilities", {}), TrainedModel(stages["model"])
    return Solution(answer["optimum"], answer["value"], chances, answer["cases"], answer["metrics"], model)
