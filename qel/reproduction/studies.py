"""The studies behind each figure. They are ordinary studies, so they share cached stages with any other."""

from collections.abc import Callable
from typing import Any

from qel.settings.base import merged, nested

Studies = dict[str, dict[str, Any]]

DISCRETE = {"maxcut": 64, "chain2": 64, "chain3": 64, "molecule": 32}
"""The paper's discrete problems, and how many inputs each has."""
SCALED = ("maxcut", "chain2", "chain3")
WITHHELD = {"problem.withhold_optimum": True}

_SINGLE_START = {"extremizer.decay": False, "model.features.x.window": [0.0, 1.0]}
PAPER_SETTINGS = {
    "sine": _SINGLE_START | {"model.lbfgs_epochs": 0, "extremizer.start.x": 0.5},
    "ode": _SINGLE_START
    | {"model.features.x.window": [0.0, 0.99], "extremizer.start.x": 0.25, "extremizer.coordinate_learning_rate": 0.2},
    "mixed": _SINGLE_START
    | {"model.learning_rate": 0.5, "model.features.x.window": [-1.0, 1.0], "extremizer.start.x": 0.0}
    | {"extremizer.mode": "coherent", "extremizer.rotations": "y", "extremizer.depth": 2}
    | {"extremizer.learning_rate": 0.01, "extremizer.coordinate_learning_rate": 0.005},
}
METHODS = {
    "random guess": {"method": "random"},
    "best training row": {"method": "best-row"},
    "QEL, the paper's": {},
    "QEL, hea dephased": {"extremizer.mode": "dephased"},
    "QEL, auto model": {"model.kind": "auto"},
    "FM + QAOA": {"method": "fm-qaoa"},
    "neural network": {"method": "neural"},
    "QAOA (knows the true cost)": {"method": "qaoa"},
}
CHOICES: dict[str, dict[str, Any]] = {
    "as in the other figures": {},
    "small angles": {"model.initialisation": "small"},
    "no entangler": {"model.entangler": "none"},
    "CZ, small angles": {"model.entangler": "cz", "model.initialisation": "small"},
    "CZ": {"model.entangler": "cz"},
    "ring": {"model.entangler": "ring"},
    "brick": {"model.entangler": "brick"},
    "depth 2": {"model.depth": 2},
    "learning rate 0.01": {"model.learning_rate": 0.01},
    "learning rate 0.2": {"model.learning_rate": 0.2},
    "another fixed instance": {"problem.instance": 1},
    "new instance per seed": {"problem.new_instances": True},
}
"""What the paper leaves open, one or two choices at a time, on Max-Cut."""


def _study(problem: str, sizes: list[int], *settings: dict[str, Any]) -> dict[str, Any]:
    return merged({"problem": {"name": problem}, "train_sizes": sizes}, *map(nested, settings))


def _shown_and_withheld(name: str, problem: str, sizes: list[int], inputs: int, *settings: dict[str, Any]) -> Studies:
    return {
        name: _study(problem, sizes, *settings),
        f"{name}, withheld": _study(problem, [size for size in sizes if size < inputs], *settings, WITHHELD),
    }


def _continuous(problem: str) -> Callable[[bool], Studies]:
    return lambda quick: {
        problem: _study(problem, []),
        f"{problem}, paper": _study(problem, [], PAPER_SETTINGS[problem]),
    }


def _thresholds(quick: bool) -> Studies:
    studies: Studies = {}
    for problem, inputs in DISCRETE.items():
        sizes = [size for size in (2, 8, 16, 32, 64) if size <= inputs]
        studies |= _shown_and_withheld(problem, problem, sizes, inputs)
        studies |= _shown_and_withheld(f"{problem}, chance", problem, sizes, inputs, METHODS["random guess"])
    return studies


def _fractions(quick: bool) -> Studies:
    studies: Studies = {}
    for problem in SCALED:
        for qubits in (4, 6) if quick else (4, 6, 8):
            sizes = [2**qubits // part for part in (8, 4, 2, 1)]
            studies |= _shown_and_withheld(
                f"{problem}, N={qubits}", problem, sizes, 2**qubits, {"problem.qubits": qubits}
            )
    return studies


def _alpha(quick: bool) -> Studies:
    low = [step / 10 for step in range(10, 41, 5 if quick else 1)]
    alphas = [*low, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0, 70.0, 100.0]
    return _shown_and_withheld("alpha", "maxcut", [2], 64, {"sweep.model.alpha": alphas})


def _depth(quick: bool) -> Studies:
    studies: Studies = {}
    for depth in (6, 36, 72):
        both = {} if depth == 36 else {"model.depth": depth, "extremizer.depth": depth}
        studies |= _shown_and_withheld(f"depth {depth}", "maxcut", [8, 16, 32, 64], 64, both)
    return studies


def _modes(quick: bool) -> Studies:
    studies: Studies = {}
    for problem in ("maxcut", "chain2"):
        for mode, settings in (("coherent", {}), ("dephased", {"extremizer.mode": "dephased"})):
            studies |= _shown_and_withheld(f"{problem}, {mode}", problem, [8, 16, 32, 64], 64, settings)
    return studies


def _choices(quick: bool) -> Studies:
    studies: Studies = {}
    for choice, settings in list(CHOICES.items())[: 4 if quick else None]:
        studies[choice] = _study("maxcut", [2, 8, 64], settings)
        studies[f"{choice}, alpha 10"] = _study("maxcut", [2], settings, {"model.alpha": 10.0})
        studies[f"{choice}, withheld"] = _study("maxcut", [2, 32], settings, WITHHELD)
    return studies


def _baselines(quick: bool) -> Studies:
    studies: Studies = {}
    for problem, inputs in list(DISCRETE.items())[: 2 if quick else None]:
        for method, settings in METHODS.items():
            studies |= _shown_and_withheld(
                f"{problem}, {method}", problem, [inputs // 4, inputs // 2], inputs, settings
            )
    return studies


FIGURES: dict[str, Callable[[bool], Studies]] = {
    **{problem: _continuous(problem) for problem in PAPER_SETTINGS},
    "thresholds": _thresholds,
    "fractions": _fractions,
    "alpha": _alpha,
    "depth": _depth,
    "modes": _modes,
    "choices": _choices,
    "baselines": _baselines,
}
