"""Everything that defines a study."""

from typing import Annotated, Any

from pydantic import Field, NonNegativeInt, PositiveInt

from qel.settings.base import Settings
from qel.settings.stages import (
    ExecutionSettings,
    ExtremizerSettings,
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
    sampling: SamplingSettings = SamplingSettings()
    execution: ExecutionSettings = ExecutionSettings()
    tracking: TrackingSettings = TrackingSettings()
