"""Named input variables, and the translation between users' values and points.

A *point* is a row of floats, one per variable: a discrete variable's level index, or a continuous one's value.
An *outcome* is a bit string of the discrete variables read as an integer, the first variable most significant.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from qel.errors import InputError, unknown_name

Level = str | int | float


@dataclass(frozen=True)
class Categorical:
    """A choice among `levels`. With `ordered`, neighbouring levels are taken to behave alike."""

    name: str
    levels: Sequence[Level]
    ordered: bool = False

    def __post_init__(self) -> None:
        levels = tuple(level.item() if isinstance(level, np.generic) else level for level in self.levels)
        object.__setattr__(self, "levels", levels)
        if len(levels) < 2 or len(set(levels)) < len(levels):
            raise InputError(f"Variable '{self.name}' has the levels {list(levels)}. Give two or more, all different.")

    @property
    def qubits(self) -> int:
        return (len(self.levels) - 1).bit_length()

    def encode(self, values: Sequence[Any]) -> np.ndarray:
        """A value names the level that it equals, or else the one that is written like it."""
        index: dict[Any, int] = {str(level): position for position, level in enumerate(self.levels)}
        index |= {level: position for position, level in enumerate(self.levels)}
        try:
            return np.array([index[value if value in index else str(value).strip()] for value in values], dtype=float)
        except KeyError as error:
            raise unknown_name(f"level of '{self.name}':", error.args[0], self.levels) from None

    def decode(self, code: float) -> Level:
        return self.levels[int(code)]


class Binary(Categorical):
    """A choice between two levels, 0 and 1 unless named."""

    def __init__(self, name: str, levels: Sequence[Level] = (0, 1)) -> None:
        if len(levels) != 2:
            raise InputError(f"Binary variable '{name}' has {len(levels)} levels. Give two, or use Categorical.")
        super().__init__(name, levels)


@dataclass(frozen=True, init=False)
class Continuous:
    """A number in an interval, or in a union of them: `Continuous("x", (0, 1), (2, 3))`."""

    name: str
    intervals: tuple[tuple[float, float], ...]

    def __init__(self, name: str, *intervals: Sequence[float]) -> None:
        try:
            pieces = tuple(sorted((float(low), float(high)) for low, high in intervals))
        except (TypeError, ValueError):
            pieces = ()
        ends = [end for piece in pieces for end in piece]
        if not ends or not np.isfinite(ends).all() or (np.diff(ends) <= 0).any():
            raise InputError(
                f"Variable '{name}' has the domain {list(intervals)}. "
                "Give one or more finite (low, high) pairs, low below high, that do not touch."
            )
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "intervals", pieces)

    @property
    def low(self) -> float:
        return self.intervals[0][0]

    @property
    def width(self) -> float:
        """The distance between the domain's two outer ends."""
        return self.intervals[-1][1] - self.low

    def spread(self, shares: np.ndarray) -> np.ndarray:
        """Map [0, 1] evenly onto the domain, skipping its gaps."""
        lows, highs = np.array(self.intervals).T
        ends = np.cumsum(highs - lows)
        distance = shares * ends[-1]
        piece = np.searchsorted(ends, distance).clip(max=len(ends) - 1)
        return np.asarray(highs[piece] - (ends[piece] - distance))

    def encode(self, values: Sequence[Any]) -> np.ndarray:
        try:
            numbers = np.asarray(values, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"Variable '{self.name}' is continuous. Give it numbers only.") from None
        outside = ~(np.abs(numbers - self.low - self.width / 2) <= self.width * (0.5 + 1e-6))
        if outside.any():
            raise InputError(
                f"{self.name} = {numbers[outside][0]:g} is outside [{self.low:g}, {self.low + self.width:g}]. "
                "Use a value inside, or widen the variable's domain."
            )
        return numbers

    def decode(self, code: float) -> float:
        return float(code)


Variable = Categorical | Continuous


