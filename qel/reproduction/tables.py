"""The report's tables, as rows of text."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qel.report.intervals import mean_interval, share_interval
from qel.reproduction.outcomes import Outcomes
from qel.reproduction.studies import CHOICES, DISCRETE, METHODS

Tables = dict[str, list[dict[str, Any]]]
_SETTINGS = {"the paper's settings": "mixed, paper", "our defaults": "mixed"}
_PAPER_PROBABILITIES = {"1": 0.0417, "2": 0.0114, "3": 0.8689, "4": 0.078}


def with_interval(value: float, low: float, high: float) -> str:
    return f"{value:.2f} ({low:.2f} to {high:.2f})" if np.isfinite(low) else f"{value:.2f}"


def _mixed(results: Outcomes) -> Tables:
    first = {settings: results[study].first_run() for settings, study in _SETTINGS.items()}
    chances = [
        {"n": n, "in the paper": paper} | {name: f"{run['probabilities'][n]:.4f}" for name, run in first.items()}
        for n, paper in _PAPER_PROBABILITIES.items()
    ]
    optimum = []
    for variable, exact, paper in (("x", 0.25, 0.249), ("n", 3, 3)):
        row: dict[str, Any] = {"variable": variable, "exact": exact, "in the paper": paper}
        for name, study in _SETTINGS.items():
            found = [seed.optimum[variable] for seed in results.point(study).seeds]
            row |= {f"{name}, first seed": round(found[0], 4), f"{name}, median": round(float(np.median(found)), 4)}
        optimum.append(row)
    return {"The probability of each n, in the first seed": chances, "The minimum that was found": optimum}


def _choices(results: Outcomes) -> Tables:
    columns = {
        "2 rows": ("", 2),
        "2 rows, alpha 10": (", alpha 10", 2),
        "8 rows": ("", 8),
        "64 rows": ("", 64),
        "2 rows, withheld": (", withheld", 2),
        "32 rows, withheld": (", withheld", 32),
    }
    rows = [
        {"choice": choice}
        | {
            name: with_interval(*mean_interval(results.success(choice + suffix, size)))
            for name, (suffix, size) in columns.items()
        }
        for choice in CHOICES
        if choice in results
    ]
    points = {name: results.point(next(iter(CHOICES)) + suffix, size) for name, (suffix, size) in columns.items()}
    shown = {name: f"{point.metric('optimum_in_training').mean():.2f}" for name, point in points.items()}
    chance = {name: f"{2 / (64 - size * ('withheld' in name)):.2f}" for name, (_, size) in columns.items()}
    rows += [{"choice": "optimum among the rows", **shown}, {"choice": "a random guess", **chance}]
    return {"Mean success probability on Max-Cut": rows}


def _baselines(results: Outcomes) -> Tables:
    problems = [problem for problem in DISCRETE if f"{problem}, random guess" in results]
    return {
        f"Hit rate when trained on half of the inputs{title}": [
            {"method": method}
            | {
                p: with_interval(*share_interval(results[f"{p}, {method}{suffix}"].points[-1].metric("hit")))
                for p in problems
            }
            for method in METHODS
        ]
        for title, suffix in (("", ""), (", optima withheld", ", withheld"))
    }


TABLES: dict[str, Callable[[Outcomes], Tables]] = {"mixed": _mixed, "choices": _choices, "baselines": _baselines}
