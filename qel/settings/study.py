"""Everything that defines a study."""

from typing import Annotated, Any

from pydantic import Field, NonNegativeInt, PositiveInt, field_validator

from qel.settings.base import Settings, flattened
from qel.settings.stages import (
    BaselineSettings,
    ExecutionSettings,
    ExtremizerSettings,
    HardwareSettings,
    Method,
    ModelSettings,
    Probability,
    ProblemSettings,
    SamplingSettings,
)


class TrackingSettings(Settings):
    experiment: Annotated[str, Field(min_length=1, max_length=200)] = "qel"
    """The MLflow experiment."""
    children: bool = True
    """Log a child run for each seed. The parent always has the per-seed table."""


class Study(Settings):
    problem: ProblemSettings
    method: Method = "qel"
    """`qel`, or a baseline: `random`, `best-row`, `qaoa` (given the true function), `fm-qaoa` or `neural`."""
    train_sizes: tuple[PositiveInt, ...] = ()
    """Numbers of training rows; the problem's own if empty."""
    seeds: Annotated[int, Field(ge=1, le=100_000)] = 100
    """How many seeds. Each draws its own training rows, initial angles and shots."""
    first_seed: NonNegativeInt = 0
    """Seeds count up from here."""
    thresholds: tuple[Probability, ...] = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
    """Success probabilities for which the share of seeds above is reported."""
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}
    """Grid axes: a dotted setting's name and its values."""
    model: ModelSettings = ModelSettings()
    extremizer: ExtremizerSettings = ExtremizerSettings()
    baseline: BaselineSettings = BaselineSettings()
    sampling: SamplingSettings = SamplingSettings()
    hardware: HardwareSettings = HardwareSettings()
    execution: ExecutionSettings = ExecutionSettings()
    tracking: TrackingSettings = TrackingSettings()

    @field_validator("sweep", mode="before")
    @classmethod
    def _dotted(cls, sweep: Any) -> Any:
        """In TOML an unquoted `model.alpha` is a nested table."""
        return flattened(sweep) if isinstance(sweep, dict) else sweep
