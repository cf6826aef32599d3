from itertools import product

import numpy as np
import pytest
from support import chunks

from qel.problems.brute_force import best_mask, evaluate
from qel.space import Binary, Categorical, Continuous, Space


def values_of(name, seed=0, **settings):
    problem = chunks(name, seeds=1, **settings)[0].problem(seed)
    return evaluate(problem.truth.function, problem.space, problem.space.outcome_points()[0])


def interactions(values, size):
    """The sets of variables with a non-zero Walsh coefficient."""
    spins = 1 - 2 * np.array(list(product([0, 1], repeat=size)))
    subsets = [tuple(np.flatnonzero(mask)) for mask in product([0, 1], repeat=size)]
    return {subset for subset in subsets if subset and abs(values @ spins[:, subset].prod(axis=1)) > 1e-8}


def test_maxcut_has_two_optima_that_separate_the_clusters():
    values = values_of("maxcut", problem__distance=20)
    assert np.flatnonzero(best_mask(values)).tolist() == [0b000111, 0b111000]
    assert values.max() == pytest.approx(9 * 20, rel=0.1)
    assert interactions(values, 6) == {(i, j) for j in range(6) for i in range(j)}


@pytest.mark.parametrize(("name", "size", "order"), [("chain2", 6, 2), ("chain3", 6, 3), ("molecule", 5, 2)])
def test_only_neighbours_interact(name, size, order):
    runs = {tuple(range(i, i + n)) for n in range(1, order + 1) for i in range(size - n + 1)}
    assert interactions(values_of(name), size) == runs


def test_the_molecule_has_the_papers_deviations():
    chunk = chunks("molecule", problem__qubits=2, problem__new_instances=True, train_sizes=[1])[0]
    first = [chunk.problem(seed).conditions[0].outcomes[0] for seed in range(3000)]
    assert np.var(first) == pytest.approx(1 + 1 + 2**2, rel=0.1)


def test_seeds_share_an_instance_unless_asked_not_to():
    assert (values_of("chain2", 0) == values_of("chain2", 1)).all()
    assert (values_of("chain2", 0) != values_of("chain2", 1, problem__new_instances=True)).all()


@pytest.mark.parametrize("goal", ["max", "min"])
def test_withholding_leaves_out_exactly_the_optima(goal):
    values = values_of("maxcut", problem__qubits=4)
    chunk = chunks(
        "maxcut", problem__qubits=4, problem__withhold_optimum=True, train_sizes=[14], extremizer__goal=goal
    )[0]
    kept = np.sort(values)[:-2] if goal == "max" else np.sort(values)[2:]
    np.testing.assert_allclose(np.sort(chunk.problem(5).conditions[0].outcomes), kept)


def test_bit_strings_that_name_no_level_are_invalid():
    space = Space(Categorical("metal", ["Pd", "Ni", "Cu"]), Continuous("t", (1, 2)), Binary("dry"))
    points, valid = space.outcome_points()
    assert valid.tolist() == [True] * 6 + [False] * 2
    assert space.decode(points[0b101]) == {"metal": "Cu", "t": 1.0, "dry": 1}
    assert space.outcomes_of(space.encode({"metal": ["Ni", "Cu"], "t": 1.5, "dry": [0, 1]})).tolist() == [0b010, 0b101]