class Space:
    """The inputs of a function: `Space(Continuous("x", (-1, 1)), Categorical("n", [1, 2, 3, 4]))`."""

    def __init__(self, *variables: Variable) -> None:
        self.variables = variables
        self.names = [variable.name for variable in variables]
        if not variables or len(set(self.names)) < len(variables):
            raise InputError(f"A space needs one or more variables with different names; got {self.names}.")
        self.discrete = {i: v for i, v in enumerate(variables) if isinstance(v, Categorical)}
        self.continuous = {i: v for i, v in enumerate(variables) if isinstance(v, Continuous)}
        self.discrete_qubits = sum(variable.qubits for variable in self.discrete.values())

    def __len__(self) -> int:
        return len(self.variables)

    def __iter__(self) -> Iterator[Variable]:
        return iter(self.variables)

    @property
    def combinations(self) -> int:
        """How many settings of the discrete variables there are."""
        return math.prod(len(variable.levels) for variable in self.discrete.values())

    def index(self, name: str) -> int:
        if name not in self.names:
            raise unknown_name("variable", name, self.names)
        return self.names.index(name)

    def encode(self, columns: Mapping[str, Any] | Any) -> np.ndarray:
        """Points `[rows, variables]` from a DataFrame or a dict of columns; a lone value stands for a whole column."""
        if missing := [name for name in self.names if name not in columns]:
            raise InputError(f"No values were given for {missing}. Give one column per variable: {self.names}.")
        codes = [v.encode(np.atleast_1d(np.asarray(columns[v.name], dtype=object)).tolist()) for v in self]
        if len({len(code) for code in codes} - {1}) > 1:
            raise InputError(f"The columns {self.names} differ in length. Give each the same number of rows.")
        return np.stack(np.broadcast_arrays(*codes), axis=-1)

    def encode_values(self, values: Mapping[str, Any]) -> dict[int, float]:
        """`{variable's position: code}` for some of the variables."""
        positions = {self.index(name): value for name, value in values.items()}
        return {i: float(self.variables[i].encode([value])[0]) for i, value in positions.items()}

    def decode(self, point: np.ndarray) -> dict[str, Level]:
        return {variable.name: variable.decode(code) for variable, code in zip(self, point, strict=True)}

    def outcome_points(self) -> tuple[np.ndarray, np.ndarray]:
        """A point for every outcome, and whether the outcome names a level of each variable.

        Continuous variables sit at their lower end, and so that every row can be evaluated,
        a bit string that names no level sits at the last one.
        """
        outcomes = np.arange(2**self.discrete_qubits)
        points, valid = np.zeros((len(outcomes), len(self))), np.ones(len(outcomes), dtype=bool)
        shift = self.discrete_qubits
        for i, variable in self.discrete.items():
            shift -= variable.qubits
            level = (outcomes >> shift) % 2**variable.qubits
            valid &= level < len(variable.levels)
            points[:, i] = level.clip(max=len(variable.levels) - 1)
        for i, interval in self.continuous.items():
            points[:, i] = interval.low
        return points, valid

    def outcomes_of(self, points: np.ndarray) -> np.ndarray:
        outcomes = np.zeros(points.shape[:-1], dtype=np.int64)
        for i, variable in self.discrete.items():
            outcomes = (outcomes << variable.qubits) + points[..., i].astype(np.int64)
        return outcomes

    def label(self, point: np.ndarray) -> str:
        """The discrete levels as text: `0110` if every level is one character, else `KOAc, XPhos`."""
        short = all(len(str(level)) == 1 for v in self.discrete.values() for level in v.levels)
        return ("" if short else ", ").join(str(v.decode(point[i])) for i, v in self.discrete.items())

    def spread(self, shares: np.ndarray) -> np.ndarray:
        """Map the unit cube `[..., variables]` evenly onto the space."""
        points = np.empty_like(shares)
        for i, variable in self.discrete.items():
            points[..., i] = np.floor(shares[..., i] * len(variable.levels)).clip(max=len(variable.levels) - 1)
        for i, interval in self.continuous.items():
            points[..., i] = interval.spread(shares[..., i])
        return points

    def to_json(self) -> list[dict[str, Any]]:
        return [asdict(variable) for variable in self]

    @classmethod
    def from_json(cls, described: list[dict[str, Any]]) -> "Space":
        return cls(*(Categorical(**v) if "levels" in v else Continuous(v["name"], *v["intervals"]) for v in described))


def latin_hypercube(rng: np.random.Generator, count: int, dimensions: int) -> np.ndarray:
    """`[count, dimensions]` in the unit cube, one in each of `count` equal slices of every axis."""
    slices = rng.random((count, dimensions)).argsort(axis=0)
    return (slices + rng.random((count, dimensions))) / count
