"""Stage 3 for a baseline, on the same seeds, rows and rules as the extremizer."""

import numpy as np

from qel.baselines.searches import qaoa, relaxed_ascent, without_training
from qel.extremize.search import Search
from qel.models.base import Model, Training
from qel.problems.brute_force import evaluate
from qel.studies.chunk import Chunk


def _true_values(chunk: Chunk, points: np.ndarray) -> np.ndarray:
    problems = [chunk.problem(seed) for seed in chunk.seeds]
    return np.array([evaluate(each.truth.function, each.space, points) for each in problems if each.truth])


def baseline_search(chunk: Chunk, training: Training, model: Model, search: Search) -> dict[str, np.ndarray]:
    """`qaoa` alone is given the true function, so it knows more than any other method."""
    study, sign = chunk.study, training.problem.objective.sign
    points, allowed = search.outcomes(len(chunk.seeds))
    merits = sign * (_true_values(chunk, points) if study.method == "qaoa" else model.predict(points)[..., 0])
    merits = np.where(allowed, merits, merits.min(axis=1, keepdims=True))
    if study.method == "random":
        chances, objective = without_training(allowed, merits)
    elif study.method == "best-row":
        rows, outcomes = training.only_measured("a baseline's")
        best = np.take_along_axis(model.space.outcomes_of(rows), (sign * outcomes).argmax(axis=1)[:, None], axis=1)
        chances, objective = without_training(np.arange(len(points)) == best, merits)
    elif study.method == "neural":
        chances, objective = relaxed_ascent(model, search, merits, chunk.seeds, study.extremizer.epochs)
    else:
        chances, objective = qaoa(merits, study.baseline.qaoa_layers, study.extremizer.epochs)
    return {"probabilities": chances, "objective": objective, "path": np.zeros((len(chances), 1, 1, 0))}
