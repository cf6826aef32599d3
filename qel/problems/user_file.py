"""A user's problem, from a Python file that defines `problem` and, optionally, `settings`."""

import hashlib
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from qel.errors import InputError
from qel.problem import Problem
from qel.problems.recipe import Draw, Recipe
from qel.settings.base import merged

DEFAULTS = {
    "model": {"alpha": 2, "trainable_output": True, "epochs": 200, "lbfgs_epochs": 20},
    "extremizer": {"decay": True},
}


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    try:
        yield
    except (ConnectionError, TimeoutError, MemoryError):
        raise  # These may pass, so the task is tried again.
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = f"{path}, line {lines[-1]}" if lines else str(path)
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}. Correct the file."
        raise InputError(f"{place}: {cause}") from error


def own_recipe(build: Callable[[Draw], Problem], settings: Mapping[str, Any], sized: bool, digest: str = "") -> Recipe:
    return Recipe(build, merged(DEFAULTS, settings), ("instance", "new_instances") if sized else (), sized, digest)


def load_recipe(path: Path) -> Recipe:
    """Runs the file, as Python would. Its folder is not searched for imports, so the file is all of the problem."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    module = sys.modules["_user_problem"] = ModuleType("_user_problem")  # Dataclasses look their module up.
    module.__file__ = str(path)
    try:
        with _blamed_on(path):
            exec(compile(source, str(path), "exec"), vars(module))
    finally:
        sys.modules.pop("_user_problem", None)
    defined, settings = getattr(module, "problem", None), getattr(module, "settings", {})
    if not isinstance(settings, Mapping):
        raise InputError(f"{path}: `settings` must be a dict, such as {{'model': {{'depth': 4}}}}.")

    def build(draw: Draw) -> Problem:
        with _blamed_on(path):
            problem = defined(draw) if callable(defined) else defined
        if not isinstance(problem, Problem):
            raise InputError(f"{path} must define `problem`: a qel.Problem, or a function that returns one for a draw.")
        return problem

    return own_recipe(build, settings, callable(defined), hashlib.sha256(source).hexdigest())
