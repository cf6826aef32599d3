"""A unit of work that passes through the four stages."""

from abc import ABC, abstractmethod
from importlib import import_module
from typing import Any, ClassVar, Literal, get_args

from qel.bundle import Bundle

Stage = Literal["data", "model", "extremizer", "sampling"]
STAGES: tuple[Stage, ...] = get_args(Stage)


class Job(ABC):
    """`package` has one module per stage, whose `run(job, *earlier stages' bundles)` returns a bundle."""

    package: ClassVar[str]

    @property
    @abstractmethod
    def label(self) -> str: ...

    @abstractmethod
    def inputs(self, stage: Stage) -> dict[str, Any]:
        """As JSON, everything that the stage uses apart from its code and the earlier stages' results."""

    def modules(self, stage: Stage) -> list[str]:
        """The code that the stage runs is these and whatever they import."""
        return [f"{self.package}.{stage}"]

    def run(self, stage: Stage, *earlier: Bundle) -> Bundle:
        result: Bundle = import_module(f"{self.package}.{stage}").run(self, *earlier)
        return result

    def run_all(self) -> dict[Stage, Bundle]:
        """Every stage in turn, in memory, without a cache or tracking."""
        results: dict[Stage, Bundle] = {}
        for stage in STAGES:
            results[stage] = self.run(stage, *results.values())
        return results
