"""Where a study's data comes from: the paper's problems, and users' own."""

from qel.errors import unknown_name
from qel.problems import discrete
from qel.problems.recipe import Recipe

BUILT_IN: dict[str, Recipe] = {
    "maxcut": discrete.MAXCUT,
    "chain2": discrete.CHAIN2,
    "chain3": discrete.CHAIN3,
    "molecule": discrete.MOLECULE,
}


def find_recipe(name: str) -> Recipe:
    if name not in BUILT_IN:
        raise unknown_name("problem", name, BUILT_IN)
    return BUILT_IN[name]
