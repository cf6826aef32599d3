"""A problem: a space, what is known about the function on it, and what is sought."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from qel.conditions import Boundary, Condition, Expression
from qel.errors import InputError
from qel.space import Space


@dataclass(frozen=True)
class Objective:
    """Maximise or minimise the model's (first) output, or `of(u)`.

    `hold` fixes variables during the search. A list of such dicts asks for one search each.
    """

    goal: Literal["max", "min"] = "max"
    of: Expression | None = None
    hold: Mapping[str, Any] | Sequence[Mapping[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.goal not in ("max", "min"):
            raise InputError(f"An objective's goal cannot be {self.goal!r}. Use 'max' or 'min'.")

    @property
    def sign(self) -> int:
        """Multiplying by this makes larger better."""
        return 1 if self.goal == "max" else -1

    @property
    def cases(self) -> list[Mapping[str, Any]]:
        return [self.hold] if isinstance(self.hold, Mapping) else list(self.hold) or [{}]


@dataclass(frozen=True)
class Truth:
    """The real function, which only scoring and figures see. Its optima are found by brute force.

    `function` takes one NumPy array per variable, by name; `objective` likewise, where the objective is
    not the function itself. A continuous variable counts as found within `tolerance[name]` of the optimum,
    1% of its domain unless given; with `relative`, tolerances are shares of the optimum's coordinate.
    `value_tolerance`, if given, also bounds the relative error of the value that the model predicts there.
    """

    function: Callable[..., np.ndarray]
    objective: Callable[..., np.ndarray] | None = None
    tolerance: Mapping[str, float] = field(default_factory=dict)
    relative: bool = False
    value_tolerance: float | None = None


@dataclass(frozen=True)
class Problem:
    """`coefficients` maps the names of trainable constants in the equations to their initial values."""

    space: Space
    conditions: Sequence[Condition]
    objective: Objective = Objective()
    outputs: int = 1
    coefficients: Mapping[str, float] = field(default_factory=dict)
    truth: Truth | None = None

    def __post_init__(self) -> None:
        if not self.conditions or not all(isinstance(condition, Condition) for condition in self.conditions):
            raise InputError("A problem needs a list of conditions: Data, Equation, Boundary or Inequality.")
        if sum(isinstance(each, Boundary) and each.built_in for each in self.conditions) > 1:
            raise InputError("Only one Boundary can be built in. Give the others built_in=False.")
        if self.outputs < 1:
            raise InputError(f"A problem cannot have {self.outputs} outputs. Give it one or more.")

    @property
    def built_in_boundary(self) -> Boundary | None:
        return next((each for each in self.conditions if isinstance(each, Boundary) and each.built_in), None)
