"""For the paper's figure: one seed's objective along each searched variable, before and after training."""

from dataclasses import replace
from typing import Any

import numpy as np
import torch

from qel.bundle import Bundle
from qel.extremize.search import Search
from qel.models.base import Model, Training
from qel.models.fitting import fit, one_seed, restore
from qel.problems.brute_force import evaluate
from qel.studies.chunk import Chunk
from qel.studies.scoring import Found

GRID = 200
MOST_VARIABLES, MOST_LINES = 3, 8


def _models(chunk: Chunk, training: Training, fitted: Bundle) -> dict[str, Model]:
    models = {"after": restore(one_seed(fitted, 0), chunk.backend)}
    if fitted.meta["kind"] == "hea":
        untrained = chunk.study.model.model_copy(update={"epochs": 0, "lbfgs_epochs": 0})
        data = Bundle({name: array[:1] for name, array in training.data.arrays.items()})
        first = replace(training, data=data, seeds=chunk.seeds[:1], alphas=chunk.alphas and chunk.alphas[:1])
        models["before"] = restore(fit(first, untrained, chunk.backend), chunk.backend)
    return models


def _anchors(search: Search, found: Found) -> np.ndarray:
    """The optimum, with each discrete outcome that counts in turn."""
    points, allowed = search.outcomes(len(found.optimum))
    anchors, continuous = points[allowed[0]][:MOST_LINES], list(search.space.continuous)
    anchors[:, continuous] = found.optimum[0, continuous]
    return anchors


def curves(chunk: Chunk, training: Training, fitted: Bundle, searches: list[Search], found: list[Found]) -> list[Any]:
    """A panel per variable, as JSON. Each line cuts through the optimum that was found."""
    problem, space, objective = training.problem, training.problem.space, training.problem.objective
    models, measured, panels = _models(chunk, training, fitted), training.measured(), []

    @torch.no_grad()
    def values(model: Model, points: np.ndarray) -> list[float]:
        merit = Search.of(model, objective, {}, None).merit(model.tensor(points[None]))
        return list((objective.sign * merit)[0].tolist())

    for column, i in enumerate(searches[0].free[:MOST_VARIABLES]):
        grid, lines = space.continuous[i].spread(np.linspace(0, 1, GRID)), []
        for case, search, each in zip(objective.cases, searches, found, strict=True):
            held = [f"{name} = {value}" for name, value in case.items()]
            for anchor in _anchors(search, each):
                points = np.tile(anchor, (GRID, 1))
                points[:, i] = grid
                levels = [f"{v.name} = {v.decode(anchor[j])}" for j, v in space.discrete.items() if v.name not in case]
                line: dict[str, Any] = {"label": ", ".join(held + levels)}
                line |= {name: values(model, points) for name, model in models.items()}
                if problem.truth:
                    line["truth"] = evaluate(problem.truth.objective or problem.truth.function, space, points).tolist()
                if measured and len(space.continuous) == 1 and not objective.of:
                    own = space.outcomes_of(measured[0][0]) == space.outcomes_of(anchor)
                    line["data"] = [measured[0][0, own, i].tolist(), measured[1][0, own, 0].tolist()]
                lines.append(line)
        walked = np.tile(found[0].optimum[0], (found[0].path.shape[1], 1))
        walked[:, i] = found[0].path[0, :, column]
        panels.append(
            {
                "variable": space.names[i],
                "quantity": "objective" if objective.of else "value",
                "x": grid.tolist(),
                "lines": lines[:MOST_LINES],
                "path": [walked[:, i].tolist(), values(models["after"], walked)],
                "optima": [[each.optimum[0, i] for each in found], [each.value[0] for each in found]],
            }
        )
    return panels
