"""Suggestions in the user's terms, with the evidence for trusting them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from qel.bundle import Bundle
from qel.tables.experiments import Experiments
from qel.tables.roles import OUTPUT_COLUMNS

CLEAR_STANDARD_ERRORS = 1.0


def suggestion_table(experiments: Experiments, picked: Bundle) -> pd.DataFrame:
    table = pd.DataFrame(map(experiments.decode, picked["points"]))
    if "rows" in picked.arrays:
        for name, labels in (experiments.candidate_labels or {}).items():
            table[name] = [labels[row] for row in picked["rows"]]
    if "measured" in picked.arrays:
        table[experiments.target] = picked["measured"]
    for name in OUTPUT_COLUMNS:
        table[name] = picked[name]
    return table


@dataclass(frozen=True)
class Validation:
    """Each row predicted by a model, and by a constant, that were fitted without it."""

    measured: np.ndarray
    predicted: np.ndarray
    constant: np.ndarray

    @classmethod
    def of(cls, experiments: Experiments, fitted: Bundle) -> "Validation":
        predicted, constant = fitted["validation.predicted"][0], fitted["validation.constant"][0]
        held = np.isfinite(constant)
        return cls(experiments.outcomes[held], predicted[held], constant[held])

    def summary(self) -> dict[str, Any]:
        """`skill` is the share of the constant's squared error that the model removes."""
        errors, baseline = ((each - self.measured) ** 2 for each in (self.predicted, self.constant))
        gain = baseline - errors
        clear = np.ptp(self.measured) > 0 and gain.mean() > CLEAR_STANDARD_ERRORS * gain.std() / np.sqrt(len(gain) - 1)
        return {
            "rows": len(gain),
            "rmse": float(np.sqrt(errors.mean())),
            "constant_rmse": float(np.sqrt(baseline.mean())),
            "skill": float(gain.mean() / baseline.mean()) if baseline.any() else 0.0,
            "beats_constant": bool(clear),
        }

    def verdict(self) -> str:
        summary = self.summary()
        errors = (
            f"its error on held-out rows is {summary['rmse']:.3g}, and a constant's is {summary['constant_rmse']:.3g}"
        )
        if summary["beats_constant"]:
            return f"The model beats a constant under cross-validation: {errors}."
        beat = "does not clearly beat" if summary["skill"] > 0 else "cannot beat"
        return (
            f"Do not trust these suggestions. The model {beat} a constant under cross-validation: {errors}. "
            "Measure more rows, spread widely, or check that the inputs that matter are in the table."
        )
