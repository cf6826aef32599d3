"""From what a user wrote to validated settings, and from those to chunks of work."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from qel.circuits.backend import Backend
from qel.errors import InputError
from qel.memory import chunk_size, model_qubits
from qel.problem import Problem
from qel.problems import find_recipe
from qel.problems.recipe import Recipe
from qel.settings.base import merged, nested
from qel.settings.stages import ProblemSettings
from qel.settings.study import Study
from qel.studies.chunk import BATCHED_AXIS, Chunk

MOST_GRID_POINTS = 10_000
MOST_DISCRETE_QUBITS = 20
MOST_BASELINE_QUBITS = 12
MOST_NOISY_QUBITS = 8


def resolve(written: Mapping[str, Any], recipe: Recipe | None = None) -> tuple[Study, Recipe]:
    """The problem's defaults with the user's settings on top."""
    options = Study.parse(written).problem
    recipe = recipe or find_recipe(options.name)
    for name, field in ProblemSettings.model_fields.items():
        if name not in ("name", *recipe.options) and getattr(options, name) != field.default:
            raise InputError(f"The problem '{options.name}' has no use for problem.{name}. Leave it out.")
    study = Study.parse(merged(recipe.defaults, written))
    if study.train_sizes and not recipe.sized:
        raise InputError(f"The problem '{options.name}' has fixed training data. Leave out the training sizes.")
    return study, recipe


def _check_baseline(method: str, problem: Problem) -> None:
    space = problem.space
    binary = not space.continuous and space.discrete_qubits == len(space)
    if not binary or len(space) > MOST_BASELINE_QUBITS or problem.objective.of or any(problem.objective.cases):
        raise InputError(
            f"The baselines maximise or minimise over at most {MOST_BASELINE_QUBITS} binary variables, none of them "
            "held. Use --method qel for this problem."
        )
    if method == "qaoa" and not problem.truth:
        raise InputError("QAOA needs the true function. Give the problem a `truth`, or use --method fm-qaoa.")


def _check_hardware(study: Study, problem: Problem) -> None:
    if study.method != "qel":
        raise InputError("The baselines run without noise or shots. Leave out [hardware], or use --method qel.")
    space = problem.space
    if (
        qubits := model_qubits(study.model, space) if study.model.kind == "hea" else space.discrete_qubits
    ) > MOST_NOISY_QUBITS:
        raise InputError(
            f"Noise and shifted circuits are simulated with density matrices, on at most {MOST_NOISY_QUBITS} qubits, "
            f"and this problem has {qubits}. Use fewer, or leave out [hardware]."
        )


def _checked_rows(point: Chunk) -> list[int]:
    """Build the first seed's problem, so that mistakes show before anything starts; return its conditions' sizes."""
    problem = point.problem()
    space = problem.space
    if space.discrete_qubits > MOST_DISCRETE_QUBITS:
        raise InputError(
            f"A study lists every discrete outcome, and {space.discrete_qubits} qubits have too many. "
            f"Use at most {MOST_DISCRETE_QUBITS}, or put the data in a table for `qel suggest`."
        )
    if point.study.method != "qel":
        _check_baseline(point.study.method, problem)
    if point.study.hardware.applied_to(point.backend).like_hardware:
        _check_hardware(point.study, problem)
    for values in (*problem.objective.cases, point.study.extremizer.start):
        space.encode_values(values)
    arrays = point.condition_arrays(point.seeds[0])
    return [len(arrays[f"points.{number}"]) for number in range(len(problem.conditions))]


@dataclass(frozen=True)
class Plan:
    """A validated study. Each of `points` is a grid point and training size with all of its seeds."""

    written: Mapping[str, Any]
    study: Study
    points: list[Chunk]

    @classmethod
    def of(cls, written: Mapping[str, Any], recipe: Recipe | None = None) -> "Plan":
        """Validate everything that needs no simulator, so that bad input is refused quickly."""
        study, recipe = resolve(written, recipe)
        if (size := math.prod(map(len, study.sweep.values()))) > MOST_GRID_POINTS:
            raise InputError(f"The sweep has {size:,} points. Keep it to {MOST_GRID_POINTS:,}.")
        for name in study.sweep.keys() & {"train_sizes", "thresholds", "sweep"}:
            raise InputError(f"'{name}' is a list already, so it cannot be swept. Set it outside [sweep].")
        axes = {name: [v for n, v in enumerate(values) if v not in values[:n]] for name, values in study.sweep.items()}
        alphas = [
            resolve(merged(written, nested({BATCHED_AXIS: a})), recipe)[0].model.alpha
            for a in axes.pop(BATCHED_AXIS, [])
        ]
        points = []
        for values in product(*axes.values()):
            chosen = dict(zip(axes, values, strict=True))
            variant, own = resolve(merged(written, nested(chosen)), None if "problem.name" in chosen else recipe)
            seeds = tuple(range(variant.first_seed, variant.first_seed + variant.seeds))
            per_seed = tuple(alpha for alpha in alphas for _ in seeds) or None
            for rows in dict.fromkeys(variant.train_sizes or [None]):
                points.append(
                    Chunk(variant, own, rows, seeds * (len(alphas) or 1), Backend(), (*chosen.items(),), per_seed)
                )
                _checked_rows(points[-1])
        return cls(written, study, points)

    def chunks(self) -> list[Chunk]:
        """Split each point's seeds, counting from the first, so that more seeds leave full chunks as they are."""
        from qel.devices import choose_backend

        chunks = []
        for point in self.points:
            backend = point.study.hardware.applied_to(choose_backend(point.study.execution))
            size = chunk_size(point.study, point.problem(), _checked_rows(point), backend)
            for start in range(0, len(point.seeds), size):
                part = slice(start, start + size)
                alphas = point.alphas[part] if point.alphas else None
                chunks.append(replace(point, seeds=point.seeds[part], alphas=alphas, backend=backend))
        return chunks
