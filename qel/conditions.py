"""What is known about the unknown function. Step I minimises the weighted sum of their mean squared residuals."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from qel.errors import InputError
from qel.space import Space, latin_hypercube

if TYPE_CHECKING:
    from torch import Tensor

    from qel.models.field import Field

Expression = Callable[["Field"], "Tensor"]


@dataclass(frozen=True)
class Data:
    """Measured `outcomes` (`[rows]` or `[rows, outputs]`) at `inputs`, a DataFrame or a dict of columns."""

    inputs: Any
    outcomes: Any
    weight: float = 1.0

    def points(self, space: Space, rng: np.random.Generator) -> np.ndarray:
        return space.encode(self.inputs)

    def targets(self, rows: int, outputs: int) -> np.ndarray:
        try:
            outcomes = np.asarray(self.outcomes, dtype=float).reshape(rows, outputs)
        except (TypeError, ValueError):
            raise InputError(
                f"Data has {rows} rows of inputs. Give it {rows} x {outputs} numbers as outcomes."
            ) from None
        if not np.isfinite(outcomes).all():
            raise InputError("Data has an outcome that is not a finite number. Remove that row.")
        return outcomes


@dataclass(frozen=True)
class _Collocated:
    """Holds at `count` points spread over the domain, with the variables in `at` fixed."""

    at: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    count: int = field(default=50, kw_only=True)
    weight: float = field(default=1.0, kw_only=True)

    def points(self, space: Space, rng: np.random.Generator) -> np.ndarray:
        if self.count < 1:
            raise InputError(f"A condition has count = {self.count}. Give it at least one point.")
        fixed = space.encode_values(self.at)
        free = len(space) - len(fixed)
        if free > 1:
            shares = latin_hypercube(rng, self.count, len(space))
        else:
            shares = np.linspace(0, 1, self.count if free else 1)[:, None].repeat(len(space), axis=1)
        points = space.spread(shares)
        points[:, list(fixed)] = list(fixed.values())
        return points


@dataclass(frozen=True)
class Equation(_Collocated):
    """`expression(u) = 0`, such as `Equation(lambda u: u.d("t") - u.d("x", "x"), count=200)`."""

    expression: Expression

    def residual(self, u: "Field") -> "Tensor":
        return self.expression(u)


@dataclass(frozen=True)
class Inequality(_Collocated):
    """`expression(u) >= 0`, such as `Inequality(lambda u: u.value - 2, at={"x": 0})`."""

    expression: Expression

    def residual(self, u: "Field") -> "Tensor":
        return self.expression(u).clamp(max=0)


@dataclass(frozen=True)
class Boundary(_Collocated):
    """Every output equals `value`, a number or an expression of the inputs: `Boundary(0, at={"x": 0})`.

    With `built_in` it holds exactly and adds no loss: the model becomes `g(x) - g(x on the boundary) + value`.
    """

    value: float | Expression
    built_in: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if not self.at:
            raise InputError('A Boundary needs its place. Give one, such as at={"x": 0}.')
        if self.built_in and callable(self.value):
            raise InputError("A built-in Boundary takes a number as its value. Use built_in=False for an expression.")

    def residual(self, u: "Field") -> "Tensor":
        return u.values - (self.value(u)[..., None] if callable(self.value) else self.value)


Condition = Data | Equation | Inequality | Boundary
