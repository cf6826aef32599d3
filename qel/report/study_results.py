"""A study's results, gathered chunk by chunk: the per-seed table and its aggregates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from qel.bundle import Bundle
from qel.report.intervals import mean_interval, share_interval
from qel.space import Space

RATES = {"hit": "hit_rate", "optimum_in_training": "optimum_in_training_rate", "diverged": "diverged_rate"}
LISTED_OUTCOMES = 4096


@dataclass(frozen=True)
class SeedResult:
    axes: dict[str, Any]
    train_size: int
    seed: int
    metrics: dict[str, float]
    curves: dict[str, np.ndarray]
    optimum: dict[str, Any]


@dataclass
class Point:
    """All seeds of one grid point and training size."""

    axes: dict[str, Any]
    train_size: int
    seeds: list[SeedResult] = field(default_factory=list)

    @property
    def label(self) -> str:
        return ", ".join([*(f"{name} {value}" for name, value in self.axes.items()), f"{self.train_size} rows"])

    def metric(self, name: str) -> np.ndarray:
        return np.array([seed.metrics.get(name, np.nan) for seed in self.seeds])

    def summary(self, thresholds: Sequence[float]) -> dict[str, Any]:
        """Each aggregate has its 95% interval under `intervals`."""
        summary: dict[str, Any] = {**self.axes, "train_size": self.train_size, "seeds": len(self.seeds)}
        intervals = {}
        for name in self.seeds[0].metrics:
            key = RATES.get(name, f"mean_{name}")
            summary[key], *intervals[key] = (share_interval if name in RATES else mean_interval)(self.metric(name))
            if "error" in name:
                summary[f"median_{name}"] = float(np.median(np.nan_to_num(self.metric(name), nan=np.inf)))
        if "mean_success_probability" in summary:
            success = self.metric("success_probability")
            summary["frequency_above"] = {
                f"{t:g}": float(np.mean(success > t)) for t in sorted({0.1, 0.2, *thresholds})
            }
        return summary | {"intervals": intervals}


class StudyResults:
    def __init__(self) -> None:
        self._points: dict[str, Point] = {}
        self.first: Bundle | None = None
        """The first chunk, whole: a single run's figure shows its first seed."""

    @property
    def points(self) -> list[Point]:
        return list(self._points.values())

    def add(self, sampled: Bundle, seeds: Sequence[int], axes: Sequence[Mapping[str, Any]]) -> list[SeedResult]:
        """Take in a chunk, with the grid's values for each of its seeds."""
        self.first = self.first or sampled
        space, size, added = Space.from_json(sampled.meta["space"]), sampled.meta["train_size"], []
        for position, (seed, values) in enumerate(zip(seeds, axes, strict=True)):
            metrics = {
                name.removeprefix("metric."): float(array[position])
                for name, array in sampled.arrays.items()
                if name.startswith("metric.")
            }
            curves = {name: sampled[name][position] for name in ("model_loss", "extremizer_loss")}
            result = SeedResult(
                dict(values), size, seed, metrics, curves, space.decode(sampled["optimum"][position, 0])
            )
            self._points.setdefault(repr((values, size)), Point(dict(values), size)).seeds.append(result)
            added.append(result)
        return added

    def table(self) -> pd.DataFrame:
        """One row per seed."""
        return pd.DataFrame(
            {**seed.axes, "train_size": seed.train_size, "seed": seed.seed, **seed.metrics}
            | {f"optimum.{name}": value for name, value in seed.optimum.items()}
            for point in self.points
            for seed in point.seeds
        )

    def first_run(self) -> dict[str, Any]:
        """The first seed's answer in the user's terms; `cases` has one for each set of held values."""
        assert self.first is not None
        sampled, space, cases = self.first, Space.from_json(self.first.meta["space"]), []
        for case, held in enumerate(sampled.meta["cases"]):
            answer = {"optimum": space.decode(sampled["optimum"][0, case]), "value": float(sampled["value"][0, case])}
            if space.discrete:
                points, valid = space.outcome_points()
                chances, counts = sampled["probabilities"][0, case], sampled["counts"][0, case]
                order = [outcome for outcome in np.argsort(-chances)[:LISTED_OUTCOMES] if valid[outcome]]
                answer["probabilities"] = {space.label(points[o]): float(chances[o]) for o in order}
                answer["counts"] = {space.label(points[o]): int(counts[o]) for o in order if counts[o]}
            cases.append({"held": held, **answer})
        return {**cases[0], "cases": cases, "metrics": self.points[0].seeds[0].metrics}
