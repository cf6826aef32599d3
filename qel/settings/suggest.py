"""Everything that defines a suggestion from a table."""

from typing import Annotated

from pydantic import Field, NonNegativeInt

from qel.settings.base import Settings
from qel.settings.stages import ExecutionSettings, ExtremizerSettings, Goal, ModelSettings, SamplingSettings

DEFAULTS = {
    "model": {"kind": "hea", "trainable_output": True, "epochs": 200, "decay": True},
    "extremizer": {"mode": "dephased", "depth": 2, "rotations": "y", "starts": 16, "learning_rate": 0.1},
}


class Suggest(Settings):
    target: str
    """The column of outcomes."""
    goal: Goal = "max"
    """`max` or `min`."""
    count: Annotated[int, Field(ge=1, le=1000)] = 5
    """How many experiments to suggest."""
    ignore: tuple[str, ...] = ()
    """Columns that are not inputs."""
    seed: NonNegativeInt = 0
    """The seed of every random choice."""
    model: ModelSettings = ModelSettings()
    extremizer: ExtremizerSettings = ExtremizerSettings()
    sampling: SamplingSettings = SamplingSettings()
    execution: ExecutionSettings = ExecutionSettings()
