"""A table as points of a space: measured ones with their outcomes, pending ones, and candidates."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from qel.errors import InputError
from qel.settings.suggest import ColumnSettings, TableSettings
from qel.space import Level, Space
from qel.tables.cells import Cells, frame_cells, match_name, text_of
from qel.tables.columns import Column, read_column
from qel.tables.files import read_cells
from qel.tables.numbers import read_numbers
from qel.tables.roles import OUTPUT_COLUMNS, may_be_an_outcome, why_no_input
from qel.tables.rules import Rules, read_rules

FEWEST_SETTINGS = 3


@dataclass(frozen=True)
class Experiments:
    target: str
    space: Space
    points: np.ndarray
    outcomes: np.ndarray
    pending: np.ndarray
    rules: Rules
    columns: dict[str, Column]
    readings: dict[str, str]
    """How every column of the table was read."""
    notices: list[str]
    candidates: np.ndarray | None = None
    candidate_labels: dict[str, list[str]] | None = None
    """The candidates' columns that identify them without being inputs."""

    def averaged(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct measured points, and their mean outcomes."""
        points, setting = np.unique(self.points, axis=0, return_inverse=True)
        return points, np.bincount(setting.ravel(), self.outcomes) / np.bincount(setting.ravel())

    def decode(self, point: np.ndarray) -> dict[str, Level]:
        """Every input column in the user's terms, constant ones included."""
        values = self.space.decode(point)
        row = {name: values.get(name, column.distinct[0]) for name, column in self.columns.items()}
        return {name: round(float(v)) if self.columns[name].kind == "integer" else v for name, v in row.items()}


def _cells(source: Any, what: str, settings: TableSettings, names: list[str], notices: list[str]) -> Cells:
    if isinstance(source, str | PathLike):
        file = settings.file if what == "the table" else settings.file.model_copy(update={"sheet": None})
        return read_cells(Path(source), file, names, notices)
    if not hasattr(source, "columns"):
        raise InputError(f"Give {what} as a pandas DataFrame or a file's path, not as {type(source).__name__}.")
    return frame_cells(source, what)


def _inputs(
    table: Cells, target: str, settings: TableSettings, notices: list[str]
) -> tuple[dict[str, ColumnSettings], dict[str, str]]:
    """Each input column's settings, and why each other column is none."""
    given = {table.find(name): own for name, own in settings.columns.items()}
    others = {table.find(name): "left out" for name in settings.ignore}
    for name in ({target} & others.keys()) | (given.keys() & {target, *others, *OUTPUT_COLUMNS}):
        raise InputError(f"The column '{name}' has two roles. Make it only one of: the target, an input, ignored.")
    possible = [name for name in table.columns if name != target and name not in others]
    for name in possible:
        if name not in given and (reason := why_no_input(name, table.columns[name], len(possible) == 1)):
            others[name] = f"left out: {reason}"
            notices.append(f"'{name}' was left out, because {reason}. To use it, give its kind with --column.")
    return {name: given.get(name, ColumnSettings()) for name in possible if name not in others}, others


def read_experiments(source: Any, settings: TableSettings, candidates: Any = None) -> Experiments:
    """`source` and `candidates` are each a DataFrame or a file's path."""
    notices: list[str] = []
    table = _cells(source, "the table", settings, [settings.target], notices)
    target, decimal = table.find(settings.target), settings.file.decimal
    numbers, unit = read_numbers(table, target, decimal, "Write one, or leave the cell empty if it is pending.")
    outcomes, measured = np.array(numbers), np.isfinite(numbers)
    options, left_out = _inputs(table, target, settings, notices)
    tables = [table]
    if candidates is not None and options:
        tables.append(_cells(candidates, "the candidates", settings, list(options), notices))
    columns = {
        name: read_column([(t, t.find(name)) for t in tables], own, decimal, notices) for name, own in options.items()
    }
    if not (variables := [column.variable for column in columns.values() if column.variable]):
        raise InputError(
            f"{table.source} has no input column that varies. {' '.join(notices)} "
            "Give each input its own column, and each bit of a bit string too."
        )
    space = Space(*variables)
    points = [space.encode({name: columns[name].values[n] for name in space.names}) for n in range(len(tables))]
    if (count := len(np.unique(points[0][measured], axis=0))) < FEWEST_SETTINGS:
        raise InputError(
            f"{table.source} has outcomes for {count} different settings. Measure at least {FEWEST_SETTINGS}."
        )
    if not measured.all():
        notices.append(f"{(~measured).sum()} of the rows have no outcome: they are pending, and are not suggested.")
    for i in space.continuous if len(space) > 1 else ():
        if may_be_an_outcome(points[0][measured, i], outcomes[measured]):
            notices.append(f"'{space.names[i]}' follows '{target}' closely. If it is a result too, --ignore it.")
    described = f"target: {measured.sum()} outcomes, {np.nanmin(outcomes):g} to {np.nanmax(outcomes):g}"
    readings = left_out | {name: column.describe() for name, column in columns.items()}
    readings[target] = described + (f" ({unit})" if unit else "")
    labels = {
        name: list(map(text_of, cells))
        for name, cells in tables[-1].columns.items()
        if not match_name(name, [*columns, target, *OUTPUT_COLUMNS])
    }
    return Experiments(
        target,
        space,
        points[0][measured],
        outcomes[measured],
        points[0][~measured],
        read_rules(space, columns, options, settings),
        columns,
        {name: readings[name] for name in table.columns},
        notices,
        *((points[1], labels) if len(tables) > 1 else ()),
    )
