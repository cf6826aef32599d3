"""Everything that defines a suggestion from a table, or a backtest on one."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeInt, model_validator

from qel.errors import InputError
from qel.settings.base import Settings, merged
from qel.settings.stages import ExecutionSettings, ExtremizerSettings, Goal, ModelSettings, SamplingSettings
from qel.settings.study import TrackingSettings

Value = int | float | str
ColumnKind = Literal["categorical", "ordered", "integer", "continuous"]

_DEFAULTS = {
    "model": {"kind": "auto", "trainable_output": True, "epochs": 200, "decay": True},
    "extremizer": {"mode": "dephased", "depth": 2, "rotations": "y", "starts": 16, "learning_rate": 0.1, "decay": True},
    "sampling": {"shots": 200},
}


class FileSettings(Settings):
    sheet: str | None = None
    """The workbook's sheet, if several have the target column."""
    encoding: str | None = None
    """The text's encoding, such as cp1250."""
    separator: str | None = None
    """One character, `tab` or `space`."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark."""


class ColumnSettings(Settings):
    kind: ColumnKind | None = None
    """How to read the column."""
    bounds: tuple[float, float] | None = None
    """The range to search, narrower or wider than the table's."""
    levels: Annotated[list[Value], Field(min_length=1)] | None = None
    """The only levels to search, tried or not. With `kind = "ordered"` they give the order."""
    extra_levels: list[Value] = []
    """Untried levels to search as well."""
    fixed: Value | None = None
    """The one value that every suggestion has."""
    match_case: bool = False
    """Levels that differ only in letter case are different."""


class Limit(Settings):
    weights: Annotated[dict[str, float], Field(min_length=1)]
    """A factor for each numeric column in the sum."""
    at_least: float | None = None
    """The sum's lower limit."""
    at_most: float | None = None
    """The sum's upper limit."""


class TableSettings(Settings):
    target: str
    """The column of outcomes."""
    goal: Goal = "max"
    """`max` or `min`."""
    match: float | None = None
    """Seek outcomes close to this, in place of a goal."""
    count: Annotated[int, Field(ge=1, le=1000)] = 5
    """How many experiments to suggest."""
    ignore: tuple[str, ...] = ()
    """Columns that are not inputs."""
    seed: NonNegativeInt = 0
    """The seed of every random choice."""
    file: FileSettings = FileSettings()
    columns: dict[str, ColumnSettings] = {}
    model: ModelSettings = ModelSettings()
    extremizer: ExtremizerSettings = ExtremizerSettings()
    sampling: SamplingSettings = SamplingSettings()
    execution: ExecutionSettings = ExecutionSettings()
    tracking: TrackingSettings = TrackingSettings()
    explore: Annotated[float, Field(ge=0, le=100)] = 0.0
    """The reward for one standard deviation of uncertainty. It also spreads the batch."""
    forbid: list[Annotated[dict[str, Value | list[Value]], Field(min_length=1)]] = []
    """Combinations never to suggest: a level or levels per column, or [low, high] for a numeric range."""
    limits: list[Limit] = []
    """Limits on weighted sums of numeric columns."""

    @classmethod
    def resolve(cls, written: Mapping[str, Any]) -> Self:
        return cls.parse(merged(_DEFAULTS, written))

    def merit(self, outcomes: Any) -> Any:
        """An array or tensor of outcomes, turned so that larger is better."""
        if self.match is not None:
            return -abs(outcomes - self.match)
        return outcomes if self.goal == "max" else -outcomes

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.match is not None and self.goal == "min":
            raise InputError("Both a value to match and minimising were asked for. Choose one.")
        if self.explore and self.model.kind == "hea":
            raise InputError("Exploring needs an uncertainty, which 'hea' does not give. Use --model auto.")
        if self.extremizer.goal or self.extremizer.hold:
            raise InputError(
                "For a table, set `goal` and `columns.NAME.fixed`, not extremizer.goal or extremizer.hold."
            )
        for limit in self.limits:
            if limit.at_least is None and limit.at_most is None:
                raise InputError(f"The limit on {list(limit.weights)} limits nothing. Give it at_least or at_most.")
        return self


class BacktestSettings(TableSettings):
    splits: Annotated[int, Field(ge=2, le=1000)] = 20
    """How many random choices of training rows."""
    train_size: Annotated[int, Field(ge=3, le=500)] | None = None
    """Training rows per split: 40% of the table, up to 120, if unset."""
    hidden: Annotated[float, Field(gt=0, le=0.5)] = 0.1
    """The share of best rows that no model trains on."""
