"""`qel.suggest`: the four stages on a DataFrame, with nothing cached or tracked."""

from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

from qel.devices import choose_backend
from qel.models.trained import TrainedModel
from qel.report.suggestions import Validation, suggestion_table
from qel.settings.base import merged, nested
from qel.settings.suggest import TableSettings
from qel.suggestions.job import SuggestJob
from qel.suggestions.model import diagnosed
from qel.tables.cells import match_name, text_of, tidy
from qel.tables.experiments import read_experiments

Table: TypeAlias = pd.DataFrame | str | PathLike[str]


def _as_given(table: pd.DataFrame, inputs: list[str], source: Any, rows: Any) -> pd.DataFrame:
    """Give the inputs back under the DataFrame's own names and with its own values, so that merges work."""
    for original in source.columns if isinstance(source, pd.DataFrame) else ():
        if name := match_name(text_of(tidy(original)), inputs):
            if rows is not None:
                table[name] = source[original].iloc[rows].reset_index(drop=True)
            elif not pd.api.types.is_numeric_dtype(table[name]):
                own = {text_of(tidy(value)): value for value in source[original].unique()}
                table[name] = [own.get(value, value) for value in table[name]]
            table = table.rename(columns={name: original})
    return table


class Suggestions:
    table: pd.DataFrame
    """The inputs, `predicted`, and a 90% interval from `predicted_low` to `predicted_high`; best first."""
    columns: dict[str, str]
    """How each column was read."""
    notices: list[str]
    model: TrainedModel

    def __init__(self, job: SuggestJob, source: Table, candidates: Table | None) -> None:
        stages, experiments = job.run_all(), job.experiments
        self._job, self._fitted, picked = job, stages["model"], stages["sampling"]
        self.table, self.columns = suggestion_table(experiments, picked), experiments.readings
        self.notices, self.model = experiments.notices + picked.meta["notices"], TrainedModel(self._fitted)
        rows = picked.arrays.get("rows")
        self.table = _as_given(self.table, list(experiments.columns), source if rows is None else candidates, rows)

    @cached_property
    def validation(self) -> dict[str, Any]:
        """`rmse`, `constant_rmse`, `skill`, `beats_constant` and a `verdict` in words. It takes five more fits."""
        fitted = self._fitted if self._job.diagnose else diagnosed(self._job, self._fitted)
        validation = Validation.of(self._job.experiments, fitted)
        return validation.summary() | {"verdict": validation.verdict()}

    def __repr__(self) -> str:
        return "\n".join([self.validation["verdict"], *self.notices, self.table.to_string()])


def suggest(
    frame: Table,
    target: str,
    goal: str | float = "max",
    count: int = 5,
    candidates: Table | None = None,
    seed: int = 0,
    *,
    settings: Mapping[str, Any] | None = None,
) -> Suggestions:
    """The untried experiments that the model expects most of. `goal` is "max", "min", or a value to match.

    `settings` takes whatever the command's TOML file does, such as `{"explore": 1, "model.kind": "kernel"}`.
    """
    aim = {"goal": goal} if isinstance(goal, str) else {"match": goal}
    given = {"target": text_of(tidy(target)), "count": count, "seed": seed, **aim}
    resolved = TableSettings.resolve(merged(nested(settings or {}), given))
    experiments = read_experiments(frame, resolved, candidates)
    # The intervals of `hea` come from cross-validation; for the others that can wait until it is asked for.
    job = SuggestJob(experiments, resolved, choose_backend(resolved.execution), diagnose=resolved.model.kind == "hea")
    return Suggestions(job, frame, candidates)
