"""Requests about a user's table."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from flows.requests import Request, movable
from flows.services.reachable import require_runner
from qel.errors import InputError
from qel.settings.base import merged, read_toml
from qel.settings.stages import ModelKind
from qel.settings.suggest import BacktestSettings, TableSettings

if TYPE_CHECKING:
    from qel.suggestions.job import SuggestJob
    from qel.tables.experiments import Experiments


class TableRequest(Request):
    SETTINGS = (
        Request.SETTINGS
        | {name: name for name in ("target", "match", "count", "ignore", "seed")}
        | {name: f"file.{name}" for name in ("sheet", "encoding", "separator", "decimal")}
    )

    table: str
    """The experiments so far: CSV, TSV, space-aligned text or xlsx."""
    target: str | None = None
    """The column of outcomes."""
    minimize: bool | None = None
    """Seek low outcomes."""
    match: float | None = None
    """Seek outcomes close to this value."""
    count: int | None = None
    """How many experiments to pick (5)."""
    ignore: list[str] | None = None
    """Columns that are not inputs."""
    column: list[str] | None = None
    """How to read a column, as NAME=KIND: categorical, ordered, integer or continuous."""
    config: str | None = None
    """A TOML file of settings: bounds, levels, fixed values, forbidden combinations, limits."""
    seed: int | None = None
    """The seed (0)."""
    sheet: str | None = None
    """The workbook's sheet."""
    encoding: str | None = None
    """The encoding, if the file leaves it unclear."""
    separator: str | None = None
    """The separator, if the file leaves it unclear: one character, tab or space."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, if the file leaves it unclear."""

    def written(self) -> dict[str, Any]:
        for each in self.column or []:
            if "=" not in each:
                raise InputError(f"--column takes NAME=KIND, such as --column '{each}=categorical'.")
        kinds = {name: {"kind": kind} for name, _, kind in (each.rpartition("=") for each in self.column or [])}
        from_file = read_toml(Path(self.config)) if self.config else {}
        written = merged(from_file, self.given(), {"columns": kinds}, {"goal": "min"} if self.minimize else {})
        if "target" not in written:
            raise InputError("No target was given. Name the column of outcomes with --target.")
        return written

    def files(self) -> dict[str, str]:
        return {name: file for name in ("table", "config", "candidates") if (file := getattr(self, name, None))}

    def repeatable(self, workspace: Path) -> dict[str, Any]:
        files = {name: movable(file, workspace) for name, file in self.files().items() if name != "config"}
        return files | {"settings": self.written()}


class SuggestRequest(TableRequest):
    SETTINGS = TableRequest.SETTINGS | {"model": "model.kind", "explore": "explore"}

    candidates: str | None = None
    """A file of the only experiments to choose from."""
    model: ModelKind | None = None
    """The model (auto)."""
    explore: float | None = None
    """The reward for one standard deviation of uncertainty, such as 1; it also spreads the batch."""

    def read(self) -> tuple["Experiments", TableSettings]:
        settings = TableSettings.resolve(self.written())

        from qel.tables.experiments import read_experiments

        return read_experiments(self.table, settings, self.candidates), settings

    def check(self) -> None:
        require_runner(self.read()[1].execution)

    def check_resources(self) -> None:
        self.job()

    def job(self) -> "SuggestJob":
        from qel.devices import choose_backend
        from qel.suggestions.job import SuggestJob

        experiments, settings = self.read()
        return SuggestJob(experiments, settings, choose_backend(settings.execution))


class BacktestRequest(TableRequest):
    SETTINGS = TableRequest.SETTINGS | {"splits": "splits", "train_size": "train_size"}

    splits: int | None = None
    """How many random choices of training rows (20)."""
    train_size: int | None = None
    """Training rows per split (40% of the table, up to 120)."""

    def read(self) -> tuple["Experiments", BacktestSettings]:
        settings = BacktestSettings.resolve(self.written())

        from qel.tables.experiments import read_experiments

        return read_experiments(self.table, settings), settings

    def check(self) -> None:
        from qel.backtests.job import backtest_jobs
        from qel.circuits.backend import Backend

        experiments, settings = self.read()
        backtest_jobs(experiments, settings, Backend())[0][0].inputs("data")
        require_runner(settings.execution)
