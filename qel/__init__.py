"""Quantum Extremal Learning: fit a circuit to what is known of a function, then find the function's best input.

The names in `__all__` are the public interface. Every module beneath them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qel.conditions import Boundary, Data, Equation, Inequality
from qel.errors import InputError, QelError
from qel.problem import Objective, Problem, Truth
from qel.space import Binary, Categorical, Continuous, Space

if TYPE_CHECKING:
    from qel.models.trained import load
    from qel.studies.solving import solve
    from qel.suggestions.in_memory import suggest

__all__ = [
    "Binary",
    "Boundary",
    "Categorical",
    "Continuous",
    "Data",
    "Equation",
    "Inequality",
    "InputError",
    "Objective",
    "Problem",
    "QelError",
    "Space",
    "Truth",
    "load",
    "solve",
    "suggest",
]

# These need torch, which takes seconds to import.
_LATE = {"load": "qel.models.trained", "solve": "qel.studies.solving", "suggest": "qel.suggestions.in_memory"}


def __getattr__(name: str) -> Any:
    if name not in _LATE:
        raise AttributeError(f"module 'qel' has no attribute '{name}'")
    return getattr(import_module(_LATE[name]), name)
