"""Some seeds of one point of a study."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from qel.bundle import fingerprint
from qel.circuits.backend import Backend
from qel.conditions import Data
from qel.job import Job, Stage
from qel.problem import Objective, Problem
from qel.problems.recipe import Draw, Recipe
from qel.settings.study import Study
from qel.streams import stream

BATCHED_AXIS = "model.alpha"


@dataclass(frozen=True)
class Chunk(Job):
    """`study` has the grid's values (`axes`) filled in. A swept alpha is apart: it comes per seed, in `alphas`."""

    package = "qel.studies"

    study: Study
    recipe: Recipe
    train_size: int | None
    seeds: tuple[int, ...]
    backend: Backend
    axes: tuple[tuple[str, Any], ...] = ()
    alphas: tuple[float, ...] | None = None

    @property
    def label(self) -> str:
        parts = [f"{name}={value}" for name, value in self.axes] + ([f"{self.train_size} rows"] * bool(self.train_size))
        return ", ".join([*parts, f"seeds {min(self.seeds)}-{max(self.seeds)}"])

    @property
    def seed_axes(self) -> list[dict[str, Any]]:
        """The grid's values for each seed."""
        alphas = [{BATCHED_AXIS: alpha} for alpha in self.alphas] if self.alphas else [{}] * len(self.seeds)
        return [dict(self.axes) | alpha for alpha in alphas]

    def condition_arrays(self, seed: int) -> dict[str, np.ndarray]:
        """One seed's `points.N` for its Nth condition, and `targets.N` if that is data."""
        problem, arrays, rng = self.problem(seed), {}, stream(seed, "points")
        for number, condition in enumerate(problem.conditions):
            points = arrays[f"points.{number}"] = condition.points(problem.space, rng)
            if isinstance(condition, Data):
                arrays[f"targets.{number}"] = condition.targets(len(points), problem.outputs)
        return arrays

    def problem(self, seed: int | None = None) -> Problem:
        """One seed's problem. All seeds share its space, its equations and its objective."""
        options, goal = self.study.problem, self.study.extremizer.goal
        draw = Draw(options, self.seeds[0] if seed is None else seed, self.train_size, goal)
        problem = self.recipe.build(draw)
        own = problem.objective
        cases = [{**case, **self.study.extremizer.hold} for case in own.cases]
        unique = [case for number, case in enumerate(cases) if case not in cases[:number]]
        return replace(problem, objective=Objective(goal or own.goal, own.of, unique))

    def modules(self, stage: Stage) -> list[str]:
        return [*super().modules(stage), "qel.problems"]  # The recipe arrives as a value, so no stage imports it.

    def inputs(self, stage: Stage) -> dict[str, Any]:
        study = self.study
        if stage == "data":
            # Which rows are withheld depends on what is sought.
            goal = study.extremizer.goal if study.problem.withhold_optimum else None
            problem = study.problem.to_json()
            if self.recipe.digest:  # A user's file may also read its rows from other files.
                problem["name"] = [self.recipe.digest, fingerprint(*self.condition_arrays(self.seeds[0]).values())]
            return {"problem": problem, "rows": self.train_size, "seeds": self.seeds, "goal": goal}
        if study.method != "qel" and stage != "sampling":
            search = study.extremizer.to_json() if stage == "extremizer" else self.alphas
            return {"method": study.method, "baseline": study.baseline.to_json(), "search": search}
        if stage == "model":
            return {"model": study.model.to_json(), "alphas": self.alphas, "backend": asdict(self.backend)}
        return {stage: getattr(study, stage).to_json()}
