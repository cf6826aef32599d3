"""Where suggestions may lie: the user's bounds, levels, fixed values, forbidden combinations and limits, as codes."""

import math
from dataclasses import dataclass, field

import numpy as np

from qel.errors import InputError, unknown_name
from qel.settings.suggest import ColumnSettings, Limit, TableSettings, Value
from qel.space import Categorical, Continuous, Space, Variable
from qel.tables.cells import folded, match_name
from qel.tables.columns import Column

Ranges = list[tuple[float, float]]


@dataclass(frozen=True)
class Rules:
    """Keys are positions of variables in the space."""

    bounds: dict[int, tuple[float, float]] = field(default_factory=dict)
    steps: dict[int, float] = field(default_factory=dict)
    """What each continuous variable is rounded to."""
    held: dict[int, float] = field(default_factory=dict)
    forbidden: list[dict[int, Ranges]] = field(default_factory=list)
    """A point is forbidden if, for one of these, each named variable's code is in one of its ranges."""
    limits: list[tuple[dict[int, float], float, float]] = field(default_factory=list)
    """Weights, and the least and the most that the sum may be."""

    def narrowed(self, space: Space) -> Space:
        return Space(*(Continuous(v.name, self.bounds[i]) if i in self.bounds else v for i, v in enumerate(space)))


def _code(variable: Variable, value: Value) -> float:
    if isinstance(variable, Continuous):
        return float(variable.encode([value])[0])
    same = [level for level in variable.levels if folded(level) == folded(value)]
    return float(variable.encode([value if value in same or not same else same[0]])[0])


def _column(name: str, columns: dict[str, Column]) -> Column:
    if (found := match_name(name, columns)) is None:
        raise unknown_name("input column", name, columns)
    return columns[found]


def _forbidden(
    space: Space, columns: dict[str, Column], rule: dict[str, Value | list[Value]]
) -> list[dict[int, Ranges]]:
    combination = {}
    for name, given in rule.items():
        column, values = _column(name, columns), given if isinstance(given, list) else [given]
        if (variable := column.variable) is None:
            if folded(column.distinct[0]) not in map(folded, values):
                return []
        elif isinstance(variable, Categorical):
            combination[space.index(column.name)] = [(_code(variable, value),) * 2 for value in values]
        elif len(values) in (1, 2) and not any(isinstance(value, str) for value in values):
            combination[space.index(column.name)] = [(min(map(float, values)), max(map(float, values)))]
        else:
            raise InputError(f"To forbid part of the numeric column '{name}', give a number or [low, high].")
    return [combination]


def _limit(space: Space, columns: dict[str, Column], limit: Limit) -> tuple[dict[int, float], float, float]:
    weights, constant = {}, 0.0
    for name, weight in limit.weights.items():
        column = _column(name, columns)
        if isinstance(column.distinct[0], str):
            raise InputError(f"A limit sums numbers, and '{name}' holds text. Use [[forbid]] for its levels.")
        if column.variable:
            weights[space.index(column.name)] = weight
        else:
            constant += weight * column.distinct[0]
    low = -math.inf if limit.at_least is None else limit.at_least
    high = math.inf if limit.at_most is None else limit.at_most
    return weights, low - constant, high - constant


def read_rules(
    space: Space, columns: dict[str, Column], options: dict[str, ColumnSettings], settings: TableSettings
) -> Rules:
    rules = Rules(limits=[_limit(space, columns, limit) for limit in settings.limits])
    for rule in settings.forbid:
        rules.forbidden.extend(_forbidden(space, columns, rule))
    for i, variable in enumerate(space):
        own = options[variable.name]
        if own.fixed is not None:
            rules.held[i] = _code(variable, own.fixed)
        if isinstance(variable, Continuous):
            low, high = rules.bounds[i] = own.bounds or variable.intervals[0]
            whole = columns[variable.name].kind == "integer"
            rules.steps[i] = 1.0 if whole else float(10.0 ** np.floor(np.log10((high - low) / 100)))
            if not low <= rules.held.get(i, low) <= high:
                raise InputError(f"'{variable.name}' is fixed outside its bounds. Change one of the two.")
        elif own.levels:
            wanted = {_code(variable, level) for level in (*own.levels, *own.extra_levels)}
            rules.forbidden.append({i: [(code, code) for code in range(len(variable.levels)) if code not in wanted]})
    return rules
