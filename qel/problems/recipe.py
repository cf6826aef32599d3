"""How a problem is made for one seed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qel.problem import Problem
from qel.settings.stages import Goal, ProblemSettings
from qel.streams import stream


@dataclass(frozen=True)
class Draw:
    """What a problem may depend on: `seed`, `train_size` (None if unset) and the random streams."""

    options: ProblemSettings
    seed: int
    train_size: int | None = None
    goal: Goal | None = None

    def rng(self) -> np.random.Generator:
        """The seed's own stream, for training rows and noise."""
        return stream(self.seed, "rows")

    def instance_rng(self) -> np.random.Generator:
        """The stream for the function itself, shared by all seeds unless new instances are asked for."""
        return stream(self.seed if self.options.new_instances else self.options.instance, "instance")


@dataclass(frozen=True)
class Recipe:
    """A problem's builder, the settings it starts from, and which `problem.*` options it reads."""

    build: Callable[[Draw], Problem]
    defaults: Mapping[str, Any] = field(default_factory=dict)
    options: tuple[str, ...] = ()
    sized: bool = True
    """Whether it takes a training size."""
    digest: str = ""
    """Of the user's file that defines it."""
