"""A model seen at a batch of points: what equations and objectives are written in."""

from collections.abc import Callable, Mapping

import torch

from qel.errors import InputError, QelError, unknown_name
from qel.space import Categorical, Space

Orders = tuple[int, ...]
"""How many times to differentiate by each variable."""


class Field:
    """`u.value`, `u.d("x", "t")`, `u["x"]` and `u.coefficient("k")` are tensors that broadcast to `[seeds, rows]`."""

    def __init__(
        self,
        space: Space,
        points: torch.Tensor,
        differentiate: Callable[[Orders], torch.Tensor],
        coefficients: Mapping[str, torch.Tensor] | None = None,
        output: int = 0,
    ) -> None:
        self._space, self._points, self._differentiate = space, points, differentiate
        self._coefficients, self._output = coefficients or {}, output

    @property
    def values(self) -> torch.Tensor:
        """Every output, `[seeds, rows, outputs]`."""
        return self._differentiate((0,) * len(self._space))

    @property
    def value(self) -> torch.Tensor:
        return self.values[..., self._output]

    def d(self, *names: str) -> torch.Tensor:
        """The derivative by each named variable in turn, each at most twice."""
        indices = [self._space.index(name) for name in names]
        if any(i in self._space.discrete or indices.count(i) > 2 for i in indices):
            raise InputError(f"Cannot differentiate by {names}. Name continuous variables, each at most twice.")
        return self._differentiate(tuple(indices.count(i) for i in range(len(self._space))))[..., self._output]

    def output(self, index: int) -> "Field":
        """The same view of another output of the model."""
        return Field(self._space, self._points, self._differentiate, self._coefficients, index)

    def __getitem__(self, name: str) -> torch.Tensor:
        """An input. A discrete one gives its level if the levels are numbers, and else the level's position."""
        index = self._space.index(name)
        variable, codes = self._space.variables[index], self._points[..., index]
        if isinstance(variable, Categorical) and not any(isinstance(level, str) for level in variable.levels):
            return codes.new_tensor(variable.levels)[codes.detach().long()]
        return codes

    def coefficient(self, name: str) -> torch.Tensor:
        if name not in self._coefficients:
            raise unknown_name("coefficient", name, self._coefficients)
        return self._coefficients[name][:, None]

    def evaluate(self, expression: Callable[["Field"], torch.Tensor]) -> torch.Tensor:
        """Call a user's expression. A mistake in it is bad input, not a passing fault to retry."""
        try:
            result = expression(self)
            if result.ndim < 3:
                result = result.expand(self._points.shape[:2])
        except QelError:
            raise
        except (ArithmeticError, AttributeError, LookupError, NameError, RuntimeError, TypeError, ValueError) as error:
            raise InputError(
                f"An expression of the problem failed with {type(error).__name__}: {error}. "
                "It must turn `u` into one tensor, with torch's functions rather than NumPy's."
            ) from error
        return result
