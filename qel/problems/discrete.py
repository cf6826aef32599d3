"""The paper's discrete problems. Each is a table of values over all bit strings, from which rows are drawn."""

from collections.abc import Callable
from functools import partial

import numpy as np

from qel.conditions import Data
from qel.errors import InputError
from qel.problem import Objective, Problem, Truth
from qel.problems.brute_force import best_mask
from qel.problems.recipe import Draw, Recipe
from qel.space import Binary, Space

Cost = Callable[[np.ndarray], np.ndarray]
"""Bits `[rows, variables]` to values `[rows]`."""

MOST_VARIABLES = 20


def _maxcut(draw: Draw, size: int) -> Cost:
    """The summed distances between points on opposite sides; points are normal around two centres."""
    points = draw.instance_rng().normal(size=(size, 2))
    points[size // 2 :, 0] += draw.options.distance
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    return lambda bits: ((bits @ distances) * (1 - bits)).sum(-1)


def _chain(order: int, draw: Draw, size: int) -> Cost:
    """Standard normal weights on the product of every run of up to `order` neighbouring spins."""
    runs = [slice(start, start + length) for length in range(1, order + 1) for start in range(size - length + 1)]
    weights = draw.instance_rng().normal(size=len(runs))
    return lambda bits: weights @ np.array([(1 - 2 * bits[:, run]).prod(-1) for run in runs])


def _molecule(draw: Draw, size: int) -> Cost:
    """An energy for each site's option (deviation 1) and for each pair of neighbouring options (deviation 2)."""
    rng, sites = draw.instance_rng(), np.arange(size)
    alone, paired = rng.normal(0, 1, (size, 2)), rng.normal(0, 2, (size - 1, 2, 2))
    return lambda bits: alone[sites, bits].sum(-1) + paired[sites[:-1], bits[:, :-1], bits[:, 1:]].sum(-1)


def _build(make_cost: Callable[[Draw, int], Cost], prefix: str, draw: Draw) -> Problem:
    size = draw.options.qubits or 0
    if size > MOST_VARIABLES:
        raise InputError(
            f"Scoring {size} variables by brute force would need {2 ** min(size, 999) * size * 8 / 1e9:.3g} GB "
            f"for their bit strings alone. Use at most {MOST_VARIABLES} qubits."
        )
    space = Space(*(Binary(f"{prefix}{number}") for number in range(1, size + 1)))
    cost, objective = make_cost(draw, size), Objective(draw.goal or "max")
    bits = space.outcome_points()[0].astype(np.int64)
    values = cost(bits)
    pool = (
        np.flatnonzero(~best_mask(objective.sign * values)) if draw.options.withhold_optimum else np.arange(len(bits))
    )
    count = draw.train_size or min(len(bits) // 2, 64)
    if count > len(pool):
        beside = " once the optima are withheld" if draw.options.withhold_optimum else ""
        raise InputError(
            f"A training size of {count} is more than the {len(pool)} inputs that {size} qubits have{beside}. "
            "Use smaller training sizes or more qubits."
        )
    rows = draw.rng().permutation(pool)[:count]
    data = Data(dict(zip(space.names, bits[rows].T, strict=True)), values[rows])
    truth = Truth(lambda **columns: cost(np.stack([columns[name] for name in space.names], axis=-1)))
    return Problem(space, [data], objective, truth=truth)


def _recipe(make_cost: Callable[[Draw, int], Cost], prefix: str, size: int, *options: str) -> Recipe:
    shared = ("qubits", "instance", "new_instances", "withhold_optimum")
    return Recipe(partial(_build, make_cost, prefix), {"problem": {"qubits": size}}, shared + options)


MAXCUT = _recipe(_maxcut, "x", 6, "distance")
CHAIN2 = _recipe(partial(_chain, 2), "x", 6)
CHAIN3 = _recipe(partial(_chain, 3), "x", 6)
MOLECULE = _recipe(_molecule, "R", 5)
