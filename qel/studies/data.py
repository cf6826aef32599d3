"""Stage 1: each seed's training rows and collocation points."""

import numpy as np

from qel.bundle import Bundle
from qel.conditions import Data
from qel.errors import InputError
from qel.problem import Problem
from qel.streams import stream
from qel.studies.chunk import Chunk


def condition_arrays(problem: Problem, seed: int) -> dict[str, np.ndarray]:
    arrays, rng = {}, stream(seed, "points")
    for number, condition in enumerate(problem.conditions):
        points = arrays[f"points.{number}"] = condition.points(problem.space, rng)
        if isinstance(condition, Data):
            arrays[f"targets.{number}"] = condition.targets(len(points), problem.outputs)
    return arrays


def run(chunk: Chunk) -> Bundle:
    drawn = [condition_arrays(chunk.problem(seed), seed) for seed in chunk.seeds]
    if len({tuple(array.shape for array in arrays.values()) for arrays in drawn}) > 1:
        raise InputError("The problem's conditions differ in size between seeds. Give every seed as many rows.")
    return Bundle({name: np.stack([arrays[name] for arrays in drawn]) for name in drawn[0]})
