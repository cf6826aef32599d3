"""Where a study's data comes from: the paper's problems, and users' own."""

from pathlib import Path

from qel.errors import unknown_name
from qel.problems import continuous, discrete, rlc
from qel.problems.recipe import Recipe
from qel.problems.user_file import load_recipe

BUILT_IN: dict[str, Recipe] = {
    "maxcut": discrete.MAXCUT,
    "chain2": discrete.CHAIN2,
    "chain3": discrete.CHAIN3,
    "molecule": discrete.MOLECULE,
    "sine": continuous.SINE,
    "ode": continuous.ODE,
    "mixed": continuous.MIXED,
    "rlc": rlc.RLC,
}


def find_recipe(name: str) -> Recipe:
    if name.endswith(".py"):
        return load_recipe(Path(name))
    if name not in BUILT_IN:
        raise unknown_name("problem", name, BUILT_IN)
    return BUILT_IN[name]
